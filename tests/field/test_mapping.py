from pathlib import Path

import pytest

from ctc.cli import main
from ctc.common.shipped import FIXTURES
from ctc.field.mapping import parse_mapping
from ctc.field.wires import Terminal
from stations.errors import BadInput
from stations.reader import read_network
from tests.networks import junction, resnik_valjevo, valley
from tests.servers import VALLEY

EXAMPLES = FIXTURES / "field"
MQTT, LOGO = "mqtt: {host: a.invalid}", "modbus: {host: a.invalid, device: logo8, heartbeat: M1}"
ECHO = "mqtt: {host: a.invalid, echo: echo}"
SECTION = "sections: {ALF.A: {occupied: I1}}"


def link(device, parts):
    return f"links:\n  - id: one\n    {device}\n    {parts}\n"


@pytest.mark.parametrize(
    ("device", "parts", "line", "message"),
    [
        ("mqtt: {port: 1883}", SECTION, 3, "'host' is missing"),
        ("modbus: {host: a.invalid}", SECTION, 3, "'heartbeat' is missing"),
        ("mqtt: {host: 'a.invalid:1883'}", SECTION, 3, "the port has its own key"),
        ("mqtt: {host: a.invalid, port: 70000}", SECTION, 3, "out of range"),
        ("timeout: 2", SECTION, 2, "either mqtt or modbus"),
        (MQTT, "sections: {}", 2, "wires nothing"),
        (MQTT, "sections: {ALF.AA: {occupied: a}}", 4, "did you mean 'ALF.A'"),
        (MQTT, "sections: {ALF.A: {ocupied: a}}", 4, "did you mean 'occupied'"),
        (MQTT, "sections: {ALF.A: {occupied: a/+}}", 4, "is not a topic"),
        (MQTT, "sections: {ALF.A: {occupied: a}, alf.a: {occupied: b}}", 4, "already wired on line 4"),
        (MQTT, "points: {ALF.W1: {throw: a, feedback: a}}", 4, "orders and feedback are kept apart"),
        (MQTT, "points: {ALF.W1: {throw: a}}", 4, "give either feedback"),
        (MQTT, "points: {ALF.A: {throw: a, feedback: b}}", 4, "there is no point or derailer"),
        (MQTT, "signals: {ALF.So1: {mast: a}, ALF.Mo1: {mast: a}}", 4, "an output has one job"),
        (MQTT, "signals: {ALF.Au: {mast: a}}", 4, "a slow route needs 'Diverging Approach'"),
        (MQTT, "signals: {ALF.So2: {mast: a, shows: [Stop, Approach, Clear]}}", 4, "a slow route needs"),
        (MQTT, "signals: {ALF.Au: {lights: {a: green}}}", 4, "there is no aspect 'green'"),
        (MQTT, "signals: {ALF.Au: {mast: a, shows: [Clear]}}", 4, "needs 'Stop'"),
        (LOGO, "signals: {ALF.Au: {mast: Q1}}", 4, "on Modbus give it lights"),
        (LOGO, "signals: {ALF.Au: {lights: {I1: stop}}}", 4, "cannot be written"),
        (LOGO, "signals: {ALF.Au: {lights: {coil 8256: stop}}}", 4, "already used on line 3"),
        (LOGO, "sections: {ALF.A: {occupied: I25}}", 4, "has I1 to I24"),
        (LOGO, "sections: {ALF.A: {occupied: register 1}}", 4, "can only count axles"),
        (LOGO, "sections: {ALF.A: {occupied: 17}}", 4, "is not an address"),
        (LOGO, "crossings: {PP1: {lights: Q1}}", 4, "barriers lacks entry"),
        (LOGO, "crossings: {PP1: {lights: Q1, barriers: {entry: {lower: Q2}}}}", 4, "both down and up"),
        (LOGO, "crossings: {PP1: {lights: Q1, markers: Q2}}", 4, "gives it no markers"),
        (LOGO, "crossings: {PP1: {lights: Q1, axles: {K9: I1}}}", 4, "there is no detector 'K9'"),
    ],
)
def test_a_mistake_is_told_with_its_line(device, parts, line, message):
    with pytest.raises(BadInput) as refused:
        parse_mapping(link(device, parts), [valley()], "wires.yaml")
    told = [(each.file, each.line) for each in refused.value.problems if message in each.message]
    assert told == [("wires.yaml", line)], str(refused.value)


