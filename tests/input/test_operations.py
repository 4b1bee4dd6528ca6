import datetime as dt
import warnings
from dataclasses import replace

import pytest
from hypothesis import given

from agents.online import load_dispatcher, simulate
from tests.strategies import operated_scenarios, quick
from yard_env import Closure, Departure, load_scenario
from yard_env.errors import InputWarning
from yard_env.inputs.writer import write_scenario
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY
from yard_env.traffic.presets import presets
from yard_env.traffic.timetables import draft_timetable

pytestmark = pytest.mark.filterwarnings("error")
SATURDAY = "train,arrival,block,cars\na,2026-03-14 06:00,A,30\nb,2026-03-15 07:00,B,20\n"
UNDATED = "train,time,block,cars\na,6:00,A,30\nb,7:00,B,20\n"


@pytest.fixture
def operate(write):
    def load(trains=SATURDAY, **files):
        files = {name: write(content, f"{name}.csv") for name, content in files.items()}
        return load_scenario(write(trains), yard="small", settings={"combinations": "", "pull_engines": 2}, **files)

    return load


@pytest.mark.parametrize(
    ("written", "days"),
    [
        *((daily, [(None, None)]) for daily in ("", "Daily", "Mon-Sun")),
        *((second, [(2, None)]) for second in ("2", "2.0", "Day 2", "2026-03-15", "15.03.2026", "3/15/26")),
        ("1-2; 5", [(1, None), (2, None), (5, None)]),
        *((three, [(None, 0), (None, 2), (None, 4)]) for three in ("Mon, Wed & Fri", "MWF", "Mondays/We/F")),
        *((ends, [(None, 5), (None, 6)]) for ends in ("weekends", "Sat to Sun", "daily except Mon-Fri")),
        ("Sun-Mon", [(None, 0), (None, 6)]),
    ],
)
def test_the_days_of_a_train(operate, written, days):
    departures = operate(timetable=f'train,day,time,blocks\n7,"{written}",23:00,"A, B"\n').departures
    assert departures == tuple(Departure("7", 1380, ("A", "B"), None, *day) for day in days)


@pytest.mark.parametrize(
    "content",
    [
        "Symbol;Dep Time;Block;Max Cars;Date\nS;0635;A;60;2026-03-15\nS;0635;B;60;2026-03-15\n",
        "Outbound train,Departure,Blocks,Capacity,Remarks\nS,2026-03-15 635,A B,60,x\n",
        "train,weekday,date,time,blocks,max_cars\nS,Sun,15 Mar 2026,6:35 AM,A|B,60\n",
    ],
)
def test_other_layouts_of_a_timetable(operate, content):
    assert operate(timetable=content).departures == (Departure("S", 395, ("A", "B"), 60, 2),)


@pytest.mark.parametrize(
    ("row", "closures"),
    [
        ("Hump,,22:00,02:00", [("hump", 1320, 1560)]),
        ("all engines,Sun,0000,2400", [("engines", 0, DAY, None, 6)]),
        ("Engine #2,2,5:00,50:00", [("engine 2", 300, 3000, 2)]),
        ("bowl track 12,,2026-03-13 22:00,2026-03-15 01:00", [("C12", 1320, 2 * DAY + 60, 0)]),
        ("r1-R2,,Sat 13:00,Mon 5:00", [(track, 780, 2 * DAY + 300, None, 5) for track in ("R1", "R2")]),
        ("hump and D-3,,day 1 9:00,day 2 8:00", [(name, 540, DAY + 480, 1) for name in ("hump", "D3")]),
    ],
)
def test_closures(operate, row, closures):
    assert operate(closures=f"resource,day,from,to\n{row}\n").closures == tuple(Closure(*row) for row in closures)


