"""Keeps a follower of the journal from missing entries after a restore, which uses their numbers again."""

from typing import TypedDict

from ctc.common.database import one_at_a_time
from ctc.journal.history import head_seq
from ctc.journal.models import Restore


class RestoreEdge(TypedDict):
    """A backup was restored at that real `time`. Entries read before then, and after `seq`, are undone."""

    seq: int
    time: float


class RestoredNote(TypedDict, total=False):
    restored: RestoreEdge


def restored_note(network: str) -> RestoredNote:
    newest = Restore.objects.filter(network=network).order_by("pk").last()
    return {"restored": {"seq": newest.seq, "time": newest.time}} if newest else {}


def go_back_to(network: str, after: int, credential: str) -> int | None:
    """The entry from which a follower must read again, if `after` may be an undone one."""
    restores = list(Restore.objects.filter(network=network).order_by("pk"))
    unheard = [each for each in restores if credential in each.unaware]
    if missed := [each.seq for each in unheard if each.seq < after <= each.reached]:
        return min(missed)
    if restores and after > head_seq(network):
        return restores[-1].seq
    for restore in (each for each in unheard if after <= each.seq):
        with one_at_a_time("restores"):
            restore.refresh_from_db()
            restore.unaware = [each for each in restore.unaware if each != credential]
            restore.save()
    return None
