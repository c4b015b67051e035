"""Rule O12 at a change of version: a station's zones are redrawn only while it is worked as one.

So nothing passes from one desk to another without a handover.
"""

from collections.abc import Iterator

from interlocking.area import Area
from interlocking.elements import ZoneState
from interlocking.obstacles import Obstacle, Reason
from interlocking.phrases import N_
from interlocking.plan import Plan
from interlocking.snapshot import LogicState


def obstacles_to_rezoning(area: Area, new: Plan) -> Iterator[Obstacle]:
    for name in _redrawn(area, new):
        parts = [area.territories[each] for each in area.territories_of(area.stations[name])]
        if len({(each.holder, each.ars) for each in parts}) > 1:
            wording = N_(
                "The zones of {element} would change. First let one desk hold all of it, or none, "
                "with automatic route setting the same throughout."
            )
            yield Obstacle(Reason.STATE, name, wording)
        elif any(each.asked_by or each.offered_to or each.absent for each in parts):
            wording = N_("The zones of {element} would change, but it is unattended or being handed over.")
            yield Obstacle(Reason.STATE, name, wording)


def rezone(area: Area, state: LogicState, new: Plan) -> None:
    """Fits a copy of the area's state to the new plan. A station's new zones go to the desk that held it."""
    zones = {name: zone for name, zone in state.zones.items() if name in new.zones}
    for name in _redrawn(area, new):
        before = area.territories[area.territories_of(area.stations[name])[0]]
        own = [zone.name for zone in new.zones.values() if zone.station == name]
        zones |= {zone: ZoneState(holder=before.holder, ars=before.ars) for zone in own}
        station = state.stations[name]
        station.holder, station.ars = (None, False) if own else (before.holder, before.ars)
    state.zones = zones


def _redrawn(area: Area, new: Plan) -> list[str]:
    """The stations that gain or lose a zone, or where an element moves from one zone to another."""
    redrawn = {zone.owner for name, zone in area.zones.items() if name not in new.zones}
    for zone in new.zones.values():
        kept = (area.elements[name] for name in zone.elements if name in area.elements)
        if zone.name not in area.zones or any(each.territory != zone.name for each in kept):
            redrawn.add(zone.station)
    return [name for name in new.stations if name in redrawn and name in area.stations]
