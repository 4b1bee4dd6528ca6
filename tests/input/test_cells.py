import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from yard_env.tables import cells, times


@pytest.mark.parametrize(
    "cell",
    [
        *(
            14.5,
            "14.5",
            "14,5",
            "14,500",
            " 14:30 ",
            "14: 30",
            "14:30:00",
            "14h30",
            "2:30 PM",
            "2:30p.m.",
            "PT14H30M00S",
        ),
        *("14:29:01", 14.49, dt.time(14, 30), dt.timedelta(hours=14.5), dt.datetime(1899, 12, 30, 14, 30)),
    ],
)
def test_half_past_two_in_every_spelling(cell):
    assert times.minutes(cell) == 870


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        ("12:05 AM", 5),
        ("12 pm", 720),
        ("24:20", 1460),
        ("1 day, 0:20:00", 1460),
        ("1 days 00:20:00", 1460),
        (dt.datetime(1900, 1, 1, 0, 20), 1460),
        (dt.date(1900, 1, 1), 1440),
        (9 + 10 / 60, 550),
    ],
)
def test_times_around_noon_and_midnight(cell, minutes):
    assert times.minutes(cell) == minutes


@pytest.mark.parametrize("cell", [-1, "-0:30", "14:75", "14:30 PM", "0930", "noon", "nan", True, "2024-03-01 14:30"])
def test_what_is_not_a_time(cell):
    with pytest.raises(ValueError, match=cells.show(cell)):
        times.minutes(cell)


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-14T14:30:00Z", "14.03.2024 14:30", "3/14/2024 2:30 PM", "14/03/24 14:30", "14 Mar 2024 14:30"),
        *(dt.datetime(2024, 3, 14, 14, 30), 45365.60417),
    ],
)
def test_date_times(cell):
    date, minutes = times.moment(cell)
    assert (times.settle_dates([date])[date], minutes) == (dt.date(2024, 3, 14), 870)


def test_one_date_settles_the_others_and_none_is_guessed():
    doubtful, day_first, month_first = (times.moment(cell).date for cell in ("01/02/2024", "13/02/2024", "02/13/2024"))
    assert times.settle_dates([doubtful, day_first])[doubtful] == dt.date(2024, 2, 1)
    assert times.settle_dates([doubtful, month_first])[doubtful] == dt.date(2024, 1, 2)
    with pytest.raises(ValueError, match="may be 2024-01-02 or 2024-02-01"):
        times.settle_dates([doubtful])
    with pytest.raises(ValueError, match="month first and some the day"):
        times.settle_dates([day_first, month_first])


@pytest.mark.parametrize(("cell", "value"), [("2,2", 2.2), ("1 200", 1200), ("1.200,5", 1200.5), ("1,200.5", 1200.5)])
def test_decimals(cell, value):
    assert cells.decimal(cell) == value


@pytest.mark.parametrize("cell", ["1,000", "1.000", 2.5, -1, "inf", "1_0", True, dt.time(0, 45)])
def test_what_is_not_a_whole_number(cell):
    with pytest.raises(ValueError, match=cells.show(cell)):
        cells.whole(cell)


def test_names_stay_as_they_are():
    assert [cells.text(cell) for cell in (7.0, "007", " NA ", "Ko\u0308ln", "=1+1")] == [
        "7",
        "007",
        "NA",
        "Köln",
        "=1+1",
    ]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.one_of(st.text("0123456789:.,-/ hapmtZ+e", max_size=20), st.text(max_size=5), st.floats(), st.datetimes()))
def test_any_cell_gives_a_value_in_range_or_a_cause_that_shows_it(cell):
    for parse in (cells.whole, cells.decimal, times.minutes, lambda cell: times.moment(cell).minutes):
        try:
            assert 0 <= parse(cell) < float("inf")
        except ValueError as error:
            assert cells.show(cell) in str(error)
