"""What a writer asks of the channels. With one channel there is nothing to ask."""

from collections.abc import Callable, Iterable, Iterator

from ctc.control.area import Transition
from ctc.simulation.railway import Railway
from interlocking.failures import voting
from interlocking.messages import Agreement, ChannelState, Input, Report


class Voter:
    """This one trusts the engine."""

    def __init__(self) -> None:
        self._left_over: list[Input] = []

    def follow(self, railway: Railway, source: str, epoch: int, meanwhile: Callable[[], object]) -> None:
        """From now on this is the railway. `meanwhile` is called often while a vote is waited for."""
        area = railway.logic.area
        self._left_over = [ChannelState(name, "unused") for name in voting.shut_out(area)]
        if area.standstill:
            self._left_over.append(Agreement(reached=True))

    def note(self, steps: list[Transition]) -> None:
        """It must be given every step, in order."""

    def vote(self, *, audit: bool = False) -> None:
        """Returns once the steps may be committed; with `audit`, once the whole state may be stored."""

    def carry_over(self, reports: Iterable[Report]) -> None:
        """What real equipment said while a vote was failing. The next writer gets it as news."""

    def news(self, now: float) -> Iterator[Input]:
        """What the logic must be told, each before the next is asked for. `now` is the network's clock."""
        while self._left_over:
            yield self._left_over.pop()

    def retire(self) -> None:
        """This process no longer writes the network."""
