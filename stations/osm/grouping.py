"""Gathers junctions into stations. The segments that leave a station are its lines."""

from dataclasses import dataclass
from itertools import count

from stations.osm.geometry import GridIndex, UnionFind, along, main_axis
from stations.osm.places import NAMING_REACH, PLACE_KINDS, NamedPlace
from stations.osm.track import HalfEdge, Segment, TrackMap, Vertex

# Track between junctions is a line from these lengths on.
SIGNALLED_LINE, PLAIN_LINE, ANY_LINE = 500, 1200, 2500
NEIGHBOURING = 100  # junctions this near each other are in one station
PASSING = 30  # a line this near a station's platform has a platform of that station
ENCLOSED_TRACK = 400  # of plain track that becomes a station


@dataclass(eq=False, slots=True)
class StationGroup:
    vertices: list[Vertex]
    axis: complex = 1  # from the diagram's left to its right
    place: NamedPlace | None = None

    @property
    def middle(self) -> complex:
        return sum(vertex.spot for vertex in self.vertices) / len(self.vertices)

    @property
    def legs(self) -> list[HalfEdge]:
        return [leg for vertex in self.vertices for leg in vertex.legs]


def group_stations(track: TrackMap, places: list[NamedPlace]) -> list[StationGroup]:
    """The stations, in their order along the railway."""
    _enclose_passing_track(track)
    _enclose_lone_track(track)
    groups = [StationGroup(vertices) for vertices in _clusters(track).groups()]
    axis = main_axis(segment.spots[-1] - segment.spots[0] for segment in track.segments)
    for group in groups:
        own = main_axis(leg.direction for leg in group.legs if leg.segment.length)
        group.axis = own if along(own, axis) >= 0 else -own
        group.vertices.sort(key=lambda vertex: along(vertex.spot, group.axis))
    groups.sort(key=lambda group: along(group.middle, axis))
    _name(groups, places)
    return groups


def _is_line(segment: Segment) -> bool:
    if any(end.kind == "edge" for end in segment.ends.values()):
        return True
    if segment.is_siding or segment.platforms or any(end.kind == "buffer" for end in segment.ends.values()):
        return segment.length >= ANY_LINE
    functions = {mark.function for mark in segment.marks}
    if functions & {"entry", "block"}:
        return segment.length >= SIGNALLED_LINE
    return segment.length >= (ANY_LINE if "exit" in functions else PLAIN_LINE)


def _clusters(track: TrackMap) -> UnionFind[Vertex]:
    inner = [vertex for vertex in track.vertices if vertex.kind != "edge"]
    clusters = UnionFind(inner)
    platforms: list[tuple[complex, Vertex]] = []
    for segment in track.segments:
        if not _is_line(segment):
            clusters.join(segment.ends[0], segment.ends[1])
            platforms += [(segment.spot_at(each.middle), segment.ends[0]) for each in segment.platforms]
    anchors = [
        (vertex.spot, vertex)
        for vertex in inner
        if vertex.kind != "buffer" or _is_line(vertex.legs[0].segment)
    ]
    nearby = GridIndex(NEIGHBOURING, anchors + platforms)
    for spot, vertex in anchors + platforms:
        for _, other in nearby.around(spot):
            clusters.join(vertex, other)
    return clusters


def _enclose_passing_track(track: TrackMap) -> None:
    """Takes a through track into a station whose platform it has, though it has no switch there."""
    inner = [segment for segment in track.segments if not _is_line(segment) and not segment.is_siding]
    station_track = GridIndex(
        PASSING, ((spot, segment) for segment in inner for spot, _ in segment.samples(20))
    )
    for segment in [segment for segment in track.segments if _is_line(segment)]:
        places: list[float] = []
        for platform in segment.platforms:
            is_far = all(
                leg.measure(platform.middle) > NAMING_REACH
                for leg in segment.legs
                if leg.vertex.kind != "edge"
            )
            beside = station_track.nearest(segment.spot_at(platform.middle))
            if is_far and beside and beside.platforms:
                places += platform.start, platform.end
        _enclose(track, segment, places)


def _enclose_lone_track(track: TrackMap) -> None:
    """Makes a station on track that has none, at a platform or beside another: a line needs one."""
    spots = [vertex.spot for vertex in track.vertices if vertex.kind != "edge"]
    for segment in [each for each in track.segments if all(end.kind == "edge" for end in each.ends.values())]:
        stations = GridIndex(NEIGHBOURING, zip(spots, count()))
        beside = [(gap, at) for spot, at in segment.samples(20) for gap, _ in stations.around(spot)]
        if segment.platforms:
            platform = min(
                segment.platforms,
                key=lambda each: min((abs(segment.spot_at(each.middle) - spot) for spot in spots), default=0),
            )
            places = [platform.start, platform.end]
        else:
            middle = min(beside)[1] if beside else segment.length / 2
            places = [middle - ENCLOSED_TRACK / 2, middle + ENCLOSED_TRACK / 2]
        _enclose(track, segment, places)
        spots.append(segment.spot_at(sum(places) / 2))


def _enclose(track: TrackMap, segment: Segment, places: list[float]) -> None:
    if places:
        track.divide(segment, [min(max(at, 1), segment.length - 1) for at in places])


def _name(groups: list[StationGroup], places: list[NamedPlace]) -> None:
    """Each name goes to one station. Only a station with a platform takes the name of a halt or a stop."""
    nearby = GridIndex(NAMING_REACH, ((place.spot, place) for place in places))
    offers = []
    for index, group in enumerate(groups):
        platforms = [
            leg.segment.spot_at(platform.middle)
            for leg in group.legs
            for platform in leg.segment.platforms
            if leg.measure(platform.middle) < NAMING_REACH or not _is_line(leg.segment)
        ]
        for spot in (*platforms, *(vertex.spot for vertex in group.vertices)):
            offers += [
                (PLACE_KINDS.index(place.kind), spot not in platforms, distance, index, place)
                for distance, place in nearby.around(spot)
                if spot in platforms or place.kind not in ("halt", "stop")
            ]
    given = set[str]()
    for *_, index, place in sorted(offers, key=lambda offer: offer[:4]):
        if not groups[index].place and place.name not in given:
            groups[index].place = place
            given.add(place.name)
