"""Every kind of fault. Each is in force while its context is, and what is killed is left to come back."""

import signal
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from tests.faults.rig import Rig
from tests.servers import eventually, is_alive, paused

AT_ONCE = (0, 0)
SHORT = (0.3, 1.2)  # seconds, which a standby may or may not sit out
LONG = (3.5, 5.0)  # an outage, unless another part stands in
STUCK_CONSOLE = "console stops reading"

VICTIMS = {
    "engine": lambda rig, chance: rig.engines("active"),
    "standby": lambda rig, chance: rig.engines("standby"),
    "one channel": lambda rig, chance: chance.sample(rig.processes("channel"), 1),
    "two channels": lambda rig, chance: chance.sample(rig.processes("channel"), 2),
    "web": lambda rig, chance: chance.sample(rig.processes("web"), 1),
    "worker": lambda rig, chance: rig.processes("worker"),
    "Redis": lambda rig, chance: rig.processes("redis"),
    "whole server": lambda rig, chance: rig.processes(),
}
SPARES = ("standby", "one channel", "two channels")


@dataclass(frozen=True)
class Fault:
    name: str
    aim: Callable  # takes the rig and the run's chance, and gives the context in which the fault is in force
    lasts: tuple[float, float] = AT_ONCE
    halts: bool = False  # no engine can work while it lasts
    unseats: bool = False  # the active engine is gone for good, or for longer than its lease


def catalogue(*, redundant, postgresql):
    """By name. Redis stores nothing, so it is empty whenever it has been killed or restarted."""
    faults = []
    for victim, choose in VICTIMS.items():
        if victim in SPARES and not redundant:
            continue
        unseats = victim in ("engine", "whole server")
        halts = victim in ("two channels", "whole server") or (victim == "engine" and not redundant)
        for manner, number in (("kill", signal.SIGKILL), ("restart", signal.SIGTERM)):
            aim = partial(_end_server, number) if victim == "whole server" else _aimed(choose, ended, number)
            faults.append(Fault(f"{victim}: {manner}", aim, unseats=unseats))
        faults.append(Fault(f"{victim}: short pause", _aimed(choose, _pause), SHORT))
        faults.append(Fault(f"{victim}: long pause", _aimed(choose, _pause), LONG, halts, unseats))
    troubles = {"database away": Rig.database_away, "disk full": Rig.disk_full}
    for name, trouble in (
        troubles | ({"database paused": Rig.database_paused} if postgresql else {})
    ).items():
        faults.append(Fault(f"{name}: short", partial(_unaimed, trouble), SHORT))
        faults.append(Fault(f"{name}: long", partial(_unaimed, trouble), LONG, halts=True))
    return {fault.name: fault for fault in faults}


@contextmanager
def ended(processes, number):
    for process in processes:
        process.send_signal(number)
    eventually(lambda: not any(map(is_alive, processes)))
    yield


def _pause(processes):
    return paused(*processes)


def _aimed(choose, strike, *how):
    return lambda rig, chance: strike(eventually(lambda: choose(rig, chance)), *how)


def _unaimed(trouble, rig, _):
    return trouble(rig)


@contextmanager
def _end_server(number, rig, _):
    processes = rig.processes()
    rig.server.stop(number)
    eventually(lambda: not any(map(is_alive, processes)))
    yield
    rig.start_again()
