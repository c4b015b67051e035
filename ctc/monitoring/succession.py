"""Which of the processes that have held one post are at work, which are missed, and which were replaced."""

from collections.abc import Callable
from dataclasses import dataclass

from ctc.monitoring.registry import STOPPED, Entry


@dataclass(frozen=True, slots=True)
class Post:
    alive: list[Entry]
    missed: list[Entry]
    vacant: int  # wanted, and never heard of
    spent: list[Entry]  # the register needs these no longer


def succession(entries: list[Entry], is_alive: Callable[[Entry], bool], wanted: int, *, exact: bool) -> Post:
    """A process that started after another's last word has taken its place.

    Unless the number wanted is exact, every process that ended without leave is missed until then.
    """
    entries = sorted(entries, key=lambda entry: entry.born)
    alive = [entry for entry in entries if is_alive(entry)]
    gone: list[Entry] = []
    heirs: list[Entry] = []
    for entry in entries:
        if earlier := [each for each in gone if each.sent < entry.born]:
            gone.remove(max(earlier, key=lambda each: (each.host == entry.host, each.sent)))
            heirs.append(entry)
        if entry not in alive:
            gone.append(entry)

    short = max(wanted - len(alive), 0)
    gone.sort(key=lambda entry: (entry.part.state == STOPPED, -entry.sent))
    lost = sum(entry.part.state != STOPPED for entry in gone)
    missed = gone[: short if exact else max(short, lost)]
    # While one is missed, the first of each line stays: without it, its heir would stand in for that one.
    spent = [entry for entry in (heirs if missed else entries) if entry not in alive and entry not in missed]
    return Post(alive, missed, max(short - len(missed), 0), spent)
