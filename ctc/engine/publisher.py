"""The publisher, which turns what has been committed into the next state update."""

import time

from ctc.control.area import ControlArea
from ctc.engine.rpc.protocol import StateUpdate
from ctc.engine.rpc.replies import ClockView, Outlook
from ctc.journal.events import event, is_news
from ctc.journal.journal import Journal
from ctc.journal.models import Entry
from interlocking.views import View


class Publisher:
    def __init__(self, journal: Journal) -> None:
        self.state_wanted = True
        self.outlook: Outlook | None = None
        self.entries: list[Entry] = []
        self.trains: dict[str, View | None] = {}
        self._journal = journal
        self._told_outlook: Outlook | None = None
        self._serial = time.time_ns()  # so that no update seems to follow an earlier engine's

    def update(
        self, control: ControlArea, clock: ClockView, edition: int, *, beat: bool
    ) -> StateUpdate | None:
        entries, self.entries = self.entries, []
        whole, self.state_wanted = self.state_wanted, False
        trains, self.trains = self.trains, {}
        outlook = self.outlook if whole or self.outlook != self._told_outlook else None
        self._told_outlook = self.outlook
        if not (entries or trains or whole or beat or outlook):
            return None
        elements = {name: view for entry in entries for name, view in entry.content["changes"].items()}
        if whole:
            elements, trains = control.elements(), dict(control.service.trains())
        events = [event(entry) for entry in entries if is_news(entry)]
        self._serial += 1
        return StateUpdate(
            self._journal.network,
            self._serial,
            self._journal.seq,
            clock,
            elements,
            trains,
            events,
            whole,
            beat,
            outlook,
            edition,
            self._journal.lease.epoch,
        )
