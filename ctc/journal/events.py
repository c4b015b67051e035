"""Journal entries as people and programs read them."""

from datetime import UTC, datetime
from typing import Any

import msgspec

from ctc.journal.models import Entry

AMENDMENTS = {
    "PlanTrain": "{user} gave train {train} of {date} a new plan.",
    "DelayTrain": "{user} delayed train {train} of {date} by {seconds} s.",
    "CancelTrain": "{user} cancelled train {train} of {date}.",
}
ACCOUNT_CHANGES = {
    "added": "{user} added the user {account}, with the role {role}.",
    "changed": "{user} changed the account of {account}, whose role is now {role}.",
    "disabled": "{user} disabled the account of {account}.",
    "link": "{user} made a sign-in link for {account}.",
    "issued": "{user} issued a token for {account}.",
    "revoked": "{user} revoked a token of {account}.",
}


def iso_time(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="microseconds")


def event(entry: Entry) -> dict[str, Any]:
    content = entry.content
    given = content["input"]
    return {
        "seq": entry.seq,
        "time": iso_time(entry.time),
        "user": entry.user or None,
        "kind": entry.kind,
        "command": given["text"] if entry.kind in ("command", "instruction") else None,
        "accepted": not content["obstacles"],
        "obstacles": content["obstacles"],
        "reason": given.get("reason"),
        "notices": content["notices"],
        "summary": summary(given, content["obstacles"]),
        "elements": list(content["changes"]),
    }


def finding(entry: Entry) -> dict[str, Any]:
    """An event, with what a reviewer needs besides."""
    subjects = msgspec.json.decode(entry.subjects)
    return event(entry) | {
        "epoch": entry.time,
        "kinds": subjects["kind"],
        "stations": subjects.get("station", []),
        "trains": subjects.get("train", []),
        "incidents": [int(number) for number in subjects.get("incident", ())],
        "states": {name: _state(view) for name, view in entry.content["changes"].items()},
    }


def _state(view: dict[str, Any]) -> list[str]:
    """In the state's own words, and without what is as it usually is."""
    words = [view[field] for field in ("aspect", "position", "state", "occupancy") if field in view]
    words += [flag for flag in ("locked", "blocked", "local", "fleet", "ars") if view.get(flag)]
    usual = {"route": "idle", "health": "ok", "power": "on", "lighting": "day", "alarm": "none"}
    for field in ("direction", "requested", "holder", "train", "approach", *usual):
        if view.get(field) not in (None, usual.get(field)):
            words.append(f"{field}={view[field]}")
    return words


def is_news(entry: Entry) -> bool:
    """Whether consoles are told of it at once; the rest they see on the diagram."""
    kinds = ("command", "instruction", "message", "shift-note", "decision", "timetable")
    return entry.kind in kinds or bool(entry.content["notices"])


