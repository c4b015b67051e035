"""The voter, with three real channels and a real Redis. The test plays the writer."""

import time

import pytest

from ctc.engine.voting.client import ChannelClient
from ctc.engine.voting.quorum import NoAgreement, Outvoted
from ctc.engine.voting.voter import MajorityVoter
from ctc.monitoring.status import latest
from ctc.simulation.railway import Railway
from interlocking.failures import voting
from interlocking.messages import ChannelState, Command, Detection
from tests.networks import junction, valley
from tests.servers import JUNCTION, TIMEOUT, VALLEY
from tests.states import restarted

pytestmark = pytest.mark.rule("O7")


class Engine:
    def __init__(self, name, epoch=1, network=valley, path=VALLEY):
        self.name, self.epoch, self.network, self.source = name, epoch, network(), path.read_text()
        self.client, self.meanwhile = ChannelClient(), lambda: None
        self.voter = MajorityVoter(name, self.client)
        self.committed, self.told = Railway(self.network), []
        self.open()

    def open(self):
        self.railway = restarted(self.committed, recording=True)
        self.voter.follow(self.railway, self.source, self.epoch, lambda: self.meanwhile())

    def turn(self, *inputs):
        for each in self.voter.news(self.railway.now):
            self.told.append(each)
            self.submit(each)
        steps = [self.submit(each) for each in inputs]
        self.voter.vote()
        self.committed = restarted(self.railway)
        return steps

    def submit(self, given):
        step = self.railway.submit(
            Command(given, "anna", source="script") if isinstance(given, str) else given
        )
        self.voter.note(self.railway.drain())
        return step

    def until(self, condition):
        deadline = time.monotonic() + TIMEOUT
        self.turn()
        while not condition():
            assert time.monotonic() < deadline, "it never came true"
            time.sleep(0.01)
            self.turn()

    def until_all_agree(self):
        self.until(lambda: self.states == ["agreed"] * 3 and not voting.shut_out(self.railway.logic.area))

    @property
    def states(self):
        return [part.state for part, *_ in latest() if part.network == self.name]

    @property
    def complaints(self):
        return [each.why for each in self.told if isinstance(each, ChannelState) and each.why]

    def __getitem__(self, name):
        return self.railway.logic.view(name)


@pytest.fixture
def engine(site, request):
    engine = Engine(request.node.name)
    engine.until_all_agree()
    yield engine
    engine.voter.retire()


def shut_out_by_silence(engine, name):
    """The voter's patience passes at a stroke, once the others have answered."""
    others = [each for each in engine.voter._quorum.participants if each.name != name]
    engine.voter.vote(audit=True)
    engine.until(lambda: not any(each.unanswered for each in others))
    engine.client.now += 2 * TIMEOUT
    engine.turn()
    assert voting.shut_out(engine.railway.logic.area) == [name]


def test_a_paused_channel_holds_nobody_up_and_rejoins(site, engine):
    with site.paused("B"):
        engine.turn("route ALF.Au ALF.So1")
        assert not engine.complaints
        shut_out_by_silence(engine, "B")
        assert engine.complaints == ["Channel B does not answer."]
        engine.turn("block GAM.W1")
    engine.until_all_agree()
    assert [alarm["message"] for alarm in engine["ALF"]["alarms"]] == [
        "Channel B was shut out, and has rejoined."
    ]
    with site.paused("A"):  # B has caught up, for its vote is needed now
        engine.turn("stop ALF.Au", "unblock GAM.W1")


def test_a_restarted_channel_is_noticed_while_nothing_happens(site, engine):
    site.channels["C"].kill()
    site.start("C")
    engine.until(lambda: engine.complaints)
    assert engine.complaints == ["Channel C has been restarted, and has lost its state."]
    engine.until_all_agree()


def test_a_channel_that_computes_another_aspect_is_outvoted(site, engine):
    site.channels["A"].suffer("aspect", "clear")
    engine.turn("route ALF.Au ALF.So1")
    engine.until(lambda: engine.complaints)
    assert engine.complaints == ["Channel A has computed a different result."]
    assert engine["ALF.Au"]["aspect"] == "caution"
    engine.until_all_agree()


def test_a_silently_corrupted_channel_is_found_and_loaded_again(site, engine):
    site.channels["B"].suffer("block", "GAM.W2")
    engine.until(lambda: engine.complaints)
    assert engine.complaints == ["Channel B has computed a different result."]
    engine.until_all_agree()
    with site.paused("C"):
        assert not engine.turn("throw GAM.W2 reverse")[0].obstacles


def test_an_engine_that_computes_another_result_is_outvoted(engine):
    engine.railway.logic.area.sections["ALF.1"].occupancy = "occupied"
    engine.submit("route ALF.Au ALF.So1")
    with pytest.raises(Outvoted, match="not with the engine"):
        engine.voter.vote()


def test_a_corrupted_engine_cannot_store_its_state(engine):
    engine.railway.logic.area.routes_made += 1
    with pytest.raises(Outvoted):
        engine.voter.vote(audit=True)


def test_two_channels_that_differ_from_each_other_do_not_outvote_the_engine(site, engine):
    site.channels["A"].suffer("aspect", "clear")
    site.channels["B"].suffer("aspect", "slow-clear")
    with pytest.raises(NoAgreement):
        engine.turn("route ALF.Au ALF.So1")


def test_with_one_channel_out_a_disagreement_stops_everything(site, engine):
    engine.turn("route BET.Au BET.So1")
    with site.paused("C"):
        shut_out_by_silence(engine, "C")
        site.channels["A"].suffer("aspect", "clear")
        with pytest.raises(NoAgreement):
            engine.turn(Detection("GAM.1", "occupied"), "route ALF.Au ALF.So1")
        site.channels["A"].suffer("aspect", "caution")
        engine.open()
        (refused,) = engine.turn("throw GAM.W1 reverse")
        assert refused.obstacles[0].reason == "failed"
        assert (engine["BET.Au"]["aspect"], engine["BET.Au"]["route"]) == ("stop", "locked")
        assert engine["ALF.Au"]["route"] == "idle"
        assert engine["GAM.1"]["occupancy"] == "occupied"
        engine.until(lambda: not engine.railway.logic.area.standstill)
        assert not engine.turn("throw GAM.W1 reverse")[0].obstacles


def test_a_restart_of_redis_is_bridged(site, engine):
    site.redis.stop()
    engine.turn()
    engine.submit("route ALF.Au ALF.So1")
    engine.meanwhile = lambda: site.redis.process.poll() is None or site.redis.start()
    engine.voter.vote()
    engine.turn("route BET.Au BET.So1")
    engine.until_all_agree()
    assert engine.told == []


def test_channels_follow_the_newer_engine_and_ignore_the_older(engine):
    def meanwhile():
        newer.turn()
        engine.client.now += TIMEOUT / 20

    newer = Engine(engine.name, epoch=2)
    newer.turn("route ALF.Au ALF.So1")
    newer.until_all_agree()
    engine.meanwhile = meanwhile
    engine.open()
    with pytest.raises(NoAgreement):
        engine.turn("route ALF.Fu ALF.Mo1")
    newer.turn("stop ALF.Au")
    assert newer.told == []


def test_networks_are_voted_on_apart(site, engine):
    other = Engine("another", network=junction, path=JUNCTION)
    other.until_all_agree()
    site.channels["A"].suffer("aspect", "clear")
    engine.turn("route ALF.Au ALF.So1")
    engine.until(lambda: engine.complaints)
    other.voter.vote(audit=True)
    other.until_all_agree()
    assert other.told == []
    other.voter.retire()
