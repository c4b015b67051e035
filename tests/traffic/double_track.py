"""A double line with crossovers and halts, and a record of which way its trains run."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from ctc.simulation.railway import Railway
from ctc.simulation.spots import AxlePassage, Spot
from stations.network import Network
from stations.reader import parse_network

SOURCE = Path(__file__).with_name("double-track.yaml").read_text(encoding="utf-8")


class Entry(NamedTuple):
    train: str
    line: str
    end: int
    time: float


@cache
def network() -> Network:
    return parse_network(SOURCE)


def watch_lines(railway: Railway) -> list[Entry]:
    """A list that gains an entry whenever a train's head runs over a line's block B1."""
    entries: list[Entry] = []
    for name, line in railway.network.lines.items():

        def note(passage: AxlePassage, name: str = name) -> None:
            if passage.is_head:
                entries.append(Entry(passage.train.number, name, int(not passage.forward), passage.time))

        block = railway.network.sections[line.plan.blocks[0]]
        railway.world.watch(Spot(block.name, block.length / 4, note))
    return entries
