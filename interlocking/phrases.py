"""Translatable text: a gettext message id with its values, kept apart until it is shown."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from string import Formatter
from typing import Any

from msgspec import Struct, convert


class Phrase(Struct, frozen=True, omit_defaults=True):
    """A translatable message. `id` is its English template, and `values` fill the placeholders in the order
    in which they first appear there. A string among them is a name or a user's text, never translated."""

    id: str
    values: tuple["str | int | float | Phrase", ...] = ()

    def __str__(self) -> str:
        if not self.values:
            return self.id
        return self.id.format_map(dict(zip(placeholders(self.id), self.values, strict=True)))

    def __format__(self, spec: str) -> str:
        """`{why:upper}` and `{why:lower}` set the case of the first letter."""
        text = str(self)
        return getattr(text[:1], spec)() + text[1:] if spec in ("upper", "lower") else format(text, spec)

    def __bool__(self) -> bool:
        return bool(self.id)

    def __add__(self, other: "Phrase | str") -> "Phrase":
        return joined((self, other), "") if other else self


_VALUE_TYPES = frozenset({str, int, float, Phrase})


def tr(template: str, *values: Any) -> Phrase:
    """`tr("Train {train} has left {station}.", number, name)`. A `{count}` selects the plural form."""
    if not _VALUE_TYPES.issuperset(map(type, values)):
        values = tuple(each if type(each) in _VALUE_TYPES else str(each) for each in values)
    return Phrase(template, values)


def N_(template: str) -> str:
    """gettext's no-op: it marks a fixed text, or a template that is filled later, for extraction."""
    return template


def joined(parts: Iterable[Phrase | str], separator: str = ", ") -> Phrase:
    """`str.join` for phrases."""
    values = tuple(parts)
    if len(values) == 1 and isinstance(values[0], Phrase):
        return values[0]
    return tr(separator.join(f"{{p{place}}}" for place in range(len(values))), *values)


def listed(parts: Iterable[Phrase | str], conjunction: Phrase) -> Phrase:
    """Such as "A or B or C"."""
    return joined([each for part in parts for each in (conjunction, part)][1:], " ")


def as_phrase(text: Phrase | str | Exception) -> Phrase:
    """A message as the value of another, where a plain string would count as a name."""
    found = text.args[0] if isinstance(text, Exception) and text.args else text
    return found if isinstance(found, Phrase) else Phrase(str(text))


def phrase_of(text: Phrase | str | None) -> Phrase | None:
    """What goes beside the English in the API's `<field>_phrase`. A fixed text is its own id."""
    return text if isinstance(text, Phrase) and text.values else None


def with_phrases(**fields: Any) -> dict[str, Any]:
    """The fields for the API: each phrase in English, with its id and values in `<field>_phrase`."""
    english = {name: str(value) for name, value in fields.items() if isinstance(value, Phrase)}
    return fields | english | {f"{name}_phrase": fields[name] for name in english if fields[name].values}


def phrase_in(record: Mapping[str, Any], field: str) -> Phrase:
    """The reverse, for stored JSON. Where it has no phrase, its English is the id."""
    return convert(record.get(f"{field}_phrase") or {"id": record[field]}, Phrase)


@lru_cache(maxsize=4096)
def placeholders(template: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for _, name, _, _ in Formatter().parse(template) if name))
