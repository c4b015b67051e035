"""Rule R10: emergency release of a route that no train will free."""

from collections.abc import Iterator

from interlocking.area import Area
from interlocking.elements import Signal
from interlocking.messages import TimerKind
from interlocking.obstacles import Obstacle, Reason
from interlocking.phrases import N_, tr
from interlocking.proposal import Proposal, refused, those_not_clear
from interlocking.routes.allocation import dissolve, set_written_order, show_route, withdraw_permit
from interlocking.routes.locking import approaching_train, no_route
from interlocking.routes.route import Route


def release(area: Area, signal: Signal) -> Proposal:
    # An earlier train may have left a route stuck farther on, behind one that is already releasing.
    route = next((each for each in reversed(signal.started) if not each.releasing), signal.route)
    if route is None:
        return refused(no_route(signal))
    obstacles = []
    if route.releasing:
        obstacles.append(
            Obstacle(Reason.STATE, signal.name, N_("The route {by} is already releasing."), route.title)
        )
    elif not route.locked:
        wording = N_("The route {by} is still forming: cancel it instead.")
        obstacles.append(Obstacle(Reason.STATE, signal.name, wording, route.title, f"cancel {signal.name}"))
    return Proposal(
        obstacles,
        lambda: _begin(area, route),
        warnings=_not_proven(area, route),
        affected=(signal.name, *route.claim.path, *route.claim.overlap),
    )


def abandon(area: Area, route: Route) -> None:
    route.releasing = False
    area.stop_timer(TimerKind.RELEASE, route.signal, route.id)
    area.routes_to_review[route] = None
    show_route(area, route)
    area.notice(
        "release-abandoned", route.signal, tr("The release of the route {route} was abandoned.", route.title)
    )


def _begin(area: Area, route: Route) -> None:
    withdraw_permit(area, route)
    if route is route.signal.route:
        set_written_order(area, route.signal, False)
    # Rule R17: with no vehicle at the signal or in the path, there is nothing to wait for.
    deserted = route.plan.kind == "shunt" and not any(_not_proven(area, route))
    if deserted or area.settings.release_delay == 0:
        dissolve(area, route)
    else:
        route.releasing = True
        area.start_timer(TimerKind.RELEASE, route.signal, area.settings.release_delay, route.id)
        show_route(area, route)


def _not_proven(area: Area, route: Route) -> Iterator[Obstacle]:
    yield from approaching_train(route.signal)
    yield from those_not_clear(area.sections[name] for name in route.claim.path + route.claim.overlap)
