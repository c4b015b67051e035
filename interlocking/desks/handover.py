"""Rule O6: one desk at a time holds a station or a zone, and it passes between desks by handover."""

from collections.abc import Iterator

from interlocking.area import Area
from interlocking.desks import absence
from interlocking.desks.authority import held_by_another, not_permitted
from interlocking.desks.zones import together
from interlocking.elements import Station, Territory, Zone
from interlocking.messages import Command, RightsLost
from interlocking.obstacles import Obstacle, Reason
from interlocking.phrases import N_, tr
from interlocking.proposal import Proposal
from interlocking.routes.queueing import stored_at, withdraw_stored


def take(area: Area, territory: Territory, sender: Command) -> Proposal:
    obstacles = list(not_permitted(sender, territory))
    if not obstacles and territory.holder not in (None, sender.user):
        obstacles.append(held_by_another(territory, sender, remedy=True))
    return Proposal(obstacles, lambda: _hand_to(area, territory, sender.user))


def leave(area: Area, territory: Territory, sender: Command) -> Proposal:
    return Proposal(_not_the_holder(territory, sender), lambda: _hand_to(area, territory, None))


def ask(area: Area, territory: Territory, sender: Command) -> Proposal:
    obstacles = list(not_permitted(sender, territory))
    if territory.holder is None:
        obstacles.append(
            Obstacle(
                Reason.STATE, territory.name, N_("Nobody holds {element}."), remedy=f"take {territory.name}"
            )
        )
    elif territory.holder == sender.user:
        obstacles.append(Obstacle(Reason.STATE, territory.name, N_("You hold {element} already.")))
    elif waiting := territory.offered_to or territory.asked_by:
        wording = N_("A handover of {element} to {by} is waiting for its answer.")
        obstacles.append(Obstacle(Reason.STATE, territory.name, wording, waiting))

    def carry_out() -> None:
        territory.asked_by = sender.user
        area.show_territory(territory)
        area.notice(
            "handover",
            territory,
            tr("{user} asks {holder} to hand over {station}.", sender.user, territory.holder, territory.name),
        )

    return Proposal(obstacles, carry_out)


def offer(area: Area, territory: Territory, user: str, sender: Command) -> Proposal:
    """Offers a station to a user, in place of any handover that is waiting."""
    obstacles = list(_not_the_holder(territory, sender))
    if territory.holder in (None, user) and not obstacles:
        obstacles.append(
            Obstacle(Reason.STATE, territory.name, N_("{element} is offered from one desk to another."))
        )

    def carry_out() -> None:
        territory.asked_by, territory.offered_to = None, user
        area.show_territory(territory)
        area.notice(
            "handover",
            territory,
            tr("{holder} offers {station} to {user}.", territory.holder, territory.name, user),
        )

    return Proposal(obstacles, carry_out)


def accept(area: Area, territory: Territory, sender: Command) -> Proposal:
    """Completes a handover. The desk that proposed it cannot accept it."""
    obstacles = list(_no_handover(territory))
    if territory.asked_by:
        obstacles += _not_the_holder(territory, sender)
    elif territory.offered_to:
        obstacles += not_permitted(sender, territory)
        if sender.user != territory.offered_to and sender.source != "script":
            wording = N_("{element} is offered to {by}.")
            obstacles.append(Obstacle(Reason.NOT_YOURS, territory.name, wording, territory.offered_to))

    def carry_out() -> None:
        receiver = territory.asked_by or territory.offered_to
        area.notice(
            "handover",
            territory,
            tr(
                "{holder} has handed {station} over to {receiver}.",
                territory.holder,
                territory.name,
                receiver,
            ),
        )
        _hand_to(area, territory, receiver, agreed=True)

    return Proposal(obstacles, carry_out)


def decline(area: Area, territory: Territory, sender: Command) -> Proposal:
    """Calls a handover off, for either desk."""
    receiver = territory.asked_by or territory.offered_to
    obstacles = list(_no_handover(territory))
    if receiver not in (None, sender.user):
        obstacles += _not_the_holder(territory, sender)

    def carry_out() -> None:
        territory.asked_by = territory.offered_to = None
        area.show_territory(territory)
        area.notice(
            "declined", territory, tr("{station} is not handed over to {receiver}.", territory.name, receiver)
        )

    return Proposal(obstacles, carry_out)


def force_take(area: Area, territory: Territory, sender: Command) -> Proposal:
    """Of a divided station, it takes the free zones too."""
    if not (isinstance(territory, Station) and territory.zones):
        return _force_take(area, territory, sender)
    held = [zone for zone in territory.zones if zone.holder not in (None, sender.user)]
    if not held:
        return _force_take(area, territory, sender)
    return together([(_force_take if zone in held else take)(area, zone, sender) for zone in territory.zones])


def _force_take(area: Area, territory: Territory, sender: Command) -> Proposal:
    obstacles = []
    if not (sender.supervisor or sender.source == "script"):
        obstacles.append(
            Obstacle(Reason.NOT_YOURS, territory.name, N_("Only a supervisor takes {element} by force."))
        )
    elif territory.holder in (None, sender.user):
        wording = N_("No other desk holds {element}.")
        obstacles.append(Obstacle(Reason.STATE, territory.name, wording, remedy=f"take {territory.name}"))

    def carry_out() -> None:
        area.notice(
            "forced",
            territory,
            tr(
                "{user} has taken {station} from {holder} by force.",
                sender.user,
                territory.name,
                territory.holder,
            ),
        )
        _hand_to(area, territory, sender.user)

    warning = Obstacle(
        Reason.STATE, territory.name, N_("{by} has not agreed to give up {element}."), territory.holder or ""
    )
    wording = N_("What is queued or fleeted at {element} will be withdrawn.")
    withdrawn = (Obstacle(Reason.STATE, signal.name, wording) for signal in stored_at(area, territory))
    return Proposal(obstacles, carry_out, warnings=[] if obstacles else [warning, *withdrawn])


def on_rights_lost(area: Area, lost: RightsLost) -> None:
    """Rule O10: frees the stations that a user may no longer work, and calls their handovers off."""
    territories = [area.territories[name] for name in lost.stations]
    held = [territory for territory in territories if territory.holder == lost.user]
    absence.end(area, *held)
    for territory in territories:
        if territory in held:
            _hand_to(area, territory, None)
        elif lost.user in (territory.asked_by, territory.offered_to):
            territory.asked_by = territory.offered_to = None
            area.show_territory(territory)
    absence.begin(area, lost.user, held, absence.UNATTENDED)


def _hand_to(area: Area, territory: Territory, user: str | None, *, agreed: bool = False) -> None:
    if user == territory.holder:
        return
    if territory.holder and not agreed:
        withdraw_stored(area, territory)
        if isinstance(territory, Zone):
            territory.slot = False
    territory.holder, territory.asked_by, territory.offered_to = user, None, None
    absence.end(area, territory)
    area.show_territory(territory)


def _not_the_holder(territory: Territory, sender: Command) -> Iterator[Obstacle]:
    if sender.source == "script" or territory.holder == sender.user:
        return
    if territory.holder:
        yield held_by_another(territory, sender, remedy=False)
    else:
        yield Obstacle(Reason.NOT_YOURS, territory.name, N_("Nobody holds {element}."))


def _no_handover(territory: Territory) -> Iterator[Obstacle]:
    if not (territory.asked_by or territory.offered_to):
        yield Obstacle(Reason.STATE, territory.name, N_("No handover of {element} is waiting."))
