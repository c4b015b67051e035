"""What must hold whatever breaks. Each check yields a sentence for each breach that it finds."""

import hashlib
import json
from collections import defaultdict

from tests.faults.area import SETTINGS, SIGNALS, TRAFFIC

CALLON_MARGIN = 2  # seconds by which a call-on may outlast its time
LONGEST_BREAK = 2  # seconds without an engine, after which signals stand at stop
OLDEST_PICTURE = 2  # seconds in which a change reaches the screen (rule O4)
STALE_AFTER = 3  # seconds without a heartbeat, after which the console says that it is stale
ROUNDING = 0.01  # seconds
TIMERS = {"release": "release_delay", "route-timeout": "route_timeout", "overlap": "overlap_release"}


def hash_of(row, previous):
    times = [float(row.time).hex(), float(row.recorded).hex()]
    fields = [previous, row.format, row.network, row.seq, *times, row.origin, row.kind, row.user, row.key]
    text = json.dumps([*fields, row.body, row.subjects], separators=(",", ":"), ensure_ascii=False)
    return hashlib.sha256(text.encode()).hexdigest()


class Entries:
    """Give it each entry of the journal once, in order."""

    def __init__(self, journal):
        self._journal = journal
        self._last = None
        self._keys = {}
        self._started = defaultdict(list)  # by signal and kind of timer, when each began
        self._run_over = set()  # sections that have been occupied since they were locked
        self._lit = {}  # call-ons, and since when

    def check(self, row):
        yield from self._chain(row)
        yield from self._once(row)
        yield from self._locks(row)
        yield from self._callons(row)
        self._last = row

    def _chain(self, row):
        seq, previous = (self._last.seq, self._last.hash) if self._last else (0, "")
        if row.seq != seq + 1 or row.hash != hash_of(row, previous):
            yield f"The chain is broken at {row}."

    def _once(self, row):
        if row.key and (first := self._keys.setdefault(row.key, row)) is not row:
            yield f"The key {row.key} is in the journal twice: {first} and {row}."
        if row.input["type"] == "Command" and row.origin == "submitted" and _is_a_desks(row) and not row.key:
            yield f"A command was carried out without its key: {row}."

    def _locks(self, row):
        verb, _, signal = row.input.get("text", "").partition(" ")
        if verb == "release" and row.accepted:
            self._started[signal, "release"].append(row.time)
        for name, view in row.changes.items():
            before = self._journal.view(name, row.seq - 1)
            for kind, deadline in view["timers"].items():
                if kind != "release" and before.get("timers", {}).get(kind) != deadline:
                    self._started[name, kind].append(row.time)
            if before.get("locked") and not view["locked"] and not self._may_free(row, name, before):
                yield f"{name} was freed early, by {row}."
            if not view.get("locked"):
                self._run_over.discard(name)
            elif view.get("occupancy") == "occupied":
                self._run_over.add(name)

    def _may_free(self, row, name, before):
        """Rules R8 to R10, R13 and R15 know no other way to free a lock."""
        station = _station(name)
        is_behind_train = station in TRAFFIC and (
            name in self._run_over or before["use"] in ("overlap", None)
        )
        match row.input:
            case {"type": "Command", "text": text} if text.startswith("cancel "):
                signal = text.split()[1]
                was_forming = self._journal.view(signal, row.seq - 1)["route"] == "forming"
                return row.accepted and was_forming and _station(signal) == station
            case {"type": "Timer", "kind": kind, "element": signal, "deadline": deadline}:
                return _station(signal) == station and self._has_run(row, signal, kind, deadline)
            case {"type": "Detection", "section": section, "occupancy": occupancy}:
                return is_behind_train and self._journal.view(section, row.seq - 1)["occupancy"] != occupancy
            case {"type": "Agreement", "reached": True}:  # what was held back while no two channels agreed
                return is_behind_train or any(
                    self._has_run(row, signal, kind, deadline)
                    for signal in SIGNALS
                    if _station(signal) == station
                    for kind, deadline in self._journal.view(signal, row.seq - 1)["timers"].items()
                )
        return False

    def _has_run(self, row, signal, kind, deadline):
        """For its whole length, on the railway's clock and on the wall's."""
        if kind not in TIMERS or min(row.time, row.recorded) < deadline - ROUNDING:
            return False
        began = deadline - SETTINGS[TIMERS[kind]]
        return any(abs(start - began) < ROUNDING for start in self._started[signal, kind])

    def _callons(self, row):
        for name, since in list(self._lit.items()):
            if row.time > since + SETTINGS["callon_time"] + CALLON_MARGIN:
                del self._lit[name]
                yield f"The call-on of {name} was still lit after {row.time - since:.1f} s, at {row}."
        for name, view in row.changes.items():
            if view.get("aspect") != "callon":
                self._lit.pop(name, None)
            elif self._journal.view(name, row.seq - 1).get("aspect") != "callon":
                self._lit[name] = row.time


