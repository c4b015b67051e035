"""Places on the track where something wants to know of passing wheels: contacts, treadles, crossings."""

from collections.abc import Callable

from msgspec import Struct

from ctc.simulation.train import SimulatedTrain


class AxlePassage(Struct, frozen=True):
    """One axle passing a spot."""

    train: SimulatedTrain
    axle: int  # counted from the head
    forward: bool  # it is moving away from the section's first side
    time: float

    @property
    def is_head(self) -> bool:
        return self.axle == 0

    @property
    def is_tail(self) -> bool:
        return self.axle == self.train.axles - 1


class Spot(Struct, frozen=True):
    section: str
    at: float  # from the side of the section's first neighbour; on a point, from its toe
    listener: Callable[[AxlePassage], None]
    every_axle: bool = False  # or else only the first and the last
    heading: bool | None = None  # if given, only heads that pass `forward`, or only those that do not
