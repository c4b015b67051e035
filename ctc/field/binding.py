"""Binds the elements that a mapping file names to those of its network."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TypeVar, get_args

from ctc.field.equipment import (
    JMRI_ASPECTS,
    AxleInput,
    WiredBarrier,
    WiredCrossing,
    WiredSection,
    WiredSignal,
    WiredSwitch,
)
from ctc.field.schema import CrossingSpec, LinkSpec, PointSpec, SectionSpec, SignalSpec
from ctc.field.wires import TURNOUT, AddressParser
from interlocking.elements import PROCEED
from interlocking.messages import CROSSING_PARTS, Lamp
from interlocking.plan import Plan
from interlocking.signals.aspects import ASPECTS
from stations.file.document import line_of
from stations.file.report import Report, suggestion
from stations.network import Network
from stations.table import derive_plan

Name = TypeVar("Name", bound=str)
Spec = TypeVar("Spec")
Parts = tuple[
    dict[str, WiredSection], dict[str, WiredSwitch], dict[str, WiredSignal], dict[str, WiredCrossing]
]

SHOWN = ("lights", "bells", "countdown", "markers", "camera", "control", "traffic_lights")


class ElementBinder:
    """Turns each link's element specs into wired elements, and reports what does not fit the network."""

    def __init__(self, network: Network, report: Report) -> None:
        self.words: dict[tuple[str, str], str] = {}  # the word that wired each thing, by kind and name
        self._network, self._report = network, report
        self._links: dict[str, str] = {}  # of each element

    def bind(self, link: LinkSpec, addresses: AddressParser) -> Parts:
        network = self._network
        renamed = {name: shown for _, name, shown in self._known(link.aspects, JMRI_ASPECTS, "aspect")}
        switches = [*network.reverse_speeds, *network.derailers]
        sections = self._elements(link, link.sections, network.sections, "section")
        points = self._elements(link, link.points, switches, "point or derailer")
        signals = self._elements(link, link.signals, network.signals, "signal")
        crossings = self._elements(link, link.crossings, network.crossings, "crossing")
        return (
            {name: self._section(name, spec, addresses) for _, name, spec in sections},
            {name: self._switch(word, name, spec, addresses) for word, name, spec in points},
            {name: self._signal(word, name, spec, addresses, renamed) for word, name, spec in signals},
            {name: self._crossing(word, name, spec, addresses) for word, name, spec in crossings},
        )

    def _known(
        self, given: Mapping[str, Spec], names: Collection[Name], what: str, owner: str = ""
    ) -> Iterator[tuple[str, Name, Spec]]:
        """Each word that is one of the names, in any letter case, with that name and its value."""
        spelt = {name.casefold().removeprefix(f"{owner.casefold()}."): name for name in names}
        spelt |= {name.casefold(): name for name in names}
        for word, value in given.items():
            if name := spelt.get(word.casefold()):
                yield word, name, value
            else:
                choice = f"; there are {', '.join(names)}" if 0 < len(names) <= len(JMRI_ASPECTS) else ""
                self._report.add(
                    word, owner, f"there is no {what} '{word}'{suggestion(word, names) or choice}"
                )

    def _elements(
        self, link: LinkSpec, given: Mapping[str, Spec], names: Collection[str], what: str
    ) -> Iterator[tuple[str, str, Spec]]:
        for word, name, spec in self._known(given, names, what):
            unit = self._network.sections[name].detector if what == "section" else name
            if (first := self.words.setdefault((what, unit), word)) is not word:
                subject = (
                    "it" if first.casefold() == word.casefold() else f"its detector, shared with {first},"
                )
                self._report.add(word, name, f"{subject} is already wired on line {line_of(first)}")
            elif (other := self._links.setdefault(name, link.id)) != link.id:
                self._report.add(word, name, f"a point's machine and detection go on one link, here {other}")
            else:
                yield word, name, spec

    def _section(self, name: str, spec: SectionSpec, addresses: AddressParser) -> WiredSection:
        reset = addresses.output(spec.reset) if spec.reset else None
        return WiredSection(name, addresses.input(spec.occupied), reset)

    def _switch(self, word: str, name: str, spec: PointSpec, addresses: AddressParser) -> WiredSwitch:
        throw = addresses.output(spec.throw, TURNOUT)
        if spec.at_normal and spec.at_reverse and not spec.feedback:
            detection = addresses.input(spec.at_normal), addresses.input(spec.at_reverse)
        else:
            if not spec.feedback or spec.at_normal or spec.at_reverse:
                self._report.add(word, name, "give either feedback, or both at_normal and at_reverse")
            thrown = addresses.input(spec.feedback or "", TURNOUT)
            detection = replace(thrown, inverted=not thrown.inverted), thrown
        is_derailer = name in self._network.derailers
        return WiredSwitch(name, ("on", "off") if is_derailer else ("normal", "reverse"), throw, detection)

    def _signal(
        self, word: str, name: str, spec: SignalSpec, addresses: AddressParser, renamed: Mapping[str, str]
    ) -> WiredSignal:
        kind = self._network.signals[name].kind
        at_rest = "expect-stop" if kind == "distant" else "stop"
        aspects = JMRI_ASPECTS | ({"shunt": "Approach"} if kind == "shunt" else {}) | dict(renamed)
        mast = addresses.output(spec.mast) if spec.mast else None
        lights = {
            addresses.output(address): frozenset(
                aspect for _, aspect, _ in self._known(dict.fromkeys(lit_for), JMRI_ASPECTS, "aspect", name)
            )
            for address, lit_for in spec.lights.items()
        }
        if not (mast or lights):
            self._report.add(word, name, "give it a mast or lights")
        elif mast and (mast.terminal.table == "coil" or mast.inverted):
            self._report.add(word, name, "a mast is a plain MQTT topic; on Modbus give it lights")
        if spec.shows and not (mast and aspects[at_rest] in spec.shows):
            self._report.add(word, name, f"shows lists the aspects of a mast, and needs '{aspects[at_rest]}'")
        elif mast and (lacking := self._lacking_slow(name, spec, aspects, renamed)):
            choice = "list it under shows, or name another under the link's aspects"
            self._report.add(word, name, f"a slow route needs '{aspects[lacking]}' for {lacking}: {choice}")
        for aspect, shown in list(aspects.items()) if spec.shows else ():
            if shown not in spec.shows:
                cautions = aspect in PROCEED and aspects["caution"] in spec.shows
                aspects[aspect] = aspects["caution" if cautions else at_rest]
        lamps: tuple[Lamp, ...] = get_args(Lamp)
        failed = {lamp: addresses.input(at) for _, lamp, at in self._known(spec.failed, lamps, "lamp", name)}
        return WiredSignal(name, at_rest, mast, aspects, lights, failed)

    def _lacking_slow(
        self, signal: str, spec: SignalSpec, aspects: Mapping[str, str], renamed: Mapping[str, str]
    ) -> str | None:
        """A slow aspect that the mast may not have. JMRI would disconnect, and a stand-in allows more."""
        slow = ASPECTS[True].values()
        unsure = [it for it in slow if (aspects[it] not in spec.shows if spec.shows else it not in renamed)]
        routes = self._table.routes.get(signal, ()) if unsure else ()
        return unsure[0] if any(route.slow and route.kind == "train" for route in routes) else None

    @cached_property
    def _table(self) -> Plan:
        return derive_plan(self._network)

    def _crossing(self, word: str, name: str, spec: CrossingSpec, addresses: AddressParser) -> WiredCrossing:
        plan = self._network.crossing_plans[name]
        if plan.protection == "signs":
            self._report.add(word, name, "it has only signs, and nothing to wire")
        fitted = {"countdown": plan.countdown, "markers": plan.markers, "key": plan.shunting_key}
        fitted |= {"control": bool(plan.control_signals), "traffic_lights": plan.traffic_lights}
        for key in (key for key, there in fitted.items() if getattr(spec, key) and not there):
            self._report.add(getattr(spec, key), name, f"the network file gives it no {key}")
        if plan.control_signals and not spec.control:
            self._report.add(word, name, "'control' is missing: only its control signals tell of a failure")
        parts = self._known(spec.failed, CROSSING_PARTS, "part", name)
        failed = {part: addresses.input(at) for _, part, at in parts}
        return WiredCrossing(
            name,
            {key: addresses.output(getattr(spec, key)) for key in SHOWN if getattr(spec, key)},
            self._barriers(word, name, spec, addresses, supervised="barrier" in failed),
            self._axle_inputs(name, spec, addresses),
            failed,
            addresses.input(spec.dark) if spec.dark else None,
            addresses.input(spec.key) if spec.key else None,
        )

    def _barriers(
        self, word: str, name: str, spec: CrossingSpec, addresses: AddressParser, *, supervised: bool
    ) -> dict[str, WiredBarrier]:
        names = [each for group in self._network.crossing_plans[name].barriers for each in group]
        barriers = {}
        for _, barrier, given in self._known(spec.barriers, names, "barrier", name):
            ends = (
                (addresses.input(given.down), addresses.input(given.up)) if given.down and given.up else None
            )
            barriers[barrier] = WiredBarrier(addresses.output(given.lower), ends)
        switches = [end for each in spec.barriers.values() for end in (each.down, each.up)]
        if missing := [each for each in names if each not in barriers]:
            self._report.add(word, name, f"barriers lacks {', '.join(missing)}")
        elif not all(switches) and (any(switches) or not supervised):
            fault = "give each barrier both down and up; or none of them, and an input under failed: barrier"
            self._report.add(word, name, fault)
        return barriers

    def _axle_inputs(self, name: str, spec: CrossingSpec, addresses: AddressParser) -> tuple[AxleInput, ...]:
        plan = self._network.crossing_plans[name]
        forward = {detector.name: detector.forward for detector in plan.detectors}
        strike_outs = {track.strike_out.name for track in plan.tracks if track.strike_out}
        away = {each: at for _, each, at in self._known(spec.axles_away, forward, "detector", name)}
        contacts = [
            AxleInput(each, not forward[each], addresses.input(at, counts=True)) for each, at in away.items()
        ]
        for word, detector, address in self._known(spec.axles, forward, "detector", name):
            # Coupled crossings share their strike-ins, and two inputs would count each axle twice.
            if (first := self.words.setdefault(("detector", detector), word)) is not word:
                self._report.add(word, name, f"{detector} is already wired on line {line_of(first)}")
            # A lone strike-out contact cannot tell the way, and takes that of the train that is due.
            way = None if detector in strike_outs and detector not in away else forward[detector]
            contacts.append(AxleInput(detector, way, addresses.input(address, counts=True)))
        return tuple(contacts)
