"""The search runs the real logic: it passes that, and fails it once a rule is taken out."""

from collections import deque

import pytest

from ctc.verification.counterexample import counterexample
from ctc.verification.line_scenarios import LineScenarios
from ctc.verification.machine import FORGOTTEN, FORGOTTEN_TIMER, ModelTimer
from ctc.verification.runner import verify
from ctc.verification.scenario import ScenarioBuilder
from ctc.verification.search import Search
from ctc.verification.station_scenarios import StationScenarios
from ctc.verification.symmetry import symmetry_classes
from interlocking import Interlocking
from interlocking.crossings import counting, protection
from interlocking.messages import Command
from interlocking.routes import setting
from interlocking.snapshot import stored_fields
from interlocking.track import lines, points
from stations.table import derive_plan
from tests.networks import corridor, junction, valley
from tests.verification.planting import plan_of, planted, rows_of


def scenario_of(network, place, title):
    plan = derive_plan(network)
    scenarios = StationScenarios(ScenarioBuilder(plan), plan)
    if place in network.lines:
        every = LineScenarios(ScenarioBuilder(plan)).of_line(place)
    else:
        every = [*scenarios.of_routes(place), *(scenarios.of_pair(*pair) for pair in scenarios.pairs(place))]
    return Search(network, plan), next(scenario for scenario in every if scenario.title == title)


def nothing(*_):
    return ()


@pytest.mark.parametrize(
    ("module", "name", "instead", "place", "title", "kinds"),
    [
        (setting, "conflicts", nothing, "ALF", "ALF.Au ALF.So1 with ALF.Fu ALF.Mo1", {"collision"}),
        (points, "_holding_routes", nothing, "ALF", "ALF.So2 ALF-BET", {"moved-under-train", "run-through"}),
        (
            points,
            "_not_proven",
            nothing,
            "ALF",
            "ALF.So2 ALF-BET with a standing vehicle",
            {"moved-under-train"},
        ),
        (
            lines,
            "obstacles_to_sending",
            nothing,
            "ALF",
            "ALF.So1 ALF-BET with a standing vehicle",
            {"collision"},
        ),
        (counting, "count", nothing, "ALF-BET", "ALF-BET from ALF.So1", {"crossing"}),
        (protection, "_awaited", lambda *_: [], "GAM", "GAM.So1 EAST", {"crossing"}),
    ],
)
@pytest.mark.rule("R3", "P1", "L4", "X2", "X3")
def test_logic_without_one_of_its_rules_has_an_accident(
    monkeypatch, module, name, instead, place, title, kinds
):
    search, scenario = scenario_of(valley(), place, title)
    sound = search.explore(scenario)
    assert sound.finished
    assert sound.accident is None

    monkeypatch.setattr(module, name, instead)
    search, scenario = scenario_of(valley(), place, title)
    finding = counterexample(search, scenario, search.explore(scenario))
    assert finding.kind in kinds
    assert finding.seen.startswith("the monitor saw this")


@pytest.mark.parametrize(
    ("place", "title"), [("GAM", "GAM.So2 EAST with a fault"), ("ALF", "ALF.Au ALF.So2 with ALF.So2 ALF-BET")]
)
def test_a_restored_logic_state_is_what_a_fresh_interlocking_comes_to(place, title):
    search, scenario = scenario_of(valley(), place, title)
    search.explore(scenario)
    machine = search.machine
    ways, queue = {machine.rest: ()}, deque([machine.rest])
    while queue:
        logic_state = queue.popleft()
        for message, answer in logic_state.answers.items():
            if answer and answer[0] not in ways:
                ways[answer[0]] = (*ways[logic_state], message)
                queue.append(answer[0])
    assert len(ways) > 200

    for logic_state, messages in list(ways.items())[::7]:
        logic = Interlocking(machine.logic.plan)
        for message in messages:
            if isinstance(message, ModelTimer):
                due = [each for each in logic.running_timers() if (each.kind, each.element) == message[:2]]
                logic.handle(due[0], due[0].deadline)
            else:
                logic.handle(
                    Command(message, "test", source="script") if isinstance(message, str) else message, 0
                )
        for name, element in logic.area.elements.items():
            for key in set(stored_fields(element)) - FORGOTTEN:
                assert getattr(element, key) == machine.read(logic_state, name, key), (messages, name, key)
        assert sorted(list(route.claim.names) for route in logic.area.routes.values()) == sorted(
            list(held.claim.names) for held in logic_state.routes
        )
        assert sorted(timer[:2] for timer in logic_state.timers()) == sorted(
            (timer.kind, timer.element)
            for timer in logic.running_timers()
            if timer.kind is not FORGOTTEN_TIMER
        )


def test_places_that_differ_in_name_alone_are_explored_once():
    network = corridor(8)
    derived = derive_plan(network)
    equivalents = {place.name: place.equivalents for place in symmetry_classes(network, derived)}
    assert equivalents["S2"] == ["S3", "S4", "S5", "S6", "S7"]

    rows = rows_of(network, derived)
    index = next(index for index, row in enumerate(rows) if row["start"] == "S5.Au")
    plan = plan_of(planted(rows, index, "flank_signals", rows[index]["flank_signals"][0]), derived)
    assert "S5" in [place.name for place in symmetry_classes(network, plan)]


@pytest.mark.rule("L5")
def test_a_line_passes_and_says_what_was_covered():
    verification = verify(junction(), only=["BRANCH"])
    assert verification.passed
    assert [(each.place.name, each.finished["line"]) for each in verification.coverage] == [("BRANCH", 5)]


def test_a_search_that_is_cut_short_is_no_pass():
    assert not verify(junction(), seconds=0).passed

    def interrupt(*_):
        raise KeyboardInterrupt

    verification = verify(junction(), only=["BRANCH"], progress=interrupt)
    assert (verification.passed, verification.finding, verification.finished) == (False, None, 1)
