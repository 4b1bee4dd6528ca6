import csv
import datetime as dt
import io
import warnings

import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from yard_env import limits
from yard_env.errors import InputWarning
from yard_env.inputs.loading import load_scenario
from yard_env.scenario.model import DAY, Train

pytestmark = pytest.mark.filterwarnings("error")
HEADER = "day,train,time,block,cars\n"


def test_a_row_a_car_is_the_same_as_a_row_a_cut(load):
    by_car = load("train_id time block\n7  9: 00  NA\n7  9:00 AM  007\n7  9  NA\n")
    assert by_car == load(f"{HEADER}1,7.0,9,NA,2\n1,i7,9,007,1\n")
    assert by_car.trains == (Train("i7", 540, {"007": 1, "NA": 2}),)
    assert by_car.name == "trains"


def test_ids_that_repeat_get_distinct_names(load):
    scenario = load(f"{HEADER}1,7,24.5,A,1\n2,7,9,A,2\n3,7,9,A,3\n1,i7-d3,1,A,4\n")
    named = [(train.name, train.size) for train in scenario.trains]
    assert named == [("i7-d3", 4), ("i7-d2", 1), ("i7-d2b", 2), ("i7-d3b", 3)]


@pytest.mark.parametrize(
    "content",
    [
        "day,train,time,block\nDay 1,a,23:00,A\nDay 1,b,24:30,A\nDay 2,c,9:00,A\n",
        "train,time,block\na,23,A\nb,24.5,A\nc,33,A\n",
        "date,train,time,block\n2024-02-29,a,23:00,A\n2024-03-01,b,0:30,A\n2024-03-01,c,9:00,A\n",
        "day,train,time,block\n1,a,2024-02-29 23:00,A\n1,b,2024-03-01 0:30,A\n2,c,2024-03-01 9:00,A\n",
        "day,train,time,block\n1,a,1970-01-01 23:00,A\n2,b,1970-01-01 0:30,A\n2,c,1970-01-01 9:00,A\n",
    ],
)
def test_days_dates_and_hours(load, content):
    assert [train.due for train in load(content).trains] == [1380, 1470, 1980]


@pytest.mark.parametrize(("first", "last", "window"), [(1, 1, (0, 0, 1)), (4, 5, (3, 3, 5)), (1, 18, (0, 2, 18))])
def test_the_default_window(load, first, last, window):
    scenario = load(f"{HEADER}{first},a,9,A,1\n{last},b,10,A,1\n")
    assert (scenario.opens, scenario.window_start, scenario.window_end) == tuple(day * DAY for day in window)


def test_all_problems_come_at_once_with_their_rows(load, problems_of):
    rows = ["1,a,9,A,5", "1,a,10,A,5", "1,b,9,A,81", "0,c,9,A,1", "1,d,x,,1", "1,e,1430,A,1", "1001,f,9,A,1"]
    problems = problems_of(load, HEADER + "\n".join([*rows, '1,g,9,"A\nB",1']))
    assert {problem.partition("trains.csv, ")[2] for problem in problems} == {
        "row 3: train 'a' has two arrival times: day 1, 10:00 here and day 1, 09:00 in row 2",
        "row 4: train 'b' has 81 cars; the longest receiving track holds 80",
        "row 5: day '0' must be 1 or more",
        "row 6: time 'x' is not a time; write it like 14:30 or 14.5",
        "row 6: block is blank",
        "row 7: train 'e' is due 1430 hours into day 1; a time must be under 48:00, "
        "unless --time-format says that it is not in hours",
        "row 8: train 'f' is on day 1001; the limit is 1000 days",
        r"row 9: block 'A\nB' has a line break or another control character",
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER, "lists no trains"),
        ("train,time (min),block\na,90,A\n", "row 1: times in minutes are not read"),
        ("train,time,block\na,2024-03-01 9:00,A\nb,9:00,A\n", "row 3: has no date, though row 2 has"),
        ("train,time,block\na,01/02/2024 9:00,A\n", "row 2: a date may be 2024-01-02 or 2024-02-01"),
        (f"{HEADER}1,a,9,A,{limits.MAX_CARS + 1}\n", "row 2: the list passes the limit of 2,000,000 cars"),
        (HEADER + "".join(f"1,{n},9,B{n},1\n" for n in range(300)), "row 258: the list passes the limit of 256 blocks"),
    ],
)
def test_refusals(load, problems_of, content, cause):
    (problem,) = problems_of(load, content)
    assert cause in problem


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER + "".join(f"1,a,9,B{n},1\n" for n in range(13)), "row 2: train 'a': can never be humped"),
        (HEADER + "".join(f"1,a,9,B{n},1\n" for n in range(11)) + "1,a,9,A,51\n", "can never be humped"),
        (f"{HEADER}1,a,9,A,1\n1,b,24.5,A,1\n", "row 3: train 'b': left out"),
        (f"{HEADER}1,a,9,CHI,1\n1,a,9,chi,1\n", "'CHI' and 'chi' are read as two blocks"),
        (f"{HEADER}1,a,0.25,A,1\n1,b,0.5,A,1\n1,c,0.75,A,1\n", "if these are Excel times"),
        ("day,train,time,block,seq_nr\n1,a,9,A,1\n2,a,9,A,2\n1,b,9,A,1\n", "row 3: train 'a' on day 2 has no car 1"),
    ],
)
def test_warnings(load, content, cause):
    with pytest.warns(InputWarning, match=cause):
        load(content)


