import pytest

from ctc.timetable.importers.cells import decimals_in, quantity, time_of_day, weekdays
from ctc.timetable.model import clock_time


@pytest.mark.parametrize(
    ("text", "time"),
    [
        *[(text, "06:05") for text in ("6:05", "06.05", "6.05", "6,05", "6h05", "0605", "605", "06:05:00")],
        *[(text, "06:05") for text in ("6:05 AM", "0.253472222", "0,2535", "1899-12-30 06:05:00")],
        ("6:05:30 p.m.", "18:05:30"),
        ("12:05 AM", "00:05"),
        ("28:55", "28:55"),
        ("1.2048611", "28:55"),
        ("00.25", "00:25"),
    ],
)
def test_times(text, time):
    assert clock_time(time_of_day(text, decimals_in([text]))) == time


def test_the_rest_of_the_file_says_what_a_short_decimal_means():
    assert clock_time(time_of_day("0.25", decimals_in(["0.25", "0.253472"]))) == "06:00"
    assert clock_time(time_of_day("0.25", decimals_in(["0.25", "23.50"]))) == "00:25"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.25", "may be 0:25 or a part of a day"),
        ("6.5", "may be 6:05 or 6:50"),
        ("6:65", "not a possible time"),
        ("999:00", "not a possible time"),
        ("13:05 PM", "not a time"),
        ("noon", "not a time"),
        ("-6:05", "not a time"),
        ("6.505", "not a time"),
        ("2026-03-01 06:05", "has a date"),
    ],
)
def test_a_doubtful_time_is_refused_with_the_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        time_of_day(text, decimals_in([text]))


@pytest.mark.parametrize(
    "text", ["12345", "1-5", "1, 2, 3-5", "1111100", "12345--", "Mon–Fri", "pon-pet", "радним даном", "Mo-Fr"]
)
def test_working_days(text):
    assert weekdays(text) == (1, 2, 3, 4, 5)


def test_days_may_wrap_round_the_week():
    assert weekdays("Sat-Mon") == weekdays("1----67") == (1, 6, 7)


@pytest.mark.parametrize("text", ["0", "8", "0000000", "someday", "T", "1-"])
def test_other_days_are_refused(text):
    with pytest.raises(ValueError, match="not a list of days"):
        weekdays(text)


def test_quantities():
    assert quantity("120 km/h", "km/h", 5, 500) == 120
    assert quantity("80,5", "m", 1, 5000) == 80.5
    for text, cause in {"1.200": "thousands mark", "nan": "not a number", "0": "not between"}.items():
        with pytest.raises(ValueError, match=cause):
            quantity(text, "m", 1, 5000)
