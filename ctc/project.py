"""Starts Django on a data folder."""

import os
from pathlib import Path

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection

from ctc import database, environment
from ctc.folder import DataFolder
from stations.errors import BadInput


def choose_folder(path: Path | None) -> DataFolder:
    """Prepares the data folder, and makes it that of this process and of those that it starts."""
    folder = DataFolder(path) if path else environment.data_folder()
    folder.prepare()
    os.environ["CTC_DATA"] = str(folder.path)
    return folder


def start_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "ctc.settings"
    django.setup()


def open_database(folder: DataFolder, *, upgrade: bool = True) -> None:
    """Starts Django, and brings the tables up to date. Without leave to upgrade, they must be so already."""
    place = "DATABASE_URL" if os.environ.get("DATABASE_URL") else folder.database
    try:
        start_django()
        database.be_patient()
        with folder.setting_up(), database.setting_up():
            _migrate(str(place), upgrade)
        if os.environ.get("DATABASE_URL"):
            os.environ["CTC_INSTALLATION"] = environment.name_after(database.identity())
    except (DatabaseError, ValueError, ImproperlyConfigured) as error:
        raise BadInput(f"{place}: the database cannot be opened: {str(error).strip()}") from None


def _migrate(place: str, upgrade: bool) -> None:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    loader = executor.loader
    unknown = loader.applied_migrations.keys() - loader.graph.nodes
    if any(app in ("desks", "journal", "partners") for app, _ in unknown):
        raise BadInput(f"{place}: the tables were made by a newer Open CTC. Upgrade this one.")
    if executor.migration_plan(loader.graph.leaf_nodes()):
        if not upgrade:
            raise BadInput(f"{place}: the tables are not those of this release. Run `ctc run prepare` first.")
        call_command("migrate", verbosity=0, skip_checks=True)
