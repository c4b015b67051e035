"""Reads RailToolKit's formats for rolling stock and running paths (https://railtoolkit.org).

The resistances are those of Wende's *Fahrdynamik des Schienenverkehrs*, for which the formats are made.
"""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Final, Literal, TypeVar

from msgspec import Meta, Struct

from ctc.common.shipped import FIXTURES
from ctc.timetable.stock import GRAVITY, RollingStock
from interlocking.phrases import tr
from stations.errors import BadInput
from stations.file.binding import bind_as
from stations.file.document import Entries, Items, Node, Word, parse_document
from stations.file.report import Names, Report, suggestion
from stations.file.schema import Gradient, Reference, Speed
from stations.text import read_text

SHIPPED: Final = FIXTURES / "stock" / "classes.yaml"

_ADHESION: Final = 0.2  # of the weight on its driving axles, for a unit that gives no tractive effort
_HEADWIND: Final = 15  # km/h
_USUAL_SPEED: Final = 120  # km/h, if no vehicle gives one
_PASSENGER_BRAKING: Final = 0.375  # m/s², likewise
_FREIGHT_BRAKING: Final = 0.225
_TOLERANCE: Final = 0.002  # of the tractive effort, within which a point of its curve is not kept

Spec = TypeVar("Spec", bound=Struct)
Coefficient = Annotated[float, Meta(ge=0, le=1000)]  # per mille
Tonnes = Annotated[float, Meta(ge=0, le=100_000)]
EffortPoint = Annotated[list[Annotated[float, Meta(ge=0, le=1e8)]], Meta(min_length=2, max_length=2)]


class _Vehicle(Struct):
    id: Reference
    vehicle_type: Literal["traction unit", "multiple unit", "passenger", "freight"]
    length: Annotated[float, Meta(gt=0, le=5000)]
    mass: Annotated[float, Meta(ge=0.001, le=100_000)]
    load_limit: Tonnes = 0
    mass_traction: Tonnes | None = None
    speed_limit: Speed | None = None
    a_braking: Annotated[float, Meta(ge=-5, le=5)] | None = None
    rotation_mass: Annotated[float, Meta(ge=1, le=2)] | None = None
    base_resistance: Coefficient = 0
    rolling_resistance: Coefficient = 0
    air_resistance: Coefficient = 0
    tractive_effort: Annotated[list[EffortPoint], Meta(max_length=2000)] = []

    @property
    def is_powered(self) -> bool:
        return self.vehicle_type.endswith("unit")

    @property
    def driven_mass(self) -> float:
        return self.mass_traction or self.mass

    def effort_at(self, speed: float) -> float:
        if not (points := sorted(self.tractive_effort)):
            return _ADHESION * self.driven_mass * 1000 * GRAVITY
        for (slower, force), (faster, then) in pairwise(points):
            if slower <= speed < faster:
                return force + (then - force) * (speed - slower) / (faster - slower)
        return points[0 if speed < points[0][0] else -1][1]

    def resistance(self) -> tuple[float, float, float]:
        """As in `RollingStock`. Per mille of a tonne's weight is `GRAVITY` newtons."""
        mass = self.mass if self.is_powered else self.mass + self.load_limit
        base, rolling = self.base_resistance * mass, self.rolling_resistance * mass / 100
        if self.is_powered:
            carried = max(0.0, mass - self.driven_mass)
            base, rolling = self.base_resistance * self.driven_mass + self.rolling_resistance * carried, 0
        wind, air = _HEADWIND, self.air_resistance * mass / 100**2
        if self.vehicle_type == "freight":
            wind = rolling = 0
        return GRAVITY * (base + air * wind**2), GRAVITY * (rolling + 2 * air * wind), GRAVITY * air


class _Formation(Struct):
    id: Reference
    formation: Annotated[list[Reference], Meta(min_length=1, max_length=1000)]
    name: str = ""


class _StockFile(Struct):
    trains: list[_Formation] = []
    vehicles: list[_Vehicle] = []


class _PathRow(Struct):
    position: Annotated[float, Meta(ge=-1e8, le=1e8)]
    speed: Speed | None = None
    resistance: Gradient | None = None


class _Path(Struct):
    characteristic_sections: Annotated[list[_PathRow], Meta(min_length=2)]
    name: str = ""


class _PathFile(Struct):
    paths: Annotated[list[_Path], Meta(min_length=1)]


class RunningPath(Struct, frozen=True):
    name: str
    sections: tuple[tuple[float, float, float], ...]  # each with its length, km/h and per mille


_PARTS: Final[dict[str, type[Struct]]] = {
    "trains": _Formation,
    "vehicles": _Vehicle,
    "paths": _Path,
    "characteristic_sections": _PathRow,
}


def read_stock(paths: Iterable[Path | str]) -> tuple[RollingStock, ...]:
    """The trains of these files, in order. A train may be formed of another file's vehicles."""
    files = [(_read(_StockFile, path, report := Report(str(path))), report) for path in paths]
    everywhere = {each.id.casefold(): each for file, _ in files for each in file.vehicles}
    found: dict[str, RollingStock] = {}
    for file, report in files:
        if not file.trains and not file.vehicles:
            raise BadInput(tr("not a rolling stock file: expected the keys trains and vehicles"), report.file)
        own = _vehicles(file, report)
        for train in file.trains:
            stock = _formed(train, everywhere | own, report)
            if stock and found.setdefault(stock.id.casefold(), stock) != stock:
                report.add(train.id, train.id, tr("another train has this id too"))
        report.raise_if_any()
    return tuple(found.values())


