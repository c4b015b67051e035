import pickle

import pytest

from stations.graph import DirectedLine
from stations.reader import parse_network
from tests.networks import ACCEPTANCE, random_station_text, valley


def test_a_facing_point_has_two_edges_and_a_trailing_one_has_one():
    graph = valley().graph
    facing = [(edge.onward, edge.lie, edge.speed) for edge in graph.entering("ALF.A", "ALF.W1")]
    assert facing == [("ALF.1", "normal", graph.speed("ALF.1")), ("ALF.2", "reverse", 50)]
    assert [(edge.onward, edge.lie) for edge in graph.entering("ALF.2", "ALF.W1")] == [("ALF.A", "reverse")]


def test_a_line_has_its_blocks_signals_and_halts_in_running_order():
    halt = "halts: [{id: MOS, name: Most, at: 2500}], blocks: [1900"
    graph = parse_network((ACCEPTANCE / "valley.yaml").read_text().replace("blocks: [1900", halt)).graph
    there, back = graph.blocks("ALF-BET", 0), graph.blocks("ALF-BET", 1)
    assert [block.section for block in back] == ["ALF-BET.B3", "ALF-BET.B2", "ALF-BET.B1"]
    assert (there[0].signal.name, back[0].signal.name) == ("ALF-BET.F2", "ALF-BET.R2")
    assert (there[1].halts, back[1].halts) == (((600, "MOS"),), ((back[1].length - 600, "MOS"),))
    assert graph.line_entered("ALF.B", "ALF-BET.B1") == DirectedLine("ALF-BET", 0)


def test_a_network_whose_graph_is_in_use_can_be_sent_to_another_process():
    blocks = valley().graph.blocks("ALF-BET", 0)
    copy = pickle.loads(pickle.dumps(valley()))
    assert copy == valley()
    assert repr(copy.graph.blocks("ALF-BET", 0)) == repr(blocks)


@pytest.mark.parametrize("seed", range(10))
def test_every_edge_can_be_run_back_along(seed):
    network = parse_network(random_station_text(seed))
    for name, section in network.sections.items():
        for origin in section.neighbours:
            for edge in network.graph.entering(origin, name):
                [back] = [each for each in network.graph.entering(edge.onward, name) if each.onward == origin]
                assert (back.lie, back.speed, back.forward) == (edge.lie, edge.speed, not edge.forward)
