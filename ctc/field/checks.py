"""Checks of a mapping file as a whole: crossings that would miss trains, and what the wires cannot tell."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from ctc.control.wiring import Wiring
from ctc.field.equipment import WiredCrossing, WiredSection, WiredSignal, WiredSwitch
from ctc.field.plan import FieldPlan, LinkPlan
from ctc.field.schema import MqttSpec
from ctc.field.wires import Wire
from interlocking.plan import Plan, RoutePlan
from interlocking.signals.aspects import ASPECTS
from stations.errors import Problem
from stations.file.document import line_of
from stations.file.report import Report
from stations.network import Network


def check_crossings(
    network: Network, wiring: Wiring, words: Mapping[tuple[str, str], str], report: Report
) -> list[Problem]:
    """Refuses a wired crossing that real trains could reach unseen, and returns warnings for the rest.

    `words` are those of the file that wired each crossing, section and detector.
    """
    warnings = []
    for name, plan in network.crossing_plans.items():
        detectors = {each.name: each.section for each in plan.detectors}
        track = dict.fromkeys(each.section for each in plan.tracks)
        track |= dict.fromkeys((*plan.sections, *detectors.values()) if detectors else ())
        real = [section for section in track if section in wiring.sections]
        blind = ", ".join(each for each in detectors if ("detector", each) not in words)
        word, warning = words.get(("crossing", name)), None
        if word is None:
            if real and blind:
                word = words["section", network.sections[real[0]].detector]
                warning = f"it is simulated, so it stays open for real trains in {', '.join(real)}"
        elif real and blind:
            fault = f"it would stay open for real trains in {', '.join(real)}"
            report.add(word, name, f"{fault}: give {blind} an input under axles")
        elif blind and any(each in wiring.detectors for each in detectors):
            warning = f"no train is seen at {blind}, for want of an input under axles"
        elif blind:
            warning = "it has no input under axles, so it closes for simulated trains only"
        elif real and (simulated := ", ".join(section for section in track if section not in real)):
            warning = f"only part of its track is wired: no real train is detected in {simulated}"
        if word and warning:
            warnings.append(Problem(warning, report.file, line_of(word), name))
    return warnings


def mapping_warnings(plan: FieldPlan, table: Plan, file: str) -> list[Problem]:
    """The plan's own, each input that can be stale or lost unnoticed, and each aspect that is lacking."""
    found = [*plan.warnings, *(each for link in plan.links for each in _link_warnings(link, table, file))]
    return sorted(dict.fromkeys(found), key=lambda problem: problem.line or 0)


def _link_warnings(link: LinkPlan, table: Plan, file: str) -> Iterator[Problem]:
    is_mqtt = isinstance(link.device, MqttSpec)
    if is_mqtt and not (link.echo or link.inputs):
        message = "it has no input and no echo, so only the broker's loss is noticed"
        yield Problem(message, file, line_of(link.device.host), link.name)
    for part in link.parts:
        found = list(_signal_faults(part, table)) if isinstance(part, WiredSignal) else []
        if isinstance(part, WiredCrossing):
            found += _lone_strike_ins(part, table)
        for wire, unsafe, meaning in _inputs(part):
            if is_mqtt and not link.echo:
                found.append((wire, f"with no echo, a stale message on '{wire.word}' passes for a fresh one"))
            elif not is_mqtt and unsafe in (None, wire.inverted):
                found.append((wire, f"a broken wire on '{wire.word}' is not noticed: it reads as {meaning}"))
        yield from (Problem(message, file, line_of(wire.word), part.name) for wire, message in found)


def _inputs(
    part: WiredSection | WiredSwitch | WiredSignal | WiredCrossing,
) -> Iterator[tuple[Wire, bool | None, str]]:
    """Each input, with the reading that is unsafe when it is untrue (None if both are), and its meaning."""
    if isinstance(part, WiredSection):
        yield part.occupied, False, "clear"
    elif isinstance(part, WiredSwitch):
        normal, reverse = part.detection
        if normal.terminal == reverse.terminal:
            yield reverse, None, part.positions[reverse.inverted]
        else:
            yield from zip(part.detection, (True, True), part.positions, strict=True)
    else:
        yield from ((wire, False, "sound") for wire in part.failed.values())
    if isinstance(part, WiredCrossing):
        yield from ((each.wire, None, "no axles") for each in part.axle_inputs)
        for barrier in part.barriers.values():
            yield from zip(barrier.ends or (), (True, True), ("down", "up"), strict=False)
        yield from ((wire, False, off) for wire, off in ((part.dark, "daylight"), (part.key, "off")) if wire)


def _lone_strike_ins(crossing: WiredCrossing, table: Plan) -> Iterator[tuple[Wire, str]]:
    """Where trains come from both sides, each leaves over the other side's strike-in."""
    contacts = Counter(each.detector for each in crossing.axle_inputs)
    wires = {each.detector: each.wire for each in crossing.axle_inputs}
    for track in table.crossings[crossing.name].tracks:
        names = [each.name for side in track.approaches for each in side.strike_ins if not side.arming]
        if len(track.approaches) > 1 and all(side.strike_ins[0].name in wires for side in track.approaches):
            for name in (each for each in names if contacts[each] == 1):
                yield (
                    wires[name],
                    f"with no axles_away, a train that leaves over {name} closes the road again",
                )


def _signal_faults(signal: WiredSignal, table: Plan) -> Iterator[tuple[Wire, str]]:
    needed = {signal.at_rest, *_proceed_aspects(signal.name, table)}
    if (mast := signal.mast) and re.search(r"signalmast/\d{1,3}$", mast.word):
        yield mast, f"JMRI numbers its masts with four digits, as in 0001, unlike '{mast.word}'"
    if signal.lights and (unlit := needed.difference(*signal.lights.values())):
        yield next(iter(signal.lights)), f"none of its lights is on for {', '.join(sorted(unlit))}"


def _proceed_aspects(signal: str, table: Plan) -> Iterator[str]:
    """Those that rule S1 can give a main signal, while its lamps are sound."""
    if table.signals[signal].kind == "block":
        yield from ASPECTS[False].values()
    for route in _train_routes(signal, table):
        if route.line:
            ahead = ["clear"] if table.lines[route.line[0]].system == "mz" else list(ASPECTS[False])
        else:
            ahead = ["stop", *("slow" if each.slow else "clear" for each in _train_routes(route.end, table))]
        yield from (ASPECTS[route.slow][each] for each in ahead)


def _train_routes(signal: str, table: Plan) -> list[RoutePlan]:
    return [route for route in table.routes.get(signal, ()) if route.kind == "train"]
