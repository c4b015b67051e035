"""Keeps a follower of the journal from missing entries after a restore, which uses their numbers again."""

from datetime import UTC, datetime, timedelta
from typing import Final, TypedDict

from ctc.accounts.models import Token
from ctc.common.database import one_at_a_time
from ctc.journal.history import head_seq
from ctc.journal.models import Restore

RENEWED_WITHIN: Final = timedelta(days=30)  # of a restore, a program that lost its token has a new one


class RestoreEdge(TypedDict):
    """A backup was restored at that real `time`. Entries read before then, and after `seq`, are undone."""

    seq: int
    time: float


class RestoredNote(TypedDict, total=False):
    restored: RestoreEdge


def restored_note(network: str) -> RestoredNote:
    newest = Restore.objects.filter(network=network).order_by("pk").last()
    return {"restored": {"seq": newest.seq, "time": newest.time}} if newest else {}


def go_back_to(network: str, after: int, digest: str) -> int | None:
    """The entry from which that token's program must read again, if `after` may be an undone one."""
    restores = list(Restore.objects.filter(network=network).order_by("pk"))
    unheard = [each for each in restores if digest not in each.aware and _may_predate(digest, each)]
    if missed := [each.seq for each in unheard if each.seq < after <= (each.reached or after)]:
        return min(missed)
    if restores and after > head_seq(network):
        return restores[-1].seq
    for restore in (each for each in unheard if after <= each.seq):
        with one_at_a_time("restores"):
            restore.refresh_from_db()
            restore.aware.append(digest)
            restore.save()
    return None


def _may_predate(digest: str, restore: Restore) -> bool:
    """Whether its program may have read the replaced journal, with this token or one that it replaces."""
    issued_by = datetime.fromtimestamp(restore.time, UTC) + RENEWED_WITHIN
    return Token.objects.filter(digest=digest, created__lt=issued_by).exists()
