import json
from pathlib import Path

import pytest

from stations.errors import BadInput
from stations.table import derive_plan
from stations.table.differences import differences
from stations.table.reading import parse_table, read_table
from tests.networks import double_junction, junction, valley
from tests.verification.planting import plan_of, rows_of

ACCEPTANCE = Path(__file__).parent.parent / "acceptance"
DERIVED = derive_plan(junction())
ROW = {"start": "JUN.Mo2", "end": "WEST2", "sections": ["JUN.W2", "JUN.A2"], "points": {"JUN.W2": "normal"}}


def rows(plan):
    return sorted(repr(route) for routes in plan.routes.values() for route in routes)


@pytest.mark.parametrize("network", [junction, valley])
def test_a_table_of_train_routes_alone_is_completed(network):
    derived = derive_plan(network())
    table = read_table(ACCEPTANCE / f"{network().id}.table.json", derived)
    assert rows(table.plan) == rows(derived)
    assert "no shunt routes" in " ".join(table.notes)


def test_the_printed_table_reads_back_as_it_was():
    derived = derive_plan(double_junction())
    plan = plan_of(rows_of(double_junction(), derived), derived)
    assert rows(plan) == rows(derived)
    assert differences(plan, derived) == []


def test_differences_are_listed_whatever_the_spelling():
    row = {"start": "jun.mo2", "end": "west2", "sections": ["a2", "W2"], "points": {"w2": " Reverse"}}
    found = differences(plan_of([row | {"kind": "Train ", "flank_signals": ["Au"]}], DERIVED), DERIVED)
    assert found[:4] == [
        "JUN.Mo2 – WEST2: sections has another order",
        "JUN.Mo2 – WEST2: points has JUN.W2 reverse, where the derived table has normal",
        "JUN.Mo2 – WEST2: flank_points lacks JUN.W1",
        "JUN.Mo2 – WEST2: flank_signals adds JUN.Au",
    ]
    assert "JUN.Au – JUN.So1: the table does not have this route" in found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"routes": [\n{,}]}', "table:2: this is not JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", "no control table"),
        ('{"routes": []}', "has no routes"),
        ('{"routes": [], "routes": []}', "given twice"),
        ('{"format": 2, "routes": []}', "format"),
        (json.dumps({"routes": [ROW | {"sections": "JUN.W2"}]}), r"routes\[0\].sections"),
        (
            json.dumps({"routes": [ROW | {"sections": ["JUN.W22"]}]}),
            "route 1 .*no section 'JUN.W22'; did you",
        ),
        (json.dumps({"routes": [ROW | {"points": {"JUN.D1": "normal"}}]}), "JUN.D1 is on or off"),
        (json.dumps({"routes": [ROW | {"overlap": ["WEST2.B1"]}]}), "is not in JUN"),
        (json.dumps({"routes": [ROW | {"end": "EAST1"}]}), "no train route from JUN.Mo2 to EAST1"),
        (json.dumps({"routes": [ROW, ROW]}), "route 2 .*an earlier route"),
    ],
    ids=range(12),
)
def test_bad_tables_are_refused_with_the_place_and_the_cause(text, message):
    with pytest.raises(BadInput, match=message):
        parse_table(text, DERIVED)
