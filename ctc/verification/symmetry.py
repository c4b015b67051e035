"""Symmetry reduction: of stations or lines that differ in name alone, only the first is explored."""

from collections.abc import Iterator
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple, replace

from interlocking.plan import OUTSIDE, LinePlan, Plan
from stations.network import Network, Station


class SymmetryClass(Struct):
    kind: str  # station or line
    name: str
    equivalents: list[str] = []


def symmetry_classes(network: Network, plan: Plan) -> list[SymmetryClass]:
    signatures = _Signatures(network, plan)
    found: dict[object, SymmetryClass] = {}
    every: list[tuple[str, str, object]] = [
        ("station", name, signature) for name, signature in signatures.stations.items()
    ]
    every += [("line", name, signatures.of_line(line)) for name, line in plan.lines.items()]
    for kind, name, signature in every:
        place = found.setdefault((kind, signature), SymmetryClass(kind, name))
        if place.name != name:
            place.equivalents.append(name)
    return list(found.values())


class _Signatures:
    """Places' signatures: all that the search can meet in one, with each name replaced by its role."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self._network, self._plan = network, plan
        self._longest_overlap = max([network.settings.overlap, *network.overlaps.values()])
        # A level crossing makes a place one of a kind.
        self._crossed = {
            name
            for crossing in plan.crossings.values()
            for name in (*crossing.sections, *(track.section for track in crossing.tracks))
            if crossing.protection != "signs"
        }
        numbers: dict[str, int] = {}
        self.stations = {
            name: numbers.setdefault(self._of_station(station), len(numbers))
            for name, station in network.stations.items()
        }

    def of_line(self, line: LinePlan) -> object:
        if self._crossed.intersection(line.blocks):
            return line.name
        ends = [(self.stations.get(end.station), (end.section or "").partition(".")[2]) for end in line.ends]
        is_loop = line.ends[0].station == line.ends[1].station
        return repr((self._traits(line, line.blocks), ends, is_loop))

    def _of_station(self, station: Station) -> str:
        plan, roles = self._plan, {station.id: ""}
        parts: list[Any] = []
        for port, (name, end) in station.ports.items():
            line = plan.lines[name]
            block, far = line.blocks[-end], line.ends[1 - end]
            if block in self._crossed or far.station == station.id:
                return station.id
            roles |= {name: f"<{port}>", block: f"<{port}>.first"}
            parts.append((end, self._traits(line, (block,)), len(line.blocks) > 1, far.station == OUTSIDE))
            parts.append(len(far.approach) if len(line.blocks) == 1 else 0)
        if self._crossed.intersection(station.sections):
            return station.id
        for section in map(plan.sections.__getitem__, station.sections):
            parts.append(replace(section, length=min(section.length, self._longest_overlap)))
        parts += [plan.derailers[name] for name in station.derailers]
        for name in station.signals:
            parts.append((plan.signals[name], self._network.overlaps.get(name)))
            parts += [replace(route, length=0) for route in plan.routes.get(name, ())]
        return repr(list(_renamed(parts, roles)))

    def _traits(self, line: LinePlan, blocks: tuple[str, ...]) -> object:
        return line.system, line.one_way, [self._plan.sections[block].counts_axles for block in blocks]


def _renamed(value: object, roles: dict[str, str]) -> Iterator[object]:
    if isinstance(value, str):
        owner, dot, name = value.partition(".")
        yield roles.get(value, roles.get(owner, owner) + dot + name)
    elif isinstance(value, Struct):
        yield from _renamed(astuple(value), roles)
    elif isinstance(value, list | tuple | dict):
        parts = value.items() if isinstance(value, dict) else value
        yield [each for part in parts for each in _renamed(part, roles)]
    else:
        yield value
