"""The three seats together: who is shut out, who rejoins, and whether two agree. It has no clock or I/O."""

from itertools import combinations

from ctc.engine.voting.ballots import CHANNELS
from ctc.engine.voting.channel_status import ABREAST, DISAGREES, ChannelStatus
from interlocking.phrases import Phrase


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
    def sitting(self) -> list[ChannelStatus]:
        """Those that are sent the batches."""
        return [status for status in self.statuses.values() if status.state != "shut-out"]

    def confirms(self, number: int) -> bool:
        return sum(status.confirmed >= number for status in self.agreed) >= 2

    def settle_dissent(self, now: float) -> None:
        """A channel is in the wrong only when two others say so. Until then it may be the engine."""
        for status in self.sitting:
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
        """A newcomer's state counts once the channels that kept theirs have vouched for it: two, or all."""
        veterans = self.agreed
        for status in self.sitting:
            if status.state == "catching-up" and status.confirmed and status.lag(now) < ABREAST:
                vouching = sum(each.confirmed >= status.joined for each in veterans)
                if vouching >= min(len(veterans), 2):
                    status.state, status.why = "agreed", Phrase("")
