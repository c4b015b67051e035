"""A real writer and its journal, with three real channels."""

import time

import pytest

from ctc.engine import writer
from ctc.engine.editions import version_of
from ctc.engine.rpc.protocol import Activate
from ctc.engine.voting.client import ChannelClient
from ctc.engine.voting.quorum import NoAgreement, Outvoted
from ctc.engine.voting.voter import MajorityVoter
from ctc.journal.models import Entry
from interlocking.messages import Agreement, ChannelState
from interlocking.signals import aspects
from interlocking.track import points
from tests.servers import VALLEY, eventually

pytestmark = pytest.mark.rule("O7")


@pytest.fixture
def voted(bench, site, monkeypatch, request):
    voter = MajorityVoter(request.node.name, ChannelClient())
    monkeypatch.setattr(writer, "voter_for", lambda _: voter)
    bench.start()
    bench.command("take ALF", "take BET", "route BET.Au BET.So1")
    eventually(lambda: bench.writer.poll_channels() or len(voter._quorum.agreed) == 3)
    yield bench
    voter.retire()


def test_an_outvoted_engine_writes_nothing(voted, monkeypatch):
    entries = Entry.objects.count()
    monkeypatch.setitem(aspects.ASPECTS[False], "stop", "clear")
    with pytest.raises(Outvoted):
        voted.send("route ALF.Au ALF.So1")
    with pytest.raises(Outvoted):
        voted.writer.close()
    assert Entry.objects.count() == entries


def test_a_batch_without_a_majority_is_not_stored(voted, site):
    site.channels["A"].suffer("aspect", "clear")
    site.channels["B"].suffer("aspect", "slow-clear")
    entries = Entry.objects.count()
    with pytest.raises(NoAgreement):
        voted.send("route ALF.Au ALF.So1")
    assert Entry.objects.count() == entries


def test_channels_follow_an_activated_version(voted):
    source = VALLEY.read_text().replace("Fu: {kind: entry", "Gu: {kind: entry").replace(".Fu", ".Gu")
    wish = Activate(version_of("valley", source, "chief").number, "chief", False)
    while (answer := voted.ask(wish)).get("pending"):
        time.sleep(0.01)
    assert answer["accepted"], answer
    voted.command("route ALF.Gu ALF.Mo2")
    voted.wait(10)
    assert voted["ALF.Gu"]["route"] == voted["BET.Au"]["route"] == "locked"


def test_channels_follow_a_roll_back(voted, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(points, "_start_moving", lambda *_: 1 / 0)
        assert voted.send("route ALF.Au ALF.So2")["obstacles"][0]["reason"] == "failed"
    voted.command("route ALF.Au ALF.So2")
    voted.wait(10)
    voted.writer.voter.vote(audit=True)
    assert voted["ALF.Au"]["route"] == "locked"


def test_a_server_without_channels_ends_the_standstill_that_it_finds(bench):
    bench.start()
    bench.writer.take(ChannelState("A", "shut-out", "Channel A does not answer."))
    bench.writer.take(Agreement(reached=False))
    assert not bench.send("take ALF")["accepted"]
    bench.start()
    bench.command("take ALF", "acknowledge ALF")
    assert bench["ALF"]["alarms"] == []
