"""Derives each part's health from the heartbeats and from what is expected to run."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from msgspec.structs import replace

from ctc.monitoring import effects
from ctc.monitoring.database import DatabaseStatus
from ctc.monitoring.effects import Effect, Health, Level, PartHealth
from ctc.monitoring.registry import STOPPED, Heartbeat, RegistryState
from ctc.monitoring.status import ConsoleGroup

STARTING = 30  # seconds that a part has to report for the first time
LITTLE_ROOM = 256 * 2**20  # bytes
PROCESSES = ("engine", "channel", "web", "worker")  # the kinds of part that are processes of ours

HEALTH: Mapping[str, Health] = {
    "starting": "starting",
    "catching-up": "degraded",
    "shut-out": "failed",
    "stalled": "failed",
    "lost": "failed",
}


@dataclass(frozen=True, slots=True)
class Expected:
    """What should be running. A number that is None is learnt from the processes that report."""

    networks: list[str]
    engines: int | None  # for each network
    web: int | None
    channels: str  # their letters
    queues: Mapping[str, bool]  # each with whether its worker must always run


@dataclass(frozen=True, slots=True)
class Assessment:
    level: Level
    parts: list[PartHealth]
    consoles: list[ConsoleGroup]
    railways: dict[str, dict[str, float]]  # the figures of each network that has an engine
    obsolete: list[Heartbeat]
    replaced: list[PartHealth]  # those of the obsolete that had failed


def assess(
    reading: RegistryState, database: DatabaseStatus, expected: Expected, redis_host: str
) -> Assessment:
    assessor = _Assessor(reading, expected)
    unwritable = effects.NO_JOURNAL if database.away is None else effects.NO_DATABASE
    engines = [each for network in expected.networks for each in assessor.engines(network, unwritable)]
    found = [
        *engines,
        *assessor.channels(),
        *assessor.job("web", "", effects.NO_WEB, expected.web),
        *assessor.workers(),
        _redis(reading, redis_host),
        _database(database, stalled=any(each.effect == unwritable for each in engines)),
        *assessor.links(),
    ]
    consoles = [each for entry in assessor.alive("web") for each in entry.part.consoles]
    railways = {entry.part.name: entry.part.figures for entry in assessor.of_active_engines("railway")}
    return Assessment(_level(found), found, consoles, railways, assessor.obsolete(), assessor.replaced())


def _level(found: list[PartHealth]) -> Level:
    if any(each.effect and each.effect.level == "failed" for each in found):
        return "failed"
    return "degraded" if any(each.effect or each.health == "unknown" for each in found) else "ok"


@dataclass(frozen=True, slots=True)
class JobHolders:
    """The processes that have done one job, by what has become of them."""

    alive: list[Heartbeat]
    missed: list[Heartbeat]
    vacant: int  # wanted, and never heard of
    obsolete: list[Heartbeat]  # the registry needs these no longer


def job_holders(
    entries: list[Heartbeat], is_alive: Callable[[Heartbeat], bool], wanted: int, *, exact: bool
) -> JobHolders:
    """Sorts one job's processes. One that started after another's last report has replaced it.

    Unless the number wanted is exact, every process that ended unbidden is missed until then.
    """
    entries = sorted(entries, key=lambda entry: entry.started)
    alive = [entry for entry in entries if is_alive(entry)]
    gone: list[Heartbeat] = []
    replacements: list[Heartbeat] = []
    for entry in entries:
        if earlier := [each for each in gone if each.sent < entry.started]:
            gone.remove(max(earlier, key=lambda each: (each.host == entry.host, each.sent)))
            replacements.append(entry)
        if entry not in alive:
            gone.append(entry)

    short = max(wanted - len(alive), 0)
    gone.sort(key=lambda entry: (entry.part.state == STOPPED, -entry.sent))
    lost = sum(entry.part.state != STOPPED for entry in gone)
    missed = gone[: short if exact else max(short, lost)]
    # While one is missed, the first of each chain stays, or its replacement would count for that one.
    obsolete = [
        entry for entry in (replacements if missed else entries) if entry not in alive and entry not in missed
    ]
    return JobHolders(alive, missed, max(short - len(missed), 0), obsolete)


class _Assessor:
    def __init__(self, reading: RegistryState, expected: Expected) -> None:
        self._reading, self._expected = reading, expected
        self._uncertain = reading.away is not None or reading.settling
        self._by_job: defaultdict[tuple[str, str], list[Heartbeat]] = defaultdict(list)
        for entry in reading.entries:
            self._by_job[entry.part.kind, entry.part.name].append(entry)
        self._needed: set[str] = set()
        living = list(filter(reading.is_alive, reading.entries))
        self._age = max((reading.now - entry.started for entry in living), default=0)
        # A paused engine's last report may be "active" for some seconds after another has taken over.
        claims = (each for each in living if each.part.kind == "engine" and each.part.state == "active")
        self._active = {each.part.name: each.process for each in sorted(claims, key=lambda each: each.since)}

    def alive(self, kind: str) -> list[Heartbeat]:
        return [entry for entry in self._reading.entries if entry.part.kind == kind and self._is_alive(entry)]

    def of_active_engines(self, kind: str) -> list[Heartbeat]:
        return [
            entry
            for entry in self.alive(kind)
            if self._active.get(entry.part.network or entry.part.name) == entry.process
        ]

    def obsolete(self) -> list[Heartbeat]:
        gone = (entry for entry in self._reading.entries if not self._reading.is_alive(entry))
        return [] if self._uncertain else [entry for entry in gone if entry.field not in self._needed]

    def replaced(self) -> list[PartHealth]:
        processes = (each for each in self.obsolete() if each.part.kind in PROCESSES)
        return [self._gone(each) for each in processes if each.part.state != STOPPED]

    def job(
        self, kind: str, name: str, effect: Effect, exactly: int | None = None, at_least: int = 1
    ) -> list[PartHealth]:
        entries = self._by_job[kind, name]
        holders = job_holders(entries, self._is_alive, exactly or at_least, exact=exactly is not None)
        self._needed |= {entry.field for entry in entries if entry not in holders.obsolete}
        spare = exactly is None and len(holders.alive) + len(holders.missed) > at_least
        return [
            *(self._running(entry, effect) for entry in holders.alive),
            *(self._missed(entry, effect, spare=spare) for entry in holders.missed),
            *[self._vacant(kind, name, effect)] * holders.vacant,
        ]

    def engines(self, network: str, unwritable: Effect) -> list[PartHealth]:
        served = network in self._active
        if not served:
            effect = effects.NO_ENGINE if unwritable == effects.NO_JOURNAL else unwritable
        elif any(each.part.name == network and each.part.state == "standby" for each in self.alive("engine")):
            effect = effects.FEWER_STANDBYS
        else:
            effect = effects.NO_STANDBY
        found = [
            replace(each, effect=unwritable) if each.state == "stalled" and not served else each
            for each in self.job("engine", network, effect, self._expected.engines)
        ]
        if not (served or self._uncertain or any(each.effect for each in found)):
            found[0] = replace(found[0], effect=effect)  # none has failed, and yet none is at work
        return sorted(found, key=lambda each: each.state != "active")

    def channels(self) -> list[PartHealth]:
        votes = self.of_active_engines("vote")
        found = [
            self._voted(each, [vote for vote in votes if vote.part.name == letter])
            for letter in self._expected.channels
            for each in self.job("channel", letter, effects.CHANNEL_OUT, exactly=1)
        ]
        lost = {each.name for each in found if each.state in ("ended", "silent", STOPPED, "missing")}
        out = (
            lost | {vote.part.name for vote in votes if vote.part.network == network and _is_out(vote)}
            for network in self._expected.networks
        )
        if any(len(letters) > 1 for letters in out):
            return [replace(each, effect=each.effect and effects.NO_AGREEMENT) for each in found]
        return found

    def workers(self) -> Iterator[PartHealth]:
        for queue, always in self._expected.queues.items():
            unattended = self._reading.unattended.get(queue, 0)
            wanted = always or unattended > STARTING
            found = self.job("worker", queue, effects.NO_WORKER[queue], at_least=int(wanted))
            if self._reading.away is not None:
                yield from found or [PartHealth("worker", queue, "unknown", "unknown")]
                continue
            waiting = self._reading.waiting.get(queue, 0)
            unstarted: Health = "starting" if waiting else "idle"
            for each in found or [PartHealth("worker", queue, unstarted, unstarted)]:
                yield replace(each, figures=each.figures | {"waiting": waiting})

    def links(self) -> Iterator[PartHealth]:
        """The field links. Each is its engine's, so only the newest report on it counts."""
        at_work = self.of_active_engines("link")
        entries = (entry for entry in self._reading.entries if entry.part.kind == "link")
        ranked = sorted(entries, key=lambda entry: (entry in at_work, entry.heard))
        for _, entry in sorted({entry.part.job: entry for entry in ranked}.items()):
            network = entry.part.network
            if entry in at_work:
                yield replace(self._running(entry, effects.NO_LINK), figures={})
            elif network in self._expected.networks and network not in self._active:
                self._needed.add(entry.field)
                yield PartHealth("link", entry.part.name, "unknown", "unknown", network)

    def _is_alive(self, entry: Heartbeat) -> bool:
        part = entry.part
        claims = part.kind == "engine" and part.state == "active"
        return self._reading.is_alive(entry) and not (claims and self._active[part.name] != entry.process)

    def _running(self, entry: Heartbeat, effect: Effect) -> PartHealth:
        part = entry.part
        health = HEALTH.get(part.state, "ok")
        return replace(
            _of_process(entry, health, part.state, self._reading.now - entry.since),
            detail=part.detail,
            detail_phrase=part.detail_phrase,
            effect=effect if health == "failed" else None,
            figures=part.figures | ({"memory": entry.memory} if entry.memory else {}),
        )

    def _missed(self, entry: Heartbeat, effect: Effect, *, spare: bool) -> PartHealth:
        if self._uncertain:
            return _of_process(entry, "unknown", "unknown", None)
        return replace(self._gone(entry), effect=effect, spare=spare)

    def _gone(self, entry: Heartbeat) -> PartHealth:
        hangs = entry.process in self._reading.present
        state = STOPPED if entry.part.state == STOPPED else "silent" if hangs else "ended"
        return _of_process(entry, "failed", state, self._reading.now - entry.heard)

    def _vacant(self, kind: str, name: str, effect: Effect) -> PartHealth:
        if self._uncertain:
            return PartHealth(kind, name, "unknown", "unknown")
        if self._age < STARTING:
            return PartHealth(kind, name, "starting", "starting")
        lasted = self._reading.unattended.get(name) if kind == "worker" else None
        return PartHealth(kind, name, "failed", "missing", lasted=lasted or self._age, effect=effect)

    def _voted(self, channel: PartHealth, votes: list[Heartbeat]) -> PartHealth:
        """A running channel's health, which is the worst that any engine reports of it."""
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
            effect={"failed": effects.CHANNEL_OUT, "degraded": effects.CHANNEL_BEHIND}.get(health),
        )


