"""Rule O2. What an alarm says once its cause is gone, while it waits to be acknowledged."""

from interlocking.phrases import N_

_NO_MORE = N_("Nothing more is needed.")
_NO_GUARD = N_("Staff need no longer guard the road for this.")
_GIVE_AGAIN = N_("Give each locked route again to clear its signal.")
_LINK_BACK = N_("The field link of {element} was down, and is back.")

# By cause: the wording, and the advice.
ENDINGS = {
    "point-lost": (N_("{element} had lost detection, and has it again."), _NO_MORE),
    "train-lost": (N_("{element} had cleared with no train in the next section. That is over."), _NO_MORE),
    "point-late": (N_("{element} was late in reaching its position, and is now detected."), _NO_MORE),
    "detection-failed": (N_("Detection of {element} had failed, and works again."), _NO_MORE),
    "link-lost": (_LINK_BACK, _GIVE_AGAIN),
    "power": (N_("{element} had lost its power, which is back."), _GIVE_AGAIN),
    "lamp-red": (N_("The red lamp of {element} had failed, and works again."), _NO_MORE),
    "lamp-aux-red": (N_("The auxiliary red lamp of {element} had failed, and works again."), _NO_MORE),
    "lamp-yellow": (N_("The yellow lamp of {element} had failed, and works again."), _NO_MORE),
    "lamp-green": (N_("The green lamp of {element} had failed, and works again."), _NO_MORE),
    "desk-lost": (N_("For a time, no connected desk worked {element}."), _NO_MORE),
    "no-agreement": (N_("For a time no two channels agreed, and every signal went to stop."), _GIVE_AGAIN),
    "crossing-lights": (N_("The road lights of {element} were dead, and work again."), _NO_GUARD),
    "crossing-barrier": (N_("A barrier of {element} was broken, and has been repaired."), _NO_GUARD),
    "crossing-not-down": (N_("A barrier of {element} was late in coming down. That is over."), _NO_GUARD),
    "crossing-battery": (N_("The battery of {element} had run out, and its supply is back."), _NO_GUARD),
    "crossing-strike-in": (N_("A strike-in detector of {element} had failed, and works again."), _NO_GUARD),
    "crossing-link": (_LINK_BACK, _NO_GUARD),
    "crossing-strike-out": (
        N_("The strike-out detector of {element} had failed, and works again."),
        _NO_MORE,
    ),
    "crossing-not-up": (N_("A barrier of {element} was late in going up. That is over."), _NO_MORE),
    "crossing-long-closed": (N_("The road at {element} was closed unusually long. That is over."), _NO_MORE),
    "crossing-mains": (N_("{element} had lost its mains supply, which is back."), _NO_MORE),
    "crossing-lamp": (N_("One road lamp of {element} had failed, and works again."), _NO_MORE),
}
