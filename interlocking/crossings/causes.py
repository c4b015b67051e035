"""The alarms of level crossings: priority, wording, advice, and whether it is a passing event."""

from typing import Literal

from interlocking.phrases import N_

_GUARD = N_("Have staff guard the road for each train until it is repaired.")

CROSSING_CAUSES: dict[str, tuple[Literal[1, 2, 3], str, str, bool]] = {
    "crossing-lights": (1, N_("The road lights of {element} are dead."), _GUARD, False),
    "crossing-barrier": (1, N_("A barrier of {element} is broken."), _GUARD, False),
    "crossing-not-down": (1, N_("A barrier of {element} did not come down in time."), _GUARD, False),
    "crossing-battery": (1, N_("The battery of {element} has run out."), _GUARD, False),
    "crossing-strike-in": (1, N_("A strike-in detector of {element} has failed."), _GUARD, False),
    "crossing-link": (
        1,
        N_("The field link of {element} is down, and all equipment on it is unknown."),
        N_("Have the link checked. Until it is back, have staff guard the road at each crossing on it."),
        False,
    ),
    "crossing-unannounced": (
        1,
        N_("A train reached {element} without having switched it on."),
        N_("Speak to the driver, and find out whether the road was clear."),
        True,
    ),
    "crossing-no-train": (
        1,
        N_("{element} opened after its holding time, and no train had passed."),
        N_("Find the train, and tell its driver to stop short of the road."),
        True,
    ),
    "crossing-strike-out": (
        2,
        N_("The strike-out detector of {element} has failed."),
        N_("Have it repaired. Until then, open the crossing by hand behind each train."),
        False,
    ),
    "crossing-not-up": (
        2,
        N_("A barrier of {element} did not go up in time."),
        N_("Have it freed: road users may try to drive round it."),
        False,
    ),
    "crossing-long-closed": (
        2,
        N_("The road at {element} has been closed unusually long."),
        N_("Let the train go on or release its route. If no train is coming, open the crossing."),
        False,
    ),
    "crossing-mains": (
        2,
        N_("{element} has lost its mains supply, and runs on its battery."),
        N_("Have the supply restored within 8 hours."),
        False,
    ),
    "crossing-lamp": (
        3,
        N_("One road lamp of {element} has failed."),
        N_("Have it replaced. The crossing still protects the road."),
        False,
    ),
}
