"""The three seats together: who is shut out, who rejoins, and whether two agree. It has no clock or I/O."""

from itertools import combinations

from ctc.engine.channels.ballots import CHANNELS
from ctc.engine.channels.seat import ABREAST, DISAGREES, Seat


class NoAgreement(BaseException):
    """What has not been committed does not count. The network must be opened again from its journal.

    It is no `Exception`, so that it is never taken for the fault of one input, and undone with it.
    """


class Outvoted(SystemExit):
    """The engine is the faulty part. It ends, and writes nothing more."""


class Bench:
    def __init__(self) -> None:
        self.seats = {name: Seat(name) for name in CHANNELS}

    @property
    def agreed(self) -> list[Seat]:
        return [seat for seat in self.seats.values() if seat.state == "agreed"]

    @property
    def sitting(self) -> list[Seat]:
        """Those that are sent the batches."""
        return [seat for seat in self.seats.values() if seat.state != "shut-out"]

    def confirms(self, number: int) -> bool:
        return sum(seat.confirmed >= number for seat in self.agreed) >= 2

    def settle_dissent(self, now: float) -> None:
        """A channel is in the wrong only when two others say so. Until then it may be the engine."""
        for seat in self.sitting:
            if seat.dissent and (seat.state == "catching-up" or self.confirms(min(seat.dissent))):
                seat.shut_out(DISAGREES, now)
        dissenters = [seat for seat in self.agreed if seat.dissent]
        if not dissenters:
            return
        for one, other in combinations(dissenters, 2):
            if one.dissent.items() & other.dissent.items():
                raise Outvoted(
                    f"channels {one.name} and {other.name} agree with each other "
                    "and not with the engine, which ends"
                )
        disputed = min(min(seat.dissent) for seat in dissenters)
        if all(seat.answered >= disputed for seat in self.agreed):
            for seat in dissenters:
                seat.shut_out(DISAGREES, now)
            raise NoAgreement

    def admit(self, now: float) -> None:
        """A newcomer's state counts once the channels that kept theirs have vouched for it: two, or all."""
        veterans = self.agreed
        for seat in self.sitting:
            if seat.state == "catching-up" and seat.confirmed and seat.lag(now) < ABREAST:
                vouching = sum(each.confirmed >= seat.joined for each in veterans)
                if vouching >= min(len(veterans), 2):
                    seat.state, seat.why = "agreed", ""