def summary(given: dict[str, Any], obstacles: list[dict[str, str]]) -> str:
    match given:
        case {"type": "Command" | "Instruction", "user": user, "text": text}:
            return f"{user}: {text}" + (f". Refused: {obstacles[0]['message']}" if obstacles else "")
        case {"type": "Detection", "section": section, "occupancy": occupancy}:
            return f"{section} is reported {occupancy}."
        case {"type": "PointDetection", "point": point, "position": position}:
            return f"{point} is detected {position}." if position else f"{point} has lost detection."
        case {"type": "LampProof", "signal": signal, "lamp": lamp, "sound": sound}:
            return f"The {lamp} lamp of {signal} {'is sound' if sound else 'has failed'}."
        case {"type": "Power", "station": station, "on": on}:
            return f"The power at {station} is {'on' if on else 'off'}."
        case {"type": "Contact", "signal": signal}:
            return f"A train has arrived at {signal}."
        case {"type": "Axles", "detector": detector, "count": count}:
            return f"{'An axle has' if count == 1 else f'{count} axles have'} passed {detector}."
        case {"type": "BarrierDetection", "crossing": crossing, "barrier": barrier, "position": position}:
            return f"The {barrier} barrier of {crossing} is {position}."
        case {"type": "CrossingFault", "crossing": crossing, "part": part, "sound": sound}:
            return f"{crossing} reports {'a repair' if sound else 'a fault'}: {part}."
        case {"type": "LocalControl", "crossing": crossing, "control": control, "on": on, "strike_in": place}:
            return f"The {control} at {place or crossing} has been {'worked' if on else 'turned back'}."
        case {"type": "Darkness", "crossing": crossing, "dark": dark}:
            return f"It is {'dark' if dark else 'light'} at {crossing}."
        case {"type": "FieldLink", "link": link, "state": "lost", "why": why}:
            return f"The field link {link} is down: {why}"
        case {"type": "FieldLink", "link": link, "state": "starting"}:
            return f"The field link {link} is starting."
        case {"type": "FieldLink", "link": link}:
            return f"The field link {link} is up."
        case {"type": "ChannelState", "channel": channel, "state": "shut-out"}:
            return f"Channel {channel} is shut out."
        case {"type": "ChannelState", "channel": channel, "state": "agreed"}:
            return f"Channel {channel} has rejoined."
        case {"type": "ChannelState", "channel": channel}:
            return f"Channel {channel} is no longer used."
        case {"type": "Agreement", "reached": reached}:
            return "The standstill is over." if reached else "No two channels agree."
        case {"type": "Outage", "over": True}:
            return "The server is in service again."
        case {"type": "Outage"}:
            return "The server has been out of service for 2 s."
        case {"type": "Wiring"}:
            return "The list of wired equipment has changed."
        case {"type": "Timer", "kind": kind, "element": element}:
            late = ", and no worker delivered it" if given.get("overdue") else ""
            return f"The {kind} timer of {element} has run out{late}."
        case {"type": "TimerGrace", "seconds": seconds}:
            return f"The {'worker' if seconds else 'engine'} delivers the operators' timers."
        case {"type": "ClockSetting", "user": user, "speed": speed, "paused": paused}:
            return f"{user} " + ("paused the clock." if paused else f"ran the clock at {speed:g}×.")
        case {"type": "Decide" | "Dismiss" | "Withdraw" as kind, "user": user, "text": text}:
            if obstacles:
                return f"{user}: {text or 'a decision'}. Refused: {obstacles[0]['message']}"
            verb = {"Decide": "decided", "Dismiss": "dismissed the advice", "Withdraw": "withdrew"}[kind]
            return f"{user} {verb}: {text}."
        case {"type": "SetAdviceMode", "user": user, "mode": mode}:
            return f"{user} has advice {'applied automatically' if mode == 'automatic' else 'only shown'}."
        case {"type": "NewTimetable", "user": user, "file": file, "timetable": {"trains": trains}}:
            return f"{user} put {file or 'a new timetable'} in force (trains: {len(trains)})."
        case {"type": "PlanTrain" | "DelayTrain" | "CancelTrain" as kind}:
            refusal = f" Refused: {obstacles[0]['message']}" if obstacles else ""
            return AMENDMENTS[kind].format(**given) + refusal
        case {"type": "TrainDelay", "train": train, "delay": delay}:
            return f"Train {train} is {f'{delay // 60} min late' if delay >= 60 else 'on time'}."
        case {"type": "TrainTime", "train": train, "station": station, "event": "arrival"}:
            return f"Train {train} has reached {station}."
        case {"type": "TrainTime", "train": train, "station": station}:
            return f"Train {train} has left {station}."
        case {"type": "TrainLost", "train": train, "section": section}:
            return f"Train {train} has vanished from {section}."
        # Anybody may read these; what is written in an incident is for those who review it.
        case {"type": "NewIncident", "user": user}:
            return f"{user} opened an incident."
        case {"type": "IncidentNote", "user": user, "incident": number, "concludes": True}:
            return f"{user} concluded incident {number}."
        case {"type": "IncidentNote", "user": user, "incident": number}:
            return f"{user} added a note to incident {number}."
        case {"type": "DeskLink", "user": user, "connected": True}:
            return f"The desk of {user} is connected again."
        case {"type": "DeskLink", "user": user}:
            return f"The desk of {user} has lost its connection."
        case {"type": "DeskMessage", "user": user, "to": to, "text": text}:
            return f"{user} to {to}: {text}" if to else f"{user} to every desk: {text}"
        case {"type": "ShiftNote", "user": user, "remarks": remarks}:
            return f"{user} left a shift note: {remarks}" if remarks else f"{user} left a shift note."
        case {"type": "AccountChange", "change": change, "active": active}:
            return ACCOUNT_CHANGES["disabled" if change == "changed" and not active else change].format(
                **given
            )
        case {"type": "Activation", "user": user, "version": version} if obstacles:
            return f"{user} could not activate version {version}. {obstacles[0]['message']}"
        case {"type": "Activation", "user": user, "version": version}:
            return f"{user} activated version {version} of the network."
        case {"type": "Remark", "text": text}:
            return str(text)
    return str(given["type"])
