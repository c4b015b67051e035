"""Starts Django on a data folder."""

import os
from contextlib import nullcontext, suppress
from pathlib import Path

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError

from ctc.common import database, environment
from ctc.common.database.formats import refuse_newer_data
from ctc.common.folder import DataFolder
from stations.errors import BadInput


def choose_folder(path: Path | None) -> DataFolder:
    """Prepares the data folder, and makes it that of this process and of those that it starts."""
    folder = environment.data_folder(path)
    folder.prepare()
    os.environ["CTC_DATA"] = str(folder.path)
    return folder


def start_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "ctc.settings"
    django.setup()


def open_database(folder: DataFolder, *, upgrade: bool = True) -> None:
    """Starts Django, and brings the tables up to date. Without leave to upgrade, they must be so already."""
    place = place_of(folder)
    try:
        start_django()
        database.remove_timeout()
        with folder.setting_up(), database.setting_up() if upgrade else nullcontext():
            _migrate(folder, upgrade)
        if os.environ.get("DATABASE_URL"):
            os.environ["CTC_INSTALLATION"] = environment.name_after(database.identity())
    except (DatabaseError, ValueError, ImproperlyConfigured) as error:
        raise BadInput(f"{place}: the database cannot be opened: {str(error).strip()}") from None


def place_of(folder: DataFolder) -> str:
    """The database's name in messages. An address may hold a password."""
    return "DATABASE_URL" if os.environ.get("DATABASE_URL") else str(folder.database)


def start_tools(path: Path | None) -> None:
    """Starts Django for its own commands, which may be wanted just because the database does not open."""
    folder = choose_folder(path)
    start_django()
    with suppress(DatabaseError):
        refuse_newer_data(place_of(folder))


def _migrate(folder: DataFolder, upgrade: bool) -> None:
    place = place_of(folder)
    loader = refuse_newer_data(place)
    if loader.graph.nodes.keys() - loader.applied_migrations.keys():
        if not upgrade:
            raise BadInput(f"{place}: the tables are not those of this release. Run `ctc run prepare` first.")
        call_command("migrate", verbosity=0, skip_checks=True)
        folder.mark_format()
