"""Puts each crossing's plan together, once the rest of the network is sound."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from interlocking.crossings.plan import ApproachPlan, CrossingPlan, DetectorPlan, Guard, TrackPlan, Working
from interlocking.phrases import Phrase, joined, tr
from stations.crossing_design import Site
from stations.crossing_design.steps import KMH
from stations.crossing_design.timing import HOLDING_FACTOR
from stations.crossings import placing
from stations.crossings.approach import ApproachFinder, approach_speed
from stations.crossings.timing import Times, inputs_of, site_of, times_of
from stations.errors import BadInput
from stations.file.crossings import Partners
from stations.file.report import Report
from stations.file.schema import CrossingSpec
from stations.network import CrossingTrack, Network

FARTHEST_COUPLED = 1000


class CrossingDraft(Struct, frozen=True):
    spec: CrossingSpec
    over: tuple[CrossingTrack, ...]
    working: Working
    site: Site
    times: Times


def plan_crossings(
    network: Network, specs: list[CrossingSpec], partners: Partners, main_lines: set[str], report: Report
) -> Network:
    planner = _CrossingPlanner(network, partners, main_lines, report)
    drafts = {str(spec.id): draft for spec in specs if (draft := planner.draft(spec))}
    plans = {
        name: planner.plan(draft, drafts.get(partners.coupled.get(name, "")))
        for name, draft in drafts.items()
    }
    order = {name: index for index, name in enumerate(plans)}
    for name, other in partners.coupled.items():
        if name in plans and other in plans and order[other] < order[name]:
            plans[other], plans[name] = _coupled(plans[other], plans[name])
    crossings = {
        name: dataclasses.replace(network.crossings[name], site=inputs_of(draft.site, network.settings))
        for name, draft in drafts.items()
    }
    return dataclasses.replace(network, crossings=crossings, crossing_plans=plans)


class _CrossingPlanner:
    def __init__(self, network: Network, partners: Partners, main_lines: set[str], report: Report) -> None:
        self._network, self._partners, self._main_lines, self._report = network, partners, main_lines, report
        self._finder = ApproachFinder(network)

    def draft(self, spec: CrossingSpec) -> CrossingDraft | None:
        over = self._network.crossings[spec.id].over
        beside = self._partners.beside.get(spec.id)
        try:
            gap = beside[1] if beside else None
            site = site_of(spec, max(self._speed(track, 0, 0) for track in over), gap)
            seconds = times_of(site, self._network.settings).approach
            site = site_of(
                spec, max(self._speed(track, side, seconds) for track in over for side in (0, 1)), gap
            )
        except BadInput as error:
            for problem in error.problems:
                self._refuse(spec, joined((problem.element, problem.phrase), " "))
            return None
        on_the_line = [track.section in self._finder.lines for track in over]
        working = spec.worked or ("automatic" if any(on_the_line) else "routes")
        draft = CrossingDraft(spec, over, working, site, times_of(site, self._network.settings))
        for message in self._problems(draft, on_the_line):
            self._refuse(spec, message)
        return draft

    def plan(self, draft: CrossingDraft, coupled: CrossingDraft | None) -> CrossingPlan:
        spec, times = draft.spec, draft.times
        name, owner = str(spec.id), self._network.sections[draft.over[0].section].owner
        plain = tuple(TrackPlan(track.section, track.at) for track in draft.over)
        if spec.protection == "signs":
            return CrossingPlan(name, owner, spec.protection, draft.working, plain)
        sections, guards = [track.section for track in plain], dict[str, Guard]()
        tracks = tuple(self._track(draft, index, coupled, sections, guards) for index in range(len(plain)))
        approaches = [approach for track in tracks for approach in track.approaches]
        if spec.halt and not any(approach.has_halt for approach in approaches):
            self._refuse(spec, tr("halt is given, but no halt lies in its approaches"))
        longest = max((each.distance for approach in approaches for each in approach.strike_ins), default=0)
        holding = math.ceil(HOLDING_FACTOR * longest / draft.site.slowest_speed * KMH)
        beside = self._partners.beside.get(name)
        return CrossingPlan(
            name=name,
            owner=owner,
            protection=spec.protection,
            working=draft.working,
            tracks=tracks,
            sections=tuple(dict.fromkeys(sections)),
            guards=guards,
            barriers=times.barriers,
            warning_time=times.warning,
            closing_time=times.closing,
            approach_time=times.approach,
            holding_time=holding if spec.timed_holding or spec.halt else None,
            closed_alarm=spec.closed_alarm,
            rests_closed=spec.rests_closed,
            shunting_key=spec.shunting_key,
            stop_short=spec.stop_short,
            traffic_lights=bool(spec.traffic_lights),
            control_signals=tuple(_control_signals(approaches)) if draft.working == "control-signals" else (),
            coupled=self._partners.coupled.get(name),
            beside=beside[0] if beside else None,
            countdown=spec.countdown,
            markers=spec.markers,
            camera=bool(spec.camera),
        )

    def _track(
        self,
        draft: CrossingDraft,
        index: int,
        coupled: CrossingDraft | None,
        sections: list[str],
        guards: dict[str, Guard],
    ) -> TrackPlan:
        """One track's plan. Adds what lies in its approaches to `sections` and `guards`."""
        track, spec = draft.over[index], draft.spec
        if track.section not in self._finder.lines:
            return TrackPlan(track.section, track.at)
        approaches = []
        for number, given in enumerate(spec.over[index].sides):
            speed, reach = self._speed(track, number, draft.times.approach), self._reach(draft, index, number)
            if coupled and (gap := self._gap(draft, coupled, index)) is not None:
                reach = max(reach, self._reach(coupled, index, number) + (gap if number else -gap))
            needed = draft.times.approach * speed / KMH
            side = placing.Side(spec, given, index, number, speed, needed, reach, partial(self._refuse, spec))
            walk = self._finder.walk(track.section, track.at, number, speed, reach)
            sections += (step.section.name for step in walk.steps)
            if draft.working != "hand":
                approaches.append(placing.plan_approach(self._finder, side, walk))
                for signal, guard in placing.guards(side, walk):
                    known = guards.get(signal, guard)
                    guards[signal] = Guard(max(guard.wait, known.wait), guard.last or known.last)
        strike_out = DetectorPlan(f"{spec.id}.K{10 * index + 3}", track.section, track.at, forward=True)
        return TrackPlan(track.section, track.at, tuple(approaches), strike_out if approaches else None)

    def _reach(self, draft: CrossingDraft, index: int, side: int) -> float:
        needed = draft.times.approach * self._speed(draft.over[index], side, draft.times.approach) / KMH
        return draft.spec.over[index].sides[side].strike_in or math.ceil(round(needed, 6))

    def _speed(self, track: CrossingTrack, side: int, seconds: float) -> float:
        line = self._finder.lines.get(track.section)
        return approach_speed(self._network, line, (track.section, track.at), side, seconds)

    def _gap(self, draft: CrossingDraft, other: CrossingDraft, index: int) -> float | None:
        """How much farther along their line the coupled crossing lies."""
        sections = self._network.sections
        lines = [[sections[track.section].owner for track in each.over] for each in (draft, other)]
        if lines[0] != lines[1] or lines[0][index] not in self._network.lines:
            self._refuse(
                draft.spec, tr("is coupled with {crossing}, so both must list the same lines", other.spec.id)
            )
            return None
        blocks = self._network.lines[lines[0][index]].plan.blocks
        ours, theirs = (
            track.at + sum(sections[block].length for block in blocks[: blocks.index(track.section)])
            for track in (draft.over[index], other.over[index])
        )
        if abs(theirs - ours) > FARTHEST_COUPLED:
            apart = tr("{metres:g} m from {crossing}", abs(theirs - ours), other.spec.id)
            self._refuse(
                draft.spec,
                tr("lies {apart}; coupled crossings are {metres} m apart at most", apart, FARTHEST_COUPLED),
            )
        return theirs - ours

    def _problems(self, draft: CrossingDraft, on_the_line: list[bool]) -> Iterator[Phrase]:
        spec, working, settings = draft.spec, draft.working, self._network.settings
        owners = {self._network.sections[track.section].owner for track in draft.over}
        in_station = not owners.isdisjoint(self._network.stations)
        if working == "routes" and any(on_the_line):
            yield tr("worked: routes needs track inside a station's entry signals")
        if working == "automatic" and not any(on_the_line):
            yield tr("lies inside a station, where routes work it; leave out worked: automatic")
        if working == "control-signals" and (in_station or owners & self._main_lines):
            yield tr("control signals are allowed only outside stations, and not on a main line")
        if spec.rests_closed and working != "hand":
            yield tr("rests_closed needs worked: hand")
        if spec.id in self._partners.coupled and working != "control-signals":
            yield tr("coupled crossings need worked: control-signals")
        detected = working in ("automatic", "control-signals") and spec.protection != "signs"
        if not detected and (spec.timed_holding or spec.stop_short):
            yield tr("timed_holding and stop_short need a crossing that trains switch on")
        for track, given, has_line in zip(draft.over, spec.over, on_the_line, strict=True):
            if (given.start or given.end) and not (detected and has_line):
                yield tr("{section} has no strike-ins here, so leave out from and to", track.section)
            if any(side.armed_by and side.switched_off_by for side in given.sides):
                yield tr("a strike-in takes armed_by or switched_off_by, not both")
        # Rule R8: a route waits for its crossings, but only for so long.
        if in_station and spec.protection != "signs" and draft.times.closing > settings.route_timeout:
            yield tr(
                "needs {closing:g} s to close, so no route over it would lock within route_timeout "
                "({route_timeout:g} s); raise that, or shorten warning_time",
                draft.times.closing,
                settings.route_timeout,
            )

    def _refuse(self, spec: CrossingSpec, message: Phrase) -> None:
        self._report.add(spec.id, spec.id, message)


