"""What a driver knows of the way ahead: from the aspects passed, those in sight, and the route book.

Under signals he trusts them and looks for nothing else, so a wrong aspect ends in an accident.
"""

from collections.abc import Mapping

from msgspec import Struct

from ctc.simulation.equipment import Equipment
from ctc.simulation.track import TOE, Track, Way
from ctc.simulation.train import ON_SIGHT_SPEEDS, Authority, Train
from ctc.timetable.motion import EMERGENCY_BRAKING, HAIR, KMH, NEVER, Limit
from interlocking.plan import SignalPlan
from stations.network import Network

MARGIN = 10.0  # he stops this far short of a signal, a buffer stop or a vehicle
WALKING_PACE = 5 * KMH  # over a level crossing whose control signal shows `faulty`
SHORTEST_SIGHT = 400.0
DISTANT_SIGNAL = 1000.0  # how far before its entry signal it is read
HORIZON = 20_000.0  # bounds the look along a circle of track with no signal on it

PROMISE_PROCEED = frozenset({"clear", "clear-expect-slow", "slow-clear", "slow-expect-slow"})
PROCEED = PROMISE_PROCEED | {"caution", "slow-caution"}


class Surroundings(Struct, frozen=True):
    network: Network
    track: Track
    equipment: Equipment
    occupants: Mapping[str, list[Train]]

    def permission(self, signal: str) -> Authority | None:
        """What a signal gives the train before it. `dark` is as good as `stop`."""
        if self.track.closed and self.network.signals[signal].beyond in self.track.closed:
            return None
        aspect = self.equipment.aspects[signal]
        if aspect in PROCEED:
            return "signals"
        if aspect == "callon":
            return "callon"
        if signal in self.equipment.written_orders:
            return "order"
        return "shunt" if aspect == "shunt" else None

    def obstruction(self, train: Train, way: Way, start: float, head: float, now: float) -> float:
        """How far the head may go on a way that begins at `start`, for the other vehicles and its lie."""
        nearest = NEVER
        if way.is_point and start > head - HAIR and not self.track.is_set_for(way):
            nearest = start
        if self.track.is_barred_after(way):
            nearest = min(nearest, start + way.length)
        for other in self.occupants.get(way.section, ()):
            if other is train:
                continue
            leg = other.leg_in(way.section)
            if {leg.entry, leg.exit} != {way.entry, way.exit}:
                return start
            near, far = sorted(start + way.place(at) for at in other.extent(leg, now))
            if far > head:
                oncoming = leg.entry != way.entry and not other.standing
                nearest = min(nearest, (head + near) / 2 if oncoming else near)
        return nearest


class Sighting(Struct, frozen=True):
    signal: str
    reachable: bool  # nothing is in the way, so its aspect is meant for this train


def heeds(authority: Authority, signal: SignalPlan) -> bool:
    """Shunt signals mean nothing to a train that a main signal has let in."""
    return signal.kind != "shunt" or authority in ("shunt", "parked")


def signal_ahead(around: Surroundings, train: Train, now: float) -> Sighting | None:
    """The signal that a standing train starts on, if its own station or line has one."""
    if train.awaits:
        return Sighting(train.awaits, True)
    leg, head = train.legs[-1], train.run.goal
    first = around.track.way(leg.section, leg.entry, leg.exit)
    way: Way | None = first
    start, nearest = leg.start, NEVER
    while way and way.owner == first.owner and start < head + HORIZON:
        nearest = min(nearest, around.obstruction(train, way, start, head, now))
        start += way.length
        if way.signal and heeds(train.authority, way.signal) and start - way.signal.setback > train.passed:
            return Sighting(way.signal.name, nearest >= start - way.signal.setback)
        way = around.track.after(way)
    return None


def signal_behind(around: Surroundings, train: Train, now: float) -> Sighting | None:
    """The signal for the other direction, on the station track where a standing train's tail is."""
    leg, tail = train.legs[0], train.length - train.run.goal
    way: Way | None = around.track.way(leg.section, leg.exit, leg.entry)
    start, nearest = -leg.end, NEVER
    while way and way.is_plain and not way.on_line and start < tail + HORIZON:
        nearest = min(nearest, around.obstruction(train, way, start, tail, now))
        start += way.length
        if way.signal:
            return Sighting(way.signal.name, nearest >= start)
        way = around.track.after(way)
    return None


