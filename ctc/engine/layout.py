"""All that a console needs to know of a network, and that does not change while it is served."""

from typing import Any

from ctc.engine.crossing_layout import crossing_layouts
from ctc.simulation.exercises import exercises_for
from ctc.simulation.instructions import INSTRUCTIONS
from ctc.simulation.railway import Railway
from ctc.traffic.graph.corridors import corridors
from interlocking.commands.vocabulary import VOCABULARY
from interlocking.plan import LinePlan, RoutePlan
from stations.diagram import diagram_json
from stations.network import Network


def layout(railway: Railway) -> dict[str, Any]:
    network = railway.network
    return {
        "id": network.id,
        "name": network.name,
        "note": network.note,
        "timezone": network.timezone,
        "simulated": True,
        "settings": network.settings,
        "diagram": diagram_json(network),
        "corridors": corridors(network),
        "stations": [{"id": station.id, "name": station.name} for station in network.stations.values()],
        "platforms": {name: sorted(station.platforms) for name, station in network.stations.items()},
        "halts": [
            {"id": halt.id, "name": halt.name, "line": name}
            for name, line in network.lines.items()
            for halt in line.halts
        ],
        "beyond": list(dict.fromkeys(place for line in network.lines.values() for place in line.beyond)),
        "lines": [_line(line.plan) for line in network.lines.values()],
        "crossings": crossing_layouts(network),
        "elements": _elements(network),
        "routes": {start: list(map(_route, routes)) for start, routes in railway.logic.plan.routes.items()},
        "commands": [
            {"verb": word, "usage": verb.usage, "summary": verb.summary, "registered": verb.registered}
            for word, verb in VOCABULARY.items()
        ],
        "instructions": [
            {"verb": word, "usage": verb.usage, "summary": verb.summary}
            for word, verb in INSTRUCTIONS.items()
        ],
        "exercises": exercises_for(network),
    }


def _line(line: LinePlan) -> dict[str, Any]:
    return {
        "id": line.name,
        "system": line.system,
        "one_way": line.one_way,
        "ends": [end.station for end in line.ends],
        "entries": [end.entry for end in line.ends],
        "blocks": line.blocks,
    }


def _route(route: RoutePlan) -> dict[str, Any]:
    return {
        "end": route.end,
        "kind": route.kind,
        "via": route.via,
        "sections": route.sections,
        "points": dict(route.points),
        "overlap": route.protections[0].overlap,
        "line": route.line,
    }


def _elements(network: Network) -> dict[str, dict[str, Any]]:
    elements = {name: {"kind": "station", "owner": name} for name in network.stations}
    elements |= {name: {"kind": "line", "owner": name} for name in network.lines}
    for name, section in network.sections.items():
        elements[name] = {"kind": section.kind, "owner": section.owner}
    for name, derailer in network.derailers.items():
        place = {"before": derailer.before, "beyond": derailer.beyond}
        elements[name] = {"kind": "derailer", "owner": derailer.owner} | place
    for name, signal in network.signals.items():
        place = {"before": signal.before, "beyond": signal.beyond}
        elements[name] = {"kind": "signal", "owner": signal.owner, "signal_kind": signal.kind} | place
    for name, crossing in network.crossings.items():
        elements[name] = {"kind": "crossing", "owner": network.sections[crossing.over[0].section].owner}
    return elements
