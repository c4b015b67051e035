"""The track in steps, for staged trains and the verifier. It shares no code with the control table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from interlocking.plan import SignalPlan
from stations.network import Network

TOE, NORMAL, REVERSE = 0, 1, 2


class Mark(NamedTuple):
    """A level crossing's road, or one of its detectors."""

    at: float
    name: str
    is_road: bool


@dataclass(slots=True, eq=False)
class TrackStep:
    """One way through a section, or through the part of it that lies between two marks."""

    section: str
    entry: int  # sides are indices of the section's neighbours
    exit: int
    part: int
    on_line: bool
    # What stands at its far end: either a mark, or the section's end with the rest.
    mark: Mark | None = None
    onward: str | None = None
    main: SignalPlan | None = None
    shunt: SignalPlan | None = None
    derailer: str | None = None

    @property
    def place(self) -> tuple[str, int, int, int]:
        return self.section, self.entry, self.exit, self.part

    @property
    def forward(self) -> bool:
        return self.entry < self.exit


class Rails:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.sections = network.sections
        self.signals: dict[tuple[str, str | None], list[SignalPlan]] = defaultdict(list)
        for signal in network.signals.values():
            if signal.kind != "distant":
                self.signals[signal.before, signal.beyond].append(signal)
        self.derailers = {(each.before, each.beyond): each.name for each in network.derailers.values()}
        self._entries = {end.entry for line in network.lines.values() for end in line.plan.ends}
        self._marks: dict[str, set[Mark]] = defaultdict(set)
        for crossing in network.crossing_plans.values():
            for detector in crossing.detectors:
                self._marks[detector.section].add(Mark(detector.at, detector.name, is_road=False))
            for track in crossing.tracks if crossing.protection != "signs" else ():
                self._marks[track.section].add(Mark(track.at, crossing.name, is_road=True))
        self._steps: dict[tuple[str, int, int], list[TrackStep]] = {}

    def steps(self, section: str, entry: int, exit: int) -> list[TrackStep]:
        key = section, entry, exit
        return self._steps.get(key) or self._steps.setdefault(key, self._split_at_marks(*key))

    def through(self, section: str, entry: int, thrown: Collection[str]) -> list[TrackStep]:
        """The steps through a section. `thrown` has the reverse points and the derailers that are off."""
        return self.steps(section, entry, self._other_side(section, entry, thrown))

    def towards(self, section: str, neighbour: str | None, thrown: Collection[str]) -> list[TrackStep]:
        side = self.sections[section].neighbours.index(neighbour)
        return self.steps(section, self._other_side(section, side, thrown), side)

    def after(self, step: TrackStep, thrown: Collection[str]) -> TrackStep | None:
        """The next step, or None at a buffer stop and at the edge of the area."""
        if step.mark:
            return self.steps(step.section, step.entry, step.exit)[step.part + 1]
        if step.onward is None:
            return None
        return self.through(step.onward, self.sections[step.onward].neighbours.index(step.section), thrown)[0]

    def is_trailed(self, step: TrackStep, thrown: Collection[str]) -> bool:
        """Whether a step enters a point by the leg for which that does not lie."""
        is_point = self.sections[step.section].kind == "point"
        return is_point and step.entry != TOE and (step.entry == REVERSE) != (step.section in thrown)

    def overlap(self, step: TrackStep, thrown: Collection[str]) -> list[TrackStep]:
        """Where a train gets to that cannot stop at the signal there (rule R4)."""
        signal = step.main
        if signal is None or signal.kind == "block" or signal.name in self._entries:
            return []
        missing = self.network.overlaps.get(signal.name, self.network.settings.overlap)
        steps: list[TrackStep] = []
        while missing > 1e-6 and (ahead := self.after(step, thrown)) and not ahead.on_line:
            steps.append(step := ahead)
            missing -= 0 if step.mark else self.sections[step.section].length
        return steps

    def _other_side(self, section: str, side: int, thrown: Collection[str]) -> int:
        if self.sections[section].kind != "point":
            return side ^ 1
        return TOE if side != TOE else REVERSE if section in thrown else NORMAL

    def _split_at_marks(self, name: str, entry: int, exit: int) -> list[TrackStep]:
        section = self.sections[name]
        on_line = section.owner in self.network.lines
        # A train is on the road before the strike-out that lies there has counted it.
        sign = 1 if entry < exit else -1
        marks = sorted(self._marks.get(name, ()), key=lambda mark: (sign * mark.at, not mark.is_road, mark))
        last = TrackStep(name, entry, exit, len(marks), on_line, onward=section.neighbours[exit])
        if last.onward:
            signals = self.signals.get((name, last.onward), ())
            last.main = next((each for each in signals if each.kind != "shunt"), None)
            last.shunt = next((each for each in signals if each.kind == "shunt"), None)
            last.derailer = self.derailers.get((name, last.onward)) or self.derailers.get((last.onward, name))
        return [*(TrackStep(name, entry, exit, part, on_line, mark) for part, mark in enumerate(marks)), last]
