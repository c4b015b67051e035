import json
from itertools import pairwise

import pytest

from interlocking.plan import Flank
from interlocking.routes.claims import plans_conflict
from stations.checks import variants_left_out
from stations.reader import parse_network, read_network
from stations.table import derive_plan
from stations.table.paths import MAX_VARIANTS
from stations.table.rows import station_rows
from stations.table.sheet import sheet
from tests.networks import ACCEPTANCE, double_junction, junction, random_station_text, valley


def station(*parts, **settings):
    return derive_plan(station_network(*parts, **settings))


def station_network(sections, body, *lines, settings=""):
    """Station T. Each of `lines` is the keys of a line named after its port, such as `to: T.west`."""
    ports = [line.split(",")[0].partition(".")[2] for line in lines]
    lengths = (section.partition("=") for section in sections.split())
    track = ", ".join(f"{name}: {{length: {length or 200}}}" for name, _, length in lengths)
    edges = ", ".join(
        f"{{id: {port.upper()}, {line}, blocks: [900]}}" for port, line in zip(ports, lines, strict=True)
    )
    stations = f"[{{id: T, ports: {ports}, sections: {{{track}}}, {body}}}]"
    return parse_network(f"{{id: t, settings: {{{settings}}}, stations: {stations}, lines: [{edges}]}}")


def routes(plan, start, kind="train"):
    return [route for route in plan.routes[start] if route.kind == kind]


def ends(plan, start, kind="train"):
    return {route.end for route in routes(plan, start, kind)}


def route(plan, start, end, kind="train"):
    return next(each for each in routes(plan, start, kind) if each.end == end)


def full(names, owner="T"):
    return tuple(f"{owner}.{name}" for name in names.split())


IN, OUT = "to: T.west, working: one-way", "from: T.east, working: one-way"


@pytest.mark.rule("R1", "R4", "R5")
@pytest.mark.parametrize("network", [valley, junction])
def test_the_table_is_the_accepted_one(network):
    wanted = json.loads((ACCEPTANCE / f"{network().id}.table.json").read_text())["routes"]
    plan = derive_plan(network())
    rows = [row for each in network().stations.values() for row in station_rows(plan, each)]
    found = [{key: row[key] for key in wanted[0]} for row in rows if row["kind"] == "train"]
    assert sorted(found, key=lambda row: (row["start"], row["end"])) == sorted(
        wanted, key=lambda row: (row["start"], row["end"])
    )


def loops(count, reverse_length=200, make=station):
    #   w Au> ─A─ W1 ── N1 ── E1 ─ W2 … ─B─ Z> e
    #               ╲── R1 ──╱
    numbers = range(1, count + 1)
    points = ", ".join(
        f"W{n}: {{toe: {f'E{n - 1}' if n > 1 else 'A'}, normal: N{n}, reverse: R{n}}}, "
        f"E{n}: {{toe: {f'W{n + 1}' if n < count else 'B'}, normal: N{n}, reverse: R{n}}}"
        for n in numbers
    )
    signals = "Au: {kind: entry, from: west, to: A}, Z: {kind: exit, from: B, to: east}"
    sections = "A B " + " ".join(f"N{n} R{n}={reverse_length + n}" for n in numbers)
    return make(sections, f"points: {{{points}}}, signals: {{{signals}}}", IN, OUT)


@pytest.mark.rule("R1")
def test_paths_rank_by_reverse_points_then_by_length():
    assert [each.via for each in routes(loops(2, reverse_length=50), "T.Au")] == [
        (),
        full("R1"),
        full("R2"),
        full("R1 R2"),
    ]


@pytest.mark.rule("R1")
def test_a_long_ladder_keeps_only_the_best_variants():
    variants = routes(loops(40), "T.Au")
    assert len(variants) == MAX_VARIANTS
    assert [each.via for each in variants[1:]] == [(f"T.R{n}",) for n in range(1, MAX_VARIANTS)]


