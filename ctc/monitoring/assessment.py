"""From what has been heard, and what is expected, to the health of each part."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ctc.monitoring import findings
from ctc.monitoring.database import Sounding
from ctc.monitoring.findings import Effect, Finding, Health, Level
from ctc.monitoring.parts import Consoles
from ctc.monitoring.registry import STOPPED, Entry
from ctc.monitoring.succession import succession
from ctc.monitoring.watch import Reading

STARTING = 30  # seconds that a part has to report for the first time
LITTLE_ROOM = 256 * 2**20  # bytes

HEALTH: Mapping[str, Health] = {
    "starting": "starting",
    "catching-up": "degraded",
    "shut-out": "failed",
    "stalled": "failed",
    "lost": "failed",
}


@dataclass(frozen=True, slots=True)
class Expected:
    """Where a number is None, it is learnt from the processes that report."""

    networks: list[str]
    engines: int | None  # for each network
    web: int | None
    channels: str  # their letters
    queues: Mapping[str, bool]  # each with whether its worker must always run


@dataclass(frozen=True, slots=True)
class Assessment:
    level: Level
    findings: list[Finding]
    consoles: list[Consoles]
    railways: dict[str, dict[str, float]]  # the figures of each network that has an engine
    spent: list[Entry]


def assess(reading: Reading, database: Sounding, expected: Expected, redis_host: str) -> Assessment:
    survey = _Survey(reading, expected)
    unwritable = findings.NO_JOURNAL if database.away is None else findings.NO_DATABASE
    engines = [each for network in expected.networks for each in survey.engines(network, unwritable)]
    found = [
        *engines,
        *survey.channels(),
        *survey.post("web", "", findings.NO_WEB, expected.web),
        *survey.workers(),
        _redis(reading, redis_host),
        _database(database, stalled=any(each.effect == unwritable for each in engines)),
        *survey.links(),
    ]
    consoles = [each for entry in survey.alive("web") for each in entry.part.consoles]
    railways = {entry.part.name: entry.part.figures for entry in survey.of_active_engines("railway")}
    return Assessment(_level(found), found, consoles, railways, survey.spent())


def _level(found: list[Finding]) -> Level:
    if any(each.effect and each.effect.level == "failed" for each in found):
        return "failed"
    return "degraded" if any(each.effect or each.health == "unknown" for each in found) else "ok"


class _Survey:
    def __init__(self, reading: Reading, expected: Expected) -> None:
        self._reading, self._expected = reading, expected
        self._blind = reading.away is not None or reading.settling
        self._posts: defaultdict[tuple[str, str], list[Entry]] = defaultdict(list)
        for entry in reading.entries:
            self._posts[entry.part.kind, entry.part.name].append(entry)
        self._needed: set[str] = set()
        living = list(filter(reading.is_alive, reading.entries))
        self._age = max((reading.now - entry.born for entry in living), default=0)
        # A paused engine's last word may be "active" for some seconds after another has taken over.
        claims = (each for each in living if each.part.kind == "engine" and each.part.state == "active")
        self._active = {each.part.name: each.process for each in sorted(claims, key=lambda each: each.since)}

    def alive(self, kind: str) -> list[Entry]:
        return [entry for entry in self._reading.entries if entry.part.kind == kind and self._is_alive(entry)]

    def of_active_engines(self, kind: str) -> list[Entry]:
        return [
            entry
            for entry in self.alive(kind)
            if self._active.get(entry.part.network or entry.part.name) == entry.process
        ]

    def spent(self) -> list[Entry]:
        gone = (entry for entry in self._reading.entries if not self._reading.is_alive(entry))
        return [] if self._blind else [entry for entry in gone if entry.field not in self._needed]

    def post(
        self, kind: str, name: str, effect: Effect, exactly: int | None = None, at_least: int = 1
    ) -> list[Finding]:
        entries = self._posts[kind, name]
        post = succession(entries, self._is_alive, exactly or at_least, exact=exactly is not None)
        self._needed |= {entry.field for entry in entries if entry not in post.spent}
        spare = exactly is None and len(post.alive) + len(post.missed) > at_least
        return [
            *(self._at_work(entry, effect) for entry in post.alive),
            *(self._missed(entry, effect, spare=spare) for entry in post.missed),
            *[self._vacant(kind, name, effect)] * post.vacant,
        ]

    def engines(self, network: str, unwritable: Effect) -> list[Finding]:
        served = network in self._active
        if not served:
            effect = findings.NO_ENGINE if unwritable == findings.NO_JOURNAL else unwritable
        elif any(each.part.name == network and each.part.state == "standby" for each in self.alive("engine")):
            effect = findings.FEWER_STANDBYS
        else:
            effect = findings.NO_STANDBY
        found = [
            replace(each, effect=unwritable) if each.state == "stalled" and not served else each
            for each in self.post("engine", network, effect, self._expected.engines)
        ]
        if not (served or self._blind or any(each.effect for each in found)):
            found[0] = replace(found[0], effect=effect)  # none has failed, and yet none is at work
        return sorted(found, key=lambda each: each.state != "active")

    def channels(self) -> list[Finding]:
        votes = self.of_active_engines("vote")
        found = [
            self._voted(each, [vote for vote in votes if vote.part.name == letter])
            for letter in self._expected.channels
            for each in self.post("channel", letter, findings.CHANNEL_OUT, exactly=1)
        ]
        lost = {each.name for each in found if each.state in ("ended", "silent", STOPPED, "missing")}
        out = (
            lost | {vote.part.name for vote in votes if vote.part.network == network and _is_out(vote)}
            for network in self._expected.networks
        )
        if any(len(letters) > 1 for letters in out):
            return [replace(each, effect=each.effect and findings.NO_AGREEMENT) for each in found]
        return found

    def workers(self) -> Iterator[Finding]:
        for queue, always in self._expected.queues.items():
            unattended = self._reading.unattended.get(queue, 0)
            wanted = always or unattended > STARTING
            found = self.post("worker", queue, findings.NO_WORKER[queue], at_least=int(wanted))
            if self._reading.away is not None:
                yield from found or [Finding("worker", queue, "unknown", "unknown")]
                continue
            waiting = self._reading.waiting.get(queue, 0)
            unstarted: Health = "starting" if waiting else "idle"
            for each in found or [Finding("worker", queue, unstarted, unstarted)]:
                yield replace(each, figures=each.figures | {"waiting": waiting})

    def links(self) -> Iterator[Finding]:
        """A link is its engine's, so only the newest word on it counts."""
        at_work = self.of_active_engines("link")
        entries = (entry for entry in self._reading.entries if entry.part.kind == "link")
        ranked = sorted(entries, key=lambda entry: (entry in at_work, entry.heard))
        for _, entry in sorted({entry.part.post: entry for entry in ranked}.items()):
            network = entry.part.network
            if entry in at_work:
                yield replace(self._at_work(entry, findings.NO_LINK), figures={})
            elif network in self._expected.networks and network not in self._active:
                self._needed.add(entry.field)
                yield Finding("link", entry.part.name, "unknown", "unknown", network)

    def _is_alive(self, entry: Entry) -> bool:
        part = entry.part
        claims = part.kind == "engine" and part.state == "active"
        return self._reading.is_alive(entry) and not (claims and self._active[part.name] != entry.process)

    def _at_work(self, entry: Entry, effect: Effect) -> Finding:
        part = entry.part
        health = HEALTH.get(part.state, "ok")
        return replace(
            _of_process(entry, health, part.state, self._reading.now - entry.since),
            detail=part.detail,
            detail_phrase=part.detail_phrase,
            effect=effect if health == "failed" else None,
            figures=part.figures | ({"memory": entry.memory} if entry.memory else {}),
        )

    def _missed(self, entry: Entry, effect: Effect, *, spare: bool) -> Finding:
        if self._blind:
            return _of_process(entry, "unknown", "unknown", None)
        hangs = entry.process in self._reading.present
        state = STOPPED if entry.part.state == STOPPED else "silent" if hangs else "ended"
        found = _of_process(entry, "failed", state, self._reading.now - entry.heard)
        return replace(found, effect=effect, spare=spare)

    def _vacant(self, kind: str, name: str, effect: Effect) -> Finding:
        if self._blind:
            return Finding(kind, name, "unknown", "unknown")
        if self._age < STARTING:
            return Finding(kind, name, "starting", "starting")
        lasted = self._reading.unattended.get(name) if kind == "worker" else None
        return Finding(kind, name, "failed", "missing", lasted=lasted or self._age, effect=effect)

    def _voted(self, channel: Finding, votes: list[Entry]) -> Finding:
        """A channel that runs is as good as the worst that an engine says of it."""
        if channel.health != "ok" or not votes:
            return channel
        vote = max(votes, key=lambda vote: (vote.part.state == "shut-out", _is_out(vote), vote.since))
        health = HEALTH.get(vote.part.state, "ok")
        return replace(
            channel,
            health=health,
            state=vote.part.state,
            network=vote.part.network if _is_out(vote) else "",
            lasted=self._reading.now - vote.since,
            detail=vote.part.detail,
            detail_phrase=vote.part.detail_phrase,
            effect={"failed": findings.CHANNEL_OUT, "degraded": findings.CHANNEL_BEHIND}.get(health),
        )


