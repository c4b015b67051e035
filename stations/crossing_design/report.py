"""A design as `ctc crossing --json` and the API give it."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import msgspec

from interlocking.phrases import N_, with_phrases
from stations.crossing_design.design import Design, Result
from stations.crossing_design.site import DEFAULTS, GROUPS, METHODS
from stations.crossing_design.working import figure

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


def _figures(design: Design, result: Result) -> dict[tuple[str, str, str], str]:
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


def design_json(design: Design) -> dict[str, Any]:
    """The chosen method's result at the top, then everything else."""
    return {
        **_plain(design.result),
        "method": design.site.method,
        "steps": [_plain(step) for step in design.steps],
        **_plain(design),
        "method_names": dict(METHODS),
        "given": design.given,
        "headlines": [asdict(headline) for headline in headlines(design)],
        "symbols": SYMBOLS,
        "disclaimer": DISCLAIMER,
    }


def _plain(part: Any) -> Any:
    return msgspec.to_builtins(asdict(part, dict_factory=lambda fields: with_phrases(**dict(fields))))


def inputs_json() -> list[dict[str, Any]]:
    """What a form must ask for, in groups."""
    return [
        {
            "title": title,
            "inputs": [
                {
                    "name": name,
                    "kind": type(kind).__name__.lower(),
                    "default": DEFAULTS.get(name),
                    **asdict(kind),
                }
                for name, kind in inputs.items()
            ],
        }
        for title, inputs in GROUPS.items()
    ]
