"""Which lines a train can get between at one station, read from its tracks and signals."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from stations.network import Network, Station

Move = tuple[str, str]  # out of one section, into its neighbour


class Run(NamedTuple):
    """A line, in the direction away from one of its ends."""

    line: str
    end: int

    @property
    def opposite(self) -> "Run":
        return Run(self.line, 1 - self.end)


@dataclass(frozen=True, slots=True)
class Passages:
    onward: dict[Run, dict[Run, bool]]  # by arriving run: those that may follow, and if the train reverses
    starts: tuple[Run, ...]  # open to a train that starts here
    depth: dict[Run, float]  # by leaving run: metres from the middle of the station's tracks to the line


def passages(network: Network, station: Station) -> Passages:
    gates: dict[Move, Run] = {}
    for line, end in station.ports.values():
        plan = network.lines[line].plan
        if section := plan.ends[end].section:
            gates[section, plan.blocks[-end]] = Run(line, end)
    derailers = [network.derailers[name] for name in station.derailers]
    barred = {move for d in derailers for move in ((d.before, d.beyond), (d.beyond, d.before))}

    def walk(first: Move) -> dict[Move, float]:
        reached, queue = {first: 0.0}, deque([first])
        while queue:
            origin, name = move = queue.popleft()
            if move in gates:
                continue
            section = network.sections[name]
            for lie in ("normal", "reverse"):
                beyond = section.beyond(origin, lie)
                if beyond and (name, beyond) not in reached and (name, beyond) not in barred:
                    reached[name, beyond] = reached[move] + section.length
                    queue.append((name, beyond))
        return reached

    def ways_out(reached: dict[Move, float]) -> list[Run]:
        return [run for move, run in gates.items() if move in reached and is_workable(network, run)]

    signals = [network.signals[name] for name in station.signals]
    from_signal = {
        (signal.before, signal.beyond): ways_out(walk((signal.before, signal.beyond)))
        for signal in signals
        if signal.kind in ("exit", "protecting")
    }
    onward, depth = {}, {}
    for (section, block), leaving in gates.items():
        reached = walk((block, section))
        turning = [runs for (before, beyond), runs in from_signal.items() if (beyond, before) in reached]
        ahead = dict.fromkeys(ways_out(reached), False)
        onward[leaving.opposite] = {run: True for runs in turning for run in runs} | ahead
        inside = [(network.sections[move[1]], far) for move, far in reached.items() if move not in gates]
        track, far = max(inside, key=lambda found: (found[0].name in station.platforms, found[0].length))
        depth[leaving] = far + track.length / 2
    starts = tuple(dict.fromkeys(run for runs in from_signal.values() for run in runs))
    return Passages(onward, starts, depth)


def is_workable(network: Network, run: Run) -> bool:
    """Whether the line is signalled for that direction."""
    plan = network.lines[run.line].plan
    far = plan.ends[1 - run.end]
    return not (plan.one_way and run.end) and (far.section is None or far.entry is not None)