def _is_out(vote: Entry) -> bool:
    return vote.part.state != "agreed"


def _of_process(entry: Entry, health: Health, state: str, lasted: float | None) -> Finding:
    part = entry.part
    found = Finding(part.kind, part.name, health, state, part.network, lasted and max(lasted, 0))
    return replace(found, process=entry.process, host=entry.host, pid=entry.pid)


def _redis(reading: Reading, host: str) -> Finding:
    if reading.away is not None:
        return Finding("redis", "", "failed", "away", "", reading.away, effect=findings.NO_REDIS, host=host)
    return Finding("redis", "", "ok", "answering", host=host, pid=reading.pid, figures=reading.figures)


def _database(sounding: Sounding, *, stalled: bool) -> Finding:
    found = Finding(
        "database", sounding.kind, "ok", "answering", host=sounding.host, figures=sounding.figures
    )
    if sounding.away is not None:
        return replace(
            found, health="failed", state="away", lasted=sounding.away, effect=findings.NO_DATABASE
        )
    if stalled:
        return replace(found, health="failed", state="read-only", effect=findings.NO_JOURNAL)
    if sounding.figures.get("free", LITTLE_ROOM) < LITTLE_ROOM:
        return replace(found, health="degraded", state="nearly-full", effect=findings.LITTLE_ROOM)
    return found
