"""When each element was blocked, for as long as the trains of that time are remembered."""

from collections.abc import Iterable
from typing import Any, Final

import msgspec

from ctc.timetable.model import DAY
from interlocking.elements import Element

_KEPT: Final = DAY


class Blocking(msgspec.Struct):
    element: str
    note: str | None
    start: float
    end: float | None = None


class Blockings:
    def __init__(self) -> None:
        self._standing: dict[str, Blocking] = {}
        self._ended: list[Blocking] = []

    def observe(self, touched: Iterable[Element], now: float) -> None:
        for element in touched:
            if element.blocked:
                blocking = self._standing.setdefault(element.name, Blocking(element.name, None, now))
                blocking.note = element.note
            elif self._standing and (ended := self._standing.pop(element.name, None)):
                ended.end = now
                self._ended = [each for each in self._ended if (each.end or 0) > now - _KEPT] + [ended]

    def between(self, start: float, end: float) -> list[Blocking]:
        known = [*self._ended, *self._standing.values()]
        return [each for each in known if each.start <= end and (each.end is None or each.end >= start)]

    def dump(self) -> Any:
        return msgspec.to_builtins([*self._ended, *self._standing.values()])

    def restore(self, saved: Any) -> None:
        known = msgspec.convert(saved, list[Blocking])
        self._standing = {each.element: each for each in known if each.end is None}
        self._ended = [each for each in known if each.end is not None]
