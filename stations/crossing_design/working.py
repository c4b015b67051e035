"""The working of a calculation, as a checker would want to follow it."""

from dataclasses import dataclass

from interlocking.phrases import Phrase

KMH = 3.6  # km/h in one m/s


@dataclass(frozen=True, slots=True)
class Step:
    """`symbol = formula = numbers = value unit`."""

    rule: str
    title: Phrase | str
    symbol: str
    formula: Phrase | str
    numbers: str
    value: float
    unit: str
    note: Phrase | str = ""


def rounded(value: float, places: int = 2) -> float:
    """A number that prints without trailing zeros."""
    near = round(value, places)
    return int(near) if near == int(near) else near


def figure(value: float, places: int = 2) -> str:
    return str(rounded(value, places))


def settled(value: float) -> float:
    """Without floating-point dust, which would tip a comparison or a rounding up at an exact limit."""
    return round(value, 9)
