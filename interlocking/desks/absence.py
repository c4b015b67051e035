"""Rule O11: stations and zones whose desk is absent. They share one alarm, on the first of them."""

from interlocking.alarms import end_alarm, raise_alarm
from interlocking.area import Area
from interlocking.elements import Territory
from interlocking.messages import DeskLink

# The alarms' causes.
DESK_LOST = "desk-lost"  # it has no connection, and keeps its stations
UNATTENDED = "unattended"  # its user has lost the right to them, so they are free


def on_desk_link(area: Area, link: DeskLink) -> None:
    """Handles a desk's lost or restored connection. It keeps its stations, and their routes stay."""
    held = [territory for territory in area.territories.values() if territory.holder == link.user]
    if link.connected:
        end(area, *held)
        return
    begin(area, link.user, held, DESK_LOST)
    for territory in area.territories.values():
        if territory.asked_by == link.user:
            # Or else the station could be handed to a desk that nobody sits at, with no alarm.
            territory.asked_by = None
            area.show(territory)


def begin(area: Area, user: str, territories: list[Territory], cause: str) -> None:
    """Raises the alarm. It takes the place of one that stands for others of the desk's stations."""
    if all(territory.absent == user for territory in territories):
        return
    for territory in territories:
        territory.absent = user
        area.show(territory)
    for bearer in _bearers(area, user, cause):
        del bearer.alarms[cause]
        area.show(bearer)
    left = _left_by(area, user, cause)
    raise_alarm(area, left[0], cause, _names(left), user)


def end(area: Area, *territories: Territory) -> None:
    """These have a desk again. The alarm moves to a station that has none yet, or ends."""
    users = dict.fromkeys(territory.absent for territory in territories if territory.absent)
    for territory in territories:
        territory.absent = None
        area.show(territory)
    for user in users:
        for cause in (DESK_LOST, UNATTENDED):
            left = _left_by(area, user, cause)
            for bearer in _bearers(area, user, cause):
                if left:
                    alarm = left[0].alarms[cause] = bearer.alarms.pop(cause)
                    alarm.about = _names(left)
                    area.show(bearer)
                    area.show(left[0])
                else:
                    end_alarm(area, bearer, cause)


def _left_by(area: Area, user: str, cause: str) -> list[Territory]:
    holder = user if cause == DESK_LOST else None
    return [each for each in area.territories.values() if each.absent == user and each.holder == holder]


def _bearers(area: Area, user: str, cause: str) -> list[Territory]:
    alarms = ((territory, territory.alarms.get(cause)) for territory in area.territories.values())
    return [territory for territory, alarm in alarms if alarm and alarm.active and alarm.by == user]


def _names(territories: list[Territory]) -> str:
    return ", ".join(territory.name for territory in territories)
