"""What a webhook says of a journal entry."""

from typing import Any, Final, Literal

from ctc.journal.events import iso_time
from ctc.journal.models import Entry

Topic = Literal["arrival", "departure", "delay", "plan", "cancellation"]

KINDS: Final = ("train", "timetable", "system")  # of the entries that can have something to say


def message(entry: Entry) -> dict[str, Any] | None:
    given = entry.content["input"]
    match given["type"]:
        case "TrainTime":
            topic, planned = given["event"], given.get("planned")
            details = {
                "station": given["station"],
                "track": given.get("track"),
                "stops": None if planned is None else not given.get("passes"),
                "planned": planned,
                "actual": given["actual"],
                "delay": None if planned is None else round(given["actual"] - planned),
            }
        case "TrainDelay":
            topic, details = "delay", {"delay": given["delay"]}
        case "PlanTrain" | "CancelTrain" as kind if not entry.content["obstacles"]:
            topic, details = "plan" if kind == "PlanTrain" else "cancellation", {}
        case _:
            return None
    return {
        "type": topic,
        "network": entry.network,
        "seq": entry.seq,
        "time": iso_time(entry.time),
        "train": given["train"],
        "date": given.get("date") or None,
        **details,
    }
