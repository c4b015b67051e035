"""What a dispatcher leaves to the next one."""

from ctc.engine.rpc.protocol import ShiftNote
from ctc.engine.rpc.replies import ListedAlarm, ListedBlocking
from interlocking import Interlocking
from interlocking.views import alarm_views


def shift_note(logic: Interlocking, user: str, remarks: str = "") -> ShiftNote:
    """It covers the user's stations and their lines; for a user who holds none, the whole area."""
    area = logic.area
    stations = {name: each for name, each in area.stations.items() if each.holder == user} or area.stations
    alarms: list[ListedAlarm] = []
    blockings: list[ListedBlocking] = []
    for name, element in area.elements.items():
        if (element.alarms or element.blocked) and stations.keys() & area.stations_of(element):
            alarms += ({"element": name, **alarm} for alarm in alarm_views(element))
            if element.blocked:
                blockings.append({"element": name, "note": element.note})
    alarms.sort(key=lambda alarm: (alarm["priority"], alarm["since"]))
    counters = {name: logic.view(name)["counters"] for name in stations}
    return ShiftNote(user, remarks, list(stations), alarms, blockings, counters)
