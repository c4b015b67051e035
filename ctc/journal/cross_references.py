"""Finds the train that a route was set for, which is certain only once a train has taken the route.

The command's entry cannot be changed by then, so the train is added to the index as a `CrossReference`.
"""

from collections.abc import Iterator, Mapping
from typing import Any, Final

from ctc.journal.index import Index
from ctc.journal.subjects import Content, Subjects

_SET: Final = ("forming", "locked")
_VERBS: Final = ("route", "queue", "shunt")
_LOOK_BACK: Final = 20  # commands

_Command = tuple[int, list[str]]  # its entry, and the trains that this is found by already


class RouteUsers:
    """Follows each route from its command to its train. Give it the entries in order."""

    def __init__(self) -> None:
        self._queued: dict[str, dict[str, _Command]] = {}  # by signal, then by the route's end
        self._set: dict[str, list[_Command]] = {}  # by signal

    def resume(self, network: str, elements: Mapping[str, Mapping[str, Any]]) -> None:
        """Looks up the commands of the routes that were set or queued before the engine started."""
        index = Index(network)
        for name, view in elements.items():
            if view["kind"] == "signal" and (view["route"] in _SET or view["queued"]):
                found = index.about("element", name) & index.about("kind", "command")
                for entry in reversed(index.latest(found, None, _LOOK_BACK)):
                    verb, *named = entry.content["input"]["text"].casefold().split() or [""]
                    if verb in _VERBS and name.casefold() in named[:1] and name in entry.content["changes"]:
                        self._set.pop(name, None)
                        self._follow(name, entry.content["changes"][name], (entry.seq, []))
                self._follow(name, view, None)

    def note(self, seq: int, content: Content, subjects: Subjects) -> Iterator[tuple[int, str]]:
        """The earlier entries that this one shows to be about a train, each with the train's number."""
        changes = content["changes"]
        command = (seq, subjects.get("train", [])) if content["input"]["type"] == "Command" else None
        for name, view in changes.items():
            if view["kind"] != "signal":
                continue
            if view["route"] == "occupied":
                trains = dict.fromkeys(train for each in changes.values() for train in each.get("trains", ()))
                for entry, known in self._set.get(name, ()):
                    yield from ((entry, train) for train in trains if train not in known)
            self._follow(name, view, command)

    def _follow(self, signal: str, view: Mapping[str, Any], command: _Command | None) -> None:
        queued = self._queued.pop(signal, {})
        if view["route"] not in _SET:
            self._set.pop(signal, None)
        elif signal not in self._set:
            self._set[signal] = list(filter(None, [queued.pop(view["end"], None) or command]))
        for route in view["queued"]:
            if by := queued.get(route["end"], command):
                self._queued.setdefault(signal, {})[route["end"]] = by
