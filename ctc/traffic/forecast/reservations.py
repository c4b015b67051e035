"""The interlocking, as far as a forecast needs it: which train has each section, and until when."""

from collections.abc import Mapping

from ctc.timetable.running_time import NEVER
from ctc.traffic.forecast.projection import Reservation, TrainProjection
from ctc.traffic.forecast.situation import GrantedPath, Standing
from ctc.traffic.moves import Move, RouteTable


class Reservations:
    def __init__(self, table: RouteTable) -> None:
        self._table = table
        self._latest: dict[str, Reservation] = {}  # by section; whoever made it waits for those before

    def against(self, move: Move, train: str) -> tuple[float, str]:
        """Until when another train keeps this one from the move, and which (rules R3 and L4)."""
        taken = {name for route in move.routes for name in (*route.sections, *route.protections[0].overlap)}
        beyond_first = self._table.blocks(*move.line)[1:] if move.line else ()
        found = [(0.0, "")]
        for name in move.needs:
            reservation = self._latest.get(name)
            if reservation is None or reservation.projection.journey.key == train or name in beyond_first:
                continue
            # What is only flank space may lie in another's overlap.
            if name in taken or not move.routes or reservation.timed_from == NEVER:
                found.append((reservation.ends(), reservation.projection.journey.key))
        return max(found)

    def give(
        self, projection: TrainProjection, path: GrantedPath, now: float, *, on_first: bool = False
    ) -> None:
        """With `on_first`, the train is on the path's first section already."""
        reservations = (
            (name, self._latest[name]) for name in path.sections[on_first:] if name in self._latest
        )
        self._latest |= projection.extend(
            path, {name: reservation for name, reservation in reservations if reservation.ends() > now}
        )

    def take_up(
        self, projections: Mapping[str, TrainProjection], standings: Mapping[str, Standing], now: float
    ) -> None:
        """Sets off the running trains. Of two with the same block before them, the nearer has it first."""
        leaders: dict[str, list[str]] = {key: [] for key in projections}
        last_on: dict[str, str] = {}
        ahead = ((n, key, name) for key in projections for n, name in enumerate(standings[key].path.sections))
        for _, key, name in sorted(ahead):
            if name in last_on:
                leaders[key].append(last_on[name])
            last_on[name] = key

        def set_off(key: str) -> None:
            for leader in leaders.pop(key):
                if leader in leaders:
                    set_off(leader)
            path = standings[key].path
            self.give(projections[key], path, now, on_first=True)
            projections[key].set_off(self._table.length(path.sections[:1]))

        while leaders:
            set_off(next(iter(leaders)))
