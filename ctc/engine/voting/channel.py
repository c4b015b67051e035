"""A channel's process. It computes what any engine sends it, and answers with a digest."""

import logging
import signal
import threading
import time
from contextlib import closing, suppress
from queue import SimpleQueue

import msgspec
import redis

from ctc.engine.voting.ballots import Batch, Call, Sender, Vote, connect, topic
from ctc.engine.voting.logic_copy import LogicCopy
from ctc.monitoring.parts import Part, report
from interlocking.messages import ChannelName

log = logging.getLogger(__name__)

TIMEOUT = 2.0  # seconds for Redis to answer
RECONNECT = 0.05
QUIET = 3.0  # engines are heard far more often, so after this long the connection itself is in doubt
# An engine that has been silent for this long no longer keeps older epochs out: a backup that is
# restored brings one back. The journal's own fence has no such limit.
FORGOTTEN = 5.0

_messages: msgspec.json.Decoder[Batch | Call] = msgspec.json.Decoder(Batch | Call)


class Lane:
    """One network's work, on a thread of its own, so that loading a large one holds up no other."""

    def __init__(self, name: ChannelName, connection: redis.Redis) -> None:
        self._name, self._connection = name, connection
        self._replica = LogicCopy()
        self._waiting: SimpleQueue[Batch | Call] = SimpleQueue()
        self._loading = False
        self._epoch, self._heard = 0, 0.0
        threading.Thread(target=self._work, daemon=True).start()

    def offer(self, message: Batch | Call) -> None:
        sender, now = message.sender, time.monotonic()
        if sender.epoch < self._epoch and now - self._heard < FORGOTTEN:
            return
        self._epoch, self._heard = sender.epoch, now
        if self._loading and isinstance(message, Call):
            self._send(sender, Vote(self._name, sender.network, sender.session, loading=True))
        else:
            self._waiting.put(message)

    def _work(self) -> None:
        copy = self._replica
        while True:
            message = self._waiting.get()
            if isinstance(message, Batch):
                self._loading = message.start is not None
                taken = copy.take(message)
                self._loading = False
                if not taken:
                    continue
            sender = message.sender
            number = copy.number if copy.session == sender.session else 0
            missed = number < message.number
            self._send(
                sender, Vote(self._name, sender.network, sender.session, number, copy.digest.last, missed)
            )

    def _send(self, sender: Sender, vote: Vote) -> None:
        with suppress(redis.RedisError):
            self._connection.publish(sender.reply_to, msgspec.json.encode(vote))


class Channel:
    def __init__(self, name: ChannelName) -> None:
        self._name = name
        self._connection = connect(TIMEOUT)
        self._lanes: dict[str, Lane] = {}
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
            while not self._stopping and time.monotonic() - heard < QUIET:
                report(Part("channel", self._name, "running"))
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
        if network not in self._lanes:
            self._lanes[network] = Lane(self._name, self._connection)
        self._lanes[network].offer(message)


def main(name: str) -> None:
    channel = Channel(msgspec.convert(name, ChannelName))
    signal.signal(signal.SIGTERM, channel.stop)
    channel.run()
