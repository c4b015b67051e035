from itertools import product
from random import Random

import pytest
from msgspec.json import encode

from stations.diagram import draw_diagram
from stations.diagram.spacing import Gap, space_out
from stations.reader import parse_network
from tests import networks
from tests.stations.diagram.inspection import faults
from tests.stations.diagram.layouts import LAYOUTS, flyover, ladder, tangle, yard_with_flyovers


@pytest.mark.parametrize("name", ["valley", "junction", "resnik_valjevo", "double_junction"])
def test_the_fixtures_are_drawn_clean(name):
    assert faults(getattr(networks, name)()) == []


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_awkward_layouts_are_drawn_clean(layout):
    assert faults(layout()) == []


def test_generated_stations_are_drawn_clean():
    found = {seed: faults(parse_network(networks.random_station_text(seed))) for seed in range(40)}
    assert {seed: own for seed, own in found.items() if own} == {}


def test_a_bridge_stands_where_the_topology_forces_tracks_to_cross():
    assert faults(flyover(), crossings_allowed=True) == []
    assert sum(len(tile.bridges) for tile in draw_diagram(flyover()).tiles) == 1
    assert any("touches" in fault for fault in faults(flyover()))


def test_flyovers_do_not_twist_the_rest_of_a_yard():
    network = yard_with_flyovers(3)
    assert faults(network, crossings_allowed=True) == []
    assert sum(len(tile.bridges) for tile in draw_diagram(network).tiles) == 3


def test_numbered_tracks_read_from_the_top_down():
    sections = [
        section for tile in draw_diagram(ladder()).tiles for section in tile.sections if section.berth
    ]
    sections.sort(key=lambda section: section.paths[0][0][1])
    assert [section.name for section in sections] == [f"P.{number}" for number in range(1, 10)]


def test_legs_joined_at_random_are_still_drawn_whole():
    for seed in range(8):
        assert faults(tangle(seed), crossings_allowed=True) == []


def test_a_line_is_one_strip_and_a_branch_another():
    diagram = draw_diagram(networks.double_junction())
    strips = [[name for i in strip if (name := diagram.tiles[i].station)] for strip in diagram.strips]
    assert strips == [["ASH", "BIR", "CED"], ["DAL", "ELM"]]


def test_one_straight_road_crosses_both_tracks_of_a_double_line():
    network = networks.double_junction()
    diagram = draw_diagram(network)
    roads = [road for strip in diagram.strips for i in strip for road in diagram.tiles[i].crossings]
    assert sorted(road.name for road in roads) == sorted(network.crossings)
    assert any(road.top < road.bottom for road in roads)


def test_a_network_is_always_drawn_the_same():
    text = networks.random_station_text(12)
    assert encode(draw_diagram(parse_network(text))) == encode(draw_diagram(parse_network(text)))


def test_spacing_finds_the_cheapest_positions():
    chance = Random(1)
    for _ in range(30):
        gaps = [Gap(i, i + 1, 0) for i in range(3)]
        gaps += [
            Gap(*sorted(chance.sample(range(4), 2)), chance.randint(0, 2), chance.randint(0, 5))
            for _ in range(5)
        ]

        def cost(at, gaps=gaps):
            if any(at[gap.far] - at[gap.near] < gap.least for gap in gaps):
                return float("inf")
            return sum(gap.weight * (at[gap.far] - at[gap.near]) for gap in gaps)

        assert cost(space_out(range(4), gaps)) == min(cost((0, *at)) for at in product(range(7), repeat=3))
