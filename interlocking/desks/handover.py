"""Rule O6: one desk at a time holds a station, and it passes between desks by handover."""

from collections.abc import Iterator

from interlocking.area import Area
from interlocking.desks import absence
from interlocking.desks.authority import held_by_another, not_permitted
from interlocking.elements import Station
from interlocking.messages import Command, RightsLost
from interlocking.obstacles import Obstacle, Reason
from interlocking.phrases import N_, tr
from interlocking.proposal import Proposal
from interlocking.routes.queueing import stored_at, withdraw_stored


def take(area: Area, station: Station, sender: Command) -> Proposal:
    obstacles = list(not_permitted(sender, station))
    if not obstacles and station.holder not in (None, sender.user):
        obstacles.append(held_by_another(station, sender, remedy=True))
    return Proposal(obstacles, lambda: _hand_to(area, station, sender.user))


def leave(area: Area, station: Station, sender: Command) -> Proposal:
    return Proposal(_not_the_holder(station, sender), lambda: _hand_to(area, station, None))


def ask(area: Area, station: Station, sender: Command) -> Proposal:
    obstacles = list(not_permitted(sender, station))
    if station.holder is None:
        obstacles.append(
            Obstacle(Reason.STATE, station.name, N_("Nobody holds {element}."), remedy=f"take {station.name}")
        )
    elif station.holder == sender.user:
        obstacles.append(Obstacle(Reason.STATE, station.name, N_("You hold {element} already.")))
    elif waiting := station.offered_to or station.asked_by:
        wording = N_("A handover of {element} to {by} is waiting for its answer.")
        obstacles.append(Obstacle(Reason.STATE, station.name, wording, waiting))

    def carry_out() -> None:
        station.asked_by = sender.user
        area.show(station)
        area.notice(
            "handover",
            station,
            tr("{user} asks {holder} to hand over {station}.", sender.user, station.holder, station.name),
        )

    return Proposal(obstacles, carry_out)


def offer(area: Area, station: Station, user: str, sender: Command) -> Proposal:
    """Offers a station to a user, in place of any handover that is waiting."""
    obstacles = list(_not_the_holder(station, sender))
    if station.holder in (None, user) and not obstacles:
        obstacles.append(
            Obstacle(Reason.STATE, station.name, N_("{element} is offered from one desk to another."))
        )

    def carry_out() -> None:
        station.asked_by, station.offered_to = None, user
        area.show(station)
        area.notice(
            "handover",
            station,
            tr("{holder} offers {station} to {user}.", station.holder, station.name, user),
        )

    return Proposal(obstacles, carry_out)


def accept(area: Area, station: Station, sender: Command) -> Proposal:
    """Completes a handover. The desk that proposed it cannot accept it."""
    obstacles = list(_no_handover(station))
    if station.asked_by:
        obstacles += _not_the_holder(station, sender)
    elif station.offered_to:
        obstacles += not_permitted(sender, station)
        if sender.user != station.offered_to and sender.source != "script":
            wording = N_("{element} is offered to {by}.")
            obstacles.append(Obstacle(Reason.NOT_YOURS, station.name, wording, station.offered_to))

    def carry_out() -> None:
        receiver = station.asked_by or station.offered_to
        area.notice(
            "handover",
            station,
            tr("{holder} has handed {station} over to {receiver}.", station.holder, station.name, receiver),
        )
        _hand_to(area, station, receiver, agreed=True)

    return Proposal(obstacles, carry_out)


def decline(area: Area, station: Station, sender: Command) -> Proposal:
    """Calls a handover off, for either desk."""
    receiver = station.asked_by or station.offered_to
    obstacles = list(_no_handover(station))
    if receiver not in (None, sender.user):
        obstacles += _not_the_holder(station, sender)

    def carry_out() -> None:
        station.asked_by = station.offered_to = None
        area.show(station)
        area.notice(
            "declined", station, tr("{station} is not handed over to {receiver}.", station.name, receiver)
        )

    return Proposal(obstacles, carry_out)


def force_take(area: Area, station: Station, sender: Command) -> Proposal:
    obstacles = []
    if not (sender.supervisor or sender.source == "script"):
        obstacles.append(
            Obstacle(Reason.NOT_YOURS, station.name, N_("Only a supervisor takes {element} by force."))
        )
    elif station.holder in (None, sender.user):
        wording = N_("No other desk holds {element}.")
        obstacles.append(Obstacle(Reason.STATE, station.name, wording, remedy=f"take {station.name}"))

    def carry_out() -> None:
        area.notice(
            "forced",
            station,
            tr(
                "{user} has taken {station} from {holder} by force.",
                sender.user,
                station.name,
                station.holder,
            ),
        )
        _hand_to(area, station, sender.user)

    warning = Obstacle(
        Reason.STATE, station.name, N_("{by} has not agreed to give up {element}."), station.holder or ""
    )
    wording = N_("What is queued or fleeted at {element} will be withdrawn.")
    withdrawn = (Obstacle(Reason.STATE, signal.name, wording) for signal in stored_at(area, station))
    return Proposal(obstacles, carry_out, warnings=[] if obstacles else [warning, *withdrawn])


def on_rights_lost(area: Area, lost: RightsLost) -> None:
    """Rule O10: frees the stations that a user may no longer work, and calls their handovers off."""
    stations = [area.stations[name] for name in lost.stations]
    held = [station for station in stations if station.holder == lost.user]
    absence.end(area, *held)
    for station in stations:
        if station in held:
            _hand_to(area, station, None)
        elif lost.user in (station.asked_by, station.offered_to):
            station.asked_by = station.offered_to = None
            area.show(station)
    absence.begin(area, lost.user, held, absence.UNATTENDED)


def _hand_to(area: Area, station: Station, user: str | None, *, agreed: bool = False) -> None:
    if user == station.holder:
        return
    if station.holder and not agreed:
        withdraw_stored(area, station)
    station.holder, station.asked_by, station.offered_to = user, None, None
    absence.end(area, station)
    area.show(station)


def _not_the_holder(station: Station, sender: Command) -> Iterator[Obstacle]:
    if sender.source == "script" or station.holder == sender.user:
        return
    if station.holder:
        yield held_by_another(station, sender, remedy=False)
    else:
        yield Obstacle(Reason.NOT_YOURS, station.name, N_("Nobody holds {element}."))


def _no_handover(station: Station) -> Iterator[Obstacle]:
    if not (station.asked_by or station.offered_to):
        yield Obstacle(Reason.STATE, station.name, N_("No handover of {element} is waiting."))
