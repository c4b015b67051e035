"""An engine's connection to the channels, which all its networks share."""

import secrets
import time
from collections import defaultdict
from collections.abc import Iterable

import msgspec
import redis

from ctc.common import environment
from ctc.engine.voting.protocol import Batch, Vote, VoteRequest, connect, topic
from interlocking.messages import ChannelName

TIMEOUT = 0.5  # seconds for Redis to answer
STALL = 0.6  # of a longer gap between two looks, only this much is held against the channels
STARTING = 20.0  # after a server's start, in which a channel may still be starting too

_votes = msgspec.json.Decoder(Vote)


class ChannelClient:
    def __init__(self) -> None:
        self.reply_to = topic(secrets.token_hex(8))
        # Seconds spent listening. An engine that is paused must not blame the channels when it wakes.
        self.now = 0.0
        self._polled = time.monotonic()
        self._connection = connect(TIMEOUT)
        self._inbox: redis.client.PubSub | None = None
        self._votes: defaultdict[str, list[Vote]] = defaultdict(list)  # by network
        self._asked: dict[ChannelName, float] = {}  # since when each has owed any answer
        self._met: set[ChannelName] = set()
        self._started = min(environment.started(), time.time())

    def send(self, messages: Iterable[tuple[ChannelName, Batch | VoteRequest]]) -> None:
        sending = self._connection.pipeline(transaction=False)
        for channel, message in messages:
            self._asked.setdefault(channel, self.now)
            sending.publish(topic(channel), msgspec.json.encode(message))
        try:
            if len(sending):
                if self._inbox is None:
                    self._inbox = redis.client.PubSub(self._connection.connection_pool)
                    self._inbox.subscribe(self.reply_to)
                sending.execute()
        except redis.RedisError:
            self._disconnect()

    def receive(self, network: str, wait: float) -> list[Vote]:
        """What has come for that network. It waits only for the first."""
        wait = 0 if self._votes[network] else wait
        try:
            while self._inbox and (message := self._inbox.get_message(timeout=wait)):
                wait = 0
                if message["type"] == "message":
                    self._store(_votes.decode(message["data"]))
        except (redis.RedisError, msgspec.DecodeError):
            self._disconnect()
        if self._inbox is None:
            time.sleep(wait)
        polled, self._polled = self._polled, time.monotonic()
        self.now += min(self._polled - polled, STALL)
        return self._votes.pop(network)

    def silence(self, channel: ChannelName) -> float:
        """For how long it has owed an answer on any network, so that not each need wait for a dead one."""
        return self.now - self._asked.get(channel, self.now)

    def forget(self) -> None:
        """Forgets which answers are owed, since nobody may be listening for a while."""
        self._asked.clear()

    def may_be_starting(self, channel: ChannelName) -> bool:
        return channel not in self._met and time.time() < self._started + STARTING

    def _store(self, vote: Vote) -> None:
        self._votes[vote.network].append(vote)
        self._asked.pop(vote.channel, None)
        self._met.add(vote.channel)

    def _disconnect(self) -> None:
        if self._inbox:
            self._inbox.close()
            self._inbox = None