@cache
def shipped_stock() -> tuple[RollingStock, ...]:
    return read_stock([SHIPPED])


def find_stock(name: str, own: Sequence[RollingStock]) -> RollingStock:
    """The user's train of that id, or else the shipped class. Raises ValueError."""
    known = (*own, *shipped_stock())
    for stock in known:
        if _spelling(stock.id) == _spelling(name):
            return stock
    ids = [stock.id for stock in known]
    hint = suggestion(name, ids) or tr("; there are {names}, and --stock adds others", ", ".join(ids[:20]))
    raise ValueError(tr("'{name}' is no known rolling stock{hint}", name, hint))


def read_path(path: Path | str) -> RunningPath:
    """The file's first path. Its positions may count up or down."""
    first = _read(_PathFile, path, Report(str(path))).paths[0]
    rows, sections = first.characteristic_sections, []
    direction = 1 if rows[-1].position > rows[0].position else -1
    speed, resistance = rows[0].speed, 0.0
    if speed is None:
        raise BadInput(tr("the path's first section has no speed"), str(path))
    for row, following in pairwise(rows):
        if (length := direction * (following.position - row.position)) <= 0:
            raise BadInput(tr("the position {metres:g} is out of order", following.position), str(path))
        speed, resistance = row.speed or speed, resistance if row.resistance is None else row.resistance
        sections.append((length, speed, resistance))
    return RunningPath(first.name, tuple(sections))


def _spelling(name: str) -> str:
    return "-".join(name.casefold().replace("_", " ").split())


def _read(kind: type[Spec], path: Path | str, report: Report) -> Spec:
    spec = bind_as(kind, _needed(kind, parse_document(read_text(path), report.file)), report)
    report.raise_if_any()
    return spec


def _needed(kind: type[Struct], node: Node) -> Node:
    """Without the keys that we have no use for: the formats allow any. Slips are left to be reported."""
    keys = kind.__struct_fields__
    if kind is _PathRow and isinstance(node, Items) and len(node.items) == len(keys):
        return Entries(node.line, list(zip(map(Word, keys), node.items, strict=True)))
    if not isinstance(node, Entries):
        return node
    entries = []
    for key, value in node.entries:
        if key in _PARTS and isinstance(value, Items):
            value = Items(value.line, [_needed(_PARTS[key], item) for item in value.items])
        if key in keys or get_close_matches(key, keys, cutoff=0.87):
            entries.append((key, value))
    return Entries(node.line, entries)


def _vehicles(file: _StockFile, report: Report) -> dict[str, _Vehicle]:
    names = Names[_Vehicle](report)
    for vehicle in file.vehicles:
        names.declare(vehicle.id, vehicle, vehicle.id)
        if vehicle.a_braking is not None and abs(vehicle.a_braking) < 0.01:
            report.add(vehicle.id, vehicle.id, tr("a_braking is too small to stop it"))
        if vehicle.driven_mass > vehicle.mass + vehicle.load_limit:
            report.add(vehicle.id, vehicle.id, tr("mass_traction is more than its mass"))
    return {vehicle.id.casefold(): vehicle for vehicle in file.vehicles}


def _formed(train: _Formation, known: Mapping[str, _Vehicle], report: Report) -> RollingStock | None:
    if missing := next((name for name in train.formation if name.casefold() not in known), None):
        hint = suggestion(missing, (str(each.id) for each in known.values()))
        report.add(missing, train.id, tr("no vehicle '{name}'{hint}", missing, hint))
        return None
    vehicles = [known[name.casefold()] for name in train.formation]
    if not (powered := [each for each in vehicles if each.is_powered]):
        report.add(train.id, train.id, tr("has no traction unit or multiple unit"))
        return None
    speeds = sorted({0.0, *(speed for each in powered for speed, _ in each.tractive_effort)})
    passengers = any(each.vehicle_type in ("passenger", "multiple unit") for each in vehicles)
    turning = sum(
        each.mass * (each.rotation_mass or (1.09 if each.is_powered else 1.06)) for each in vehicles
    )
    a, b, c = (round(sum(terms), 4) for terms in zip(*map(_Vehicle.resistance, vehicles), strict=True))
    return RollingStock(
        id=str(train.id),
        name=train.name or str(train.id),
        length=round(sum(each.length for each in vehicles), 2),
        speed=min((each.speed_limit for each in vehicles if each.speed_limit), default=_USUAL_SPEED),
        braking=min(
            (abs(each.a_braking) for each in vehicles if each.a_braking),
            default=_PASSENGER_BRAKING if passengers else _FREIGHT_BRAKING,
        ),
        mass=round(sum(each.mass + each.load_limit for each in vehicles), 3),
        rotation=round(turning / sum(each.mass for each in vehicles), 4),
        effort=_thinned([(speed, sum(each.effort_at(speed) for each in powered)) for speed in speeds]),
        resistance=(a, b, c),
    )


def _thinned(points: list[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """The same curve in fewer points, since each train stores its own. Files give one for every km/h."""
    kept = [0]
    for end in range(2, len(points)):
        (slower, force), (faster, then) = points[kept[-1]], points[end]
        slope = (then - force) / (faster - slower)
        between = points[kept[-1] + 1 : end]
        if any(abs(force + slope * (speed - slower) - true) > _TOLERANCE * true for speed, true in between):
            kept.append(end - 1)
    return tuple(points[index] for index in dict.fromkeys([*kept, len(points) - 1]))
