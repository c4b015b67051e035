import json
from dataclasses import fields

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import to_builtins

from stations.crossing_design import Site, design_crossing, read_site
from stations.crossing_design.inputs import Choice, Flag
from stations.crossing_design.report import calculation
from stations.crossing_design.site import INPUTS
from stations.errors import BadInput


def refused(**entered):
    with pytest.raises(BadInput) as caught:
        read_site({"speed": "100", **entered})
    return {problem.element: problem.message for problem in caught.value.problems}


def test_every_field_can_be_entered():
    assert list(INPUTS) == [field.name for field in fields(Site)]


def test_people_type_in_many_ways():
    site = read_site({"speed": " 82,5 ", "angle": "", "protection": "Lights", "vehicles": "5\u00a0200"})
    assert site == Site(speed=82.5, protection="lights", vehicles=5200)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("speed", ""),
        ("speed", "0"),
        ("speed", "nan"),
        ("speed", "inf"),
        ("speed", "1e999"),
        ("speed", "1_0"),
        ("speed", "1,0,0"),
        ("angle", "0"),
        ("angle", "180"),
        ("road_width", "−7"),
        ("road_speed", "0"),
        ("tracks", "0"),
        ("tracks", "1.5"),
        ("tracks", "9" * 5000),
        ("vehicles", "5,000"),
        ("protection", "gates"),
        ("chicanes", "perhaps"),
        ("track_spacing", "4"),
        ("slowest_train", "101"),
    ],
    ids=lambda text: text[:20],
)
def test_an_impossible_input_is_refused_by_name(name, text):
    assert list(refused(**{name: text})) == [name]


def test_all_faults_are_reported_at_once():
    problems = refused(speed="fast", angle="0", trakcs="2")
    assert problems.keys() == {"speed", "angle", "trakcs"}
    assert "did you mean tracks?" in problems["trakcs"]


def test_a_site_made_in_code_is_checked_too():
    with pytest.raises(BadInput, match="angle"):
        Site(speed=100, angle=float("nan"))


def extremes(kind):
    if isinstance(kind, Choice | Flag):
        return st.sampled_from(list(getattr(kind, "choices", ["yes", "no"])))
    return st.sampled_from([str(kind.least), str(kind.most)])


@settings(derandomize=True, deadline=None)
@given(
    st.fixed_dictionaries(
        {"speed": extremes(INPUTS["speed"]), "tracks": st.just("2")},
        optional={
            name: extremes(kind)
            for name, kind in INPUTS.items()
            if name not in ("speed", "tracks", "track_spacing", "slowest_train", "rests_closed")
        },
    )
)
def test_whatever_is_accepted_gives_finite_figures(entered):
    answer = json.loads(
        json.dumps(to_builtins(calculation(design_crossing(read_site(entered)))), allow_nan=False)
    )
    assert answer["clear_time"] > 0
