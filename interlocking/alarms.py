"""Rule O2. One cause gives one alarm; what needs no action is a notice instead."""

from dataclasses import dataclass
from typing import Literal, get_args

from interlocking.area import Area
from interlocking.crossings.causes import CROSSING_CAUSES
from interlocking.elements import Alarm, Element
from interlocking.messages import ChannelName
from interlocking.obstacles import worded
from interlocking.phrases import N_, Phrase, tr
from interlocking.proposal import Proposal


@dataclass(frozen=True, slots=True)
class Cause:
    priority: Literal[1, 2, 3]  # 1: a train may be in danger; 2: traffic is held up; 3: it can wait
    wording: Phrase | str
    advice: str
    passing: bool = False  # an event, which ends when acknowledged


CAUSES = {
    "passed-at-stop": Cause(
        1,
        N_("A train has passed {element} at stop."),
        N_("Stop every movement near it, and speak to the driver before anything moves."),
        passing=True,
    ),
    "point-lost": Cause(
        1,
        N_("{element} has lost detection, and may have been trailed."),
        N_("Have it inspected. Release any route that holds it, then bring it home with force-throw."),
    ),
    "train-lost": Cause(
        1,
        N_("{element} cleared with no train in the next section."),
        N_("Find the train. Reset the block only when it is known to be empty."),
    ),
    "out-of-sequence": Cause(
        1,
        N_("{element} cleared with no train detected in the next section, so its route stays locked."),
        N_("Find out where the train is, then release the route."),
        passing=True,
    ),
    "passage-unproved": Cause(
        2,
        N_("The train left {element} for a section whose detection has failed, so its route stays locked."),
        N_("Once the train is known to have arrived, release the route."),
        passing=True,
    ),
    "false-entry": Cause(
        1,
        N_("The section beyond {element} became occupied with no train before the signal."),
        N_("Find out what is there. Once it is clear, give the route again, or release it."),
        passing=True,
    ),
    "release-abandoned": Cause(
        2,
        N_("The release of the route from {element} was abandoned: one of its sections is no longer clear."),
        N_("Find out what is there, then release the route again."),
        passing=True,
    ),
    "point-late": Cause(
        2,
        N_("{element} did not reach its position in time."),
        N_("Cancel any route that waits for it, have it freed, then bring it home with force-throw."),
    ),
    "detection-failed": Cause(
        2,
        N_("Detection of {element} has failed."),
        N_("Pass trains by call-on or written order. After the repair, reset an axle counter."),
    ),
    "link-lost": Cause(
        2,
        N_("The field link of {element} is down, and all equipment on it is unknown."),
        N_("Have the link checked. Once it is back, give each locked route again to clear its signal."),
    ),
    "route-timeout": Cause(
        2,
        N_("The route from {element} did not lock in time, and was dropped."),
        N_("Deal with what held it up and set it again, or choose another route."),
        passing=True,
    ),
    "power": Cause(
        2,
        N_("{element} has lost its power, and its signals have gone to stop."),
        N_("When the power is back, give each locked route again to clear its signal."),
    ),
    "outage": Cause(
        2,
        N_("The server was out of service, and the signals of {element} have gone to stop."),
        N_("See where the trains are, then give each locked route again to clear its signal."),
        passing=True,
    ),
    "lamp-red": Cause(
        2,
        N_("The red lamp of {element} has failed."),
        N_("Have it replaced soon: without its auxiliary red too, the signal is dark."),
    ),
    "lamp-aux-red": Cause(
        3,
        N_("The auxiliary red lamp of {element} has failed."),
        N_("Have it replaced: without its red too, the signal is dark."),
    ),
    "lamp-yellow": Cause(
        2,
        N_("The yellow lamp of {element} has failed."),
        N_("Have it replaced. Until then, trains that it holds need a written order."),
    ),
    "lamp-green": Cause(
        3,
        N_("The green lamp of {element} has failed."),
        N_("Have it replaced. Until then, trains run at caution."),
    ),
    "desk-lost": Cause(
        2,
        N_("The desk that works {element} has lost its connection."),
        N_("Its routes stay. Call the dispatcher, or have a supervisor take the station over."),
    ),
    "timer-overdue": Cause(
        3,
        N_("A timer of {element} was not delivered on time, and the engine ended it."),
        N_("Have the timer worker checked. The interlocking keeps its times without it."),
        passing=True,
    ),
    "no-agreement": Cause(
        1,
        N_("No two channels agree, and every signal is at stop."),
        N_("Locks hold and commands are refused until two agree. Then give each locked route again."),
    ),
    **{
        f"channel-{name}-out": Cause(
            2,
            tr("Channel {channel} is shut out.", name),
            N_("Work goes on while the other two agree. If it does not rejoin by itself, have it checked."),
        )
        for name in get_args(ChannelName)
    },
    **{
        f"channel-{name}-back": Cause(
            3,
            tr("Channel {channel} was shut out, and has rejoined.", name),
            N_("The event list says why. If it happens again, have the channel checked."),
            passing=True,
        )
        for name in get_args(ChannelName)
    },
    **{name: Cause(*cause) for name, cause in CROSSING_CAUSES.items()},
}


def alarm_message(cause: str, element: str) -> Phrase:
    return worded(CAUSES[cause].wording, element)


def raise_alarm(area: Area, element: Element, cause: str) -> None:
    standing = element.alarms.get(cause)
    if standing and standing.active:
        return
    element.alarms[cause] = Alarm(area.now, active=not CAUSES[cause].passing)
    area.show(element)
    area.notice("alarm", element, alarm_message(cause, element.name))


def end_alarm(area: Area, element: Element, *causes: str) -> None:
    """The cause is gone. The alarm stays until it has been acknowledged too."""
    for cause in causes:
        if alarm := element.alarms.get(cause):
            alarm.active = False
            if alarm.acknowledged:
                del element.alarms[cause]
            area.show(element)


def acknowledge(area: Area, element: Element) -> Proposal:
    def carry_out() -> None:
        element.alarms = {cause: alarm for cause, alarm in element.alarms.items() if alarm.active}
        for alarm in element.alarms.values():
            alarm.acknowledged = True
        area.show(element)

    return Proposal((), carry_out)
