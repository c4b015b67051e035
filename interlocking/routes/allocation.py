"""Allocation of elements to routes: taking them, and freeing them in part or whole."""

from interlocking.area import Area
from interlocking.elements import Element, Signal
from interlocking.messages import TimerKind, WrittenOrder
from interlocking.plan import Protection, RoutePlan
from interlocking.routes.claims import Claim
from interlocking.routes.route import Purpose, Route


def establish(area: Area, plan: RoutePlan, protection: Protection, claim: Claim, purpose: Purpose) -> Route:
    area.routes_made += 1
    route = Route(
        area.routes_made, protection, purpose, plan=plan, signal=area.signals[plan.start], claim=claim
    )
    area.routes[route.id] = route
    route.signal.started.append(route)
    for name in claim.names:
        element = area.elements[name]
        element.routes.append(route)
        _allocation_changed(area, element)
    area.routes_to_review[route] = None
    return route


def reclaim(area: Area, route: Route, *, freed: int = 0, overlap: bool = True) -> None:
    """Lets a route hold what it still needs: `freed` more sections go, and perhaps the overlap."""
    old, sections = route.claim, route.plan.sections
    behind = len(sections) - len(old.path) + freed
    new = route.claim = area.claim_of(route.plan, route.protection, behind, overlap and bool(old.overlap))
    for name in old.names | new.names:
        element = area.elements[name]
        if not element.watchers and name in new.path:
            continue  # it is held just as before
        if name not in new.names:
            element.routes.remove(route)
        elif name not in old.names:
            element.routes = sorted([*element.routes, route], key=lambda each: each.id)
        _allocation_changed(area, element)
    if route.plan.start not in new.opens:
        route.permit = None
    if not new.overlap:
        area.stop_timer(TimerKind.OVERLAP, route.signal, route.id)
    if route.entered and not new.path:
        _leave_signal(area, route)
        if not new.overlap:
            dissolve(area, route)


def dissolve(area: Area, route: Route) -> None:
    """Frees all that a route holds."""
    del area.routes[route.id]
    area.routes_to_review.pop(route, None)
    for name in route.claim.names:
        element = area.elements[name]
        element.routes.remove(route)
        _allocation_changed(area, element)
    for kind, owner in list(route.signal.timers):
        if owner == route.id:
            area.stop_timer(kind, route.signal, owner)
    _leave_signal(area, route)


def withdraw_permit(area: Area, route: Route) -> None:
    route.permit = None
    area.stop_timer(TimerKind.CALLON, route.signal, route.id)
    review_signals(area, route)


def review_signals(area: Area, route: Route) -> None:
    for name in route.claim.opens:
        area.signals_to_review[area.signals[name]] = None


def set_written_order(area: Area, signal: Signal, valid: bool) -> None:
    if signal.crossings:
        signal.order_due = False
        area.signals_to_review[signal] = None
    if valid or signal.order:
        signal.order = valid
        area.order(WrittenOrder(signal.name, valid))
        area.show(signal)


def show_route(area: Area, route: Route) -> None:
    """Marks a route's signal and track as changed, after a change of its state."""
    area.show(route.signal)
    for name in route.claim.path + route.claim.overlap:
        area.show(area.sections[name])


def _leave_signal(area: Area, route: Route) -> None:
    if route in route.signal.started:
        route.signal.started.remove(route)
        area.touch(route.signal)


def _allocation_changed(area: Area, element: Element) -> None:
    area.outcome.touched[element.name] = element
    for signal in element.watchers:
        area.signals_to_review[signal] = None