def test_the_file_names_its_network_where_there_are_several():
    text, networks = link(LOGO, SECTION), [junction(), valley()]
    assert parse_mapping(f"network: Valley\n{text}", networks)[0] is valley()
    with pytest.raises(BadInput, match="say which network"):
        parse_mapping(text, networks)
    with pytest.raises(BadInput, match="is for the network 'hill'"):
        parse_mapping(f"network: hill\n{text}", networks)


def test_a_logo_has_its_addresses_on_the_wire():
    plan = parse_mapping((EXAMPLES / "logo-crossing.yaml").read_text(), [resnik_valjevo()])[1].links[0]
    assert plan.inputs == {Terminal("input", number) for number in range(5)}
    assert plan.crossings["PP1"].shows["countdown"].terminal == Terminal("coil", 8192)
    assert plan.heartbeat.terminal == Terminal("coil", 8256)


@pytest.mark.parametrize("example", sorted(EXAMPLES.iterdir()), ids=lambda path: path.stem)
def test_the_examples_are_valid_and_point_at_no_host(example, capsys):
    assert main(["validate", str(FIXTURES / "resnik-valjevo.yaml"), "--field", str(example)]) == 0
    assert ".invalid, port" in capsys.readouterr().out


@pytest.mark.parametrize("verb", ["validate", "serve"])
def test_a_bad_file_ends_the_command(verb, tmp_path, capsys):
    (path := tmp_path / "wires.yaml").write_text(link(MQTT, "sections: {ALF.9: {occupied: a}}"))
    assert main([verb, str(VALLEY), "--field", str(path)]) == 2
    assert f"{path}:4: there is no section 'ALF.9'" in capsys.readouterr().err


def crossing(axles, *sections):
    inputs = ", ".join(f"{name}: I{number}" for number, name in enumerate(axles.split(), 1))
    wired = ", ".join(f"{name}: {{occupied: not I{number}}}" for number, name in enumerate(sections, 10))
    return (
        f"crossings: {{PP1: {{lights: Q1, barriers: {{entry: {{lower: Q2}}}}, failed: {{barrier: not I9}},"
        f" axles: {{{inputs}}}}}}}\n    sections: {{{wired}}}"
    )


@pytest.mark.parametrize(("axles", "blind"), [("", "PP1.K1, PP1.K2, PP1.K3"), ("K1 K3", "PP1.K2")])
def test_a_crossing_that_real_trains_would_reach_unseen_is_refused(axles, blind):
    with pytest.raises(BadInput) as refused:
        parse_mapping(link(LOGO, crossing(axles, "ALF-BET.B2")), [valley()], "wires.yaml")
    assert str(refused.value) == (
        "wires.yaml:4: PP1: it would stay open for real trains in ALF-BET.B2: "
        f"give {blind} an input under axles"
    )


@pytest.mark.parametrize(
    ("parts", "warnings"),
    [
        (crossing("K1 K2 K3", "ALF-BET.B2"), []),
        (crossing("K1 K3"), ["no train is seen at PP1.K2, for want of an input under axles"]),
        (crossing("", "ALF.A"), ["it has no input under axles, so it closes for simulated trains only"]),
        (
            "sections: {ALF-BET.B2: {occupied: I1}}",
            ["it is simulated, so it stays open for real trains in ALF-BET.B2"],
        ),
    ],
)
def test_a_crossing_that_sees_only_some_trains_is_warned_of(parts, warnings):
    plan = parse_mapping(link(LOGO, parts), [valley()])[1]
    assert [(each.line, each.element, each.message) for each in plan.warnings] == [
        (4, "PP1", message) for message in warnings
    ]