class Outlook:
    """One look along the way, as far as the place where the train will have to stand."""

    def __init__(self, around: Surroundings, train: Train, head: float, now: float) -> None:
        self.goal = NEVER
        self.limits: list[Limit] = []
        self.stopping: tuple[float, int] | None = None
        self.watching: list[str] = []
        self.facing_points: dict[str, int] = {}
        self.looks_again = NEVER  # the reading at which more comes into sight
        self.on_sight = False  # for some part of the way
        self.obstructed = False
        self._around, self._train, self._head, self._now = around, train, head, now
        self._length = train.length
        self._authority = train.authority
        self._authority_from = -NEVER
        self._expects_proceed = train.expects_proceed
        self._heedless = train.heedless
        self._stops = self._next_stops()
        self._platform: tuple[float, float] | None = None
        self._look()

    def _next_stops(self) -> dict[str, int]:
        """The next station, and the halts before it, which a parallel line may not have."""
        stops: dict[str, int] = {}
        train = self._train
        if not train.calling:
            for index in range(train.next_stop, len(train.duty.stops)):
                place = train.duty.stops[index].place
                stops.setdefault(place, index)
                if place in self._around.network.stations:
                    break
        return stops

    def _look(self) -> None:
        track = self._around.track
        for leg in self._train.legs:
            way, start = track.way(leg.section, leg.entry, leg.exit), leg.start
            self._note(way, start)
        while True:
            end = start + way.length
            self._look_along(way, start, end)
            if self.goal < NEVER:
                break
            onward = track.after(way)
            if onward is None:  # the edge of the area: it runs on until it is out of sight
                self.goal = end + HORIZON
                break
            way, start = onward, end
            self._note(way, start)
            if way.is_point and way.entry == TOE:
                self.facing_points[way.section] = way.exit
        self._end_authority(NEVER)

    def _note(self, way: Way, start: float) -> None:
        """A section's speed holds until the tail has left it."""
        end = start + way.length
        limits = self.limits
        if limits and limits[-1][2] == way.speed and limits[-1][1] >= start:
            limits[-1] = (limits[-1][0], end + self._length, way.speed)
        else:
            begins = start if limits else min(start, self._head)  # it may still be outside the area
            limits.append((begins, end + self._length, way.speed))
        for at in self._around.equipment.faulty_crossings.get(way.section, ()):
            road = start + way.place(at)
            limits.insert(0, (road - MARGIN, road + MARGIN, WALKING_PACE))
        if way.platform and way.owner in self._stops:
            self._platform = (self._platform[0] if self._platform else start, end)

    def _look_along(self, way: Way, start: float, end: float) -> None:
        on_sight = self._authority != "signals"
        if way.halts or way.owner in self._stops:
            self._find_stop(way, start, end)
        signal = way.signal
        if signal and heeds(self._authority, signal):
            place = end - signal.setback
            if self._train.passed < place < self.goal + MARGIN - HAIR and not self._may_pass(signal, place):
                self.goal = min(self.goal, self._short_of(place, start))
        dead_end = (way.onward is None and not way.on_line) or way.onward in self._around.track.closed
        if dead_end or (way.at_port and self._authority == "shunt"):
            self.goal = min(self.goal, self._short_of(end, start))
        if on_sight or self._authority != "signals":
            self.on_sight = True
            obstruction = self._around.obstruction(self._train, way, start, self._head, self._now)
            if obstruction < NEVER and obstruction - MARGIN < self.goal:
                self.goal, self.obstructed = obstruction - MARGIN, True
        if start > self._head + HORIZON:
            self.goal = min(self.goal, end)
            self.looks_again = min(self.looks_again, self._head + HORIZON / 2)

    def _short_of(self, place: float, start: float) -> float:
        """He draws closer than usual if that brings the tail in clear."""
        in_clear = start + self._length + 0.2
        return in_clear if place - MARGIN < in_clear < place else place - MARGIN

    def _find_stop(self, way: Way, start: float, end: float) -> None:
        if way.on_line:
            for at, halt in way.halts:
                if halt in self._stops and start + at > self._head - 1:
                    self._stop_at(start + at, halt)
                    return
            return
        kind = way.signal.kind if way.signal else None
        last_chance = kind == "exit" or way.onward is None or way.at_port
        if last_chance or (kind == "protecting" and self._platform):
            place = self._short_of(end, start)
            if self._platform and self._platform[1] < end:
                first, last = self._platform
                # He draws into the route's last section, or it would never be released (rules R13, R15).
                place = min(place, max(last - MARGIN, first + self._length + 0.2, start + MARGIN / 2))
            self._stop_at(place, way.owner)

    def _stop_at(self, reading: float, place: str) -> None:
        self.goal, self.stopping = reading, (reading, self._stops[place])

    def _may_pass(self, signal: SignalPlan, place: float) -> bool:
        around, name = self._around, signal.name
        # Signals are sited so that a train at full speed can still stop from where it first sees one.
        sight = max(SHORTEST_SIGHT, (self._train.duty.speed * KMH) ** 2 / (2 * EMERGENCY_BRAKING) + 50)
        has_distant = name in around.track.announced
        if has_distant:
            sight = max(sight, DISTANT_SIGNAL)
        if place - sight < self._head + 1:
            self.watching.append(name)
            permission = around.permission(name)
            promise = around.equipment.aspects[name] in PROMISE_PROCEED
        else:
            self.looks_again = min(self.looks_again, place - sight)
            # An exit signal onto a station-to-station block says nothing of the signal after it.
            permission = "signals" if self._expects_proceed and not has_distant else None
            promise = False
        self._expects_proceed = promise
        if permission is None and self._heedless:
            self._heedless = False
            return True
        if permission is None or not accepts(self._train, self._authority, permission):
            return False
        if permission != self._authority:
            self._end_authority(place)
            self._authority, self._authority_from = permission, place
        return True

    def _end_authority(self, place: float) -> None:
        if speed := ON_SIGHT_SPEEDS.get(self._authority):
            self.limits.insert(0, (self._authority_from, place, speed))


def accepts(train: Train, authority: Authority, permission: Authority) -> bool:
    """Shunting begins from a stand, and so does the departure of a train that was shunted at its stop."""
    return authority == "shunt" if permission == "shunt" else not train.calling
