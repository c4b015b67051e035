"""The system's health and totals, in Prometheus's format. No label holds a host, a pid or a user."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeVar, get_args

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from ctc.monitoring.assessment import Assessment
from ctc.monitoring.counters import BUCKETS, OUTCOMES, SUM
from ctc.monitoring.effects import Health, Level

PRIORITIES = "123"

Labels = TypeVar("Labels", bound=tuple[str, ...])


@dataclass(frozen=True)
class SystemCollector(Collector):
    assessment: Assessment
    totals: Mapping[str, float] | None  # None while Redis is away: counters at zero would seem to be reset
    networks: Sequence[str]

    def collect(self) -> Iterator[Metric]:
        yield from self._parts()
        yield from self._railways()
        if self.totals is not None:
            yield from self._consoles()
            yield from self._counts(self.totals)

    def _parts(self) -> Iterator[Metric]:
        found = self.assessment.parts
        levels = {(level,): float(level == self.assessment.level) for level in get_args(Level)}
        yield _gauge("system_health", "1 for the health that the whole system has.", "health", levels)
        # A channel is one part, whichever network has shut it out.
        parts = Counter((e.kind, e.name, e.network if e.kind == "link" else "", e.health) for e in found)
        counts = {(*key[:3], health): parts[*key[:3], health] for key in parts for health in get_args(Health)}
        yield _gauge("parts", "Replaceable parts, by health.", "kind name network health", counts)
        states = Counter((each.name, each.state) for each in found if each.kind == "engine")
        roles = {(net, role): states[net, role] for net in self.networks for role in ("active", "standby")}
        yield _gauge("engines", "Engines at work, and ready to take over.", "network role", roles)
        links = {
            (each.network, each.name): float(each.state == "up") for each in found if each.kind == "link"
        }
        yield _gauge("field_link_up", "1 while a field link is up.", "network link", links)
        for name, text, kinds, figure in (
            ("process_memory_bytes", "Resident memory of a part's largest process.", None, "memory"),
            ("latency_seconds", "The last probe's round trip.", None, "latency"),
            ("database_size_bytes", "The database's size.", "database", "size"),
            ("database_free_bytes", "Room on the database's disk, where that is known.", "database", "free"),
            ("tasks_waiting", "Tasks in a worker's queue.", "worker", "waiting"),
        ):
            measured = (each for each in found if figure in each.figures and kinds in (None, each.kind))
            ranked = sorted((each.figures[figure], each.kind, each.name) for each in measured)
            yield _gauge(name, text, "kind name", {(kind, part): value for value, kind, part in ranked})

    def _railways(self) -> Iterator[Metric]:
        railways = {net: each for net, each in self.assessment.railways.items() if net in self.networks}
        seqs = {(network,): figures["seq"] for network, figures in railways.items()}
        yield _gauge("journal_seq", "The number of the journal's last entry.", "network", seqs)
        for name, text in ("alarms", "Alarms that stand."), ("unacknowledged_alarms", "Those that are new."):
            counts = {
                (network, priority): figures.get(f"{name} {priority}", 0)
                for network, figures in railways.items()
                for priority in PRIORITIES
            }
            yield _gauge(name, text, "network priority", counts)

    def _consoles(self) -> Iterator[Metric]:
        on = {
            net: [each for each in self.assessment.consoles if each.network == net] for net in self.networks
        }
        counts = {(network,): sum(each.count for each in on[network]) for network in on}
        yield _gauge("consoles", "Open sockets.", "network", counts)
        lags = {(network,): max((each.behind for each in on[network]), default=0) for network in on}
        yield _gauge("console_behind_seconds", "How far behind the slowest console is.", "network", lags)

    def _counts(self, totals: Mapping[str, float]) -> Iterator[Metric]:
        letters = sorted({each.name for each in self.assessment.parts if each.kind == "channel"})
        for what, text, label, values in (
            ("commands", "Commands sent to the API.", ["outcome"], OUTCOMES),
            ("takeovers", "Times that a standby engine took over.", [], [""]),
            ("channel_disagreements", "Times that a channel was outvoted.", ["channel"], letters),
            ("overdue_timers", "Timers that no worker delivered in time.", [], [""]),
            ("console_overflows", "Times that a console fell too far behind, and began anew.", [], [""]),
        ):
            counter = CounterMetricFamily(f"ctc_{what}", text, labels=["network", *label])
            for network in self.networks:
                for value in values:
                    counter.add_metric([network, value], totals.get(f"{what}/{network}/{value}", 0))
            yield counter
        bounds = [*map(str, BUCKETS), "+Inf"]
        for what, text in (
            ("command", "From a command's arrival in a web process to the engine's answer."),
            ("commit", "A commit to the journal."),
        ):
            histogram = HistogramMetricFamily(f"ctc_{what}_seconds", text, labels=["network"])
            for network in self.networks:
                counts = accumulate(totals.get(f"{what}/{network}/{n}", 0) for n in range(len(bounds)))
                buckets = list(zip(bounds, counts, strict=True))
                histogram.add_metric([network], buckets, totals.get(f"{what}/{network}/{SUM}", 0))
            yield histogram


def _gauge(name: str, text: str, labels: str, samples: Mapping[Labels, float]) -> Metric:
    gauge = GaugeMetricFamily(f"ctc_{name}", text, labels=labels.split())
    for values, value in samples.items():
        gauge.add_metric(values, value)
    return gauge
