import dataclasses
import json
import re

import msgspec
import pytest
import yaml

from interlocking.plan import LineEnd
from stations.errors import BadInput
from stations.reader import parse_network
from tests.networks import ACCEPTANCE, double_junction, junction, resnik_valjevo, valley

VALLEY = (ACCEPTANCE / "valley.yaml").read_text(encoding="utf-8")
JUNCTION = (ACCEPTANCE / "junction.yaml").read_text(encoding="utf-8")


def edited(*changes, text=VALLEY):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def problems(text):
    with pytest.raises(BadInput) as caught:
        parse_network(text, "area.yaml")
    return caught.value.problems


def test_ports_give_way_to_blocks():
    network = valley()
    assert network.sections["ALF.B"].neighbours == ("ALF.W2", "ALF-BET.B1")
    assert network.sections["ALF-BET.B3"].neighbours == ("ALF-BET.B2", "BET.A")
    assert network.sections["WEST.B1"].neighbours == (None, "ALF.A")
    assert network.stations["BET"].ports == {"west": ("ALF-BET", 1), "east": ("BET-GAM", 0)}
    assert network.lines["WEST"].plan.ends == (LineEnd(), LineEnd("ALF", "ALF.A", "ALF.Au"))
    assert network.lines["ALF-BET"].length == 5830


@pytest.mark.rule("L1", "L7")
def test_block_signals_stand_before_their_blocks():
    assert valley().lines["ALF-BET"].plan.signals == (
        ("ALF-BET.F2", "ALF-BET.F3"),
        ("ALF-BET.R2", "ALF-BET.R1"),
    )
    signal = valley().signals["ALF-BET.R2"]
    assert (signal.before, signal.beyond, signal.setback) == ("ALF-BET.B3", "ALF-BET.B2", 50)
    assert junction().lines["WEST2"].plan.signals == (("WEST2.F2",), ())


@pytest.mark.rule("S2")
def test_only_entries_from_an_mz_line_have_distant_signals():
    distants = {name: signal.announces for name, signal in valley().signals.items() if signal.announces}
    assert distants == {"BET.PFu": "BET.Fu", "GAM.PAu": "GAM.Au"}


@pytest.mark.rule("P5")
def test_a_derailer_is_coupled_with_the_first_point_beyond_it():
    text = edited(
        ("reverse: S}", "reverse: T}"),
        ("S: {length: 300}", "S: {length: 300}\n      T: {length: 30}"),
        *[("from: S, to: W4", "from: S, to: T")] * 2,
        text=JUNCTION,
    )
    derailer = parse_network(text).derailers["JUN.D1"]
    assert (derailer.beyond, derailer.point, derailer.towards) == ("JUN.T", "JUN.W4", "reverse")


def test_an_entry_signal_may_stand_inside_the_station():
    text = edited(
        ("A: {length: 200}", "A: {length: 200}\n      A0: {length: 90}"),
        ("from: west, to: A}", "from: A0, to: A}"),
        ("    signals:", "    links: [[west, A0, A]]\n    signals:"),
    )
    assert parse_network(text).lines["WEST"].plan.ends[1] == LineEnd("ALF", "ALF.A0", "ALF.Au", ("ALF.A0",))


def test_a_halt_on_double_track_lies_in_a_block_of_each_line():
    halts = [double_junction().lines[name].halts[0] for name in ("ASH-BIR1", "ASH-BIR2")]
    assert [(halt.id, halt.section, halt.offset) for halt in halts] == [
        ("FIR", "ASH-BIR1.B2", 1100),
        ("FIR", "ASH-BIR2.B2", 800),
    ]


def test_a_crossing_lies_in_the_middle_unless_placed():
    tracks = [crossing.over[0] for crossing in valley().crossings.values()]
    assert [(track.section, track.at) for track in tracks] == [("ALF-BET.B2", 900), ("GAM.B", 100)]


