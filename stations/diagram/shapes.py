"""What a diagram is made of. Units are pixels at the usual zoom; x runs right and y down."""

from typing import Final

from msgspec import Struct

PITCH: Final = 28  # between neighbouring tracks
WIDE_PITCH: Final = 44  # between the tracks of a double line, or those that a crossover joins
SIGNAL_ROOM: Final = 26  # the length of track that a signal stands beside
CROSSING_ROOM: Final = 24
LEFT: Final = -1
RIGHT: Final = 1

Spot = tuple[int, int]


class SectionShape(Struct):
    """A plain section is one path. A point or diamond has one for each neighbour, from its centre."""

    name: str
    paths: list[list[Spot]]
    berth: bool = False  # trains stand here
    platform: bool = False
    neighbours: tuple[str | None, ...] = ()  # a junction's: they tell which way over a diamond is in use


class Marker(Struct):
    """Something that stands at a spot on a track, and heads LEFT or RIGHT."""

    name: str
    x: int
    y: int
    heading: int


class SignalShape(Marker):
    """It stands short of its spot, on the right of the track."""

    kind: str


class Lineside(Marker):
    """A halt, or a line's arrow, which heads from -> to. It stands above (-1) or below (1) the track."""

    side: int


class CrossingShape(Struct):
    name: str
    protection: str
    x: int
    top: int  # the outermost tracks that the road crosses
    bottom: int


class Tile(Struct):
    """A station, or the lines between two. Its x starts at 0, and its y is the whole strip's."""

    station: str | None
    width: int
    sections: list[SectionShape] = []
    signals: list[SignalShape] = []
    derailers: list[Marker] = []
    buffers: list[Marker] = []
    bridges: list[Marker] = []
    arrows: list[Lineside] = []
    halts: list[Lineside] = []
    crossings: list[CrossingShape] = []
    exits: list[Marker] = []  # tracks that go on somewhere else, named for where they lead
    joins: list[Marker] = []  # tracks that go on in the next tile: exits, where a row ends there


class Diagram(Struct):
    tiles: list[Tile]
    strips: list[list[int]]  # runs of tiles that join from left to right; each element is in one
    details: dict[str, list[int]]  # each station's tile, between those of all its lines
