"""Why a command cannot be carried out. One list drives the refusal, the confirmation and the queue."""

from enum import StrEnum
from typing import NotRequired, TypedDict, cast

from msgspec import Struct

from interlocking.phrases import Phrase, placeholders, tr, with_phrases


class Reason(StrEnum):
    UNKNOWN = "unknown"
    CONFLICT = "conflict"
    OCCUPIED = "occupied"
    LOCKED = "locked"
    BLOCKED = "blocked"
    UNDETECTED = "undetected"
    DIRECTION = "direction"
    FAILED = "failed"
    STATE = "state"
    NOT_YOURS = "not-yours"


class ObstacleView(TypedDict):
    """Why a command is refused, or a warning. `remedy` is a command that would remove it."""

    reason: Reason
    element: str
    message: str
    message_phrase: NotRequired[Phrase]
    remedy: NotRequired[str]


class Obstacle(Struct, frozen=True):
    """One reason for a refusal, or one warning in a confirmation."""

    reason: Reason
    element: str
    wording: Phrase | str  # see `worded`; it is filled only when shown, as most obstacles never are
    by: Phrase | str | int = ""
    remedy: str = ""  # a command that would remove the obstacle

    @property
    def phrase(self) -> Phrase:
        return worded(self.wording, self.element, self.by)

    @property
    def message(self) -> str:
        return str(self.phrase)

    def as_json(self) -> ObstacleView:
        shown = with_phrases(reason=self.reason.value, element=self.element, message=self.phrase)
        return cast(ObstacleView, shown | {"remedy": self.remedy} if self.remedy else shown)


def worded(wording: Phrase | str, element: str, by: Phrase | str | int = "") -> Phrase:
    """Fills a template's `{element}` with the element, and its other placeholder with `by`."""
    if isinstance(wording, Phrase):
        return wording
    return tr(wording, *[element if name == "element" else by for name in placeholders(wording)])


class Refusal(Exception):
    """A command that cannot even be weighed, because its words name nothing."""

    def __init__(self, obstacle: Obstacle) -> None:
        super().__init__(obstacle.message)
        self.obstacle = obstacle


def not_understood(element: str, wording: str, by: str | int = "") -> Refusal:
    return Refusal(Obstacle(Reason.UNKNOWN, element, wording, by))
