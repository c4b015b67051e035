"""Finds the network's places by the names that timetables give them."""

import re
from collections.abc import Callable, Iterator
from difflib import SequenceMatcher, get_close_matches
from functools import cache

from ctc.timetable.importers.spelling import plain, quoted, tidy, words
from interlocking.phrases import Phrase, listed, tr
from stations.network import Network

_KINDS_OF_PLACE = frozenset(
    words("station halt stop railway stanica stajalište železnička željeznička kolodvor žst bahnhof")
)
_ALIKE = 0.75
_ALIKE_WORDS = 0.66  # one letter in three may be wrong


class AmbiguousPlace(Exception):
    pass


def _bare(name: str) -> str:
    return "".join(word for word in words(name) if word not in _KINDS_OF_PLACE)


def _is_slip(name: str, known: str) -> bool:
    """Not so for `San Bruno` and `San Mateo`, `Eastby` and `Westby`, or `Post 101` and `Post 102`."""
    shared = set(words(name)) & set(words(known)) | _KINDS_OF_PLACE
    typed, meant = ("".join(word for word in words(text) if word not in shared) for text in (name, known))
    return (
        typed != meant
        and SequenceMatcher(None, typed, meant).ratio() >= _ALIKE_WORDS
        and (typed[:1] == meant[:1] or typed.endswith(meant[1:]) or typed[1::-1] == meant[:2])
        and re.findall(r"\d+", typed) == re.findall(r"\d+", meant)
    )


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
        self.aliases = {plain(alias) for place in network.places for alias in place.aliases}
        self.spellings = {name: place.id for place in network.places for name in (place.name, *place.aliases)}
        self._ids = {place.casefold(): place for place in self.names}
        for line in network.lines.values():
            for name in line.beyond:
                self._add(name, name)
                self.spellings[name] = name

    def suggest(self, name: str) -> str | None:
        index = self._indexes[1]
        close = get_close_matches(plain(name), index, n=1, cutoff=_ALIKE)
        return self.names[next(iter(index[close[0]]))] if close and close[0] != plain(name) else None

    def misspelt(self, name: str) -> str | None:
        """The place from whose name this one differs as a slip of the hand would."""
        close = get_close_matches(_bare(name), self._indexes[2], cutoff=_ALIKE)
        spellings = (each for each in self.spellings if _bare(each) in close) if close else ()
        return next((self.spellings[each] for each in spellings if _is_slip(name, each)), None)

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
