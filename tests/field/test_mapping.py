import pytest

from ctc.cli import main
from ctc.common.shipped import FIXTURES
from ctc.field.mapping import parse_mapping
from ctc.field.ports import Place
from stations.errors import BadInput
from tests.networks import junction, resnik_valjevo, valley
from tests.servers import VALLEY

EXAMPLES = FIXTURES / "field"
MQTT, LOGO = "mqtt: {host: a.invalid}", "modbus: {host: a.invalid, device: logo8, heartbeat: M1}"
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
        (MQTT, "signals: {ALF.Au: {mast: a}, ALF.Fu: {mast: a}}", 4, "an output has one job"),
        (MQTT, "signals: {ALF.Au: {lights: {a: green}}}", 4, "there is no aspect 'green'"),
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
    assert plan.inputs == {Place("input", number) for number in range(5)}
    assert plan.crossings[0].shows["countdown"].place == Place("coil", 8192)
    assert plan.heartbeat.place == Place("coil", 8256)


@pytest.mark.parametrize("example", sorted(EXAMPLES.iterdir()), ids=lambda path: path.stem)
def test_the_examples_are_valid_and_point_at_no_host(example, capsys):
    assert main(["validate", str(FIXTURES / "resnik-valjevo.yaml"), "--field", str(example)]) == 0
    assert ".invalid, port" in capsys.readouterr().out


@pytest.mark.parametrize("verb", ["validate", "serve"])
def test_a_bad_file_ends_the_command(verb, tmp_path, capsys):
    (path := tmp_path / "wires.yaml").write_text(link(MQTT, "sections: {ALF.9: {occupied: a}}"))
    assert main([verb, str(VALLEY), "--field", str(path)]) == 2
    assert f"{path}:4: there is no section 'ALF.9'" in capsys.readouterr().err
