"""One channel, as the voter of one network sees it."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

from ctc.engine.voting.ballots import Batch, Vote
from interlocking.messages import ChannelName
from interlocking.phrases import N_, Phrase, tr

TIMEOUT = 2.25  # seconds: a break of 2 s is bridged, with time to connect again
LOADING = 60.0  # for a channel which says that it is loading the network
ABREAST = 0.5  # a channel that is no further behind has caught up
FIRST_REST, LONGEST_REST = 1.0, 30.0  # before a channel that has disagreed is loaded again
FORGIVEN = 60.0  # after this long in agreement, the rests start from the first again

SILENT = N_("Channel {channel} does not answer.")
BEHIND = N_("Channel {channel} has fallen behind.")
RESTARTED = N_("Channel {channel} has been restarted, and has lost its state.")
DISAGREES = N_("Channel {channel} has computed a different result.")


@dataclass(frozen=True, slots=True)
class Asked:
    batch: Batch
    digest: bytes  # the engine's own
    at: float


class ChannelStatus:
    def __init__(self, name: ChannelName) -> None:
        self.name = name
        self.state: Literal["agreed", "catching-up", "shut-out"] = "catching-up"
        self.why = Phrase("")  # it was shut out, and has not rejoined
        self.unanswered: deque[Asked] = deque()
        self.joined = 0  # the batch that brought it its state
        self.answered = 0
        self.confirmed = 0  # the last batch on which it agrees with the engine
        self.dissent: dict[int, bytes] = {}  # by batch
        self.present = False  # it has been heard since it was shut out
        self.missed = False
        self.called = 0.0
        self._loading = 0.0  # when it last said so
        self._rest, self._rests_until = 0.0, 0.0

    def join(self, asked: Asked) -> None:
        self.state, self.joined = "catching-up", asked.batch.number
        self.answered = self.confirmed = 0
        self.unanswered, self.dissent = deque([asked]), {}

    def shut_out(self, why: str, now: float) -> None:
        self.state, self.why, self.present = "shut-out", tr(why, self.name), False
        self.unanswered, self.dissent = deque(), {}
        if why == DISAGREES:
            rest = 0 if now > self._rests_until + FORGIVEN else 2 * self._rest
            self._rest = min(max(rest, FIRST_REST), LONGEST_REST)
            self._rests_until = now + self._rest

    def may_join(self, now: float) -> bool:
        return self.state == "shut-out" and self.present and now >= self._rests_until

    def hear(self, vote: Vote, now: float) -> None:
        self.present = True
        if self.state == "shut-out":
            return
        if vote.loading:
            self._loading = now
        elif vote.number == 0 and self.answered:
            self.shut_out(RESTARTED, now)
        else:
            self.missed = vote.missed
            while self.unanswered and self.unanswered[0].batch.number <= vote.number:
                asked = self.unanswered.popleft()
                if asked.batch.number == vote.number:
                    self._compare(asked, vote)

    def lag(self, now: float) -> float:
        return now - self.unanswered[0].at if self.unanswered else 0

    def is_late(self, now: float) -> bool:
        if self.state == "agreed":
            return self.lag(now) > TIMEOUT
        at_work = now - self._loading < TIMEOUT or self.answered
        return self.lag(now) > (LOADING if at_work else TIMEOUT)

    def _compare(self, asked: Asked, vote: Vote) -> None:
        self.answered = vote.number
        if vote.digest == asked.digest and not self.dissent:
            self.confirmed = vote.number
        else:
            self.dissent[vote.number] = vote.digest
