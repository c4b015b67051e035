"""Finds the network's places by the names that timetables give them."""

from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import cache

from ctc.timetable.importers.spelling import plain, quoted, tidy, words
from interlocking.phrases import Phrase, listed, tr
from stations.network import Network

_KINDS_OF_PLACE = frozenset(
    words("station halt stop railway stanica stajalište železnička željeznička kolodvor žst bahnhof")
)


class AmbiguousPlace(Exception):
    pass


def _bare(name: str) -> str:
    return "".join(word for word in words(name) if word not in _KINDS_OF_PLACE)


# The nearer spelling wins, so that places which differ by an accent alone can still be told apart.
_SPELLINGS: tuple[Callable[[str], str], ...] = (lambda name: tidy(name).casefold(), plain, _bare)


class PlaceIndex:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.find: Callable[[tuple[str, ...]], str | None] = cache(self._find)
        self.names: dict[str, str] = {}  # by place, for display
        self._indexes: list[dict[str, dict[str, None]]] = [{} for _ in _SPELLINGS]
        for place in network.places:
            self._add(place.id, place.name, place.id, *place.aliases)
        self._ids = {place.casefold(): place for place in self.names}
        for line in network.lines.values():
            for name in line.beyond:
                self._add(name, name)

    def suggest(self, name: str) -> str | None:
        index = self._indexes[1]
        close = get_close_matches(plain(name), index, n=1, cutoff=0.75)
        return self.names[next(iter(index[close[0]]))] if close else None

    def _add(self, place: str, name: str, *others: str) -> None:
        self.names.setdefault(place, name)
        for spell, index in zip(_SPELLINGS, self._indexes, strict=True):
            for spelling in filter(None, map(spell, (name, *others))):
                index.setdefault(spelling, {})[place] = None

    def _find(self, names: tuple[str, ...]) -> str | None:
        """The place that one of these names means. Raises AmbiguousPlace if the best fit several."""
        ambiguity: Phrase | None = None
        for name, found in self._candidates(names):
            if len(found) == 1:
                return found[0]
            ambiguity = ambiguity or tr(
                "{name} may be {places}; write the id of the one meant", quoted(name), listed(found, tr("or"))
            )
        if ambiguity:
            raise AmbiguousPlace(ambiguity)
        return None

    def _candidates(self, names: tuple[str, ...]) -> Iterator[tuple[str, list[str]]]:
        for spell, index in zip(_SPELLINGS, self._indexes, strict=True):
            for name in names:
                if found := list(index.get(spell(name), ())):
                    is_id = self._ids.get(name.casefold())
                    yield name, [is_id] if is_id else found
