"""Exercises: scripts whose instructions are played on a live railway, while a trainee does the rest."""

from collections.abc import Callable, Collection
from functools import cache, partial
from itertools import takewhile
from pathlib import Path
from typing import TypedDict

from msgspec import Struct

from ctc.common.shipped import FIXTURES
from ctc.simulation.equipment_instructions import Action
from ctc.simulation.words import LONGEST_WAIT, no_such, number_in, script_lines
from ctc.simulation.world import World
from interlocking.phrases import N_
from stations.network import Network


class Exercise(Struct, frozen=True):
    name: str
    title: str
    network: str
    brief: str
    text: str

    @classmethod
    def read(cls, path: Path) -> "Exercise":
        """The first comments are the title, `network: ID`, and then the brief."""
        text = path.read_text(encoding="utf-8")
        comments = takewhile(lambda line: line.startswith("#"), text.splitlines())
        title, network, *brief = (line.removeprefix("#").strip() for line in comments)
        return cls(path.stem, title, network.removeprefix("network:").strip(), " ".join(brief).strip(), text)

    def cues(self, instructions: Collection[str]) -> list[tuple[float, str]]:
        """Its instructions, each with its seconds from the start. The other lines are the model answer."""
        cues, elapsed = [], 0.0
        for _, line in script_lines(self.text):
            verb, _, rest = line.partition(" ")
            if verb == "wait":
                elapsed += number_in(rest, 0, LONGEST_WAIT)
            elif verb in instructions or (verb == "try" and rest.partition(" ")[0] in instructions):
                cues.append((elapsed, line))
        return cues


@cache
def shipped_exercises() -> tuple[Exercise, ...]:
    return tuple(Exercise.read(path) for path in sorted((FIXTURES / "exercises").glob("*.ctc")))


class ExerciseOutline(TypedDict):
    name: str
    title: str
    brief: str


def exercises_for(network: Network) -> list[ExerciseOutline]:
    return [
        {"name": exercise.name, "title": exercise.title, "brief": exercise.brief}
        for exercise in shipped_exercises()
        if exercise.network == network.id
    ]


class ExercisePlayer:
    """One exercise runs at a time."""

    def __init__(
        self, world: World, instructions: Collection[str], play: Callable[[str, float], None]
    ) -> None:
        self._world, self._instructions, self._play = world, instructions, play
        world.handlers["exercise"] = lambda _, now: self._play_next(now)

    def exercise(self, name: str) -> Action:
        known = {each.name: each for each in shipped_exercises() if each.network == self._world.network.id}
        if name.casefold() not in known:
            raise no_such(N_("exercise"), name, known)
        return partial(self._start, known[name.casefold()])

    def end_exercise(self) -> Action:
        return self._end

    def _start(self, exercise: Exercise, now: float) -> None:
        cues = [(now + seconds, line) for seconds, line in exercise.cues(self._instructions)]
        self._cue(self._repairs(now) + cues)

    def _end(self, now: float) -> None:
        """Also when nothing is left to play: the trainee's work, and the brief, outlast the last cue."""
        self._cue(self._repairs(now))

    def _repairs(self, now: float) -> list[tuple[float, str]]:
        """An exercise that is cut short still mends what it broke."""
        return [(now, line) for _, line in self._world.state.cues if line.startswith(("repair ", "vacate "))]

    def _cue(self, cues: list[tuple[float, str]]) -> None:
        self._world.state.cues = cues
        if cues:
            self._world.agenda.set("exercise", cues[0][0])
        else:
            self._world.agenda.cancel("exercise")

    def _play_next(self, now: float) -> None:
        (_, line), *later = self._world.state.cues
        self._cue(later)
        self._play(line, now)
