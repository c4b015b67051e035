"""Named places, and the track that lies along platforms."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from stations.osm.extract import Box, Extract, Tags, is_platform, serves_trains, text_of
from stations.osm.geometry import GridIndex
from stations.osm.track import Platform, Segment, TrackMap

# The earlier a kind stands, the better its name suits a station.
PLACE_KINDS = ("station", "halt", "stop", "yard", "junction", "service_station", "crossover", "spur_junction")
NAMING_REACH = 600
BESIDE_AN_AREA, BESIDE_A_LINE = 3.6, 5.6  # from the middle of a track to a platform as it is drawn
BESIDE_A_STATION = 30
SHORTEST_PLATFORM = 40
LONGEST_OVERHANG = 100
GUESSED_PLATFORM = 200
LONGEST_OUTLINE = 5000
_STEP = 10


@dataclass(frozen=True, slots=True)
class NamedPlace:
    spot: complex
    kind: str
    name: str
    code: str

    @property
    def has_passengers(self) -> bool:
        return self.kind in PLACE_KINDS[:3]


def find_places(extract: Extract, box: Box, track: TrackMap, urban: bool) -> list[NamedPlace]:
    """The named places in the box. `urban` admits the stations of trams and subways."""
    outlined = ((way.nodes, way.tags) for _, way in sorted(extract.ways.items()))
    places = []
    for nodes, tags in (*(((node,), tags) for node, tags in sorted(extract.nodes.items())), *outlined):
        kind = _place_kind(tags, urban)
        inside = [at for node in nodes if kind and (at := extract.positions.get(node)) and box.holds(at)]
        if kind and inside and (name := text_of(tags, "name")):
            spot = sum(map(track.projection.spot, inside)) / len(inside)
            places.append(NamedPlace(spot, kind, name, text_of(tags, "railway:ref").partition(";")[0]))
    return places


def _place_kind(tags: Tags, urban: bool) -> str | None:
    kind = tags.get("railway") or {"station": "station", "stop_position": "stop"}.get(
        tags.get("public_transport", "")
    )
    if urban and "railway" in tags:
        return "stop" if kind == "tram_stop" else kind if kind in PLACE_KINDS else None
    return kind if kind in PLACE_KINDS and serves_trains(tags) else None


def find_platforms(extract: Extract, track: TrackMap, places: list[NamedPlace]) -> None:
    edges = GridIndex(BESIDE_A_LINE, _platform_edges(extract, track))
    for segment in track.segments:
        beside = [
            at
            for spot, at in segment.samples(_STEP)
            if any(gap <= reach for gap, reach in edges.around(spot))
        ]
        segment.platforms = [run for run in _runs(beside) if not _is_overhang(run, segment)]
        for mark in segment.marks:
            if mark.kind == "stop":
                _guess_platform(segment, mark.at)
    served = GridIndex(
        NAMING_REACH,
        ((each.spot_at(platform.middle), each) for each in track.segments for platform in each.platforms),
    )
    bare = [place for place in places if place.has_passengers and not served.nearest(place.spot)]
    stations = GridIndex(BESIDE_A_STATION, ((place.spot, place) for place in bare))
    for segment in track.segments if bare else ():
        passes = [(gap, at) for spot, at in segment.samples(_STEP) for gap, _ in stations.around(spot)]
        for _, at in () if segment.is_siding else sorted(passes):
            _guess_platform(segment, at)


def _platform_edges(extract: Extract, track: TrackMap) -> Iterator[tuple[complex, float]]:
    for number, way in extract.ways.items():
        if number in extract.outlines or is_platform(way.tags):
            is_edge = number in extract.outlines or way.tags.get("railway") == "platform_edge"
            reach = BESIDE_AN_AREA if is_edge or way.nodes[0] == way.nodes[-1] else BESIDE_A_LINE
            known = [
                track.projection.spot(extract.positions[node])
                for node in way.nodes
                if node in extract.positions
            ]
            if len(known) > 1 and (outline := Segment(known)).length < LONGEST_OUTLINE:
                yield from ((spot, reach) for spot, _ in outline.samples(2))


def _runs(beside: list[float]) -> Iterator[Platform]:
    runs: dict[float, list[float]] = defaultdict(list)
    start = 0.0
    for before, at in pairwise([-1e9, *beside]):
        start = at if at - before > 3 * _STEP else start
        runs[start].append(at)
    return (Platform(run[0], run[-1]) for run in runs.values() if run[-1] - run[0] >= SHORTEST_PLATFORM)


def _is_overhang(platform: Platform, segment: Segment) -> bool:
    """The tip of a platform that reaches past a switch makes no platform track."""
    return platform.end - platform.start < LONGEST_OVERHANG and any(
        len(leg.vertex.legs) > 2 and min(leg.measure(platform.start), leg.measure(platform.end)) <= 2 * _STEP
        for leg in segment.legs
    )


def _guess_platform(segment: Segment, at: float) -> None:
    half = GUESSED_PLATFORM / 2
    if segment.length >= 2 * SHORTEST_PLATFORM and not any(
        platform.start - GUESSED_PLATFORM < at < platform.end + GUESSED_PLATFORM
        for platform in segment.platforms
    ):
        guess = "platform where only a stop or a station is mapped"
        segment.platforms.append(Platform(max(at - half, 0), min(at + half, segment.length), guess))
        segment.platforms.sort()