def test_the_problems_of_both_files_come_at_once(operate, problems_of):
    trains = "S,,9:00,A\nS,,10:00,B\nS,2,9:00,A\nT,Mon,9:00,A\nU,2026-03-14,9:00,A\nV,0,9:00,A\nW,,noon,A\nX,,9:00,\n"
    closed = "C13,9:00,10:00\ntrack 3,9:00,10:00\nengine,9:00,10:00\nhump,9:00,9:00\n"
    files = {"timetable": f"train,day,time,blocks\n{trains}", "closures": f"resource,start,end\n{closed}"}
    problems = problems_of(operate, UNDATED, **files)
    expected = [
        "timetable.csv, rows 3-4: train 'S' also leaves that day in row 2",
        "timetable.csv, row 5: day 'Mon' needs inbound trains with dates",
        "timetable.csv, row 6: has a date, but the inbound trains have none",
        "timetable.csv, row 7: day '0' is not a day number",
        "timetable.csv, row 8: time 'noon' is not a time",
        "timetable.csv, row 9: blocks is blank",
        "closures.csv, row 2: resource 'C13' is not in the yard, which has C1 to C12",
        "closures.csv, row 3: resource 'track 3' is not hump",
        "closures.csv, row 4: resource 'engine' is not hump",
        "closures.csv, row 5: end '9:00' is not after the start",
    ]
    text = "\n".join(problems)
    assert [cause for cause in expected if cause not in text] == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("train,time,blocks\n", "lists no trains"),
        ("train,time,blocks,Verkehrstage\nS,9:00,A,Mo-Fr\n", "'Verkehrstage' seems to give days"),
        ("train,time,blocks,Mon,Tue\nS,9:00,A,x,\n", "'Mon' seems to give days"),
        ("train,day,date,time,blocks\nS,Mon,2026-03-14,9:00,A\n", "give different days"),
        ("train,date,time,blocks\nS,03/04/2026,9:00,A\n", "may be 2026-03-04 or 2026-04-03"),
    ],
)
def test_a_timetable_in_doubt_is_refused(operate, problems_of, content, cause):
    assert cause in problems_of(operate, timetable=content)[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("S,9:00,A;B;Z,", "a block that never arrives: 'Z'"),
        ("S,9:00,A,14\nT,9:00,B,10", "traffic of 'A': 30 cars come, and 'S' can take 28"),
        ("S,9:00,A;B,20\nT,9:00,B,4", "traffic of 'A', 'B': 50 cars come, and 'S', 'T' can take 48"),
    ],
)
def test_a_timetable_that_does_not_fit_the_traffic(operate, rows, cause):
    with pytest.warns(InputWarning, match=cause):
        operate(timetable=f"train,time,blocks,max_cars\n{rows}\n")


def test_a_snapshots_backlog_is_no_sign_of_a_timetable_that_is_too_small(tmp_path):
    run = simulate(presets()["timetabled-set5"].generate(0, days=4), load_dispatcher("cutoff"))
    write_scenario(now := replace(run.snapshot(3 * DAY), window_end=3 * DAY + 240), tmp_path / "now.xlsx")
    assert load_scenario(tmp_path / "now.xlsx").cars == now.cars  # a warning would be an error here


@quick(10)
@given(scenario=operated_scenarios())
def test_operations_read_back_the_same(tmp_path, scenario):
    calendar = Identity(first_date=dt.date(2026, 3, 7), clock_changes=((DAY + 120, 60),))
    added = Closure("hump", 5, 9, weekday=3), Closure("engines", 5, 3 * DAY, day=-1)
    dated = replace(scenario, identity=calendar, closures=(*scenario.closures, *added))
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        for written, name, format in ((dated, "a.xlsx", "xlsx"), (scenario, "folder", "csv")):
            write_scenario(written, tmp_path / name, format)
            assert load_scenario(tmp_path / name) == written
        assert load_scenario(dated, settings={"hump_rate": dated.yard.hump_rate}) == dated


def test_a_yard_brings_its_operations_and_drops_none(tmp_path):
    shifts = presets()["shifts"]
    brought = load_scenario("like-set5", yard="shifts")
    assert (brought.departures, brought.closures) == (shifts.departures, shifts.closures)
    write_scenario(shifts.generate(days=1), tmp_path / "shifts.xlsx")
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        for source in ("shifts", tmp_path / "shifts.xlsx"):
            kept = load_scenario(source, yard="like-set5")
            assert (kept.departures, kept.closures) == (shifts.departures, shifts.closures)


@pytest.mark.parametrize("name", ["draft.csv", "draft.xlsx", None])
def test_a_drafted_timetable_reads_back(yard, write, tmp_path, name):
    status, output, errors = yard("timetable", "small", *(["-o", tmp_path / name] if name else []))
    assert (status, errors) == (0, "")
    scenario = load_scenario("small", timetable=tmp_path / name if name else write(output))
    assert scenario.departures == draft_timetable(scenario)


def test_an_output_never_overwrites_the_timetable(yard, write):
    path = write("train,time,blocks\nS,9:00,B01\n")
    status, _, errors = yard("timetable", "small", "--timetable", path, "-o", path)
    assert status == 2 and "is an input" in errors


def test_woippy_loads(shared):
    folder = shared / "woippy"
    files = {name: folder / f"{name}.csv" for name in ("timetable", "closures")}
    scenario = load_scenario(folder / "trains.csv", yard=folder / "yard.toml", **files)
    assert (len(scenario.trains), scenario.cars, len(scenario.runs)) == (111, 338, 106)
    assert scenario.closed[0][:2] == (300, 780)
