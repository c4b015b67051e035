"""The steps of a calculation, written out so that a checker can follow them."""

from dataclasses import dataclass

from interlocking.phrases import Phrase, with_phrases

KMH = 3.6  # km/h in one m/s

Text = Phrase | str


@dataclass(frozen=True, slots=True)
class WorkingStep:
    """One line of a calculation: `symbol = formula = numbers = value unit`."""

    rule: str
    title: str
    symbol: str
    formula: str
    numbers: str
    value: float
    unit: str
    note: str
    title_phrase: Phrase | None = None
    formula_phrase: Phrase | None = None
    note_phrase: Phrase | None = None


def working_step(
    rule: str, title: Text, symbol: str, formula: Text, numbers: str, value: float, unit: str, note: Text = ""
) -> WorkingStep:
    texts = with_phrases(title=title, formula=formula, note=note)
    return WorkingStep(rule, symbol=symbol, numbers=numbers, value=settled(value), unit=unit, **texts)


def rounded(value: float, places: int = 2) -> float:
    """A number that prints without trailing zeros."""
    near = round(value, places)
    return int(near) if near == int(near) else near


def figure(value: float, places: int = 2) -> str:
    return str(rounded(value, places))


def settled(value: float) -> float:
    """The value without floating-point error, which would tip a comparison at an exact limit."""
    return round(value, 9)