@pytest.mark.rule("R1")
@pytest.mark.parametrize(("count", "left_out"), [(4, False), (5, True), (40, True)])
def test_variants_that_are_left_out_are_reported(count, left_out):
    network = loops(count, make=station_network)  # four loops have exactly as many paths as are kept
    plan = derive_plan(network)
    rows = station_rows(plan, network.stations["T"])
    assert {(row["start"], row["end"]) for row in rows if row["variants_left_out"]} == (
        {("T.Au", "T.Z")} if left_out else set()
    )
    warned = [(each.element, "routes to T.Z" in each.message) for each in variants_left_out(network, plan)]
    assert warned == [("T.Au", True)] * left_out
    assert ("left out from T.Au to T.Z." in sheet(network.stations["T"], rows)) == left_out


@pytest.mark.rule("R1", "R4", "R17")
def test_a_signal_right_at_a_port_has_no_overlap_and_a_route_with_no_sections():
    plan = loops(1)
    assert route(plan, "T.Au", "T.Z").protections[0].overlap == ()
    assert route(plan, "T.Au", "T.Z").line is None
    assert [(each.kind, each.sections, each.line) for each in plan.routes["T.Z"]] == [
        ("train", (), ("EAST", 0))
    ]


@pytest.mark.rule("R1")
def test_a_short_cut_is_named_by_its_points():
    #   w Au> ─A─ W1 ── N ── W2 ─B─ e
    #               ╲───────╱
    body = """points: {W1: {toe: A, normal: N, reverse: W2}, W2: {toe: B, normal: N, reverse: W1}},
        links: [[B, east]], signals: {Au: {kind: entry, from: west, to: A}}"""
    assert [each.via for each in routes(station("A N B", body, IN, OUT), "T.Au")] == [(), full("W1 W2")]


@pytest.mark.rule("R1")
def test_a_reversing_loop_is_not_run_round():
    #   w Au> ─A─ W ── L ──╮
    #              ╲── M ──╯ Z>
    body = """points: {W: {toe: A, normal: L, reverse: M}},
        signals: {Au: {kind: entry, from: west, to: A}, Z: {kind: exit, from: L, to: M, overlap: 400}}"""
    plan = station("A L M", body, "to: T.west")
    (inward,) = routes(plan, "T.Au")
    assert (inward.sections, inward.protections[0].overlap) == (full("A W L"), full("M"))
    assert route(plan, "T.Z", "WEST").sections == full("M W A")


@pytest.mark.rule("R1", "S1")
def test_a_route_to_a_buffer_stop_or_over_a_slow_point_is_slow():
    plan = derive_plan(double_junction())
    assert ends(plan, "ELM.Au") == {"ELM.1", "ELM.2"}
    assert route(plan, "ELM.Au", "ELM.1").slow
    assert [route(plan, "DAL.Au", f"DAL.So{track}").slow for track in (1, 2)] == [False, True]
    body = """speed: 50, points: {W: {toe: A, normal: N, reverse: B}}, links: [[B, east]],
        signals: {Au: {kind: entry, from: west, to: A}}"""
    assert not route(station("A N B", body, IN, OUT), "T.Au", "EAST").slow


@pytest.mark.rule("R1", "R17")
def test_only_shunt_routes_pass_a_derailer_and_they_stop_short_of_the_line():
    plan = derive_plan(double_junction())
    assert ends(plan, "CED.Mo3") == {"BIR-CED1", "BIR-CED2"}
    assert ends(plan, "CED.Mo3", "shunt") == {"CED.A1", "CED.A2", "CED.S"}
    into_siding = route(plan, "CED.Mo3", "CED.S", "shunt")
    assert (into_siding.points, into_siding.line) == ({"CED.W11": "reverse", "CED.D1": "off"}, None)
    assert route(plan, "CED.Mo3", "CED.A1", "shunt").line == ("BIR-CED1", 1)
    assert route(plan, "ELM.Au", "ELM.1").shunt_signals == ("ELM.ShA",)
    assert route(plan, "CED.Sh", "CED.So3", "shunt").protections[0].overlap == ()
    assert ends(plan, "CED.ShB", "shunt") == {"CED.Mo1", "CED.Mo2", "CED.Mo3"}
    assert not routes(plan, "CED.Au1", "shunt")


