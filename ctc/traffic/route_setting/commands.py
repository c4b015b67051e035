"""Route setting's commands to the interlocking: asking whether a move could be made, and making it."""

from collections.abc import Callable

from msgspec.structs import replace

from ctc.traffic.journey import Journey
from ctc.traffic.moves import Move
from ctc.traffic.route_setting.consent import Consents, Send, automatic, hindrance
from ctc.traffic.route_setting.waiting import Wait
from interlocking import Interlocking
from interlocking.obstacles import Reason
from interlocking.phrases import tr

BringOn = Callable[[Journey, Move, float], Wait | None]


class InterlockingCommands:
    def __init__(self, logic: Interlocking, consents: Consents, send: Send, bring_on: BringOn) -> None:
        self._logic = logic
        self._consents = consents
        self._send = send
        self._bring_on = bring_on

    def hindrance(self, journey: Journey, move: Move, now: float) -> Wait | None:
        """What the interlocking would refuse, found without troubling the journal."""
        turning = self._turning(move)
        if turning and (wait := self._consents.hindrance(*turning, now)):
            return replace(wait, elements=(*wait.elements, *move.needs))
        if not move.routes:
            return None if move.line else self._standing_room(move)
        obstacles = self._logic.obstacles_to(automatic(move.command))
        if turning:
            obstacles = [obstacle for obstacle in obstacles if obstacle.reason != Reason.DIRECTION]
        return hindrance(obstacles, *move.needs) if obstacles else None

    def _standing_room(self, move: Move) -> Wait | None:
        """The describer would take a train that appears beside another for part of it."""
        sections = self._logic.area.sections
        beside = [name for held in move.holds for name in sections[held].plan.neighbours if name]
        taken = [name for name in move.holds if sections[name].path_of or sections[name].overlap_of]
        taken += [name for name in (*move.holds, *beside) if not sections[name].is_clear]
        return Wait(tr("{section} is not free.", taken[0]), tuple(taken)) if taken else None

    def make(self, journey: Journey, move: Move, now: float) -> Wait | None:
        turning = self._turning(move)
        in_one = turning and self._consents.is_internal(turning[0])
        if turning and not in_one and (wait := self._consents.obtain(*turning)):
            return wait
        if not move.routes:
            return self._bring_on(journey, move, now)
        obstacles = self._send(automatic(f"{move.command} turn" if in_one else move.command))
        return hindrance(obstacles) if obstacles else None

    def _turning(self, move: Move) -> tuple[str, int] | None:
        return move.line if move.line and not self._consents.may_send(*move.line) else None
