"""Strikes a working server with one fault after another, and checks every promise after each.

with harness(folder, seed=1) as run:
    run.start()
    run.strike("engine: kill")
    run.finish()
"""

import random
import time
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass

from tests.faults import promises
from tests.faults.area import SIGNALS, network_text
from tests.faults.consoles import Console
from tests.faults.crew import Crew, Sender
from tests.faults.evidence import Journal, Outage, accidents
from tests.faults.faults import STUCK_CONSOLE, catalogue
from tests.faults.rig import rig_for
from tests.servers import TIMEOUT, ctc

CONSOLES = 4
STUCK = 3  # consoles, so that each web process is likely to have one
FLOOD = 400  # commands, whose changes are more than a socket's buffers and its queue can hold
SLACK = 0.5  # seconds that a quiet machine may add to a limit on the wall clock


class Broken(AssertionError):
    """A promise."""


@dataclass(frozen=True)
class Recovery:
    """Seconds until a command was carried out."""

    fault: str
    from_start: float
    from_end: float  # nothing, if commands were served while it lasted


class Harness:
    def __init__(self, rig, seed, slack):
        self.rig, self.journal = rig, Journal()
        self.recoveries, self.seen = [], Counter()
        self.faults = catalogue(redundant=rig.redundant, postgresql=bool(rig.postgres))
        self._chance, self._slack = random.Random(seed), slack
        self._doing = "the start"
        self._entries, self._entries_checked = promises.Entries(self.journal), 0
        self._sender, self._answers_checked = Sender(rig.desk), 0
        self._screens = {}  # for each console, its check and how many of its messages that has had
        self._consoles = [self._open_console(f"desk {n + 1}") for n in range(CONSOLES)]
        self._crew = Crew(self._sender, self._consoles[0], seed)

    @property
    def kinds(self):
        return [*self.faults, STUCK_CONSOLE]

    def start(self):
        self._settle()
        self._crew.start()
        self._await(
            "a call-on, a release and a train", lambda: all(_going_on(self._consoles[0].elements).values())
        )
        self._check()

    def strike(self, kind, meanwhile=lambda: None):
        """Raises Broken. The fault lasts at least until `meanwhile` returns."""
        self._doing = f"fault {len(self.recoveries) + 1} ({kind})"
        if kind == STUCK_CONSOLE:
            self._stop_reading()
            return
        fault = self.faults[kind]
        lasts, in_force = self._chance.uniform(*fault.lasts), fault.aim(self.rig, self._chance)
        began = time.time()
        with in_force:
            struck, probe = time.time(), self._crew.probe()
            meanwhile()
            time.sleep(max(struck + lasts - time.time(), 0))
            ended = time.time()
        served = self._await("a command to be served", lambda: probe.served_at)
        self._settle()
        self._note(kind, began, ended if lasts else began, served)
        self._check(lambda: self._check_outage(fault, struck, ended))

    def finish(self):
        """A clean stop takes a snapshot, which holds all that the monitor has seen."""
        self._doing = "the end"
        self.close()
        self.rig.server.stop()
        verified = ctc("journal", "verify", "--data", self.rig.server.data, env=self.rig.env)
        self._check(lambda: [verified.stdout + verified.stderr] if verified.returncode else [])
        self.seen["commands answered"] = len({answer.key for answer in self._sender.answers})
        self.seen["tries repeated"] = self._sender.retries

    def close(self):
        self._crew.end()
        self._sender.close()
        for console in self._screens:
            console.end()

    def _open_console(self, name, **manner):
        console = Console(name, self.rig.desk, **manner)
        self._screens[console] = promises.Screen(name, self.journal, self._slack), 0
        return console

    def _stop_reading(self):
        stuck = [self._open_console(f"stuck {n + 1}", stalls=True) for n in range(STUCK)]
        self._await("the consoles to connect", lambda: all(console.snapshots for console in stuck))
        began, probe = time.time(), self._crew.probe()
        self._crew.flood(FLOOD)
        self._settle()
        ended = time.time()
        for console in stuck:
            console.read_on()
        self._await_consoles(stuck)
        self.seen["consoles whose queue overflowed"] += sum(console.snapshots > 1 for console in stuck)
        self._note(STUCK_CONSOLE, began, ended, probe.served_at)
        self._check(
            lambda: [
                breach
                for each in self._consoles
                for breach in promises.was_not_held_up(each.name, each.heard, began, ended, self._slack)
            ]
        )
        for console in stuck:
            console.end()
            del self._screens[console]

    def _settle(self):
        self._await(
            lambda: f"these to come back: {self.rig.lacks()}", lambda: not self.rig.lacks(), pause=0.2
        )
        probe = self._crew.probe()
        self._await("a command to be served", lambda: probe.served_at)
        self._await_consoles(self._consoles)

    def _await_consoles(self, consoles):
        seq = max(answer.seq for answer in self._sender.answers[-20:])
        self._await(
            f"the consoles to show entry {seq}", lambda: all(c.is_live and c.seq >= seq for c in consoles)
        )

    def _await(self, what, condition, pause=0.05):
        deadline = time.monotonic() + TIMEOUT
        while not (found := condition()):
            if time.monotonic() > deadline:
                raise Broken(
                    f"After {self._doing}: waited {TIMEOUT} s for {what() if callable(what) else what}."
                )
            time.sleep(pause)
        return found

    def _note(self, kind, began, ended, served):
        self.recoveries.append(Recovery(kind, served - began, max(served - ended, 0)))
        self.journal.read_on(self.rig.query)
        for what, is_so in _going_on(self.journal.picture(self.journal.seq_at(began))).items():
            self.seen[f"faults with {what}"] += is_so

    def _check_outage(self, fault, struck, ended):
        if fault.unseats and not fault.halts:
            # It lasted until the next engine's first entry, less the time that making one may take.
            ended = self.journal.row(self.journal.seq_at(struck) + 1).recorded - self._slack
        if (fault.halts or fault.unseats) and ended - struck > promises.LONGEST_BREAK:
            self.seen["outages over 2 s"] += 1
            yield from promises.signals_went_to_stop(Outage(struck, ended), self.journal)

    def _check(self, besides=list):
        # What was told is fixed first, so that the journal which is read next must hold all of it.
        answers = self._sender.answers[self._answers_checked :]
        heard = {console: console.heard[checked:] for console, (_, checked) in self._screens.items()}
        self.journal.read_on(self.rig.query)
        breaches = [
            *self._sender.surprises,
            *promises.monitor_is_silent(accidents(self.rig.query)),
            *besides(),
        ]
        for row in self.journal.rows[self._entries_checked :]:
            breaches += self._entries.check(row)
            self.seen.update(_happenings(row, self.journal))
        for answer in answers:
            breaches += promises.answer_is_in_journal(answer, self.journal)
        for console, messages in heard.items():
            screen, checked = self._screens[console]
            breaches += [breach for each in messages for breach in screen.check(each)]
            self._screens[console] = screen, checked + len(messages)
            self.seen["messages to consoles"] += len(messages)
        self._entries_checked, self._answers_checked = (
            len(self.journal.rows),
            self._answers_checked + len(answers),
        )
        if breaches:
            raise Broken("\n".join([f"After {self._doing}:", *breaches[:10]]))


