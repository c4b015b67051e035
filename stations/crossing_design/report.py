"""A design as `ctc crossing --json` and the API give it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, NotRequired, TypedDict, cast

from interlocking.phrases import N_, Phrase, with_phrases
from stations.crossing_design.checks import DesignCheck
from stations.crossing_design.design import DangerZone, Design, MethodResult
from stations.crossing_design.inputs import Input
from stations.crossing_design.sight import Sight
from stations.crossing_design.site import DEFAULTS, GROUPS, METHODS, Method, Site
from stations.crossing_design.steps import figure

DISCLAIMER = N_("A calculation for study and planning. It is not an approved design.")
SYMBOLS = N_(
    "V: line speed. Vmin: slowest train. v: road vehicle's speed. Lv: longest road vehicle. "
    "Dk: between the outer track axes. B: half the road's width. Sc: to a coupled crossing."
)


@dataclass(frozen=True, slots=True)
class Headline:
    title: str
    symbol: str
    unit: str
    figures: dict[str, str]  # by method, rounded for reading


def headlines(design: Design) -> list[Headline]:
    """The results that a sheet leads with."""
    by_method = {method: _figures(design, result) for method, result in design.methods.items()}
    return [
        Headline(*row, {method: figures[row] for method, figures in by_method.items()})
        for row in by_method[design.site.method]
    ]


def _figures(design: Design, result: MethodResult) -> dict[tuple[str, str, str], str]:
    # A distance that must be reached is rounded up, so that whoever builds to the figure meets it.
    values = {
        (N_("Crossing length"), "d", "m"): result.crossing_length,
        (N_("Time to clear"), "Tz", "s"): result.clear_time,
        (N_("Approach time"), "Tpr", "s"): result.approach_time,
        (N_("Strike-in distance"), "Su", "m"): result.strike_in and math.ceil(result.strike_in),
        (N_("Warning"), "tb", "s"): result.warning_time,
        (N_("Holding time"), "Top", "s"): result.holding_time,
    }
    if design.site.is_passive:
        values[N_("Sight along the line"), "Sp", "m"] = math.ceil(design.sight.distance)
        values[N_("Road speed limit"), "v", "km/h"] = design.sight.speed_limit
    return {row: figure(value, 1) for row, value in values.items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class Calculation(MethodResult):
    """The chosen method's result, then everything else. Metres and seconds; `given` is in words."""

    method: Method
    site: Site
    methods: Mapping[Method, MethodResult]
    danger_zone: DangerZone
    sight: Sight
    density_class: str | None
    checks: tuple[DesignCheck, ...]
    method_names: Mapping[Method, str]
    given: dict[str, str]
    given_phrase: list[tuple[Phrase, Phrase]]
    headlines: list[Headline]
    symbols: str = SYMBOLS
    disclaimer: str = DISCLAIMER


def calculation(design: Design) -> Calculation:
    parts = asdict(replace(design.result, steps=design.steps)) | asdict(design)
    words: dict[str, Any] = {
        "method_names": dict(METHODS),
        "given": {str(label): str(value) for label, value in design.given.items()},
        "given_phrase": list(design.given.items()),
    }
    return Calculation(**parts, **words, method=design.site.method, headlines=headlines(design))


class FormInput(TypedDict):
    name: str
    kind: Literal["number", "choice", "flag"]
    default: str | None
    label: str
    label_phrase: NotRequired[Phrase]
    hint: str
    hint_phrase: NotRequired[Phrase]
    unit: NotRequired[str]
    least: NotRequired[float]
    most: NotRequired[float]
    whole: NotRequired[bool]
    choices: NotRequired[dict[str, str]]


class FormGroup(TypedDict):
    title: str
    inputs: list[FormInput]


def form_groups() -> list[FormGroup]:
    """What a form must ask for."""
    return [
        FormGroup(title=title, inputs=[_form_input(name, kind) for name, kind in inputs.items()])
        for title, inputs in GROUPS.items()
    ]


def _form_input(name: str, kind: Input) -> FormInput:
    shown = {"name": name, "kind": type(kind).__name__.lower(), "default": DEFAULTS.get(name)}
    return cast(FormInput, with_phrases(**shown, **asdict(kind)))
