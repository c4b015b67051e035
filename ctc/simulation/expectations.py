"""A script's `field=value`, held against an element's state."""

from dataclasses import dataclass
from typing import Any

from ctc.simulation.words import no_such, unknown
from interlocking.phrases import N_


@dataclass(frozen=True, slots=True)
class Expectation:
    path: tuple[str, ...]
    value: str

    @classmethod
    def read(cls, word: str, view: dict[str, Any]) -> "Expectation":
        """`view` is the element at rest, which tells what fields it has."""
        field, _, value = word.partition("=")
        if not field or not value:
            raise unknown(word, "{element} is not of the form field=value.")
        path = tuple(field.casefold().split("."))
        inside: Any = view
        for key in path:
            if inside == {}:  # such as `timers`, whose keys come and go
                break
            if not isinstance(inside, dict) or key not in inside:
                raise no_such(N_("field"), field, view if inside is view else _paths(path[0], view[path[0]]))
            inside = inside[key]
        return cls(path, value)

    def mismatch(self, view: dict[str, Any]) -> str | None:
        """What was found, if it is not what was expected."""
        found: Any = view
        for key in self.path:
            found = found.get(key) if isinstance(found, dict) else None
        text = _as_text(found)
        return None if text.casefold() == self.value.casefold() else f"{'.'.join(self.path)}={text}"


def _paths(field: str, value: object) -> list[str]:
    return [f"{field}.{key}" for key in value] if isinstance(value, dict) else [field]


def _as_text(value: object) -> str:
    if value is None or value in ([], ()):
        return "none"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, list | tuple):
        return ",".join(map(_as_text, value))
    return str(value)
