"""Rule O2. What an alarm says once its cause is gone, while it waits to be acknowledged."""

_NO_MORE = "Nothing more is needed."
_NO_GUARD = "Staff need no longer guard the road for this."
_GIVE_AGAIN = "Give each locked route again to clear its signal."
_LINK_BACK = "The field link of {element} was down, and is back."

# By cause: the wording, and the advice.
ENDINGS = {
    "point-lost": ("{element} had lost detection, and has it again.", _NO_MORE),
    "train-lost": ("{element} had cleared with no train in the next section. That is over.", _NO_MORE),
    "point-late": ("{element} was late in reaching its position, and is now detected.", _NO_MORE),
    "detection-failed": ("Detection of {element} had failed, and works again.", _NO_MORE),
    "link-lost": (_LINK_BACK, _GIVE_AGAIN),
    "power": ("{element} had lost its power, which is back.", _GIVE_AGAIN),
    "lamp-red": ("The red lamp of {element} had failed, and works again.", _NO_MORE),
    "lamp-aux-red": ("The auxiliary red lamp of {element} had failed, and works again.", _NO_MORE),
    "lamp-yellow": ("The yellow lamp of {element} had failed, and works again.", _NO_MORE),
    "lamp-green": ("The green lamp of {element} had failed, and works again.", _NO_MORE),
    "desk-lost": ("For a time, no connected desk worked {element}.", _NO_MORE),
    "no-agreement": ("For a time no two channels agreed, and every signal went to stop.", _GIVE_AGAIN),
    "crossing-lights": ("The road lights of {element} were dead, and work again.", _NO_GUARD),
    "crossing-barrier": ("A barrier of {element} was broken, and has been repaired.", _NO_GUARD),
    "crossing-not-down": ("A barrier of {element} was late in coming down. That is over.", _NO_GUARD),
    "crossing-battery": ("The battery of {element} had run out, and its supply is back.", _NO_GUARD),
    "crossing-strike-in": ("A strike-in detector of {element} had failed, and works again.", _NO_GUARD),
    "crossing-link": (_LINK_BACK, _NO_GUARD),
    "crossing-strike-out": ("The strike-out detector of {element} had failed, and works again.", _NO_MORE),
    "crossing-not-up": ("A barrier of {element} was late in going up. That is over.", _NO_MORE),
    "crossing-long-closed": ("The road at {element} was closed unusually long. That is over.", _NO_MORE),
    "crossing-mains": ("{element} had lost its mains supply, which is back.", _NO_MORE),
    "crossing-lamp": ("One road lamp of {element} had failed, and works again.", _NO_MORE),
}
