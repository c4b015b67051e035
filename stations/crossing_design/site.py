"""What is known of a crossing. The command's flags and the console's form are both made from `GROUPS`."""

import difflib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from interlocking.phrases import N_, as_phrase, tr
from stations.crossing_design.inputs import Choice, Flag, Input, Number
from stations.errors import BadInput, Problem
from stations.network import CrossingProtection

Method = Literal["annex", "manual"]
Road = Literal["main", "regional", "local", "street", "dirt", "footpath"]

METHODS: Mapping[Method, str] = {"annex": "Annex 2", "manual": "Road manual"}
USUAL_TRACK_SPACING = 4.0
USUAL_SLOWEST_TRAIN = 20.0
STOPPING_DISTANCES = {5: 5, 15: 10, 30: 22, 50: 41}  # a road vehicle's, by its speed

_PROTECTIONS = {
    "lights": "Lights alone",
    "half-barriers": "Half-barriers",
    "full-barriers": "Full barriers",
    "signs": "Signs alone",
}
_ROADS = {
    "main": "Main road",
    "regional": "Regional road",
    "local": "Local road",
    "street": "Street",
    "dirt": "Dirt road",
    "footpath": "Footpath",
}

GROUPS: Mapping[str, Mapping[str, Input]] = {
    "Crossing": {
        "speed": Number("Line speed", "km/h", 1, 500),
        "protection": Choice("Protection", _PROTECTIONS),
        "angle": Number("Angle", "°", 1, 179, "between road and rail"),
        "road_width": Number("Road width", "m", 0.5, 100),
        "tracks": Number("Tracks", "", 1, 20, whole=True),
        "track_spacing": Number("Track spacing", "m", 0, 200, "outer axes; 4 m a gap if not given"),
        "method": Choice("Method", dict(METHODS.items())),
    },
    "Classes and traffic": {
        "line": Choice("Class of line", {"main": "Main line", "other": "Other line"}),
        "road": Choice("Class of road", _ROADS),
        "vehicles": Number("Road vehicles", "a day", 0, 1_000_000, "the yearly average", whole=True),
        "trains": Number("Trains", "a day", 0, 5000, whole=True),
        "road_speed": Number("Slowest vehicle", "km/h", 0.5, 100, "if not given, 7 (annex) or 5 (manual)"),
        "vehicle_length": Number("Longest vehicle", "m", 1, 100),
        "slowest_train": Number("Slowest train", "km/h", 1, 500, "for the holding time; 20 if not given"),
    },
    "Equipment": {
        "warning_time": Number("Warning time", "s", 15, 3600),
        "lowering_time": Number("Lowering time", "s", 8, 14),
        "raising_time": Number("Raising time", "s", 6, 8),
        "exit_delay": Number("Exit barrier delay", "s", 0, 120, "of full barriers"),
        "crossing_length": Number("Measured length", "m", 1, 500, "from the road signal, for the manual"),
        "detector": Number("Strike-in as built", "m", 1, 100_000, "its distance from the crossing"),
        "rests_closed": Flag("Rests closed", "the barriers open on request"),
    },
    "Surroundings": {
        "junction": Number("Road junction", "m", 0, 100_000, "from the danger zone to its stop sign"),
        "junction_time": Number("Junction time", "s", 0, 300, "for the traffic to clear that junction"),
        "traffic_lights": Choice(
            "Traffic lights",
            {"none": "None", "independent": "Independent", "linked": "Linked"},
            "at that junction, and whether the crossing works them",
        ),
        "signal": Number("Main signal", "m", 0, 100_000, "how far before the crossing it stands"),
        "other_line": Number("Second line", "m", 1, 100_000, "to a line with its own installation"),
        "coupled": Number("Coupled crossing", "m", 1, 100_000, "to one that shares the strike-in"),
        "next_crossing": Number("Next crossing", "m", 1, 1_000_000),
        "hard_terrain": Flag("Hard terrain", "a link road would be over 4,500 m long"),
        "angle_consent": Flag("Angle approved", "the safety authorities allow under 60°"),
    },
    "Sight and pedestrians": {
        "sight": Number("Sight along the line", "m", 0, 100_000, "from the sight triangle's viewpoint"),
        **{
            f"sight_{speed}": Number(f"Sight for {speed} km/h", "m", 0, 100_000, f"{back} m before the cross")
            for speed, back in STOPPING_DISTANCES.items()
        },
        "pedestrian_sight": Number("Pedestrians' sight", "m", 0, 100_000, "3 m before the rail"),
        "pedestrians": Number("Pedestrians", "a day", 0, 1_000_000, "on a path of their own", whole=True),
        "chicanes": Flag("Chicanes", "fences that make pedestrians turn"),
    },
}
INPUTS: Mapping[str, Input] = {name: kind for group in GROUPS.values() for name, kind in group.items()}