def answer_is_in_journal(answer, journal):
    row = journal.row(answer.seq)
    told = (answer.key if answer.uses_key else "", answer.text, answer.accepted)
    if row is None or (row.key, row.input.get("text"), row.accepted) != told:
        yield f"The journal does not bear out {answer}: it has {row or 'no such entry'}."


def monitor_is_silent(accidents):
    for accident in accidents:
        yield f"The monitor saw this: {accident['message']}"


def signals_went_to_stop(outage, journal):
    """Each that showed more than stop at the end of the outage did so before a dispatcher was obeyed."""
    seq = journal.seq_at(outage.ended)
    showing = {name for name in SIGNALS if journal.view(name, seq).get("aspect", "stop") != "stop"}
    for row in journal.rows[seq:]:
        if row.key and row.accepted:
            break
        showing -= {name for name, view in row.changes.items() if view.get("aspect") == "stop"}
    if showing and outage.ended - outage.began > LONGEST_BREAK:
        lasted = outage.ended - outage.began
        yield f"After {lasted:.1f} s without an engine, from entry {seq}, {sorted(showing)} were not at stop."


class Screen:
    """One console. Give it each message that it took once, in order.

    A snapshot or a heartbeat makes the console say that it is live, so each vouches for the picture.
    `slack` is what the machine may add to a limit on the wall clock, in seconds.
    """

    def __init__(self, name, journal, slack):
        self._name, self._journal, self._slack = name, journal, slack
        self._seq, self._picture = 0, {}

    def check(self, heard):
        for breach in self._take(heard.message):
            yield f"The console {self._name} {breach}."
        if heard.message["type"] != "delta" and heard.reading:
            for breach in self._vouched(heard.at):
                yield f"The console {self._name} was told at {heard.at:.2f} that it is live, {breach}."

    def _take(self, message):
        kind, seq = message["type"], message["seq"]
        follows = {"snapshot": seq >= self._seq, "heartbeat": seq == self._seq}
        if not follows.get(kind, message.get("prev") == self._seq and seq >= self._seq):
            yield f"stood at entry {self._seq} and got a {kind} of {seq} (prev {message.get('prev')})"
        self._seq = seq
        if kind == "heartbeat":
            return
        self._picture = ({} if kind == "snapshot" else self._picture) | message["elements"]
        true = self._journal.picture(seq)
        if self._journal.row(seq) is None:
            yield f"was shown entry {seq}, which is not in the journal"
        elif self._picture != true:
            name = min(name for name in self._picture | true if self._picture.get(name) != true.get(name))
            yield f"has {name} as {self._picture.get(name)} at entry {seq}, and the journal {true.get(name)}"
            self._picture = true  # so that one mistake is told once

    def _vouched(self, at):
        missed = self._journal.row(self._seq + 1)
        if missed and at - missed.recorded > OLDEST_PICTURE + self._slack:
            yield f"{at - missed.recorded:.1f} s after {missed}, which it had not been shown"
        for name, view in self._picture.items():
            if (late := at - view["timers"].get("callon", at)) > CALLON_MARGIN + self._slack:
                yield f"with the call-on of {name} lit {late:.1f} s past its time"


def was_not_held_up(name, heard, began, ended, slack):
    """For a time in which nothing was wrong but another console."""
    beats = [each.at for each in heard if each.message["type"] != "delta" and began < each.at < ended]
    longest = max(later - earlier for earlier, later in zip([began, *beats], [*beats, ended], strict=True))
    if longest > STALE_AFTER + slack:
        yield f"The console {name} had no heartbeat for {longest:.1f} s while another had stopped reading."


def _is_a_desks(row):
    return row.accepted and row.input.get("source", "desk") == "desk"


def _station(name):
    return name.partition(".")[0]
