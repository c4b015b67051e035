"""A channel's process. It computes what any engine sends it, and answers with a digest."""

import logging
import secrets
import signal
import threading
import time
from contextlib import closing, suppress
from queue import SimpleQueue
from typing import Any

import msgspec
import redis

from ctc.engine.voting.protocol import Batch, Digest, InitialState, Sender, Vote, VoteRequest, connect, topic
from ctc.monitoring.status import PartStatus, report
from interlocking import Indications, Interlocking
from interlocking.messages import ChannelName, Input
from interlocking.plan import Plan
from interlocking.snapshot import LogicState
from stations.reader import parse_network
from stations.table import derive_plan

log = logging.getLogger(__name__)

TIMEOUT = 2.0  # seconds for Redis to answer
RECONNECT = 0.05
IDLE_TIMEOUT = 3.0  # engines are heard far more often, so after this long the connection itself is in doubt
# An engine that has been silent for this long no longer keeps older epochs out: a backup that is
# restored brings one back. The journal's own fence has no such limit.
EPOCH_EXPIRY = 5.0

_messages: msgspec.json.Decoder[Batch | VoteRequest] = msgspec.json.Decoder(Batch | VoteRequest)
_inputs = msgspec.json.Decoder(list[tuple[float, Input]])


class LogicCopy:
    """A channel's own copy of one network's logic."""

    def __init__(self) -> None:
        self.session = ""
        self.number = 0
        self.digest = Digest()
        self._table: tuple[str, Plan] | None = None  # with the source that it was derived from
        self._failed = False

    def take(self, batch: Batch) -> bool:
        """Computes a batch. False if it is not the next one: it has come twice, or after a gap."""
        known = batch.sender.session == self.session
        if batch.start:
            if known and batch.number <= self.number:
                return False
        elif not known or batch.number != self.number + 1:
            return False
        try:
            if batch.start:
                self._load(batch.start, anew=known)
            if not self._failed:
                self._compute(batch)
        except Exception:
            log.exception("%s: batch %d failed", batch.sender.network, batch.number)
            self._failed = True
        if self._failed:
            self.digest = Digest(secrets.token_bytes())  # it agrees with nobody, not even another failure
        self.session, self.number = batch.sender.session, batch.number
        return True

    def _load(self, start: InitialState, *, anew: bool) -> None:
        """A channel that was shut out keeps nothing, for the fault may lie in its control table."""
        if anew or self._table is None or self._table[0] != start.source:
            self._table = start.source, derive_plan(parse_network(start.source))
        self._logic = Interlocking(self._table[1], msgspec.json.decode(start.state, type=LogicState))
        self._indications = Indications(self._logic)
        self.digest, self._failed = Digest(start.digest), False

    def _compute(self, batch: Batch) -> None:
        for now, message in _inputs.decode(batch.inputs):
            outcome = self._logic.handle(message, now)
            self.digest.add_result(outcome, self._indications.changes(outcome), outcome.notices)
        if batch.audit:
            self.digest.add_state(self._logic)
        self.digest.end_batch()


class NetworkThread:
    """One network's work, on a thread of its own, so that loading a large one holds up no other."""

    def __init__(self, name: ChannelName, connection: redis.Redis) -> None:
        self._name, self._connection = name, connection
        self._waiting: SimpleQueue[Batch | VoteRequest] = SimpleQueue()
        self._loading = False
        self._epoch, self._heard = 0, 0.0
        threading.Thread(target=self._work, daemon=True).start()

    def offer(self, message: Batch | VoteRequest) -> None:
        sender, now = message.sender, time.monotonic()
        if sender.epoch < self._epoch and now - self._heard < EPOCH_EXPIRY:
            return
        self._epoch, self._heard = sender.epoch, now
        if self._loading and isinstance(message, VoteRequest):
            self._vote(sender, loading=True)
        else:
            self._waiting.put(message)

    def _work(self) -> None:
        copy = LogicCopy()
        while True:
            message = self._waiting.get()
            if isinstance(message, Batch):
                self._loading = message.start is not None
                taken = copy.take(message)
                self._loading = False
                if not taken:
                    continue
            number = copy.number if copy.session == message.sender.session else 0
            self._vote(message.sender, number=number, digest=copy.digest.last, missed=number < message.number)

    def _vote(self, sender: Sender, **answer: Any) -> None:
        vote = Vote(self._name, sender.network, sender.session, **answer)
        with suppress(redis.RedisError):
            self._connection.publish(sender.reply_to, msgspec.json.encode(vote))


class Channel:
    def __init__(self, name: ChannelName) -> None:
        self._name = name
        self._connection = connect(TIMEOUT)
        self._threads: dict[str, NetworkThread] = {}
        self._stopping = False

    def run(self) -> None:
        while not self._stopping:
            try:
                self._listen()
            except redis.RedisError:
                time.sleep(RECONNECT)

    def stop(self, *_: object) -> None:
        self._stopping = True

    def _listen(self) -> None:
        with closing(redis.client.PubSub(self._connection.connection_pool)) as inbox:
            inbox.subscribe(topic(self._name))
            heard = time.monotonic()
            while not self._stopping and time.monotonic() - heard < IDLE_TIMEOUT:
                report(PartStatus("channel", self._name, "running"))
                if (message := inbox.get_message(timeout=0.2)) and message["type"] == "message":
                    heard = time.monotonic()
                    self._take(message["data"])

    def _take(self, data: bytes) -> None:
        try:
            message = _messages.decode(data)
        except msgspec.DecodeError:
            log.exception("a message was not understood: is the engine of another release?")
            return
        network = message.sender.network
        if network not in self._threads:
            self._threads[network] = NetworkThread(self._name, self._connection)
        self._threads[network].offer(message)


def main(name: str) -> None:
    channel = Channel(msgspec.convert(name, ChannelName))
    signal.signal(signal.SIGTERM, channel.stop)
    channel.run()