#   w Au> ─A─ Z> ─P─ W ── N ──┤
#                     ╲── B ── e
FACING = """points: {W: {toe: P, normal: N, reverse: B}}, links: [[B, east]],
    signals: {Au: {kind: entry, from: west, to: A}, Z: {kind: protecting, from: A, to: P%s}}"""


@pytest.mark.rule("R4")
@pytest.mark.parametrize(
    ("setting", "own", "overlaps"),
    [
        (0, None, [""]),
        (30, None, ["P"]),
        (31, None, ["P W", "P W"]),
        (0, 100, ["P W N", "P W B"]),
        (400, None, ["P W N", "P W B"]),
    ],
)
def test_an_overlap_runs_to_its_length_in_each_way_that_an_onward_route_lays_it(setting, own, overlaps):
    body = FACING % (f", overlap: {own}" if own else "")
    plan = station("A P=30 N B", body, IN, OUT, settings=f"overlap: {setting}")
    protections = route(plan, "T.Au", "T.Z").protections
    assert [each.overlap for each in protections] == [full(names) for names in overlaps]
    if len(overlaps) == 2:
        assert [each.points for each in protections] == [{"T.W": "normal"}, {"T.W": "reverse"}]


@pytest.mark.rule("R5")
def test_a_point_needed_both_ways_protects_neither_side():
    #   w Au> ─A─ W1 ───── W2 ─B─ e
    #               ╲ P   ╱ Q
    #                ╲── F ─ S <Sh ─ U ─┤      (P and Q are F's legs)
    body = """points: {W1: {toe: A, normal: W2, reverse: P}, W2: {toe: W1, normal: B, reverse: Q},
            F: {toe: S, normal: P, reverse: Q}}, links: [[B, east]],
        signals: {Au: {kind: entry, from: west, to: A}, Sh: {kind: shunt, from: U, to: S}}"""
    assert route(station("A B P Q S U", body, IN, OUT), "T.Au", "EAST").protections[0].flanks == (
        Flank("T.W1", {}, full("Sh"), full("P F S")),
        Flank("T.W2", {}, full("Sh"), full("Q F S")),
    )


@pytest.mark.rule("R5")
@pytest.mark.parametrize(
    ("derailer", "flank"),
    [
        ("from: S, to: P", Flank("T.W", {"T.D": "on"}, (), full("P"))),
        ("from: P, to: S", Flank("T.W", {}, (), full("P S"))),
    ],
)
def test_only_a_derailer_that_stops_movements_towards_the_route_protects_it(derailer, flank):
    #   w Au> ─A─ W ─────B─ e
    #              ╲─ P ─ D ─ S ─┤
    body = f"""points: {{W: {{toe: A, normal: B, reverse: P}}}}, links: [[B, east]],
        derailers: {{D: {{{derailer}}}}}, signals: {{Au: {{kind: entry, from: west, to: A}}}}"""
    (only,) = routes(station("A B P S", body, IN, OUT), "T.Au")
    assert only.protections[0].flanks == (flank,)


@pytest.mark.rule("R5")
def test_a_scissors_and_a_slip_protect_parallel_routes():
    """Cedar is drawn in its file."""
    flanks = route(derive_plan(double_junction()), "CED.Au1", "CED.So1").protections[0].flanks
    assert {flank.guards: flank.points for flank in flanks} == {
        "CED.W1": {"CED.W7": "normal"},
        "CED.W5": {"CED.W3": "normal"},
        "CED.W2": {"CED.W6": "normal"},
    }
    assert not any(flank.signals or flank.sections for flank in flanks)


