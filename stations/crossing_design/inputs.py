"""The kinds of thing that a designer enters: how each is read from text, and what it may be."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from interlocking.phrases import Phrase, tr

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_WHOLE = re.compile(r"[+-]?\d{1,12}", re.ASCII)
_THOUSANDS = re.compile(r"(?<=\d)\s(?=\d{3}\b)")
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 20 else text[:20] + "…")


@dataclass(frozen=True, slots=True)
class Number:
    label: Phrase | str
    unit: str
    least: float
    most: float
    hint: Phrase | str = ""
    whole: bool = False

    def read(self, text: str) -> float:
        plain = _THOUSANDS.sub("", text).replace("−", "-").replace(",", ".")
        if self.whole:
            # "5,000" vehicles must not quietly become five.
            if not _WHOLE.fullmatch(plain):
                raise ValueError(
                    tr("must be a whole number, with no comma or point, not {text}", _quoted(text))
                )
            return int(plain)
        if not _DECIMAL.fullmatch(plain):
            raise ValueError(tr("must be a number, not {text}", _quoted(text)))
        if (
            re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", plain)
            and (whole := int(plain.replace(".", ""))) <= self.most
        ):
            raise ValueError(
                tr(
                    "{text} may have a decimal mark or a thousands mark; write {whole} or {decimal}",
                    _quoted(text),
                    str(whole),
                    f"{plain}0",
                )
            )
        return float(plain)

    def objection(self, value: float) -> Phrase | None:
        if self.least <= value <= self.most:
            return None
        return tr(
            "must be from {least} to {most}, not {value}",
            self.least,
            self.show(self.most),
            f"{value:.10g}",
        )

    def show(self, value: float) -> Phrase:
        template = "{value}{unit}" if self.unit in ("", "°") else "{value} {unit}"
        return tr(template, int(value) if value == int(value) else value, tr(self.unit))


@dataclass(frozen=True, slots=True)
class Choice:
    label: str
    choices: Mapping[str, str]  # what is typed -> what is shown
    hint: str = ""

    def read(self, text: str) -> str:
        return text.lower()

    def objection(self, value: str) -> Phrase | None:
        if value in self.choices:
            return None
        return tr("must be one of {choices}, not {value}", ", ".join(self.choices), _quoted(value))

    def show(self, value: str) -> Phrase:
        return tr(self.choices[value])


@dataclass(frozen=True, slots=True)
class Flag:
    label: str
    hint: str = ""

    def read(self, text: str) -> bool:
        if text.lower() not in _ANSWERS:
            raise ValueError(tr("must be yes or no, not {text}", _quoted(text)))
        return _ANSWERS[text.lower()]

    def objection(self, value: bool) -> None:
        return None

    def show(self, value: bool) -> Phrase:
        return tr("yes") if value else tr("no")


Input = Number | Choice | Flag
