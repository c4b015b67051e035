"""What each failure means for the dispatcher, and what to do about it."""

from typing import Literal

from msgspec import Struct

from interlocking.phrases import N_, Phrase

Health = Literal["ok", "idle", "starting", "unknown", "degraded", "failed"]
Level = Literal["ok", "degraded", "failed"]  # of the whole; failed means that some network cannot be worked


class Effect(Struct, frozen=True):
    level: Level
    meaning: str
    advice: str


class PartHealth(Struct, frozen=True):
    """The assessed health of one part."""

    kind: str
    name: str
    health: Health
    state: str
    network: str = ""
    lasted: float | None = None  # seconds in that state
    detail: str = ""
    detail_phrase: Phrase | None = None
    effect: Effect | None = None
    process: str | None = None
    host: str | None = None
    pid: int | None = None
    spare: bool = False  # it is missed only because it once ran
    figures: dict[str, float] = {}


_RESTART = N_(
    "A process that ends is started again by itself. If it stays away, read its log and restart it."
)

NO_ENGINE = Effect(
    "failed",
    N_("This network takes no commands, and its picture is out of date. Locks hold."),
    N_("Work by telephone until it returns. If no engine starts within seconds, read the engine's log."),
)
NO_STANDBY = Effect("degraded", N_("Work goes on, but no engine is ready to take over at once."), _RESTART)
FEWER_STANDBYS = Effect("degraded", N_("Work goes on, and another engine is ready to take over."), _RESTART)
NO_JOURNAL = Effect(
    "failed",
    N_("The journal cannot be written, so no command is taken. Locks hold."),
    N_("Check that the database runs, and that its disk has room. Work resumes by itself."),
)
CHANNEL_OUT = Effect(
    "degraded",
    N_("Work goes on with two channels. If another fails, signals go to stop."),
    N_("Once restarted, it catches up and rejoins by itself. If it keeps failing, check its machine."),
)
CHANNEL_BEHIND = Effect("degraded", CHANNEL_OUT.meaning, N_("Wait: it rejoins by itself."))
NO_AGREEMENT = Effect(
    "failed",
    N_("No two channels agree, so signals stand at stop and commands are refused. Locks hold."),
    CHANNEL_OUT.advice,
)
NO_WEB = Effect("degraded", N_("Its consoles reconnect to another web process."), _RESTART)
NO_WORKER = {
    "timers": Effect(
        "degraded", N_("Time-outs and forced releases come a second late, each with an alarm."), _RESTART
    ),
    "optimiser": Effect(
        "degraded", N_("Advice is simpler, and a large area's forecast grows old."), _RESTART
    ),
    "webhooks": Effect("degraded", N_("Other systems get their messages late. None is lost."), _RESTART),
}
NO_REDIS = Effect(
    "failed",
    N_("No command reaches an engine, and every picture is out of date. Locks hold."),
    N_("Work by telephone, and start Redis again. It may come back empty: nothing is lost."),
)
NO_DATABASE = Effect(
    "failed", N_("No command is taken, and nobody can sign in. Locks hold."), NO_JOURNAL.advice
)
LITTLE_ROOM = Effect(
    "degraded",
    N_("The disk is nearly full. When it is full, no command is taken."),
    N_("Free some room, or archive old journal entries."),
)
NO_LINK = Effect(
    "degraded",
    N_("Its equipment counts as unknown, so its signals stand at stop and no route is set over it."),
    N_("Check the device, its power and its cable. The link reconnects by itself."),
)
