"""A station's connections: the lines between which its tracks and signals let a train pass."""

from msgspec import Struct

from stations.graph import DirectedLine, TrackGraph
from stations.network import Station


class Connections(Struct, frozen=True):
    # By arriving line: those that may follow, and whether the train reverses for each.
    onward: dict[DirectedLine, dict[DirectedLine, bool]]
    starts: tuple[DirectedLine, ...]  # open to a train that starts here
    depth: dict[DirectedLine, float]  # by leaving line: metres to it from the middle of the station's tracks


def connections(graph: TrackGraph, station: Station) -> Connections:
    network = graph.network
    ports = {
        (section, graph.blocks(line, end)[0].section): DirectedLine(line, end)
        for line, end in station.ports.values()
        if (section := network.lines[line].plan.ends[end].section)
    }

    def reachable(first: tuple[str, str]) -> dict[tuple[str, str], float]:
        """The station's joints that a train can reach from this one, each with its distance."""
        reached, queue = {first: 0.0}, [first]
        for joint in queue:
            for edge in () if joint in ports else graph.entering(*joint):
                if edge.onward and not edge.derailers and (edge.section, edge.onward) not in reached:
                    reached[edge.section, edge.onward] = reached[joint] + edge.length
                    queue.append((edge.section, edge.onward))
        return reached

    def exits(reached: dict[tuple[str, str], float]) -> list[DirectedLine]:
        return [line for joint, line in ports.items() if joint in reached and graph.is_signalled(*line)]

    from_signal = {
        (signal.before, signal.beyond): exits(reachable((signal.before, signal.beyond)))
        for signal in (network.signals[name] for name in station.signals)
        if signal.kind in ("exit", "protecting")
    }
    onward, depth = {}, {}
    for (section, block), leaving in ports.items():
        reached = reachable((block, section))
        turning = [line for joint, lines in from_signal.items() if joint[::-1] in reached for line in lines]
        onward[leaving.opposite] = dict.fromkeys(turning, True) | dict.fromkeys(exits(reached), False)
        inside = [(network.sections[joint[1]], far) for joint, far in reached.items() if joint not in ports]
        track, far = max(inside, key=lambda found: (found[0].name in station.platforms, found[0].length))
        depth[leaving] = far + track.length / 2
    starts = tuple(dict.fromkeys(line for lines in from_signal.values() for line in lines))
    return Connections(onward, starts, depth)