@pytest.mark.rule("D2")
def test_detectors_are_shared_by_name_and_count_axles_by_default():
    text = edited(
        ("A: {length: 200}", "A: {length: 200, detection: Throat}"),
        ("reverse: 2}", "reverse: 2, detection: THROAT}"),
        ("B: {length: 200}", "B: {length: 200, track_circuit: yes}"),
    )
    sections = parse_network(text).sections
    assert [sections[f"BET.{name}"].detector for name in ("A", "W1", "B")] == ["BET.Throat"] * 2 + ["BET.B"]
    assert [sections[f"BET.{name}"].counts_axles for name in ("A", "B")] == [True, False]


def test_like_follows_chains_and_may_replace_parts():
    text = edited(
        ("km: 17.0, like: ALF", "like: gam, sections: {1: {length: 400}}"),
        ("km: 24.0, like: ALF", "like: ALF, speed: 70"),
    )
    network = parse_network(text)
    assert [(id, station.speed) for id, station in network.stations.items()] == [
        ("ALF", 100),
        ("BET", 70),
        ("GAM", 70),
    ]
    assert [network.sections[f"{id}.1"].length for id in network.stations] == [650, 400, 650]


@pytest.mark.parametrize("name", ["01", "1.10", "NO", "on", "null", "1e3", "0x1F", "12:30", "Ж"])
def test_a_name_is_always_text(name):
    text = re.sub(r"(?<= )2(?=[:,}])", name, VALLEY)
    assert parse_network(text).sections["ALF.W1"].neighbours[2] == f"ALF.{name}"


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(yaml.safe_load(VALLEY)),
        json.dumps(yaml.safe_load(VALLEY), indent="\t"),
        re.sub(r"(?m)^(  )+", lambda indent: "\t" * (len(indent[0]) // 2), VALLEY),
        VALLEY.replace(" ", "\xa0"),
        edited(("km: 10.0", "km: 10,0"), ("[5830]", "[5 830]")),
        edited(("toe: A,", "toe: a,"), ("to: BET.west", "to: bet.WEST"), ("GAM.B}", "gam.b}")),
        edited(("system: mz", "system: MZ"), ("Europe/Belgrade", "europe/belgrade")),
        edited(
            ("1: {length: 650", "1: &track {length: 650"),
            ("2: {length: 650, platform: true", "2: {<<: *track"),
        ),
    ],
    ids=["json", "json-tabs", "tabs", "no-break-spaces", "numbers", "name-case", "value-case", "merge"],
)
def test_a_file_reads_the_same_however_it_is_typed(text):
    assert parse_network(text) == valley()


def test_a_tab_that_spoils_the_indentation_is_named_with_its_line():
    with pytest.raises(BadInput, match=r"a\.yaml:4: a tab in the indentation"):
        parse_network("id: a\nstations:\n  - id: A\n\tname: Alfa\n", "a.yaml")


def test_the_network_holds_only_plain_types():
    for network in (resnik_valjevo(), double_junction()):
        parts = [getattr(network, field.name) for field in dataclasses.fields(network)]
        assert json.loads(msgspec.json.encode(parts))[0] == network.id