def test_crossings_over_two_tracks_and_coupled_ones():
    kinds = read_network(Path(__file__).parents[1] / "crossings" / "kinds.yaml")

    def wire(name, detectors):
        axles = ", ".join(f"{each}: {name}/{each}" for each in detectors)
        barrier = f"entry: {{lower: {name}/lower, down: {name}/down, up: {name}/up}}"
        control = f"control: {name}/control, " * bool(kinds.crossing_plans[name].control_signals)
        return f"{name}: {{lights: {name}/lights, {control}barriers: {{{barrier}}}, axles: {{{axles}}}}}"

    def parse(section, *crossings):
        parts = f"crossings: {{{', '.join(crossings)}}}\n    sections: {{{section}: {{occupied: a}}}}"
        plan = parse_mapping(link(MQTT, parts), [kinds])[1]
        return [each.message for each in plan.warnings if each.element in plan.wiring.crossings]

    double, first, second = (
        [each.name for each in kinds.crossing_plans[name].detectors] for name in ("DOUBLE", "FIRST", "SECOND")
    )
    assert parse("L4.B1", wire("DOUBLE", double)) == [
        "only part of its track is wired: no real train is detected in M1.B1"
    ]
    assert parse("L3.B1", wire("FIRST", first), wire("SECOND", ["K3"])) == []
    with pytest.raises(BadInput, match="is already wired on line 4"):
        parse("L3.B1", wire("FIRST", first), wire("SECOND", second))


@pytest.mark.parametrize(
    ("device", "parts", "warnings"),
    [
        (LOGO, SECTION, ["ALF.A: a broken wire on 'I1' is not noticed: it reads as clear"]),
        (LOGO, "sections: {ALF.A: {occupied: not I1}}", []),
        (LOGO, "points: {ALF.W1: {throw: Q1, at_normal: I1, at_reverse: I2}}", []),
        (LOGO, "points: {ALF.W1: {throw: Q1, feedback: I1}}", ["'I1' is not noticed: it reads as normal"]),
        (LOGO, crossing("K1 K3"), ["no train is seen", *["is not noticed: it reads as no axles"] * 2]),
        (LOGO, crossing("K1 K2 K3"), ["leaves over PP1.K1", "leaves over PP1.K2", "'I1'", "'I2'", "'I3'"]),
        (LOGO, "signals: {GAM.Mo1: {lights: {Q1: stop, Q2: clear}, failed: {red: I1}}}", ["reads as sound"]),
        (LOGO, "signals: {GAM.Mo2: {lights: {Q1: stop, Q2: clear}}}", ["lights is on for slow-clear"]),
        (MQTT, "sections: {ALF.A: {occupied: a}}", ["ALF.A: with no echo, a stale message on 'a'"]),
        (ECHO, "sections: {ALF.A: {occupied: a}}", []),
        (ECHO, "signals: {ALF.So1: {mast: track/signalmast/1}}", ["four digits, as in 0001"]),
        (ECHO, "signals: {ALF.Au: {mast: a, shows: [Stop, Diverging Approach, Diverging Clear]}}", []),
        (MQTT, "signals: {ALF.So1: {mast: a}}", ["only the broker's loss is noticed"]),
    ],
)
def test_validate_names_what_the_wires_cannot_tell(device, parts, warnings, tmp_path, capsys):
    (path := tmp_path / "wires.yaml").write_text(link(device, parts))
    assert main(["validate", str(VALLEY), "--field", str(path)]) == 0
    told = [line for line in capsys.readouterr().out.splitlines() if line.startswith(f"warning: {path}:")]
    assert len(told) == len(warnings), told
    assert all(map(str.__contains__, told, warnings)), told
