"""What trains cannot use just now: whatever is blocked, has failed, or holds an unknown vehicle."""

from collections.abc import Container, Iterable, Iterator

from ctc.traffic.moves import Move, entering, lying
from interlocking import Interlocking
from interlocking.elements import Element, Section, Station, Switch

_LIES = ("normal", "reverse", "on", "off")


class Outages:
    def __init__(self, causes: dict[str, str]) -> None:
        self.causes = causes  # each word of `Move.uses` that is out, and why

    def on(self, move: Move) -> list[str]:
        """Why the move cannot be made, if it cannot."""
        return sorted({self.causes[word] for word in self.causes.keys() & move.uses}) if self.causes else []


class OutageWatch(Outages):
    def __init__(self, logic: Interlocking, known_trains: Container[str]) -> None:
        super().__init__({})
        self._logic = logic
        self._known_trains = known_trains
        self._of: dict[str, dict[str, str]] = {}

    def review(self, elements: Iterable[Element]) -> bool:
        """Looks at these elements again, and says whether anything has changed."""
        changed = False
        for element in elements:
            name = element.name
            # A quick first look, for nearly all is in order nearly always.
            is_sound = element.kind in ("signal", "line") or self._is_sound_track(element)
            if is_sound and not element.blocked and name not in self._of:
                continue
            if (found := dict(self._find(element))) != self._of.get(name, {}):
                changed = True
                for word in self._of.pop(name, ()):
                    del self.causes[word]
                if found:
                    self._of[name] = found
                    self.causes.update(found)
        return changed

    def _is_sound_track(self, element: Element) -> bool:
        if not isinstance(element, Section) or element.occupancy == "unknown":
            return False
        for number in element.trains:
            if number not in self._known_trains:
                return False
        return not (isinstance(element, Switch) and (element.position == "lost" or element.local))

    def _find(self, element: Element) -> Iterator[tuple[str, str]]:
        name = element.name
        if isinstance(element, Section):
            if element.occupancy == "unknown":
                yield name, f"{name} is not proved clear"
            elif not all(number in self._known_trains for number in element.trains):
                yield name, f"{name} is occupied"
            if element.blocked and element.kind != "point":
                yield entering(name), f"{name} is blocked"
        if isinstance(element, Switch):
            if element.position == "lost" or element.local:
                trouble = f"{name} is under local control" if element.local else f"{name} is not detected"
                yield from ((lying(name, lie), trouble) for lie in _LIES)
            elif element.blocked:
                others = (lie for lie in _LIES if lie != element.position)
                yield from ((lying(name, lie), f"{name} is blocked") for lie in others)
        elif element.blocked and element.kind in ("signal", "line", "station"):
            yield name, f"{name} is blocked"
        elif isinstance(element, Station) and not element.powered:
            yield name, f"{name} has no power"
        elif isinstance(element, Station) and self._logic.area.standstill:
            yield name, "no two channels agree"
        elif isinstance(element, Station) and self._logic.area.outage:
            yield name, "the server is out of service"
