"""The rails as a driver meets them: one section at a time, in one direction."""

from collections.abc import Callable, Mapping
from functools import cache

from msgspec import Struct

from ctc.simulation.equipment import Switch
from ctc.timetable.motion import KMH
from interlocking.plan import SignalPlan
from stations.network import Halt, Network

TOE, NORMAL, REVERSE = 0, 1, 2  # a point's sides


class Way(Struct, frozen=True):
    """One way through a section. Sides are indices of its neighbours, and places count from the entry."""

    section: str
    entry: int
    exit: int
    owner: str
    length: float
    speed: float  # m/s
    is_point: bool
    is_plain: bool
    on_line: bool
    platform: bool
    forward: bool  # it runs away from the side that the network file measures from
    onward: str | None  # None at a buffer stop, and at the edge of the area
    onward_entry: int
    at_port: bool  # the station ends with it
    signal: SignalPlan | None  # at its far end, facing the driver
    derailer: str | None  # at its far end
    halts: tuple[tuple[float, str], ...]

    def place(self, at: float) -> float:
        """How far along this way lies what is `at` metres from the section's first side."""
        return at if self.forward else self.length - at


class Track:
    def __init__(self, network: Network, switches: Mapping[str, Switch]) -> None:
        self._network = network
        self._switches = switches
        self.closed: frozenset[str] = frozenset()  # sections that no simulated train may enter
        self.way: Callable[[str, int, int], Way] = cache(self._survey)  # by section, entry and exit
        self.announced = {signal.announces for signal in network.signals.values() if signal.announces}
        self._signals: dict[tuple[str, str | None], SignalPlan] = {}
        for signal in network.signals.values():
            place = signal.before, signal.beyond
            if signal.kind != "distant" and (signal.kind != "shunt" or place not in self._signals):
                self._signals[place] = signal
        self._derailers = {
            frozenset((derailer.before, derailer.beyond)): name
            for name, derailer in network.derailers.items()
        }
        self._halts: dict[str, list[Halt]] = {}
        for line in network.lines.values():
            for halt in line.halts:
                self._halts.setdefault(halt.section, []).append(halt)

    def after(self, way: Way) -> Way | None:
        """Where the rails lead on to, as the points lie now."""
        if way.onward is None:
            return None
        entry = way.onward_entry
        point = self._switches.get(way.onward)
        if point is None:
            return self.way(way.onward, entry, entry ^ 1)
        if entry != TOE:
            return self.way(way.onward, entry, TOE)
        return self.way(way.onward, TOE, NORMAL if point.lie == "normal" else REVERSE)

    def is_set_for(self, way: Way) -> bool:
        """A point lies for this way, and is at rest."""
        point = self._switches[way.section]
        return point.target is None and (REVERSE in (way.entry, way.exit)) == (point.lie == "reverse")

    def is_barred_after(self, way: Way) -> bool:
        """A derailer at its far end is on, or is moving."""
        if way.derailer is None:
            return False
        derailer = self._switches[way.derailer]
        return derailer.lie == "on" or derailer.target is not None

    def _survey(self, name: str, entry: int, exit: int) -> Way:
        network = self._network
        section = network.sections[name]
        on_line = section.owner in network.lines
        speed = (network.lines[section.owner] if on_line else network.stations[section.owner]).speed
        is_point = section.kind == "point"
        if is_point and REVERSE in (entry, exit):
            speed = min(speed, network.reverse_speeds[name])
        forward = entry < exit
        onward = section.neighbours[exit]
        halts = (
            (halt.offset if forward else section.length - halt.offset, halt.id)
            for halt in self._halts.get(name, ())
        )
        return Way(
            section=name,
            entry=entry,
            exit=exit,
            owner=section.owner,
            length=section.length,
            speed=speed * KMH,
            is_point=is_point,
            is_plain=section.kind == "section",
            on_line=on_line,
            platform=not on_line and name in network.stations[section.owner].platforms,
            forward=forward,
            onward=onward,
            onward_entry=network.sections[onward].neighbours.index(name) if onward else 0,
            at_port=not on_line and onward is not None and network.sections[onward].owner != section.owner,
            signal=self._signals.get((name, onward)),
            derailer=self._derailers.get(frozenset((name, onward))) if onward else None,
            halts=tuple(sorted(halts)),
        )
