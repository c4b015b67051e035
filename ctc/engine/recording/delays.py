"""Notes in the journal when a train's delay has changed by enough to tell partners."""

from collections.abc import Iterator, Mapping
from typing import Final

from interlocking.messages import Message
from interlocking.views import View

WORTH_TELLING: Final = 60  # s


class TrainDelay(Message, frozen=True):
    train: str
    date: str
    delay: int


class Lateness:
    def __init__(self, trains: Mapping[str, View]) -> None:
        self._told = {number: (view["key"], view["delay"]) for number, view in trains.items()}

    def note(self, trains: Mapping[str, View | None]) -> Iterator[TrainDelay]:
        """`trains` are those that have changed, as the service shows them."""
        for number, view in trains.items():
            key, told = self._told.pop(number, ("", 0))
            if view is None or view["state"] == "finished":
                continue
            told = told if key == view["key"] else 0
            if abs(view["delay"] - told) >= WORTH_TELLING:
                told = view["delay"]
                yield TrainDelay(number, view["date"], told)
            self._told[number] = (view["key"], told)
