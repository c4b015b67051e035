"""What the engine at work tells the system page and the metrics of its railway."""

from collections import Counter

from ctc.engine.field_links import FieldLinks
from ctc.journal.models import Entry
from ctc.monitoring import tally
from ctc.monitoring.parts import Part, report
from ctc.simulation.railway import Railway
from interlocking.alarm_types import ALARM_TYPES


def report_railway(network: str, railway: Railway, field: FieldLinks, seq: int) -> None:
    figures = Counter(seq=seq)
    for element in [element for element in railway.logic.area.elements.values() if element.alarms]:
        for cause, alarm in element.alarms.items():
            figures[f"alarms {ALARM_TYPES[cause].priority}"] += 1
            figures[f"unacknowledged_alarms {ALARM_TYPES[cause].priority}"] += not alarm.acknowledged
    report(Part("railway", network, "running", figures=dict(figures)))
    for link in field.conditions():
        report(Part("link", link.link, link.state, network, link.why))


def count_commit(network: str, entries: list[Entry], seconds: float) -> None:
    if entries:
        tally.observe("commit", network, seconds)
    for entry in entries:
        if entry.content["input"].get("overdue"):
            tally.count("overdue_timers", network)