def _is_out(vote: Heartbeat) -> bool:
    return vote.part.state != "agreed"


def _of_process(entry: Heartbeat, health: Health, state: str, lasted: float | None) -> PartHealth:
    part = entry.part
    found = PartHealth(part.kind, part.name, health, state, part.network, lasted and max(lasted, 0))
    return replace(found, process=entry.process, host=entry.host, pid=entry.pid)


def _redis(reading: RegistryState, host: str) -> PartHealth:
    if reading.away is not None:
        return PartHealth("redis", "", "failed", "away", "", reading.away, effect=effects.NO_REDIS, host=host)
    return PartHealth("redis", "", "ok", "answering", host=host, pid=reading.pid, figures=reading.figures)


def _database(database: DatabaseStatus, *, stalled: bool) -> PartHealth:
    found = PartHealth(
        "database", database.kind, "ok", "answering", host=database.host, figures=database.figures
    )
    if database.away is not None:
        return replace(found, health="failed", state="away", lasted=database.away, effect=effects.NO_DATABASE)
    if stalled:
        return replace(found, health="failed", state="read-only", effect=effects.NO_JOURNAL)
    if database.figures.get("free", LITTLE_ROOM) < LITTLE_ROOM:
        return replace(found, health="degraded", state="nearly-full", effect=effects.LITTLE_ROOM)
    return found
