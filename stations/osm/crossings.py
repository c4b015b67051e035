"""Level crossings. The map has a node on each track, so those near each other make one crossing."""

from collections.abc import Iterator

from stations.osm.draft import DraftEntry, NetworkDraft
from stations.osm.extract import Tags, text_of
from stations.osm.geometry import GridIndex, UnionFind
from stations.osm.station import ElementSpan, StationIndex
from stations.osm.track import Segment, TrackMap, TrackMark

SAME_ROAD = 25
MAX_TRACKS = 4
_BY_STRENGTH = ("signs", "lights", "half-barriers", "full-barriers")


def draft_crossings(track: TrackMap, drafted: StationIndex, draft: NetworkDraft) -> None:
    roads = {mark: each for each in track.segments for mark in each.marks if mark.kind == "crossing"}
    spots = {mark: segment.spot_at(mark.at) for mark, segment in roads.items()}
    nearby, clusters = GridIndex(SAME_ROAD, ((spot, mark) for mark, spot in spots.items())), UnionFind(roads)
    for mark, spot in spots.items():
        for _, other in nearby.around(spot):
            clusters.join(mark, other)
    for marks in clusters.groups():
        # A road with its footways may cross one track several times.
        by_segment = {roads[mark]: mark for mark in reversed(marks)}
        pieces = [(_piece(drafted, segment, mark), mark) for segment, mark in reversed(by_segment.items())]
        places = {f"{piece.owner}.{piece.name}": _at(piece, mark) for piece, mark in pieces}
        over = [{"section": section} | at for section, at in places.items()]
        for first in range(0, len(over), MAX_TRACKS):
            crossing = _crossing(draft.ids.numbered("LC"), marks)
            crossing.keys["over"] = over[first : first + MAX_TRACKS]
            crossing.guess(
                f"divided, as it has more than {MAX_TRACKS} tracks" if len(over) > MAX_TRACKS else ""
            )
            draft.crossings.append(crossing)


def _piece(drafted: StationIndex, segment: Segment, mark: TrackMark) -> ElementSpan:
    return min(drafted.pieces[segment], key=lambda piece: max(piece.start - mark.at, mark.at - piece.end))


def _at(piece: ElementSpan, mark: TrackMark) -> dict[str, object]:
    if piece.first_side is None:
        return {}
    at = piece.end - mark.at if piece.first_side else mark.at - piece.start
    return {"at": max(int(min(at, piece.end - piece.start - 1)), 0)}


def _crossing(name: str, marks: list[TrackMark]) -> DraftEntry:
    crossing = DraftEntry(name, source="node " + ", ".join(str(mark.node) for mark in marks))
    if road := next(filter(None, (text_of(mark.tags, "name") for mark in marks)), ""):
        crossing.keys["name"] = road
    mapped = [protection for mark in marks for protection in _protection(mark.tags)]
    crossing.keys["protection"] = max(mapped, key=_BY_STRENGTH.index, default="half-barriers")
    crossing.guess("" if mapped else "half-barriers, as its protection is not mapped")
    return crossing


def _protection(tags: Tags) -> Iterator[str]:
    barrier, has_lights = tags.get("crossing:barrier"), tags.get("crossing:light", "no") != "no"
    if barrier in ("full", "double_half"):
        yield "full-barriers"
    elif barrier in ("half", "yes"):
        yield "half-barriers"
    elif has_lights:
        yield "lights"
    elif barrier == "no":
        yield "signs"
