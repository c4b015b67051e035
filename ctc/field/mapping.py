"""Reads a mapping file. Whatever is wrong with it comes as one `BadInput` that lists every problem."""

import re
from collections.abc import Iterable

from ctc.field.crossing import WiredCrossing
from ctc.field.fitting import Fitter
from ctc.field.plan import FieldPlan, LinkPlan
from ctc.field.ports import Claims, Terminals
from ctc.field.schema import Device, LinkSpec, MappingSpec
from ctc.simulation.wired import Wiring
from stations.errors import BadInput, Problem
from stations.file.binding import bind_as
from stations.file.document import Entries, line_of, parse_document
from stations.file.report import Names, Report
from stations.network import Network
from stations.text import check_size


def parse_mapping(text: str, networks: Iterable[Network], file: str = "") -> tuple[Network, FieldPlan]:
    """Gives the one of the networks that the file is for, too."""
    check_size(len(text), file)
    report = Report(file or "mapping")
    document = parse_document(text, report.file)
    if not (isinstance(document, Entries) and any(key == "links" for key, _ in document.entries)):
        raise BadInput(Problem("not a mapping file: expected the key links", report.file, document.line))
    spec = bind_as(MappingSpec, document, report)
    network = _network(spec, list(networks), report)
    ids, claims, fitter = Names[None](report), Claims(), Fitter(network, report)
    links = [
        _link(link, device, Terminals(link, claims, report), fitter)
        for link in spec.links
        if link.id and ids.declare(link.id, None, link.id) and (device := _device(link, report))
    ]
    report.raise_if_any()
    return network, FieldPlan(tuple(links), _wiring(network, links), tuple(fitter.warnings))


def _network(spec: MappingSpec, networks: list[Network], report: Report) -> Network:
    named = [
        each for each in networks if spec.network is None or each.id.casefold() == spec.network.casefold()
    ]
    if len(named) == 1:
        return named[0]
    ids = ", ".join(each.id for each in networks)
    fault = (
        f"it is for the network '{spec.network}', not {ids}" if spec.network else f"say which network: {ids}"
    )
    raise BadInput(Problem(fault, report.file, line_of(spec.network or "") or 1))


def _device(link: LinkSpec, report: Report) -> Device | None:
    if len(link.devices) != 1:
        report.add(link.id, link.id, "a link has either mqtt or modbus, with its host")
        return None
    (device,) = link.devices
    if device.host and not re.fullmatch(
        r"[\w-]{1,63}(\.[\w-]{1,63})*|[\da-fA-F]*(:[\da-fA-F]*){2,7}", device.host
    ):
        report.add(
            device.host,
            link.id,
            f"host '{device.host}' is not a name or an address; the port has its own key",
        )
    if device.port % 1 or (link.modbus and link.modbus.unit % 1):
        report.add(link.id, link.id, "a port and a unit are whole numbers")
    if not (link.sections or link.points or link.signals or link.crossings):
        report.add(link.id, link.id, "it wires nothing: give it sections, points, signals or crossings")
    if link.mqtt and link.mqtt.query and not link.mqtt.echo:
        report.add(link.mqtt.query, link.id, "query goes with echo")
    return device


def _link(link: LinkSpec, device: Device, terminals: Terminals, fitter: Fitter) -> LinkPlan:
    heartbeat = terminals.output(device.heartbeat or f"ctc/{link.id}/heartbeat" * bool(link.mqtt))
    parts = fitter.fit(link, terminals)
    inputs, echo, query = frozenset(terminals.inputs), None, None
    if link.mqtt and link.mqtt.echo:
        echo = terminals.input(link.mqtt.echo).place
        query = terminals.output(link.mqtt.query or f"ctc/{link.id}/query").place
    elif link.mqtt and not inputs:
        fitter.warn(link.id, link.id, "it has no input and no echo, so only the broker's loss is noticed")
    return LinkPlan(str(link.id), device, link.timeout, heartbeat, echo, query, inputs, *parts)


def _wiring(network: Network, links: list[LinkPlan]) -> Wiring:
    detectors = {network.sections[part.name].detector for link in links for part in link.sections}
    crossings: list[WiredCrossing] = [part for link in links for part in link.crossings]
    counting = (network.crossing_plans[each.name] for each in crossings if each.contacts)
    return Wiring(
        sections=tuple(name for name, section in network.sections.items() if section.detector in detectors),
        switches=tuple(part.name for link in links for part in link.switches),
        signals=tuple(part.name for link in links for part in link.signals),
        crossings=tuple(each.name for each in crossings),
        detectors=tuple(detector.name for plan in counting for detector in plan.detectors),
        barriers=tuple(each.name for each in crossings if any(it.ends for it in each.barriers.values())),
        light_sensors=tuple(each.name for each in crossings if each.dark),
    )