@dataclass(frozen=True, slots=True, kw_only=True)
class Site:
    """A crossing's facts; None is one not given. If impossible, raises BadInput with each bad field."""

    speed: float
    protection: CrossingProtection = "half-barriers"
    angle: float = 90
    road_width: float = 7
    tracks: int = 1
    track_spacing: float | None = None
    method: Method = "annex"

    line: Literal["main", "other"] | None = None
    road: Road | None = None
    vehicles: int | None = None
    trains: int | None = None
    road_speed: float | None = None
    vehicle_length: float = 25
    slowest_train: float | None = None

    warning_time: float = 15
    lowering_time: float = 10
    raising_time: float = 7
    exit_delay: float = 12
    crossing_length: float | None = None
    detector: float | None = None
    rests_closed: bool = False

    junction: float | None = None
    junction_time: float = 0
    traffic_lights: Literal["none", "independent", "linked"] = "none"
    signal: float | None = None
    other_line: float | None = None
    coupled: float | None = None
    next_crossing: float | None = None
    hard_terrain: bool = False
    angle_consent: bool = False

    sight: float | None = None
    sight_5: float | None = None
    sight_15: float | None = None
    sight_30: float | None = None
    sight_50: float | None = None
    pedestrian_sight: float | None = None
    pedestrians: int | None = None
    chicanes: bool = False

    def __post_init__(self) -> None:
        values = {name: getattr(self, name) for name in INPUTS}
        if problems := list(_out_of_range(values)) or list(self._contradictions()):
            raise BadInput(problems)

    def _contradictions(self) -> Iterator[Problem]:
        if self.tracks == 1 and self.track_spacing:
            yield Problem(N_("needs two or more tracks"), element="track_spacing")
        if self.tracks > 1 and self.track_spacing == 0:
            yield Problem(
                tr("must be more than 0 m with {tracks} tracks", self.tracks), element="track_spacing"
            )
        if self.slowest_train and self.slowest_train > self.speed:
            yield Problem(
                tr("cannot exceed the line speed of {speed:g} km/h", self.speed), element="slowest_train"
            )
        if self.rests_closed and not self.has_barriers:
            yield Problem(N_("needs barriers"), element="rests_closed")

    @property
    def is_passive(self) -> bool:
        return self.protection == "signs"

    @property
    def has_barriers(self) -> bool:
        return self.protection in ("half-barriers", "full-barriers")

    @property
    def acute_angle(self) -> float:
        return min(self.angle, 180 - self.angle)

    @property
    def outer_axes(self) -> float:
        """The distance between the outer tracks' axes (Dk)."""
        return self.track_spacing or USUAL_TRACK_SPACING * (self.tracks - 1)

    @property
    def slowest_speed(self) -> float:
        return self.slowest_train or min(USUAL_SLOWEST_TRAIN, self.speed)

    def other_line_within(self, distance: float) -> bool:
        return self.other_line is not None and self.other_line < distance


DEFAULTS: Mapping[str, str] = {
    field.name: str(field.default) for field in fields(Site) if type(field.default) in (int, str)
}


def read_site(entered: Mapping[str, str]) -> Site:
    """A site from what was typed, by input name. A blank stands for the default."""
    values: dict[str, Any] = {}
    problems = []
    for name, text in entered.items():
        if name not in INPUTS:
            nearest = difflib.get_close_matches(name[:40], INPUTS, n=1)
            advice = tr("; did you mean {nearest}?", nearest[0]) if nearest else ""
            problems.append(Problem(tr("is not an input{hint}", advice), element=name[:40]))
        elif text.strip():
            try:
                values[name] = INPUTS[name].read(text.strip())
            except ValueError as error:
                problems.append(Problem(as_phrase(error), element=name))
    if not entered.get("speed", "").strip():
        problems.append(Problem(N_("is needed"), element="speed"))
    if problems:
        raise BadInput([*problems, *_out_of_range(values)])
    return Site(**values)


def _out_of_range(values: Mapping[str, Any]) -> Iterator[Problem]:
    for name, value in values.items():
        if value is not None and (objection := INPUTS[name].objection(value)):
            yield Problem(objection, element=name)