# What is changed, the element that is blamed, and the message. The line is that of the change.
FAULTS = [
    ("A: {length: 200}", "A: {lenght: 200}", "ALF.A", "unknown key 'lenght'; did you mean 'length'?"),
    ("name: Valley line", "colour: red", "", "unknown key 'colour'; the keys here are id, stations"),
    ("A: {length: 200}", "A: {}", "ALF.A", "'length' is missing"),
    ("A: {length: 200}", "A: 200", "ALF.A", "must be keys with values, as in {length: …}"),
    ("A: {length: 200}", "A: {length: -5}", "ALF.A", "length must be more than 0"),
    ("A: {length: 200}", "A: {length: .nan}", "ALF.A", "length must be a number"),
    ("A: {length: 200}", "A: {length: 1e999}", "ALF.A", "length must be a number"),
    ("A: {length: 200}", "A: {length: 200,5}", "ALF.A", "write decimals with a dot"),
    ("A: {length: 200}", "A: {length: 200, length: 9}", "ALF.A", "duplicate key 'length'"),
    ("km: 10.0", "km: 10,500", "ALF", "ambiguous: write 10500 or 10.500"),
    ("platform: true", "platform: maybe", "ALF.1", "platform must be true or false"),
    ("name: Valley line", "settings: {callon_time: 10}", "settings", "must be from 30 to 90, not 10"),
    ("name: Valley line", "settings: {warning_time: 14}", "settings", "must be at least 15"),
    ("Europe/Belgrade", "Europe/Beograd", "", "did you mean 'Europe/Belgrade'?"),
    ("Europe/Belgrade", "../UTC", "", "unknown timezone"),
    ("format: 1", "format: 2\nnovelty: 1", "", "format 2 is newer"),
    ("id: valley", "id: my/valley", "", "used in URLs"),
    ("id: PP1", "id: P P1", "P P1", "an id has no spaces, dots"),
    ("id: WEST", "id: W.1", "W.1", "an id has no spaces, dots"),
    ("id: PP1", "id: Outside", "Outside", "stands for what lies beyond the area"),
    ("id: PP1", "id: alf", "alf", "duplicate name: 'ALF' is already used on line 12"),
    ("Mo2: {", "Mo1: {", "ALF.Mo1", "duplicate name"),
    ("Mo2: {", "WEST: {", "ALF.WEST", "duplicate name: 'west'"),
    ("kind: exit", "kind: exti", "ALF.So1", "did you mean 'exit'?"),
    ("toe: A,", "toe: Au,", "ALF.W1", "Au is a signal, not track"),
    ("toe: A,", "toe: AA,", "ALF.W1", "no section, point, diamond or port 'AA'; did you mean 'A'?"),
    ("toe: A,", "toe: W1,", "ALF.W1", "leads to W1 itself"),
    ("normal: 1, reverse: 2", "normal: 1, reverse: 1", "ALF.W1", "two legs lead to 1"),
    ("toe: A,", "toe: W2,", "ALF.W1", "toe leads to W2, but point W2 has no leg to W1"),
    ("from: 1, to: W2", "from: A, to: W2", "ALF.So1", "A and W2 do not touch"),
    ("from: 1, to: W2", "from: 1, to: B", "ALF.So1", "section 1 has no free end (it touches W1 and W2)"),
    ("from: 2, to: W2", "from: 1, to: W2", "ALF.So2", "main signal So1 already stands"),
    ("name: Alfa", "aliases: {a: b}", "ALF", "must be a list"),
    ("to: BET.west", "to: BET.north", "ALF-BET", "no port 'BET.north'; the ports of BET are BET.west"),
    ("to: BET.west", "to: BETA.west", "ALF-BET", "no station 'BETA'; did you mean 'BET'?"),
    ("to: BET.west", "to: ALF.west", "ALF-BET", "port ALF.west already has line WEST"),
    ("to: ALF.west, ", "", "WEST", "needs `from` or `to`"),
    ("[5830]", "[3000, 2830]", "BET-GAM", "an mz line is one section"),
    ("[5830]", "[]", "BET-GAM", "blocks must list at least 1"),
    ("[5830]", "[5830], beyond: {X: 1}", "BET-GAM", "only for a line that leads out"),
    ("[5830]", "[5830], halts: [{id: H, at: 6000}]", "H", "past the end of BET-GAM"),
    ("km: 17.0, like: ALF", "like: ALFA", "BET", "did you mean 'ALF'?"),
    ("km: 17.0, like: ALF", "like: BET", "BET", "circle: BET -> BET"),
    ("ALF-BET.B2", "ALF-BET.B7", "PP1", "no section 'ALF-BET.B7'"),
    ("at: 900", "at: 2001", "PP1", "past the end of ALF-BET.B2"),
    ("name: Alfa", "name: Alfa: x", "", "not valid YAML"),
    ("name: Alfa", "name: \x1b[2J", "", "control character"),
]


