"""Rules R19 and O10: routes that wait until they can be set, and their desk has the right to."""

from collections.abc import Iterable, Iterator

from interlocking.area import Area
from interlocking.elements import Signal, Territory
from interlocking.obstacles import Obstacle, Reason
from interlocking.phrases import N_, tr
from interlocking.plan import RoutePlan
from interlocking.proposal import Proposal, no_slot
from interlocking.routes.chains import find_chain, standing_route
from interlocking.routes.route import Request, Route, Stored
from interlocking.routes.setting import set_chain

MAX_PER_SIGNAL = 8


def queue(area: Area, request: Request, first: bool) -> Proposal:
    """Stores a request. With `first`, one that is already stored moves to the front instead."""
    chain = find_chain(area, request)
    waiting = area.queued_at.get(request.start, [])
    same = next((each for each in waiting if first and _same_route(each.request, request)), None)
    obstacles = []
    if same is None and len(waiting) >= MAX_PER_SIGNAL:
        obstacles.append(Obstacle(Reason.STATE, request.start, N_("The queue at {element} is full.")))
    territories = [area.signals[plan.start].territory for plan in chain]
    if request.turn:
        territories += _line_ends(area, chain)

    def carry_out() -> None:
        if same:
            _remove(area, same)
        _store(
            area, same.request if same else request, chain, first=first, fleeted=bool(same and same.fleeted)
        )

    return Proposal(obstacles, carry_out, territories)


def unqueue(area: Area, signal: Signal, end: str | None) -> Proposal:
    chosen = [each for each in area.queued_at.get(signal.name, ()) if end in (None, each.request.end)]

    def carry_out() -> None:
        for stored in chosen:
            _remove(area, stored)

    nothing = Obstacle(Reason.STATE, signal.name, N_("No such route is queued at {element}."))
    return Proposal([] if chosen else [nothing], carry_out)


def fleet(area: Area, signal: Signal, on: bool) -> Proposal:
    def carry_out() -> None:
        signal.fleet = on
        area.show(signal)
        if not on:
            for stored in [each for each in area.queued_at.get(signal.name, ()) if each.fleeted]:
                _remove(area, stored)
        elif signal.route and signal.route.entered:
            fleet_behind(area, signal.route)

    has_routes = any(plan.kind == "train" for plan in area.plan.routes.get(signal.name, ()))
    none = Obstacle(Reason.UNKNOWN, signal.name, N_("No train route starts at {element}."))
    return Proposal([] if has_routes else [none], carry_out)


def fleet_behind(area: Area, route: Route) -> None:
    plan = route.plan
    stored = area.queued_at.get(plan.start, ())
    if route.signal.fleet and route.purpose == "train" and not any(each.fleeted for each in stored):
        _store(area, Request("train", plan.start, plan.end, plan.via), [plan], first=False, fleeted=True)


def set_next(area: Area) -> bool:
    """Sets the first stored route that the input in hand has let through, if there is one."""
    owners = {element.owner for element in area.outcome.touched.values()}
    due = {stored for owner in owners for stored in area.queued_on.get(owner, ())}
    for stored in sorted(due, key=lambda each: each.place):
        request = stored.request
        signal = area.signals[request.start]
        if area.queued_at[request.start][0] is not stored or standing_route(area, request.start):
            waiting = tr("An earlier route from {signal} goes first.", signal.name)
        else:
            chain = find_chain(area, request)
            turn = request.turn and not any(_not_its_desks(area, signal, _line_ends(area, chain)))
            proposal = set_chain(area, chain, turn)
            slots = (no_slot(each.element) for each in _not_its_desks(area, signal, proposal.slots))
            others = _not_its_desks(area, signal, proposal.territories)
            barred = (*others, *slots, *proposal.holds, *proposal.obstacles)
            obstacle = next(iter(barred), None)
            if obstacle is None:
                _remove(area, stored)
                proposal.carry_out()
                area.notice(
                    "queue",
                    signal,
                    tr("The stored route {start} – {end} is being set.", request.start, request.end),
                )
                return True
            waiting = obstacle.phrase
        if waiting != stored.waiting and str(waiting) != stored.waiting:  # old snapshots hold plain text
            stored.waiting = waiting
            area.show(signal)
    return False


def enlist(area: Area, stored: Stored) -> None:
    waiting = area.queued_at.setdefault(stored.request.start, [])
    waiting.append(stored)
    waiting.sort(key=lambda each: each.place)
    for owner in stored.owners:
        area.queued_on.setdefault(owner, []).append(stored)


def stored_at(area: Area, territory: Territory) -> list[Signal]:
    """The territory's signals that have a queue, or are fleeted."""
    return [each for each in territory.signals if each.fleet or each.name in area.queued_at]


def withdraw_stored(area: Area, territory: Territory) -> None:
    """Ends a territory's queues and fleeting, since no desk has taken them over."""
    for signal in stored_at(area, territory):
        signal.fleet = False
        for stored in list(area.queued_at.get(signal.name, ())):
            _remove(area, stored)
        area.show(signal)
        wording = tr(
            "What {user} had queued or fleeted at {signal} is withdrawn.", territory.holder, signal.name
        )
        area.notice("withdrawn", signal, wording)


def _not_its_desks(area: Area, start: Signal, territories: Iterable[str]) -> Iterator[Obstacle]:
    """A stored route is the command of whoever holds its first signal now, who must hold these too."""
    desk = area.territories[start.territory].holder
    for name in territories:
        if (holder := area.territories[name].holder) != desk:
            wording = N_("{element} is held by {by}.") if holder else N_("Nobody holds {element}.")
            yield Obstacle(Reason.NOT_YOURS, name, wording, holder or "")


def _line_ends(area: Area, chain: list[RoutePlan]) -> list[str]:
    return [name for plan in chain if plan.line for name in area.territories_of(area.lines[plan.line[0]])]


def _same_route(a: Request, b: Request) -> bool:
    return (a.end, a.via) == (b.end, b.via)


def _store(area: Area, request: Request, chain: list[RoutePlan], *, first: bool, fleeted: bool) -> None:
    owners = [area.signals[plan.start].owner for plan in chain]
    for plan in chain:
        if plan.line:
            owners += (plan.line[0], *area.stations_of(area.lines[plan.line[0]]))
    area.places_given += 1
    place = -area.places_given if first else area.places_given
    enlist(area, Stored(request, place, tuple(dict.fromkeys(owners)), fleeted))
    area.show(area.signals[request.start])


def _remove(area: Area, stored: Stored) -> None:
    for index, keys in ((area.queued_at, (stored.request.start,)), (area.queued_on, stored.owners)):
        for key in keys:
            index[key].remove(stored)
            if not index[key]:
                del index[key]
    area.show(area.signals[stored.request.start])
