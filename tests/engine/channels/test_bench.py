"""Cases of the vote that depend on the order in which votes come."""

import pytest
from msgspec import Raw

from ctc.engine.channels.ballots import Batch, Sender, Vote
from ctc.engine.channels.bench import Bench, Outvoted
from ctc.engine.channels.seat import DISAGREES, FORGIVEN, LONGEST_REST, PATIENCE, Asked, Seat

pytestmark = pytest.mark.rule("O7")


def asked(number, at=0.0):
    return Asked(Batch(Sender("valley", 1, "s", ""), number, Raw(b"[]"), audit=True), b"right", at)


def hear(bench, names, number, digest=b"right"):
    for name in names:
        bench.seats[name].hear(Vote(name, "valley", "s", number, digest), 0)
        bench.settle_dissent(0)
        bench.admit(0)


@pytest.fixture
def bench():
    """All have agreed on the first batch, and owe their votes on the second."""
    bench = Bench()
    for seat in bench.sitting:
        seat.join(asked(1))
        seat.unanswered.append(asked(2))
    hear(bench, "ABC", 1)
    return bench


def test_one_vote_is_not_enough_however_often_it_comes(bench):
    hear(bench, "AA", 2)
    assert not bench.confirms(2)
    hear(bench, "C", 2)
    assert bench.confirms(2)


def test_a_dissenter_is_not_blamed_before_the_third_has_voted(bench):
    hear(bench, "A", 2, b"other")
    hear(bench, "B", 2)
    assert len(bench.agreed) == 3
    with pytest.raises(Outvoted):
        hear(bench, "C", 2, b"other")


def test_a_newcomer_counts_only_once_the_others_vouch_for_its_state(bench):
    bench.seats["C"].join(asked(2))
    hear(bench, "CA", 2)
    assert bench.seats["C"].state == "catching-up"
    assert not bench.confirms(2)
    hear(bench, "B", 2)
    assert bench.seats["C"].state == "agreed"


def test_a_channel_that_answers_late_is_late_but_one_that_is_loading_is_not(bench):
    assert bench.seats["A"].is_late(PATIENCE + 0.1)
    newcomer = bench.seats["C"]
    newcomer.join(asked(2))
    newcomer.hear(Vote("C", "valley", "s", loading=True), 9)
    assert not newcomer.is_late(10)
    assert newcomer.is_late(10 + PATIENCE)


def test_a_channel_that_keeps_disagreeing_rests_longer_each_time():
    def rest(now):
        seat.shut_out(DISAGREES, now)
        seat.hear(Vote("A", "valley", "s"), now)
        return next(seconds for seconds in range(100) if seat.may_join(now + seconds))

    seat, rests = Seat("A"), []
    for _ in range(7):
        rests.append(rest(sum(rests)))
    assert rests == [1, 2, 4, 8, 16, LONGEST_REST, LONGEST_REST]
    assert rest(sum(rests) + FORGIVEN + 1) == 1
