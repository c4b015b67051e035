"""Cases of the vote that depend on the order in which votes come."""

import pytest
from msgspec import Raw

from ctc.engine.voting.protocol import Batch, Sender, Vote
from ctc.engine.voting.quorum import (
    BACK_OFF_RESET,
    DISAGREES,
    LONGEST_BACK_OFF,
    TIMEOUT,
    ChannelStatus,
    Outvoted,
    Quorum,
    SentBatch,
)

pytestmark = pytest.mark.rule("O7")


def asked(number, at=0.0):
    return SentBatch(Batch(Sender("valley", 1, "s", ""), number, Raw(b"[]"), audit=True), b"right", at)


def hear(quorum, names, number, digest=b"right"):
    for name in names:
        quorum.statuses[name].hear(Vote(name, "valley", "s", number, digest), 0)
        quorum.settle_dissent(0)
        quorum.admit(0)


@pytest.fixture
def quorum():
    """All have agreed on the first batch, and owe their votes on the second."""
    quorum = Quorum()
    for status in quorum.participants:
        status.join(asked(1))
        status.unanswered.append(asked(2))
    hear(quorum, "ABC", 1)
    return quorum


def test_one_vote_is_not_enough_however_often_it_comes(quorum):
    hear(quorum, "AA", 2)
    assert not quorum.confirms(2)
    hear(quorum, "C", 2)
    assert quorum.confirms(2)


def test_a_dissenter_is_not_blamed_before_the_third_has_voted(quorum):
    hear(quorum, "A", 2, b"other")
    hear(quorum, "B", 2)
    assert len(quorum.agreed) == 3
    with pytest.raises(Outvoted):
        hear(quorum, "C", 2, b"other")


def test_a_newcomer_counts_only_once_the_others_vouch_for_its_state(quorum):
    quorum.statuses["C"].join(asked(2))
    hear(quorum, "CA", 2)
    assert quorum.statuses["C"].state == "catching-up"
    assert not quorum.confirms(2)
    hear(quorum, "B", 2)
    assert quorum.statuses["C"].state == "agreed"


def test_a_channel_that_answers_late_is_late_but_one_that_is_loading_is_not(quorum):
    assert quorum.statuses["A"].is_late(TIMEOUT + 0.1)
    newcomer = quorum.statuses["C"]
    newcomer.join(asked(2))
    newcomer.hear(Vote("C", "valley", "s", loading=True), 9)
    assert not newcomer.is_late(10)
    assert newcomer.is_late(10 + TIMEOUT)
    for now, is_late in ((590, False), (610, True)):
        newcomer.hear(Vote("C", "valley", "s", loading=True), now)
        assert newcomer.is_late(now) == is_late


def test_a_channel_that_keeps_disagreeing_rests_longer_each_time():
    def rest(now):
        status.shut_out(DISAGREES, now)
        status.hear(Vote("A", "valley", "s"), now)
        return next(seconds for seconds in range(100) if status.may_join(now + seconds))

    status, rests = ChannelStatus("A"), []
    for _ in range(7):
        rests.append(rest(sum(rests)))
    assert rests == [1, 2, 4, 8, 16, LONGEST_BACK_OFF, LONGEST_BACK_OFF]
    assert rest(sum(rests) + BACK_OFF_RESET + 1) == 1
