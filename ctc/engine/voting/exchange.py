"""An engine's line to the channels, which all its networks share."""

import secrets
import time
from collections import defaultdict
from collections.abc import Iterable

import msgspec
import redis

from ctc.common import environment
from ctc.engine.voting.ballots import Batch, Call, Vote, connect, topic
from interlocking.messages import ChannelName

TIMEOUT = 0.5  # seconds for Redis to answer
STALL = 0.6  # of a longer gap between two looks, only this much is held against the channels
STARTING = 20.0  # after a server's start, in which a channel may still be starting too

_votes = msgspec.json.Decoder(Vote)


class Exchange:
    def __init__(self) -> None:
        self.reply_to = topic(secrets.token_hex(8))
        # Seconds spent listening. An engine that is paused must not blame the channels when it wakes.
        self.now = 0.0
        self._looked = time.monotonic()
        self._connection = connect(TIMEOUT)
        self._inbox: redis.client.PubSub | None = None
        self._votes: defaultdict[str, list[Vote]] = defaultdict(list)  # by network
        self._asked: dict[ChannelName, float] = {}  # since when each has owed any answer
        self._met: set[ChannelName] = set()
        self._started = min(environment.started(), time.time())

    def send(self, messages: Iterable[tuple[ChannelName, Batch | Call]]) -> None:
        sending = self._connection.pipeline(transaction=False)
        for channel, message in messages:
            self._asked.setdefault(channel, self.now)
            sending.publish(topic(channel), msgspec.json.encode(message))
        try:
            if len(sending):
                self._subscribed()
                sending.execute()
        except redis.RedisError:
            self._hang_up()

    def receive(self, network: str, wait: float) -> list[Vote]:
        """What has come for that network. It waits only for the first."""
        wait = 0 if self._votes[network] else wait
        try:
            while self._inbox and (message := self._inbox.get_message(timeout=wait)):
                wait = 0
                if message["type"] == "message":
                    self._file(_votes.decode(message["data"]))
        except (redis.RedisError, msgspec.DecodeError):
            self._hang_up()
        if self._inbox is None:
            time.sleep(wait)
        looked, self._looked = self._looked, time.monotonic()
        self.now += min(self._looked - looked, STALL)
        return self._votes.pop(network)

    def silence(self, channel: ChannelName) -> float:
        """Over all networks, so that each need not wait in turn for a channel that is dead."""
        return self.now - self._asked.get(channel, self.now)

    def forget(self) -> None:
        """Nobody may be listening for a while, so what is owed now says nothing of later."""
        self._asked.clear()

    def may_be_starting(self, channel: ChannelName) -> bool:
        return channel not in self._met and time.time() < self._started + STARTING

    def _file(self, vote: Vote) -> None:
        self._votes[vote.network].append(vote)
        self._asked.pop(vote.channel, None)
        self._met.add(vote.channel)

    def _subscribed(self) -> None:
        if self._inbox is None:
            self._inbox = redis.client.PubSub(self._connection.connection_pool)
            self._inbox.subscribe(self.reply_to)

    def _hang_up(self) -> None:
        if self._inbox:
            self._inbox.close()
            self._inbox = None
