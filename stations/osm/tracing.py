"""Builds the track graph: follows the mapped ways between junctions, and notes what stands along them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import count, pairwise
from typing import NamedTuple

from stations.errors import BadInput
from stations.osm.draft import NetworkDraft
from stations.osm.extract import OTHER_RAILWAYS, OUT_OF_USE, Box, Extract, LatLon, Tags, speed_of, text_of
from stations.osm.geometry import MapProjection, angle
from stations.osm.track import HalfEdge, MarkKind, Segment, TrackMap, TrackMark, Vertex, cite

SHARPEST_BEND = 60  # two tracks that meet at less than this are a switch's legs
LONGEST_HOP = 50_000
MAX_TOTAL_LENGTH = 5_000_000
_FIRST_BORDER_ID = 2**62
_NOUNS = {"main": "signals", "shunt": "signals", "derailer": "derailers", "crossing": "level crossings"}


class _Hop(NamedTuple):
    way: int
    forward: bool


def trace(extract: Extract, box: Box, kinds: Collection[str], draft: NetworkDraft) -> TrackMap:
    builder = _GraphBuilder(extract, box, draft)
    for number, way in sorted(extract.ways.items()):
        kind = way.tags.get("railway")
        if kind in kinds and way.tags.get("area") != "yes" and way.tags.get("disused") != "yes":
            builder.lay(number)
        elif kind in (*kinds, *OTHER_RAILWAYS, *OUT_OF_USE) and any(map(builder.is_inside, way.nodes)):
            what = (
                "track out of use" if kind in (*kinds, *OUT_OF_USE) else f"track that needs --include {kind}"
            )
            draft.left_out[what].append(f"way {number}")
            builder.elsewhere.update(way.nodes)
    return builder.finish()


def mark_kind(tags: Tags) -> MarkKind | None:
    def signals(*roles: str) -> Iterator[str]:
        keys = (f"railway:signal:{role}" for role in roles)
        return (
            key for key in keys if tags.get(key, "no") != "no" and tags.get(f"{key}:deactivated") != "yes"
        )

    if any(signals("main", "combined")):
        return "main"
    if any(tags.get(f"{key}:form") != "sign" for key in signals("minor", "shunting")):
        return "shunt"
    if tags.get("railway") == "signal" and not any(
        key.startswith("railway:signal:") and not key.endswith((":direction", ":position")) for key in tags
    ):
        return "main"
    if tags.get("public_transport") == "stop_position":
        return "stop"
    kinds: dict[str | None, MarkKind] = {"derail": "derailer", "level_crossing": "crossing", "stop": "stop"}
    return kinds.get(tags.get("railway"))


class _GraphBuilder:
    def __init__(self, extract: Extract, box: Box, draft: NetworkDraft) -> None:
        self._extract, self._box, self._draft = extract, box, draft
        self._positions = dict(extract.positions)
        self._hops: dict[int, dict[int, _Hop]] = defaultdict(dict)  # from a node to each neighbour
        self._cut: set[int] = set()
        self._border_ids = count(_FIRST_BORDER_ID)
        self._spots: dict[int, complex] = {}
        self._marked: set[int] = set()
        self.elsewhere: set[int] = set()  # nodes of track that is left out

    def is_inside(self, node: int) -> bool:
        return node in self._positions and self._box.holds(self._positions[node])

    def lay(self, way: int) -> None:
        for start, end in pairwise(self._extract.ways[way].nodes):
            if start == end:
                continue
            known = start in self._positions and end in self._positions
            part = self._box.part_of(self._positions[start], self._positions[end]) if known else None
            if part is None:
                self._cut.update((start, end))
                continue
            first = start if self.is_inside(start) else self._border(start, end, part[0])
            last = end if self.is_inside(end) else self._border(start, end, part[1])
            self._hops[first].setdefault(last, _Hop(way, True))
            self._hops[last].setdefault(first, _Hop(way, False))

    def _border(self, start: int, end: int, share: float) -> int:
        node = next(self._border_ids)
        pairs = zip(self._positions[start], self._positions[end], strict=True)
        self._positions[node] = LatLon(*(one + (other - one) * share for one, other in pairs))
        self._cut.add(node)
        return node

    def finish(self) -> TrackMap:
        track = TrackMap(
            MapProjection(min((self._positions[node] for node in self._hops), default=LatLon(0, 0)))
        )
        self._spots = {node: track.projection.spot(self._positions[node]) for node in self._hops}
        self._check_size()
        nodes = sorted(self._hops, key=self._positions.__getitem__)
        vertices = {node: self._vertex(node) for node in nodes if self._is_vertex(node)}
        walked: set[tuple[int, int]] = set()
        # What is left after the vertices' own segments is a ring, which starts anywhere.
        for start in (*vertices, *nodes):
            for second in self._hops[start]:
                if (start, second) in walked:
                    continue
                if start not in vertices:
                    vertices[start] = self._vertex(start)
                path = [start, second]
                while path[-1] not in vertices:
                    path.append(next(node for node in self._hops[path[-1]] if node != path[-2]))
                walked.update(pairwise(path), pairwise(reversed(path)))
                track.segments.append(segment := self._segment(path))
                for side in (0, 1):
                    vertex = vertices[path[-side]]
                    vertex.attach(*vertex.legs, HalfEdge(segment, side))
        track.vertices += vertices.values()
        self._report_unplaced()
        return track

    def _check_size(self) -> None:
        total = 0.0
        for node, steps in self._hops.items():
            for other, step in steps.items():
                if (length := abs(self._spots[node] - self._spots[other])) > LONGEST_HOP:
                    raise BadInput(
                        f"way {step.way} jumps {length / 1000:.0f} km at node {node}; mend the data"
                    )
                total += length / 2
        if total > MAX_TOTAL_LENGTH:
            raise BadInput(
                f"has more than {MAX_TOTAL_LENGTH // 1000:,} km of track; choose a part with --bbox"
            )

    def _is_vertex(self, node: int) -> bool:
        legs = [self._spots[other] - self._spots[node] for other in self._hops[node]]
        is_tagged = self._extract.nodes.get(node, {}).get("railway") == "switch"
        return len(legs) != 2 or is_tagged or (all(legs) and angle(*legs) < SHARPEST_BEND)

    def _vertex(self, node: int) -> Vertex:
        mapped = node if node < _FIRST_BORDER_ID else None
        return Vertex(self._spots[node], mapped, self._extract.nodes.get(node, {}), is_cut=node in self._cut)

    def _segment(self, path: list[int]) -> Segment:
        segment = Segment([self._spots[node] for node in path])
        steps = [self._hops[start][end] for start, end in pairwise(path)]
        lengths = Counter[int]()
        for step, (start, end) in zip(steps, pairwise(segment.offsets), strict=True):
            lengths[step.way] += round(end - start)
        ways = {way: self._extract.ways[way].tags for way, _ in lengths.most_common()}
        sidings = (way for way, tags in ways.items() if tags.get("service", "crossover") != "crossover")
        segment.way = next(iter(ways))
        segment.is_siding = 2 * sum(lengths[way] for way in sidings) > lengths.total()
        segment.speed = min(filter(None, map(speed_of, ways.values())), default=None)
        segment.ref = next(filter(None, (text_of(tags, "railway:track_ref") for tags in ways.values())), "")
        for index, node in enumerate(path):
            if len(self._hops[node]) <= 2 and node not in self._marked:
                self._marked.add(node)
                senses = {step.forward for step in steps[max(index - 1, 0) : index + 1]}
                segment.marks += self._marks(node, segment, segment.offsets[index], senses)
        stops = (text_of(mark.tags, "local_ref") for mark in segment.marks if mark.kind == "stop")
        segment.ref = segment.ref or next(filter(None, stops), "")
        return segment

    def _marks(self, node: int, segment: Segment, at: float, senses: set[bool]) -> Iterator[TrackMark]:
        """`senses` tells whether the ways at the node run as the segment does."""
        tags = self._extract.nodes.get(node, {})
        if (kind := mark_kind(tags)) is None:
            return
        direction = tags.get("railway:signal:direction") or tags.get("direction")
        nearer_end = int(2 * at > segment.length)
        if kind not in ("main", "shunt"):
            yield TrackMark(kind, at, nearer_end, node, tags)
            return
        typed = any(key.count(":") == 2 and not key.endswith((":direction", ":position")) for key in tags)
        guess = "" if typed else "signal of no mapped kind, taken for a main signal"
        if direction == "both":
            yield from (TrackMark(kind, at, towards, node, tags, guess) for towards in (0, 1))
        elif direction in ("forward", "backward") and len(senses) == 1:
            yield TrackMark(kind, at, int((direction == "forward") in senses), node, tags, guess)
        else:
            yield TrackMark(
                kind, at, nearer_end, node, tags, "direction not clear, so it faces the nearer end"
            )

    def _report_unplaced(self) -> None:
        for node, tags in sorted(self._extract.nodes.items()):
            if not self.is_inside(node):
                continue
            noun = _NOUNS.get(mark_kind(tags) or "")
            if tags.get("railway") == "switch":
                self._draft.switches_mapped += 1
                noun = None if node in self._hops else "switches"
            if tags.get("railway") == "crossing" and node in self._hops:
                self._draft.left_out["foot crossings"].append(cite(node, tags))
            elif noun and node not in self._marked:
                where = "on track that is left out" if node in self.elsewhere else "on no track in the data"
                where = "mapped on a switch or diamond" if node in self._hops else where
                self._draft.left_out[f"{noun} {where}"].append(cite(node, tags))