@pytest.mark.rule("R3")
def test_conflicts_are_listed_both_ways():
    rows = station_rows(derive_plan(valley()), valley().stations["ALF"])
    names = {row["number"]: f"{row['start'][4:]} {row['end'].removeprefix('ALF.')}" for row in rows}
    conflicts = {names[row["number"]]: {names[number] for number in row["conflicts"]} for row in rows}
    assert {"Fu Mo1", "Fu Mo2", "Au So2", "So2 ALF-BET"} <= conflicts["Au So1"]
    assert "So1 ALF-BET" not in conflicts["Au So1"]
    assert "Mo2 WEST" not in conflicts["So1 ALF-BET"]
    assert all(name in conflicts[other] for name, others in conflicts.items() for other in others)


@pytest.mark.rule("R3")
@pytest.mark.parametrize("case", ["double junction", "junction", "forty tracks", *range(12)])
def test_the_listed_conflicts_are_those_of_the_logic(case):
    network = {
        "double junction": double_junction,
        "junction": junction,
        "forty tracks": lambda: read_network(ACCEPTANCE.parent / "cases" / "forty-tracks.json"),
    }.get(case, lambda: parse_network(random_station_text(case)))()
    plan = derive_plan(network)
    rows = max((station_rows(plan, each) for each in network.stations.values()), key=len)
    by_key = {
        (each.start, each.end, each.kind, each.via): each for group in plan.routes.values() for each in group
    }
    listed = [by_key[row["start"], row["end"], row["kind"], tuple(row["via"])] for row in rows]
    for row, one in list(zip(rows, listed, strict=True))[:: 400 if case == "forty tracks" else 1]:
        others = enumerate(listed, 1)
        assert row["conflicts"] == [
            n for n, other in others if other is not one and plans_conflict(one, other, plan)
        ]


def rolls_in_from(network, own, start, lies, signals):
    """Where a vehicle could start that runs into the route's side, over points as they may lie."""
    closed = {(network.signals[name].before, network.signals[name].beyond) for name in signals}
    closed |= {
        (each.before, each.beyond) for name, each in network.derailers.items() if lies.get(name) == "on"
    }

    def exits(name, origin):
        section = network.sections[name]
        return {
            section.beyond(origin, lie) for lie in ([lies[name]] if name in lies else ["normal", "reverse"])
        }

    def can_roll(name, origin):
        section = network.sections[name]
        entered_by_leg = section.kind == "point" and origin != section.neighbours[0]
        return not entered_by_leg or origin in exits(name, section.neighbours[0])

    along = {*pairwise((start, *own))}
    steps = [
        (name, leg)
        for before, name in along
        if network.sections[name].kind != "section"
        for leg in set(network.sections[name].neighbours) - {before} - exits(name, before)
    ]
    reached = set()
    for origin, name in steps:
        is_open = name in network.stations["ST"].sections and name not in own and (name, origin) not in closed
        if is_open and can_roll(name, origin):
            reached.add(name)
            steps += [(name, ahead) for ahead in exits(name, origin) if (name, ahead) not in steps]
    return {name for name in reached if network.sections[name].kind != "diamond"}


@pytest.mark.rule("R1", "R4", "R5", "R17")
@pytest.mark.parametrize("seed", range(60))
def test_generated_stations_have_continuous_and_protected_routes(seed):
    network = parse_network(random_station_text(seed))
    every = [each for group in derive_plan(network).routes.values() for each in group]
    assert len({(each.start, each.end, each.kind, each.via) for each in every}) == len(every) > 0
    for each in every:
        signal = network.signals[each.start]
        assert each.sections[0] == signal.beyond
        for protection in each.protections:
            held = each.sections + protection.overlap
            needs = [each.points, protection.points, *(flank.points for flank in protection.flanks)]
            lies = {name: lie for need in needs for name, lie in need.items()}
            assert all(need.items() <= lies.items() for need in needs)
            for before, name, ahead in zip((signal.before, *held), held, held[1:], strict=False):
                assert network.sections[name].beyond(before, lies.get(name, "normal")) == ahead
            at_stop = [name for flank in protection.flanks for name in flank.signals]
            space = {name for flank in protection.flanks for name in flank.sections}
            assert rolls_in_from(network, held, signal.before, lies, at_stop) <= space
            assert space.isdisjoint(held)
