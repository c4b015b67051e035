"""A scene: a part of the railway and of its work that is small enough to be explored to its end."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ctc.verification.state import Fault, Start
from interlocking.plan import RoutePlan

ANY_LENGTH = 1000
SHORT = 2  # the fewest steps that a moving train can cover


class Offer(NamedTuple):
    """A command that the dispatcher may give."""

    command: str
    # `set`: while the signal has a route. `waiting`: while that waits for its train.
    # `wanted`: while a train has yet to pass the signal.
    when: Literal["always", "set", "waiting", "wanted"] = "always"
    signal: str = ""


@dataclass(frozen=True, slots=True)
class Scene:
    kind: Literal["route", "pair", "line"]
    title: str
    commands: tuple[Offer, ...]
    trains: tuple[Start | None, ...]  # None is a vehicle that stands anywhere
    faults: tuple[Fault, ...]
    span: int  # how many steps a train may cover
    settings: tuple[tuple[str, ...], ...]  # it begins after each of these lists of commands
    present: tuple[Start, ...] = ()  # the trains that are there from the beginning
    one_by_one: bool = False  # of the points that move, any may arrive last; or else all together
    sections: tuple[str, ...] = ()  # where the vehicle may stand, besides what a cleared signal vouches for
    lines: tuple[str, ...] = ()  # that trains run along
    must_clear: str | None = None  # a signal
    differs: bool = False  # its route is not as in the derived table


def command_for(route: RoutePlan) -> str:
    via = ("via", *route.via) if route.via else ()
    return " ".join(("route" if route.kind == "train" else "shunt", route.start, route.end, *via))
