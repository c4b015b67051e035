"""The figures that the active engine reports to the system page and the metrics."""

from collections import Counter

from ctc.control.area import ControlArea
from ctc.engine.field_links import FieldLinks
from ctc.journal.models import Entry
from ctc.monitoring import counters
from ctc.monitoring.status import PartStatus, report
from interlocking.alarm_types import ALARM_TYPES


def report_railway(network: str, control: ControlArea, field: FieldLinks, seq: int) -> None:
    figures = Counter(seq=seq)
    for element in [element for element in control.logic.area.elements.values() if element.alarms]:
        for cause, alarm in element.alarms.items():
            figures[f"alarms {ALARM_TYPES[cause].priority}"] += 1
            figures[f"unacknowledged_alarms {ALARM_TYPES[cause].priority}"] += not alarm.acknowledged
    report(PartStatus("railway", network, "running", figures=dict(figures)))
    for link in field.conditions():
        report(PartStatus("link", link.link, link.state, network, link.why, link.why_phrase))


def count_commit(network: str, entries: list[Entry], seconds: float) -> None:
    if entries:
        counters.observe("commit", network, seconds)
    for entry in entries:
        if entry.content["input"].get("overdue"):
            counters.count("overdue_timers", network)
