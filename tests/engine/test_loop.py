"""What a turn answers when its vote fails. The writer and the journal are real; the votes are scripted."""

from types import SimpleNamespace

import msgspec
import pytest

from ctc.engine import loop
from ctc.engine.rpc.protocol import Envelope, SendCommand
from ctc.engine.voting.quorum import NoAgreement
from ctc.journal.models import Entry
from interlocking.messages import Agreement
from interlocking.track import points

pytestmark = pytest.mark.rule("O7")


def turn(bench, monkeypatch, commands, good_votes):
    """The replies to one batch, of whose votes only the first few find a majority."""
    bench.start()
    bench.command("take ALF")
    votes, replies = iter(range(good_votes)), {}

    def vote(**_):
        if next(votes, None) is None:
            raise NoAgreement

    def reopen():
        bench.start().take(Agreement(reached=False))
        return bench.handler

    monkeypatch.setattr(loop, "LeaseRenewer", lambda: SimpleNamespace(tick=lambda: None))
    engine = loop.Engine(["valley"])
    replica = engine._replicas["valley"]
    replica.handler, replica.reopen, engine._rpc.is_up = bench.handler, reopen, False
    engine._rpc.send = lambda _, sent: replies.update(sent)
    bench.writer.voter = type(bench.writer.voter)()
    bench.writer.voter.vote = vote
    engine._turn([Envelope("valley", SendCommand(text, "anna"), text, 0) for text in commands])
    return [replies[text] for text in commands]


def test_a_batch_without_a_majority_is_refused(bench, monkeypatch):
    [reply] = turn(bench, monkeypatch, ["block ALF.1"], good_votes=0)
    assert msgspec.json.decode(reply)["obstacles"][0]["reason"] == "failed"
    assert not bench["ALF.1"]["blocked"]


def test_a_command_that_was_stored_before_the_vote_failed_is_not_called_refused(bench, monkeypatch):
    monkeypatch.setattr(points, "_start_moving", lambda *_: 1 / 0)  # undoing this stores what went before
    assert turn(bench, monkeypatch, ["block ALF.1", "throw ALF.W1 reverse"], good_votes=1) == [b"", b""]
    assert bench["ALF.1"]["blocked"]
    assert Entry.objects.filter(body__contains="block ALF.1").count() == 1
