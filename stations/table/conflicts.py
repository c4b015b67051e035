"""Rule R3 for all of a station's routes at once.

It gives what `plans_conflict` says of each pair. A large station has millions of pairs, so the claims are
indexed by what they hold, and a set of claims is an integer with a bit for each.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import compress, count

from interlocking.plan import Plan, RoutePlan
from interlocking.routes.claims import Claim, claim_of

_OPPOSITE = {"normal": "reverse", "reverse": "normal", "on": "off", "off": "on"}
_DIGITS = bytes.maketrans(b"01", b"\0\1")


def conflicts(plan: Plan, routes: Sequence[RoutePlan]) -> Iterator[list[int]]:
    """For each route, the numbers of those that it conflicts with, counted from 1."""
    claims = [claim_of(plan, route, route.protections[0]) for route in routes]
    overlaps = [[place] for place in range(len(routes))]  # each route's claims, one for each overlap
    for own, route in zip(overlaps, routes, strict=True):
        for protection in route.protections[1:]:
            own.append(len(claims))
            claims.append(claim_of(plan, route, protection))
    clashes = list(_clashes(claims))
    found = [clashes[place] & ((1 << len(routes)) - 1) & ~(1 << place) for place in range(len(routes))]

    # Rule R4: an overlap may lie as the onward route needs.
    starting = defaultdict(list)
    for place, route in enumerate(routes):
        starting[route.start].append(place)
    for place, route in enumerate(routes):
        for onward in starting[route.end] if route.protections[1:] else ():
            its = overlaps[onward] if routes[onward].end == route.start else [onward]
            if not all(clashes[one] >> other & 1 for one in overlaps[place] for other in its):
                found[place] &= ~(1 << onward)
                found[onward] &= ~(1 << place)
    for bits in found:
        yield list(compress(count(1), f"{bits:b}"[::-1].encode().translate(_DIGITS)))


def _clashes(claims: list[Claim]) -> Iterator[int]:
    """For each claim, those that it clashes with."""
    path = _index(claim.path for claim in claims)
    overlap = _index(claim.overlap for claim in claims)
    opens = _index(claim.opens for claim in claims)
    flank_signals = _index(claim.flank_signals for claim in claims)
    flank_space = _index(claim.flank_space for claim in claims)
    positions = _index(claim.positions.items() for claim in claims)
    entrance = _index([claim.entrance] for claim in claims)
    onward = _index(claim.onward for claim in claims)
    for claim in claims:
        ahead, in_rear = entrance(claim.onward), onward([claim.entrance])  # these may share an overlap
        yield (
            path(claim.path + claim.flank_space)
            | flank_space(claim.path)
            | opens(claim.opens + claim.flank_signals)
            | flank_signals(claim.opens)
            | positions((name, _OPPOSITE[lie]) for name, lie in claim.positions.items())
            | (path(claim.overlap) & ~ahead)
            | (overlap(claim.path) & ~in_rear)
            | (overlap(claim.overlap) & ~ahead & ~in_rear)
        )


def _index(holdings: Iterable[Iterable[Hashable]]) -> Callable[[Iterable[Hashable]], int]:
    """From what each claim holds, a look-up of the claims that hold any of some things."""
    holders: dict[Hashable, int] = defaultdict(int)
    for place, held in enumerate(holdings):
        bit = 1 << place
        for each in held:
            holders[each] |= bit

    def holding(things: Iterable[Hashable]) -> int:
        bits = 0
        for each in things:
            bits |= holders[each]
        return bits

    return holding
