"""The engine's process: take what has come, commit it, and only then publish and answer.

It works the networks whose leases it holds, and stands by for the others.
"""

import logging
import math
import os
import signal
import time

import msgspec
from django import db
from django.db.backends.signals import connection_created

from ctc import environment
from ctc.engine import holders, timers
from ctc.engine.channels.bench import NoAgreement
from ctc.engine.clerk import Clerk
from ctc.engine.post import Post
from ctc.engine.protocol import Envelope
from ctc.engine.pulse import Pulse
from ctc.engine.switchboard import Switchboard
from ctc.partners.calling import Caller

log = logging.getLogger(__name__)

HEARTBEAT = 1.0  # seconds
SHORTEST_WAIT = 0.025  # so that a fast clock's events share their commits
LONGEST_WAIT = 0.2
FIELD_WAIT = 0.05  # between looks at real equipment


class Engine:
    def __init__(self, networks: list[str]) -> None:
        self._pulse = Pulse()
        self._switchboard = Switchboard(self._on_listening, self._pulse.tick)
        self._posts = {network: Post(network, self._pulse, self._switchboard) for network in networks}
        self._next_beat = time.monotonic()
        self._stopping = False
        self._caller = Caller()

    def run(self) -> None:
        while not self._stopping:
            self._stand_by()
            self._turn(self._switchboard.receive(self._time_to_wait()))
        for post in self._posts.values():
            with post.on_guard():
                post.leave()

    def stop(self, *_: object) -> None:
        self._stopping = True

    def _stand_by(self) -> None:
        # Every lease is claimed before any network is opened, so that another standby gets none of them.
        for post in self._posts.values():
            self._pulse.tick()
            with post.on_guard():
                post.stand_by()
        for post in self._posts.values():
            self._pulse.tick()
            with post.on_guard():
                if post.take_over():
                    self._next_beat = time.monotonic()

    def _turn(self, envelopes: list[Envelope]) -> None:
        if beat := time.monotonic() >= self._next_beat:
            self._next_beat = max(self._next_beat + HEARTBEAT, time.monotonic() + HEARTBEAT / 2)
        for network, post in self._posts.items():
            self._pulse.tick()
            with post.on_guard():
                if post.clerk:
                    requests = [each for each in envelopes if each.network == network]
                    try:
                        self._work(post.clerk, requests, beat)
                    except NoAgreement:
                        self._work_again(post, requests, beat)
            post.tell_health(beat)
        if beat and self._switchboard.is_up:
            self._call_partners()
        # Last, so that no answer waits for a forecast.
        for post in self._posts.values():
            with post.on_guard():
                if post.clerk and self._switchboard.is_up:
                    post.clerk.adviser.work()

    def _work(self, clerk: Clerk, envelopes: list[Envelope], beat: bool) -> None:
        writer = clerk.writer
        writer.journal.lease.make_sure()
        writer.hear_channels()
        writer.advance()
        writer.hear_field()
        replies = [(each.reply_to, _answer(clerk, each)) for each in envelopes]
        if beat:
            clerk.miss_desks()
        self._switchboard.send(writer.publish(beat=beat), replies)
        with self._switchboard.trying():
            for timer in writer.take_countdowns() if self._switchboard.is_up else ():
                timers.count_down(writer.network, timer, writer.clock.seconds_until(timer.deadline))
                writer.tick()

    def _work_again(self, post: Post, envelopes: list[Envelope], beat: bool) -> None:
        """The batch found no majority, so its requests are put to the standstill, which refuses them."""
        if post.clerk and post.clerk.writer.herald.entries:
            # Part of it was stored, so a refusal could be untrue. No answer means "ask again by key".
            self._switchboard.send(None, [(each.reply_to, b"") for each in envelopes])
            envelopes = []
        self._work(post.reopen(), envelopes, beat)

    def _call_partners(self) -> None:
        heads = {name: post.clerk.writer.journal.seq for name, post in self._posts.items() if post.clerk}
        try:
            with self._switchboard.trying():
                self._caller.call(heads)
        except db.Error:
            db.connection.close()  # if it lasts, the writers meet it too

    def _on_listening(self, network: str) -> None:
        """Redis may have come back empty, and without the countdowns."""
        if clerk := self._posts[network].clerk:
            clerk.writer.count_down_again()

    def _time_to_wait(self) -> float:
        now = time.monotonic()
        due = (_wait_of(post.clerk) if post.clerk else post.next_look - now for post in self._posts.values())
        return max(min(min(due, default=math.inf), LONGEST_WAIT, self._next_beat - now), 0)


def _wait_of(clerk: Clerk) -> float:
    writer = clerk.writer
    due = writer.clock.seconds_until(writer.railway.next_due())
    due = max(due, SHORTEST_WAIT) if due > 0 else 0
    if clerk.adviser.is_busy:
        due = min(due, SHORTEST_WAIT)
    return min(due, FIELD_WAIT) if writer.field.is_wired else due


def _answer(clerk: Clerk, envelope: Envelope) -> bytes:
    try:
        return msgspec.json.encode(clerk.answer(envelope.request))
    except db.Error:
        raise
    except Exception:
        # The writer undoes an input that fails; what fails here was only reading.
        log.exception("%s: %r failed", envelope.network, envelope.request)
        return b""


def main(networks: list[str]) -> None:
    os.environ.setdefault("CTC_STARTED", str(time.time()))
    db.connection.close()
    connection_created.connect(holders.prepare_session)
    engine = Engine(networks or environment.networks())
    signal.signal(signal.SIGTERM, engine.stop)
    engine.run()