def test_a_train_that_just_fits_the_bowl_gets_no_warning(load):
    assert load(HEADER + "".join(f"1,a,9,B{n},1\n" for n in range(11)) + "1,a,9,A,50\n").cars == 61


def test_a_train_list_needs_a_yard(examples, problems_of):
    assert "give the yard with --yard" in problems_of(load_scenario, examples / "trains.csv")[0]


def _clock(minutes, form):
    return (dt.datetime.min + dt.timedelta(minutes=minutes)).strftime(form)


TEXT_TIMES = [
    lambda minutes: minutes / 60,
    lambda minutes: str(minutes / 60).replace(".", ","),
    *(lambda minutes, form=form: _clock(minutes, form) for form in ("%H:%M", "%H: %M", "%I:%M %p", "%H:%M:%S")),
]
CONSISTS = st.dictionaries(
    st.sampled_from(["NA", "007", "7", "Köln", "北京", "a b", "x,y", "=1"]), st.integers(1, 3), min_size=1
)


def _write_text(path, rows, data):
    text = io.StringIO()
    separator, ending = data.draw(st.sampled_from(",;\t| ")), data.draw(st.sampled_from(["\n", "\r\n", "\r"]))
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(rows)
    path.write_bytes(text.getvalue().encode(data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))))


def _write_workbook(path, rows, data):
    with xlsxwriter.Workbook(path, {"default_date_format": "h:mm", "strings_to_formulas": False}) as book:
        sheet, indent = book.add_worksheet(), data.draw(st.integers(0, 2))
        for number, row in enumerate(rows):
            sheet.write_row(number, indent, row)


@settings(
    derandomize=True, deadline=None, max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(st.lists(st.tuples(st.integers(0, 4 * DAY), CONSISTS), min_size=1, max_size=4), st.data())
def test_any_ordinary_spelling_of_a_list_reads_the_same(tmp_path, arrivals, data):
    trains = [Train(f"i{number}", due, cars) for number, (due, cars) in enumerate(arrivals, 1)]
    is_workbook, by_cut = data.draw(st.booleans()), data.draw(st.booleans())
    time = data.draw(st.sampled_from(TEXT_TIMES + [lambda minutes: dt.time(*divmod(minutes, 60))] * is_workbook))
    number = data.draw(st.sampled_from([int, str, float]))
    rows = [
        [number(train.due // DAY + 1), number(train.name[1:]), time(train.due % DAY), block, "x", number(cars)]
        for train in trains
        for block, cars in train.cars.items()
        for _ in range(1 if by_cut else cars)
    ]
    case = data.draw(st.sampled_from([str.upper, str.title, lambda name: f" {name.replace('_', ' ')} "]))
    header = [case(name) for name in ("day", "train_id", "time", "block", "remark", "cars")]
    order = data.draw(st.permutations(range(5 + by_cut)))
    table = [row and [row[column] for column in order] for row in (header, *data.draw(st.permutations([*rows, []])))]
    titles = data.draw(st.sampled_from([[], [["Arrivals, by day; time in hours"], []]]))
    path = tmp_path / ("list.xlsx" if is_workbook else "list.txt")
    (_write_workbook if is_workbook else _write_text)(path, titles + table, data)

    with warnings.catch_warnings(action="ignore", category=InputWarning):
        scenario = load_scenario(path, yard="small")
    assert sorted(scenario.trains) == sorted(trains)
