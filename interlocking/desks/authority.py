"""Rule O6: who may work a station."""

from collections.abc import Iterator, Sequence

from interlocking.area import Area
from interlocking.elements import Element, Station
from interlocking.messages import Command
from interlocking.obstacles import Obstacle, Reason
from interlocking.phrases import N_
from interlocking.plan import OUTSIDE
from interlocking.proposal import Proposal
from interlocking.routes.locking import lift_hold

# What a neighbour outside the area does on the line that it shares with us.
NEIGHBOURS_VERBS = frozenset({"request", "grant", "deny", "revoke", "describe"})
# These pass a station between desks, so each says for itself which desk may give it.
HANDOVER_VERBS = frozenset({"take", "leave", "ask", "offer", "accept", "decline", "force-take"})


def ars(area: Area, station: Station, on: bool) -> Proposal:
    """Switches route setting. Said again where it is on, it is given the held signals too (rule R20)."""

    def carry_out() -> None:
        for signal in station.signals if on and station.ars else ():
            if signal.stopped:
                lift_hold(area, signal)
        station.ars = on
        area.show(station)

    return Proposal((), carry_out)


def obstacles_to_sender(
    area: Area, command: Command, verb: str, subject: Element, stations: Sequence[str]
) -> Iterator[Obstacle]:
    if command.source == "script":
        return
    if command.source == "outside":
        line = area.lines.get(subject.owner)
        if not (line and verb in NEIGHBOURS_VERBS and any(end.station == OUTSIDE for end in line.plan.ends)):
            yield Obstacle(Reason.NOT_YOURS, subject.name, N_("{element} is not worked from outside."))
        return
    if verb in HANDOVER_VERBS:
        if command.source != "desk":
            yield Obstacle(Reason.NOT_YOURS, subject.name, N_("Only a desk can hold {element}."))
        return
    for name in stations:
        if not _works(command, verb, area.stations[name]):
            yield from _not_yours(command, area.stations[name], subject)
    if not stations:
        # Any one would do, so the refusal names one that the sender could get.
        ends = [area.stations[name] for name in area.stations_of(subject)]
        if not any(_works(command, verb, each) for each in ends):
            yield from _not_yours(command, max(ends, key=lambda each: _may_work(command, each)), subject)


def reword_for_sender(area: Area, command: Command, obstacle: Obstacle) -> Obstacle:
    """Rewords an obstacle for its sender: a line that they cannot turn alone must be asked for (L3)."""
    if command.source != "desk" or not obstacle.remedy.startswith("turn "):
        return obstacle
    ends = [area.stations[name] for name in area.stations_of(area.lines[obstacle.element])]
    if all(end.holder in (None, command.user) and _may_work(command, end) for end in ends):
        return obstacle
    wording = N_("{by} needs the other desk's consent for {element}.")
    remedy = f"request {obstacle.element} {obstacle.by}"
    return Obstacle(obstacle.reason, obstacle.element, wording, obstacle.by, remedy)


def not_permitted(command: Command, station: Station) -> Iterator[Obstacle]:
    if not _may_work(command, station):
        yield Obstacle(
            Reason.NOT_YOURS, station.name, N_("{element} is not among the stations that you may work.")
        )


def held_by_another(station: Station, command: Command, *, remedy: bool) -> Obstacle:
    way = f"{'accept' if station.offered_to == command.user else 'ask'} {station.name}" if remedy else ""
    return Obstacle(
        Reason.NOT_YOURS, station.name, N_("{element} is held by {by}."), station.holder or "", way
    )


def _may_work(command: Command, station: Station) -> bool:
    return command.stations is None or station.name in command.stations


def _works(command: Command, verb: str, station: Station) -> bool:
    if command.source == "ars":
        return station.ars
    # A desk that is absent cannot silence its alarms, so the desks that hear them may.
    stands_in = verb == "acknowledge" and station.absent is not None
    return _may_work(command, station) and (station.holder == command.user or stands_in)


def _not_yours(command: Command, station: Station, subject: Element) -> Iterator[Obstacle]:
    if command.source == "ars":
        yield Obstacle(Reason.NOT_YOURS, station.name, N_("Automatic route setting is off at {element}."))
    elif not _may_work(command, station):
        yield from not_permitted(command, station)
    elif station.holder:
        # For a line, or a chain's far end, the other desk's help is wanted rather than its station.
        yield held_by_another(station, command, remedy=subject.owner == station.name)
    else:
        wording = N_("You have not taken {element}.")
        yield Obstacle(Reason.NOT_YOURS, station.name, wording, remedy=f"take {station.name}")