def _going_on(elements):
    signals = [elements.get(name, {}) for name in SIGNALS]
    return {
        "a call-on lit": any(view.get("aspect") == "callon" for view in signals),
        "a release running": any(view.get("route") == "releasing" for view in signals),
        "a train on the line": any(view.get("train") for view in elements.values()),
    }


def _happenings(row, journal):
    """What shows that the checks had something to check."""
    yield "journal entries"
    match row.input:
        case {"type": "Timer", "kind": "callon" | "release" as kind}:
            yield f"{kind} timers delivered by {'Celery' if row.origin == 'submitted' else 'the engine'}"
        case {"type": "Detection", "section": section, "occupancy": "occupied"}:
            if journal.view(section, row.seq - 1)["occupancy"] == "clear":
                yield "sections entered by trains"
        case {"type": "Command", "text": text} if row.accepted:
            if row.input.get("source") == "ars" and text.startswith("route"):
                yield "routes set automatically"
            elif row.key and (verb := text.split()[0]) in ("route", "cancel", "release", "callon"):
                yield f"{verb} commands accepted"


@contextmanager
def harness(folder, seed, *, redundant=True, database="sqlite", slack=SLACK):
    with rig_for(folder, network_text(), redundant=redundant, database=database) as rig:
        run = Harness(rig, seed, slack)
        try:
            yield run
        finally:
            run.close()
