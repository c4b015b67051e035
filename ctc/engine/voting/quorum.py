"""The quorum: which channels are shut out, which rejoin, and whether two agree. It has no clock or I/O."""

from collections import deque
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from ctc.engine.voting.protocol import CHANNELS, Batch, Vote
from ctc.monitoring.registry import LOADING_TIMEOUT
from interlocking.messages import ChannelName
from interlocking.phrases import N_, Phrase, tr

TIMEOUT = 2.25  # seconds: a break of 2 s is bridged, with time to connect again
CAUGHT_UP = 0.5  # a channel that is no further behind has caught up
FIRST_BACK_OFF, LONGEST_BACK_OFF = 1.0, 30.0  # before a channel that has disagreed is loaded again
BACK_OFF_RESET = 60.0  # after this long in agreement, the back-offs start from the first again

SILENT = N_("Channel {channel} does not answer.")
BEHIND = N_("Channel {channel} has fallen behind.")
RESTARTED = N_("Channel {channel} has been restarted, and has lost its state.")
DISAGREES = N_("Channel {channel} has computed a different result.")


@dataclass(frozen=True, slots=True)
class SentBatch:
    batch: Batch
    digest: bytes  # the engine's own
    at: float


class ChannelStatus:
    """One channel, as the voter of one network sees it."""

    def __init__(self, name: ChannelName) -> None:
        self.name = name
        self.state: Literal["agreed", "catching-up", "shut-out"] = "catching-up"
        self.why = Phrase("")  # it was shut out, and has not rejoined
        self.unanswered: deque[SentBatch] = deque()
        self.joined = 0  # the batch that brought it its state
        self.answered = 0
        self.confirmed = 0  # the last batch on which it agrees with the engine
        self.dissent: dict[int, bytes] = {}  # by batch
        self.present = False  # it has been heard since it was shut out
        self.missed = False
        self.called = 0.0
        self._loading = 0.0  # when it last said so
        self._back_off, self._back_off_until = 0.0, 0.0

    def join(self, asked: SentBatch) -> None:
        self.state, self.joined = "catching-up", asked.batch.number
        self.answered = self.confirmed = 0
        self.unanswered, self.dissent = deque([asked]), {}

    def shut_out(self, why: str, now: float) -> None:
        self.state, self.why, self.present = "shut-out", tr(why, self.name), False
        self.unanswered, self.dissent = deque(), {}
        if why == DISAGREES:
            back_off = 0 if now > self._back_off_until + BACK_OFF_RESET else 2 * self._back_off
            self._back_off = min(max(back_off, FIRST_BACK_OFF), LONGEST_BACK_OFF)
            self._back_off_until = now + self._back_off

    def may_join(self, now: float) -> bool:
        return self.state == "shut-out" and self.present and now >= self._back_off_until

    def hear(self, vote: Vote, now: float) -> None:
        self.present = True
        if self.state == "shut-out":
            return
        if vote.loading:
            self._loading = now
        elif vote.number == 0 and self.answered:
            self.shut_out(RESTARTED, now)
        else:
            self.missed = vote.missed
            while self.unanswered and self.unanswered[0].batch.number <= vote.number:
                asked = self.unanswered.popleft()
                if asked.batch.number == vote.number:
                    self._compare(asked, vote)

    def lag(self, now: float) -> float:
        return now - self.unanswered[0].at if self.unanswered else 0

    def is_late(self, now: float) -> bool:
        if self.state == "agreed":
            return self.lag(now) > TIMEOUT
        at_work = now - self._loading < TIMEOUT or self.answered
        return self.lag(now) > (LOADING_TIMEOUT if at_work else TIMEOUT)

    def _compare(self, asked: SentBatch, vote: Vote) -> None:
        self.answered = vote.number
        if vote.digest == asked.digest and not self.dissent:
            self.confirmed = vote.number
        else:
            self.dissent[vote.number] = vote.digest


class NoAgreement(BaseException):
    """What has not been committed does not count. The network must be opened again from its journal.

    It is no `Exception`, so that it is never taken for the fault of one input, and undone with it.
    """


class Outvoted(SystemExit):
    """The engine is the faulty part. It ends, and writes nothing more."""


class Quorum:
    def __init__(self) -> None:
        self.statuses = {name: ChannelStatus(name) for name in CHANNELS}

    @property
    def agreed(self) -> list[ChannelStatus]:
        return [status for status in self.statuses.values() if status.state == "agreed"]

    @property
    def participants(self) -> list[ChannelStatus]:
        """Those that are sent the batches."""
        return [status for status in self.statuses.values() if status.state != "shut-out"]

    def confirms(self, number: int) -> bool:
        return sum(status.confirmed >= number for status in self.agreed) >= 2

    def settle_dissent(self, now: float) -> None:
        """Shuts out a channel that two others contradict. Until two do, the engine may be in error."""
        for status in self.participants:
            if status.dissent and (status.state == "catching-up" or self.confirms(min(status.dissent))):
                status.shut_out(DISAGREES, now)
        dissenters = [status for status in self.agreed if status.dissent]
        if not dissenters:
            return
        for one, other in combinations(dissenters, 2):
            if one.dissent.items() & other.dissent.items():
                raise Outvoted(
                    f"channels {one.name} and {other.name} agree with each other "
                    "and not with the engine, which ends"
                )
        disputed = min(min(status.dissent) for status in dissenters)
        if all(status.answered >= disputed for status in self.agreed):
            for status in dissenters:
                status.shut_out(DISAGREES, now)
            raise NoAgreement

    def admit(self, now: float) -> None:
        """Lets a channel rejoin once two members, or all that there are, have confirmed its state."""
        members = self.agreed
        for status in self.participants:
            if status.state == "catching-up" and status.confirmed and status.lag(now) < CAUGHT_UP:
                vouching = sum(each.confirmed >= status.joined for each in members)
                if vouching >= min(len(members), 2):
                    status.state, status.why = "agreed", Phrase("")
