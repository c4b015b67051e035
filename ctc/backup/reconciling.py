"""What a restore must not take back: withdrawn access, and the entry numbers that programs have seen.

Only the data that is replaced knows what has happened since the backup. Without it, nothing is trusted.
"""

import time
from dataclasses import dataclass, field
from typing import Any

from django.contrib.auth.hashers import make_password
from django.db import DatabaseError, connection
from django.db.models import Max

from ctc.accounts.models import Token, User
from ctc.backup.files import FileReader
from ctc.backup.tables import tables_after
from ctc.common.database.formats import refuse_newer_data
from ctc.integrations.models import Webhook
from ctc.journal.models import Restore
from ctc.monitoring.models import SystemEvent

ACCESS = ("password", "role", "is_active", "stations")  # of a user


@dataclass(frozen=True, slots=True)
class Standing:
    """Who has access to a database's railways, and how far its journals have come."""

    users: dict[str, dict[str, Any]] = field(default_factory=dict)
    tokens: set[str] = field(default_factory=set)  # their digests
    webhooks: set[str] = field(default_factory=set)  # their secrets
    heads: dict[str, int] = field(default_factory=dict)
    restores: set[tuple[str, int, float]] = field(default_factory=set)  # network, seq and time
    time: float = 0.0  # when it was last in use


def read_standing(place: str) -> Standing:
    """Reads the tables of any release. Of an empty or a ruined database, nothing is known."""
    try:
        loader = refuse_newer_data(place)
        tables = tables_after(loader, loader.applied_migrations)

        def rows(table: str, *columns: str, **maxima: Max) -> list[Any]:
            if table not in tables:
                return []
            return list(tables[table]._base_manager.values(*columns).annotate(**maxima))

        journals = rows("journal_entry", "network", head=Max("seq"), last=Max("recorded"))
        restores = [tuple(each.values()) for each in rows("journal_restore", "network", "seq", "time")]
        return Standing(
            {each.pop("username"): each for each in rows("desks_user", "username", *ACCESS)},
            {each["digest"] for each in rows("desks_token", "digest")},
            {each["secret"] for each in rows("partners_webhook", "secret")},
            {each["network"]: each["head"] for each in journals},
            set(restores),
            max([0.0, *(each["last"] for each in journals), *(when for _, _, when in restores)]),
        )
    except DatabaseError:
        return Standing()


def reconcile(backup: FileReader, replaced: Standing, *, keep_credentials: bool) -> list[str]:
    """Brings the restored database into line with the replaced one. Gives the lines to print."""
    restored = read_standing(str(backup.path))
    is_known = bool(replaced.users) and replaced.time >= restored.time
    if keep_credentials:
        lines = []
    elif is_known:
        lines = [f"Accounts stay as they were before the restore, which leaves out {_withdraw(replaced)}."]
    elif backup.format == 1:  # its release promised that they work after a restore
        lines = ["Its passwords, tokens and webhooks work. Withdraw again any that you have withdrawn since."]
    else:
        void = _withdraw(Standing())
        lines = [
            f"Nothing here tells what has been withdrawn since the backup, so {void} are void.",
            "`ctc token NAME --password` lets a supervisor in again, who can renew the others.",
            "If nothing has been withdrawn, restore again with --replace --keep-credentials.",
        ]
    now = time.time()
    SystemEvent.objects.create(
        kind="database", name=connection.display_name, state="restored", began=now, ended=now
    )
    return lines + [_note_restore(network, restored, replaced, now) for network in sorted(restored.heads)]


def _withdraw(present: Standing) -> str:
    """Leaves only the access that the present data grants too, and says how much has gone."""
    unknown = User.objects.exclude(username__in=present.users)
    passwords = sum(user.has_usable_password() for user in unknown)
    unknown.update(password=make_password(None))
    for name, access in present.users.items():
        User.objects.filter(username=name).update(**access)
    tokens, _ = Token.objects.exclude(digest__in=present.tokens).delete()
    webhooks, _ = Webhook.objects.exclude(secret__in=present.webhooks).delete()
    return f"{passwords} passwords, {tokens} tokens and {webhooks} webhooks"


def _note_restore(network: str, restored: Standing, replaced: Standing, now: float) -> str:
    head = restored.heads[network]
    # A restore that only one of the two has been through is where their journals parted.
    parted = [seq for name, seq, _ in restored.restores ^ replaced.restores if name == network]
    seq = min([head, *parted]) if network in replaced.heads else head
    reached = replaced.heads.get(network) if replaced.time >= restored.time else None
    Restore.objects.create(network=network, seq=seq, reached=reached, time=now)
    return f"{network}: programs that have read beyond entry {seq} must go back to it."
