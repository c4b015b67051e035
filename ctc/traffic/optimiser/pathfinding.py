"""Safe-interval path planning: A* for one train's cheapest path through the gaps that others leave."""

from bisect import bisect_right
from heapq import heappop, heappush
from random import Random
from typing import NamedTuple

from ctc.traffic.optimiser.instants import LAST_RANK, NEVER, RANK_BITS
from ctc.traffic.optimiser.occupancy import Occupancy, Path
from ctc.traffic.optimiser.runs import Run

# An operation, its start, the last instant to leave it undisturbed, the cost so far, and the visit before.
_SearchLabel = tuple[int, int, int, int, "_SearchLabel | None"]


class Push(NamedTuple):
    """Permission to overlap another train's hold by up to `seconds`, at a `price` for each second."""

    seconds: int = 0
    price: float = 0.0


def find_path(
    run: Run,
    occupancy: Occupancy,
    budget: float = NEVER,
    rng: Random | None = None,
    push: Push = Push(),  # noqa: B008 (immutable)
    wait_early: bool = False,
) -> Path | None:
    """The cheapest path within the budget, and of those the first to end. Chance picks among equals.

    A train that must wait does so as far along as it can, or with `wait_early` as far back. The first
    frees what is behind it; the second keeps a crowded line from filling up with waiting trains.

    Nearly all of the search's time is spent here, so the arithmetic of instants is written out.
    """
    starts, ends = occupancy.starts, occupancy.ends
    leeway, price = push.seconds << RANK_BITS, push.price
    queue: list[tuple[float, int, int, int, float, int, float, int, _SearchLabel]] = []
    seen: dict[tuple[int, int], list[tuple[int, float]]] = {}
    visit: _SearchLabel | None = None
    successors: tuple[int, ...] = (0,)
    ready = paid = pushed = count = 0
    leave_by, penalties = NEVER, 0.0
    while True:
        for number in successors:
            step = run[number]
            start = ready if ready > step.opens else step.opens
            last_start = min(leave_by + leeway, step.closes)
            while start <= last_start:
                second = start >> RANK_BITS
                cost = paid + step.cost_at(second) if step.costs else paid
                ahead = step.weight * ((second if second > step.late_anyway else step.late_anyway) - step.due)
                if cost + ahead > budget:
                    break
                gap_end = next_gap = NEVER
                for resource, release in step.uses:
                    index = bisect_right(ends[resource], start)
                    if index < len(ends[resource]):
                        taken = starts[resource][index]
                        last = (taken | LAST_RANK) - (release << RANK_BITS) if release else taken - 1
                        if last < gap_end:
                            gap_end, next_gap = last, ends[resource][index]
                done = (second + step.duration) << RANK_BITS if step.duration else start
                if gap_end == NEVER or (done <= gap_end + leeway and step.successors):
                    # A train that was pushed at the last operation is not pushed twice over.
                    over = ((start - leave_by) >> RANK_BITS) + 1 if start > leave_by else 0
                    penalty = penalties + price * (over - pushed) if over > pushed else penalties
                    labels = seen.setdefault((number, gap_end), [])
                    for known_start, known_cost in labels:
                        if known_start <= start and known_cost <= cost + penalty:
                            break
                    else:
                        labels.append((start, cost + penalty))
                        end = second + step.remaining
                        count += 1
                        heappush(
                            queue,
                            (
                                cost + penalty + ahead,
                                end if end > step.soonest_end else step.soonest_end,
                                -step.depth,
                                start if done <= gap_end else done,
                                rng.random() if rng else count,
                                count,
                                penalty,
                                over,
                                (number, start, gap_end, cost, visit),
                            ),
                        )
                start = next_gap
        if not queue:
            return None
        _, _, _, _, _, _, penalties, pushed, visit = heappop(queue)
        number, start, leave_by, paid, _ = visit
        step = run[number]
        successors = step.successors
        if not successors:
            return _trace(run, visit, wait_early)
        ready = ((start >> RANK_BITS) + step.duration) << RANK_BITS if step.duration else start


def _trace(run: Run, last: _SearchLabel, wait_early: bool) -> Path:
    """Each event goes midway in the ranks open to it, leaving room on both sides for later trains."""
    path: Path = []
    visit: _SearchLabel | None = last
    following = NEVER
    while visit:
        number, start, _, _, visit = visit
        step = run[number]
        leave_by = visit[2] if visit else NEVER
        if wait_early and path and not step.costs:
            latest = min(following - (step.duration << RANK_BITS), leave_by, step.closes)
            start = max(start, latest & ~LAST_RANK)
        if leave_by < start:
            leave_by = NEVER  # whoever was there is pushed out
        following = (start + min(start | LAST_RANK, following, leave_by)) // 2
        path.append((number, following))
    return path[::-1]
