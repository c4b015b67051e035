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

METHODS: Mapping[Method, str] = {"annex": N_("Annex 2"), "manual": N_("Road manual")}
USUAL_TRACK_SPACING = 4.0
USUAL_SLOWEST_TRAIN = 20.0
STOPPING_DISTANCES = {5: 5, 15: 10, 30: 22, 50: 41}  # a road vehicle's, by its speed

_PROTECTIONS = {
    "lights": N_("Lights alone"),
    "half-barriers": N_("Half-barriers"),
    "full-barriers": N_("Full barriers"),
    "signs": N_("Signs alone"),
}
_ROADS = {
    "main": N_("Main road"),
    "regional": N_("Regional road"),
    "local": N_("Local road"),
    "street": N_("Street"),
    "dirt": N_("Dirt road"),
    "footpath": N_("Footpath"),
}

GROUPS: Mapping[str, Mapping[str, Input]] = {
    N_("Crossing"): {
        "speed": Number(N_("Line speed"), "km/h", 1, 500),
        "protection": Choice(N_("Protection"), _PROTECTIONS),
        "angle": Number(N_("Angle"), "°", 1, 179, N_("between road and rail")),
        "road_width": Number(N_("Road width"), "m", 0.5, 100),
        "tracks": Number(N_("Tracks"), "", 1, 20, whole=True),
        "track_spacing": Number(N_("Track spacing"), "m", 0, 200, N_("outer axes; 4 m a gap if not given")),
        "method": Choice(N_("Method"), dict(METHODS.items())),
    },
    N_("Classes and traffic"): {
        "line": Choice(N_("Class of line"), {"main": N_("Main line"), "other": N_("Other line")}),
        "road": Choice(N_("Class of road"), _ROADS),
        "vehicles": Number(
            N_("Road vehicles"), N_("a day"), 0, 1_000_000, N_("the yearly average"), whole=True
        ),
        "trains": Number(N_("Trains"), N_("a day"), 0, 5000, whole=True),
        "road_speed": Number(
            N_("Slowest vehicle"), "km/h", 0.5, 100, N_("if not given, 7 (annex) or 5 (manual)")
        ),
        "vehicle_length": Number(N_("Longest vehicle"), "m", 1, 100),
        "slowest_train": Number(
            N_("Slowest train"), "km/h", 1, 500, N_("for the holding time; 20 if not given")
        ),
    },
    N_("Equipment"): {
        "warning_time": Number(N_("Warning time"), "s", 15, 3600),
        "lowering_time": Number(N_("Lowering time"), "s", 8, 14),
        "raising_time": Number(N_("Raising time"), "s", 6, 8),
        "exit_delay": Number(N_("Exit barrier delay"), "s", 0, 120, N_("of full barriers")),
        "crossing_length": Number(
            N_("Measured length"), "m", 1, 500, N_("from the road signal, for the manual")
        ),
        "detector": Number(N_("Strike-in as built"), "m", 1, 100_000, N_("its distance from the crossing")),
        "rests_closed": Flag(N_("Rests closed"), N_("the barriers open on request")),
    },
    N_("Surroundings"): {
        "junction": Number(N_("Road junction"), "m", 0, 100_000, N_("from the danger zone to its stop sign")),
        "junction_time": Number(
            N_("Junction time"), "s", 0, 300, N_("for the traffic to clear that junction")
        ),
        "traffic_lights": Choice(
            N_("Traffic lights"),
            {"none": N_("None"), "independent": N_("Independent"), "linked": N_("Linked")},
            N_("at that junction, and whether the crossing works them"),
        ),
        "signal": Number(N_("Main signal"), "m", 0, 100_000, N_("how far before the crossing it stands")),
        "other_line": Number(N_("Second line"), "m", 1, 100_000, N_("to a line with its own installation")),
        "coupled": Number(N_("Coupled crossing"), "m", 1, 100_000, N_("to one that shares the strike-in")),
        "next_crossing": Number(N_("Next crossing"), "m", 1, 1_000_000),
        "hard_terrain": Flag(N_("Hard terrain"), N_("a link road would be over 4,500 m long")),
        "angle_consent": Flag(N_("Angle approved"), N_("the safety authorities allow under 60°")),
    },
    N_("Sight and pedestrians"): {
        "sight": Number(
            N_("Sight along the line"), "m", 0, 100_000, N_("from the sight triangle's viewpoint")
        ),
        **{
            f"sight_{speed}": Number(
                tr("Sight for {speed} km/h", speed),
                "m",
                0,
                100_000,
                tr("{distance} m before the cross", back),
            )
            for speed, back in STOPPING_DISTANCES.items()
        },
        "pedestrian_sight": Number(N_("Pedestrians' sight"), "m", 0, 100_000, N_("3 m before the rail")),
        "pedestrians": Number(
            N_("Pedestrians"), N_("a day"), 0, 1_000_000, N_("on a path of their own"), whole=True
        ),
        "chicanes": Flag(N_("Chicanes"), N_("fences that make pedestrians turn")),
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