@pytest.mark.parametrize(("old", "new", "element", "message"), FAULTS, ids=[fault[1] for fault in FAULTS])
def test_one_fault_gives_one_problem_at_its_place(old, new, element, message):
    found = problems(edited((old, new)))
    assert len(found) == 1, found
    line = VALLEY[: VALLEY.index(old)].count("\n") + 1
    assert (found[0].file, found[0].line, found[0].element) == ("area.yaml", line, element)
    assert message in found[0].message


def test_problems_of_every_kind_come_at_once_in_the_order_of_the_file():
    text = edited(
        ("name: Valley line", "settings: {overlap: 500}"),
        ("A: {length: 200}", "A: {lenght: 200}"),
        ("from: 1, to: W2", "from: A, to: W2"),
        ("to: ALF.west", "to: ALF.north"),
        ("system: mz", "system: token"),
    )
    assert [problem.element for problem in problems(text)] == [
        "settings",
        "ALF.A",
        "ALF.So1",
        "WEST",
        "BET-GAM",
    ]


def test_the_uses_of_a_duplicate_name_are_not_blamed_too():
    (problem,) = problems(edited(("ports: [west, east]", "ports: [west, east, a]")))
    assert "duplicate name: 'a'" in problem.message


def test_a_port_needs_a_line():
    (problem,) = problems(edited(("  - {id: EAST", "  # {id: EAST")))
    assert (problem.element, problem.message[:23]) == ("GAM.east", "no line is at this port")


def test_a_line_that_brings_trains_needs_an_entry_signal_before_any_point():
    (problem,) = problems(edited(("JUN.east1, system: apb, working: one-way", "JUN.east1"), text=JUNCTION))
    assert problem.element == "JUN.east1"
    assert "trains from EAST1 would reach point W3 with no entry signal" in problem.message


@pytest.mark.rule("S2")
def test_a_distant_signals_name_is_kept_for_it():
    (problem,) = problems(edited(("Sh: {", "PGu: {"), text=JUNCTION))
    assert "needed for the distant signal of Gu" in problem.message


@pytest.mark.rule("R8")
def test_a_routes_crossing_must_be_able_to_close_in_time():
    assert parse_network(edited(("name: Valley line", "settings: {warning_time: 30}"))).crossings
    (problem,) = problems(edited(("name: Valley line", "settings: {warning_time: 30, route_timeout: 35}")))
    assert (problem.element, problem.message[:19]) == ("PP2", "needs 40 s to close")


def test_a_message_cannot_steer_the_terminal():
    (problem,) = problems(edited(("toe: A,", r'toe: "\e[2J",')))
    assert r"'\x1b[2J'" in str(problem)


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("train,station\n1,ALF\n", "not a network file"),
        (f"{VALLEY}---\n{VALLEY}", "a second document"),
        ("id: &a [*a]", "no anchor that is complete"),
        (BOMB, "limit of 1,000,000 values"),
        (f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 1000}]", "limit of 1,000,000 values"),
        ("[" * 21 + "]" * 21, "nested deeper"),
        ("#" * (8 * 2**20 + 1), "larger than the limit of 8 MB"),
        ("".join(f"k{n}: 1\n" for n in range(300)), "stopped after 200 problems"),
        (edited(("[west, east]", str(list(range(2001))))), "too many elements"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_no_network_or_past_a_limit_is_refused(text, message):
    assert message in problems(text)[-1].message


@pytest.mark.parametrize("stand_in", ["", "[]", "{a: b}", "X"])
def test_no_wrong_value_anywhere_gives_a_traceback(stand_in):
    text = JUNCTION[JUNCTION.index("format") :] + "crossings: [{id: P, over: [{section: JUN.C, at: 5}]}]"
    refused = 0
    words = list(re.finditer(r"[\w./-]*\w", text))
    for word in words:
        try:
            parse_network(text[: word.start()] + stand_in + text[word.end() :])
        except BadInput as error:
            assert all(problem.line for problem in error.problems)
            refused += 1
    assert refused > 0.9 * len(words)