def _control_signals(approaches: list[ApproachPlan]) -> Iterator[str]:
    """Rule X6: one beside each strike-in, and a repeater after a halt."""
    for approach in approaches:
        name = "KS" + approach.name.rpartition(".K")[2]
        yield from (name, f"{name}R")[: 1 + approach.has_halt]


def _coupled(first: CrossingPlan, second: CrossingPlan) -> tuple[CrossingPlan, CrossingPlan]:
    """Both plans, with the first one's strike-ins and control signals, and the longer holding time."""
    shared: Mapping[tuple[str, float, bool], str] = {
        (each.section, each.at, each.forward): each.name
        for side in first.approaches
        for each in side.strike_ins
    }

    def renamed(detectors: tuple[DetectorPlan, ...]) -> tuple[DetectorPlan, ...]:
        return tuple(
            replace(each, name=shared.get((each.section, each.at, each.forward), each.name))
            for each in detectors
        )

    tracks = tuple(
        replace(
            track,
            approaches=tuple(
                replace(side, direct=renamed(side.direct), remote=renamed(side.remote))
                for side in track.approaches
            ),
        )
        for track in second.tracks
    )
    holding = max(first.holding_time or 0, second.holding_time or 0) or None
    signals = tuple(sorted({*first.control_signals, *second.control_signals}))
    return (
        replace(first, holding_time=holding, control_signals=signals),
        replace(second, holding_time=holding, control_signals=signals, tracks=tracks),
    )
