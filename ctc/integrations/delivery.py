"""Delivers a webhook's pending messages, in the journal's order.

The journal is the queue, and the webhook's row owns the time of the next try. So a task that is
lost, or runs twice, loses nothing.
"""

import time
from typing import Final

import msgspec
from django.db.models import F, Max

from ctc.common import environment
from ctc.integrations.addresses import allowed_ranges
from ctc.integrations.messages import KINDS, message_for
from ctc.integrations.models import Webhook
from ctc.integrations.posting import NotDelivered, post
from ctc.journal.models import Entry
from ctc.timetable.model import DAY
from interlocking.phrases import as_phrase, phrase_of

LONGEST_WAIT: Final = 600  # s between two tries
STALE_AFTER: Final = DAY
_TIME_SLICE: Final = 2.0  # s, after which the other receivers have theirs
_BATCH: Final = 500


def deliver(pk: int) -> None:
    row = Webhook.objects.filter(pk=pk)
    hook = row.first()
    if hook is None or hook.retry_at > time.time():
        return
    journal = Entry.objects.filter(network=hook.network, seq__gt=hook.cursor)
    head = journal.aggregate(head=Max("seq", default=hook.cursor))["head"]
    entries = list(journal.filter(kind__in=KINDS, seq__lte=head).order_by("seq")[:_BATCH])
    slice_ends = time.monotonic() + _TIME_SLICE
    for entry in entries:
        message = message_for(entry)
        if message is None or message.__struct_config__.tag not in hook.events:
            continue
        if entry.recorded < time.time() - STALE_AFTER:
            row.update(cursor=entry.seq, dropped=F("dropped") + 1)
            continue
        try:
            id = f"{environment.installation()}-{hook.pk}-{entry.seq}"
            post(hook.url, hook.secret, id, msgspec.json.encode(message), allowed_ranges())
        except NotDelivered as failure:
            retry_at = time.time() + back_off(hook.failures)
            why = msgspec.to_builtins(phrase_of(as_phrase(failure)))
            row.update(
                failures=hook.failures + 1, last_error=str(failure), last_error_phrase=why, retry_at=retry_at
            )
            return
        hook.failures = 0
        still_wanted = row.update(
            cursor=entry.seq, delivered=F("delivered") + 1, failures=0, last_error="", last_error_phrase=None
        )
        if not still_wanted or time.monotonic() > slice_ends:
            return
    row.update(cursor=entries[-1].seq if len(entries) == _BATCH else head)


def back_off(earlier_failures: int) -> int:
    return min(1 << min(earlier_failures, LONGEST_WAIT.bit_length()), LONGEST_WAIT)
