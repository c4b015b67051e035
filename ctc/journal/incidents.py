"""Incidents. All that is said of one is an entry of the journal; the table only lists them."""

from collections.abc import Iterator
from typing import TypedDict, cast

import msgspec
from django.db.models import Max
from django.forms import model_to_dict

from ctc.journal import history
from ctc.journal.events import DetailedEvent, detailed_event, summary
from ctc.journal.index import Index, span
from ctc.journal.models import Cause, Entry, Excerpt, Incident
from ctc.journal.subjects import Content, SubjectFinder, Subjects
from interlocking.alarm_types import ACCIDENT_ALARMS, CROSSING_ALARMS
from interlocking.alarms import alarm_message
from interlocking.phrases import Phrase, with_phrases

LEAD_IN = 300  # seconds before it, and
AFTERMATH = 900  # after it, in which events belong to an incident
MOST_EVENTS = 250  # on each side of it

URGENT = 1  # the priority of an alarm which says that a train may be in danger
ALARMS = {
    **dict.fromkeys(ACCIDENT_ALARMS, Cause.ACCIDENT),
    **dict.fromkeys(CROSSING_ALARMS, Cause.FAILED_CROSSING),
    "passed-at-stop": Cause.PASSED_AT_STOP,
    "point-lost": Cause.TRAILED_POINT,
    "train-lost": Cause.VANISHED_TRAIN,
    "out-of-sequence": Cause.VANISHED_TRAIN,
}


class IncidentOutline(TypedDict):
    number: int
    cause: Cause
    title: str
    title_phrase: Phrase | None
    element: str
    stations: list[str]
    trains: list[str]
    seq: int
    time: float
    user: str
    concluded: bool


class NoteView(TypedDict):
    seq: int
    time: float
    user: str
    text: str
    concludes: bool


class IncidentDetails(IncidentOutline, history.ArchivedNote):
    """An incident with its notes and events. `head` is the journal's, for `ctc journal verify --head`."""

    reason: str | None
    notes: list[NoteView]
    start: float
    end: float
    events: list[DetailedEvent]
    events_left_out: int
    head: str


class IncidentOpener:
    """Opens incidents as entries are written. Each is committed with its entry, so it opens once."""

    def __init__(self, network: str, finder: SubjectFinder) -> None:
        self._finder = finder
        self._last = Incident.objects.filter(network=network).aggregate(last=Max("number"))["last"] or 0

    def open(self, seq: int, time: float, content: Content, subjects: Subjects) -> None:
        """Adds the incidents that an entry opens to its content, and all that it is about to its subjects."""
        given = content["input"]
        numbers = [given["incident"]] if given["type"] == "IncidentNote" else []
        for cause, element, title in _causes(content, subjects):
            self._last += 1
            numbers.append(self._last)
            opened = {
                "number": self._last,
                "cause": cause.value,
                **with_phrases(title=title),
                "element": element,
                "stations": self._finder.stations_of(element),
                "trains": subjects.get("train", []),
                "seq": given["seq"] if cause == Cause.BY_HAND else seq,
                "time": given["time"] if cause == Cause.BY_HAND else time,
            }
            content.setdefault("incidents", []).append(opened)
        if numbers:
            subjects["incident"] = list(map(str, numbers))
            subjects["kind"] = list(dict.fromkeys([*subjects["kind"], "incident"]))


def _causes(content: Content, subjects: Subjects) -> Iterator[tuple[Cause, str, Phrase | str]]:
    given = content["input"]
    if given["type"] == "NewIncident":
        yield Cause.BY_HAND, given["element"], given["title"]
    if given["type"] == "TrainLost":
        yield Cause.VANISHED_TRAIN, given["section"], summary(given, [])
    if "registered" in subjects["kind"]:
        yield Cause.REGISTERED_COMMAND, subjects["element"][0], given["text"]
    seen = set()
    for fault in content.get("faults", ()):
        element = fault["element"]
        if fault["state"] != "ended" and fault["priority"] == URGENT and element not in seen:
            seen.add(element)
            cause = ALARMS.get(fault["cause"], Cause.OTHER_DANGER)
            yield cause, element, alarm_message(fault["cause"], element)


def update_list(entry: Entry) -> None:
    """Brings the list of incidents up to date with an entry."""
    given = entry.content["input"]
    for opened in entry.content.get("incidents", ()):
        Incident.objects.create(network=entry.network, user=entry.user, **msgspec.to_builtins(opened))
    if given["type"] == "IncidentNote" and given["concludes"]:
        Incident.objects.filter(network=entry.network, number=given["incident"]).update(concluded=True)


def outline(incident: Incident) -> IncidentOutline:
    return cast(IncidentOutline, model_to_dict(incident, list(IncidentOutline.__annotations__)))


def details(incident: Incident) -> IncidentDetails:
    index = Index(incident.network)
    archived = Excerpt.objects.filter(network=incident.network, incident=incident.number, seq__lt=index.first)
    opening, *notes = (
        *(excerpt.entry() for excerpt in archived.order_by("seq")),
        *index.entries(index.about("incident", str(incident.number))),
    )
    near = _near(incident, index)
    before = index.latest(near, incident.seq + 1, MOST_EVENTS)
    after = list(index.entries(near & ~span(1, incident.seq), limit=MOST_EVENTS))
    head = Entry.objects.get(network=incident.network, seq=index.head)
    return {
        **outline(incident),
        "reason": opening.content["input"].get("reason"),
        "notes": [_note(entry) for entry in notes],
        "start": incident.time - LEAD_IN,
        "end": incident.time + AFTERMATH,
        "events": [detailed_event(entry) for entry in (*reversed(before), *after)],
        "events_left_out": near.bit_count() - len(before) - len(after),
        "head": head.mark,
        **history.archived_note(incident.network, incident.time - LEAD_IN),
    }


def _note(entry: Entry) -> NoteView:
    text, concludes = entry.content["input"]["text"], entry.content["input"]["concludes"]
    return NoteView(seq=entry.seq, time=entry.time, user=entry.user, text=text, concludes=concludes)


def _near(incident: Incident, index: Index) -> int:
    """What happened about then at its stations, on their lines, or to its trains."""
    era = history.era_at(incident.network, incident.seq)
    found = index.between(incident.time - LEAD_IN, incident.time + AFTERMATH) & span(era.first, era.last)
    found &= index.without_axles()
    if incident.stations:
        found &= index.about("station", *incident.stations) | index.about("train", *incident.trains)
    return found
