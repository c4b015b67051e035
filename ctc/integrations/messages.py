"""The webhook message for a journal entry."""

from typing import Final

from ctc.integrations import schemas
from ctc.journal.events import iso_time
from ctc.journal.models import Entry

KINDS: Final = ("train", "timetable", "system")  # of the entries that can have a message


def message_for(entry: Entry) -> schemas.WebhookMessage | None:
    given = entry.content["input"]
    about = entry.network, entry.seq, iso_time(entry.time), given.get("train"), given.get("date") or None
    match given["type"]:
        case "TrainTime":
            planned = given.get("planned")
            return (schemas.ArrivalMessage if given["event"] == "arrival" else schemas.DepartureMessage)(
                *about,
                station=given["station"],
                track=given.get("track"),
                stops=None if planned is None else not given.get("passes"),
                planned=planned,
                actual=given["actual"],
                delay=None if planned is None else round(given["actual"] - planned),
                estimated=given.get("estimated", False),
                corrects=given.get("corrects"),
            )
        case "TrainDelay":
            return schemas.DelayMessage(*about, given["delay"])
        case "PlanTrain" | "CancelTrain" as kind if not entry.content["obstacles"]:
            return (schemas.PlanMessage if kind == "PlanTrain" else schemas.CancellationMessage)(*about)
    return None
