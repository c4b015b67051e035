"""Turns a railway's steps into entries of the journal."""

from typing import Any

from ctc.control.area import Transition
from ctc.engine.recording.delays import Lateness
from ctc.engine.recording.records import content
from ctc.engine.recording.train_log import TrainLog
from ctc.journal.journal import Journal
from ctc.journal.models import Entry, Origin
from ctc.simulation.railway import Railway
from interlocking.views import View


class Recorder:
    def __init__(self, journal: Journal, railway: Railway) -> None:
        self._journal = journal
        self._train_log = TrainLog(railway)
        self._lateness = Lateness(railway.service.trains())

    @property
    def tags(self) -> dict[str, View]:
        return self._train_log.tags

    def record(
        self, steps: list[Transition], trains: dict[str, View | None], now: float, key: str
    ) -> list[Entry]:
        """`trains` are those that have changed, and `key` is that of the step which was submitted."""
        contents = list(map(_content_of, steps))
        times = [
            content(each) for each in (*self._train_log.note(steps, trains), *self._lateness.note(trains))
        ]
        if (contents or times) and (tags := self._train_log.take_tags()):
            (times or contents)[-1]["tags"] = tags
        entries = [
            self._journal.add(step.time, Origin.SUBMITTED, recorded, key)
            if step.external
            else self._journal.add(step.time, Origin.DERIVED, recorded)
            for step, recorded in zip(steps, contents, strict=True)
        ]
        return entries + [self._journal.add(now, Origin.ENGINE, each) for each in times]


def _content_of(step: Transition) -> dict[str, Any]:
    recorded = content(step.input, step.obstacles, step.changes, step.notices)
    return recorded | {"train": step.train} if step.train else recorded
