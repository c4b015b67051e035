"""A speed curve as an SVG chart: speed and its limit over distance, with the line's height below."""

import math
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Final
from xml.sax.saxutils import escape

from ctc.timetable.speed_curve import SpeedCurve

_WIDTH, _HEIGHT = 1100, 560
_LEFT, _RIGHT, _TOP, _BASE, _HILLS, _BOTTOM = 64, 1070, 150, 420, 445, 510
_LABEL_GAP: Final = 16
_STYLE: Final = """
text { font: 12px sans-serif; fill: #445 } .title { font-size: 16px; font-weight: 600; fill: #112 }
line { stroke: #e2e5ea } .place { stroke: #b8bec8; stroke-dasharray: 2 3 } polyline { fill: none }
.limit { stroke: #c2410c; stroke-width: 1.2; stroke-dasharray: 6 3 }
.speed { stroke: #1d4ed8; stroke-width: 2 }
polygon { fill: #dfe3d6; stroke: #8a9478 }
"""


def chart_svg(curve: SpeedCurve, title: str) -> str:
    top = 20 * math.ceil(max(speed for _, speed in curve.limits) / 20 + 0.1)

    def x(metres: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * metres / (curve.metres or 1), 1)

    def y(speed: float) -> float:
        return round(_BASE - (_BASE - _TOP) * speed / top, 1)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img">',
        f"<title>{escape(title)}</title><style>{_STYLE}</style>",
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff"/>',
        f'<text class="title" x="{_LEFT}" y="28">{escape(title)}</text>',
        _text(_LEFT - 8, _TOP - 14, "km/h", "end"),
        _text(_RIGHT, _BOTTOM + 38, "km", "end"),
        _text(
            _LEFT,
            _BOTTOM + 38,
            "Solid: speed. Dashed: limit, until the tail has passed. Below: height.",
            "start",
        ),
    ]
    for speed in _ticks(top):
        parts.append(f'<line x1="{_LEFT}" x2="{_RIGHT}" y1="{y(speed)}" y2="{y(speed)}"/>')
        parts.append(_text(_LEFT - 8, y(speed) + 4, f"{speed:g}", "end"))
    parts += (_text(x(at), _BOTTOM + 18, f"{at / 1000:g}", "middle") for at in _ticks(curve.metres or 1))
    labelled = -math.inf
    for place in curve.places:
        at = x(place.metres)
        parts.append(f'<line class="place" x1="{at}" x2="{at}" y1="{_TOP}" y2="{_BOTTOM}"/>')
        if at - labelled >= _LABEL_GAP:
            turned = f"translate({at + 4} {_TOP - 6}) rotate(-90)"
            parts.append(f'<text transform="{turned}">{escape(place.name[:19])}</text>')
            labelled = at
    limits = ((x(at), y(speed)) for at, speed in _stepped(curve.limits, curve.metres))
    parts.append(f'<polyline class="limit" points="{_points(limits)}"/>')
    parts.append(f'<polyline class="speed" points="{_points((x(at), y(v)) for at, v in curve.speeds)}"/>')

    slopes = [*curve.gradients, (curve.metres, 0.0)]
    heights = [0.0, *accumulate((end - at) * rise / 1000 for (at, rise), (end, _) in pairwise(slopes))]
    lowest, scale = min(heights), (_BOTTOM - _HILLS - 4) / max(20.0, max(heights) - min(heights))
    hills = [(x(at), _BOTTOM - 4 - (h - lowest) * scale) for (at, _), h in zip(slopes, heights, strict=True)]
    parts.append(f'<polygon points="{_points([(_LEFT, _BOTTOM), *hills, (_RIGHT, _BOTTOM)])}"/>')
    parts.append(_text(_LEFT - 8, min(y for _, y in hills) + 4, f"{max(heights) - lowest:.0f} m", "end"))
    return "\n".join([*parts, "</svg>\n"])


def _ticks(highest: float) -> list[float]:
    unit = 10.0 ** math.floor(math.log10(highest / 10))
    step = next(unit * factor for factor in (1, 2, 5, 10) if highest / (unit * factor) <= 10)
    return [step * count for count in range(int(highest / step) + 1)]


def _stepped(steps: list[tuple[float, float]], end: float) -> Iterator[tuple[float, float]]:
    for (at, value), (until, _) in pairwise([*steps, (end, 0.0)]):
        yield from ((at, value), (until, value))


def _points(points: Iterable[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{text}</text>'
