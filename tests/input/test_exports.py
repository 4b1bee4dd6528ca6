"""Train lists as yard systems export them: each is read rightly, or refused with the flag that settles it."""

import datetime as dt
import json
import warnings
from pathlib import Path

import openpyxl
import pytest

from yard_env import load_scenario
from yard_env.errors import InputWarning
from yard_env.inputs.writer import write_scenario
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY
from yard_lab.sweeps.cases import digest

pytestmark = pytest.mark.filterwarnings("error")
EXPORTS = Path(__file__).parent / "fixtures" / "exports"
YARD = EXPORTS / "yard.toml"
FOUR_TRAINS = [(395, 3), (850, 3), (DAY + 20, 3), (DAY + 545, 3)]
TWO_TRAINS = [(395, 3), (DAY + 850, 1)]


def exported(name, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*a block that never arrives")
        return load_scenario(EXPORTS / name, **{"yard": YARD} | options)


def arrivals(scenario):
    return [(train.due, train.size) for train in scenario.trains]


@pytest.fixture
def read(write):
    """Load a list whose rows are parted by " / "."""
    return lambda rows, **options: exported(write(rows.replace(" / ", "\n") + "\n"), **options)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("date_header.csv", {}, [(395, 20), (DAY + 395, 20)]),
        ("date_with_hhmm.csv", {}, [(635, 20), (850, 20)]),
        ("hhmm_alone.csv", {"time_format": "hhmm"}, [(395, 20), (850, 20)]),
        ("hhmm_alone.csv", {"time_format": "hours"}, [(635 * 60, 20), (1410 * 60, 20)]),
        ("date_and_hhmm.csv", {}, [(395, 20), (850, 20)]),
        ("two_dates.csv", {"columns": {"date": "none"}}, [(310, 20), (395, 20)]),
        ("two_dates.csv", {"columns": {"date": "Date"}}, [(395, 20), (DAY + 310, 20)]),
        ("date_under_arrival.csv", {}, [(395, 20), (850, 20), (1325, 20)]),
        ("count_header.csv", {}, [(395, 25), (580, 25), (760, 25)]),
        ("three_days.csv", {}, [(395, 20), (DAY + 400, 20), (2 * DAY + 405, 20)]),
        ("weekday.csv", {}, [(395, 20), (DAY + 850, 20)]),
        ("daylight_saving.csv", {}, [(395, 20), (395 + 30 * 60 + 35, 20)]),
        ("twice_a_day.csv", {}, [(20, 20), (1420, 20)]),
        ("dest_block.csv", {}, FOUR_TRAINS),
    ],
)
def test_each_export(name, options, expected):
    assert arrivals(exported(name, **options)) == expected


@pytest.mark.parametrize("name", ["total_row.csv", "merged_cells.xlsx", "sheet_a_day.xlsx"])
def test_the_layout_of_a_report_changes_nothing(name):
    assert exported(name) == exported("dest_block.csv")


def test_exports_in_doubt_are_refused(problems_of):
    assert "--time-format hhmm or --time-format hours" in problems_of(exported, "hhmm_alone.csv")[0]
    assert "'Date' says 2026-03-13 and 'Arrival' says 2026-03-14" in problems_of(exported, "two_dates.csv")[0]


def test_a_block_outranks_a_destination_and_the_reading_says_so():
    scenario = exported("two_block_columns.csv")
    assert scenario.blocks == ("AAA",)
    assert "is 'Dest Block', not 'Destination'" in scenario.reading.notes[0]


def test_ids_symbols_and_dates_are_kept_and_written_back(tmp_path):
    scenario = exported("car_ids.csv")
    assert scenario.identity.first_date == dt.date(2026, 3, 14)
    assert scenario.identity.symbols == {"A1-d1": "A1", "A1-d2": "A1", "i198": "198"}
    assert scenario.identity.car_ids["A1-d1"] == {"AAA": ("TSTX 100207",)}
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        for own in (scenario, exported("daylight_saving.csv"), exported("dest_block.csv")):
            write_scenario(own, tmp_path / "again.xlsx")
            again = load_scenario(tmp_path / "again.xlsx")
            assert again == own and again.reading is None and digest(again) == digest(own)


def test_a_list_without_ids_or_dates_has_no_identity(read):
    assert exported("count_header.csv").identity == Identity()
    assert read("train,time,block,car no / a,1,A,1 / a,1,A,2 / b,2,A,1").identity == Identity()


def test_ids_keep_their_order_and_a_repeat_is_told(read):
    with pytest.warns(InputWarning, match="row 2: car 'X 9' is listed twice on train 'a'"):
        scenario = read("train,time,block,Equipment / a,1,A,X 9 / a,1,B,X 5 / a,1,A, / a,1,A,X 2 / a,1,A,X 9")
    assert scenario.identity.car_ids == {"a": {"A": ("X 9", "", "X 2", "X 9"), "B": ("X 5",)}}


@pytest.mark.parametrize(
    "rows",
    [
        "TRNSYM,ARRDT,ARRTM,DESTBLK,CARCNT / a,20260314,0635,A,3 / b,20260315,1410,A,1",
        "trainId,arrivalTimestamp,classCode,qty / a,14MAR2026:06:35:00,A,3 / b,15MAR2026:14:10:00,A,1",
        "Zug;Datum;Ankunftszeit;Richtung;Wagen / a;14.03.2026;6:35;A;3 / b;15.03.2026;14:10;A;1",
        "Train,ATA,Blk,Loads,Empties / a,14-MAR-26 06.35.00,A,1,2 / b,15-MAR-26 02.10.00 PM,A,1,",
        "Train,Day,Time,Block,# Cars / a,Sun,635,A,3 / b,Mon,1410,A,1",
        "Train,Day,Date,Time,Block,Cars / a,Wed,03/04/2026,6:35,A,3 / b,Thu,03/05/2026,14:10,A,1",
        "Train,Day,Arrival,Block,Cars / a,31,2026-03-31 6:35,A,3 / b,1,2026-04-01 14:10,A,1",
        "Train,Train Date,Arrival,Block,Cars / a,2026-03-11,2026-03-14 6:35,A,3 / b,2026-03-15,2026-03-15 14:10,A,1",
        "Train,Arrival,Arr Time,Block,Cars / a,Sat 14 Mar 2026 0635,6:35,A,3 / b,Sun 15 Mar 2026 1410,14:10,A,1",
        "Train,Date,Time,Block,Cars,Dep Time,Waybill Date / a,46095,063500,A,3,9:00,2026-01-01 / b,46096,141000,A,1,,",
        "Train,Date,Time,Block,Cars / a,2026-03-14,06:35 CST,A,3 / b,2026-03-15,15:10 EST,A,1",
        "Train,Time,Block,Car,Total Cars / a,6:35,A,X1,3 / a,6:35,A,X2,3 / a,6:35,B,X3,3 / b,38:10,A,X4,1",
        "Day,Train,Time,Block,Cars / 1,a,6:35,, / ,,,A,2 / ,,,B,1 / ,,,Total,3 / 2,b,14:10,A,1 / Page 1 of 1 / ,,,,4",
        "Train,Time,Block,Cars / ---,---,---,--- / a,6:35,A,3 / a Total,,,3 / TOTAL,38:10,A,1 / Grand Total,,,4",
    ],
)
def test_other_exports_of_two_trains(read, rows):
    assert arrivals(read(rows)) == TWO_TRAINS


@pytest.mark.parametrize(
    ("rows", "cause", "options"),
    [
        (
            "Train,Sched Arr,Actual Arr,Block,Cars / a,6:00,6:35,A,3 / b,38:00,38:10,A,1",
            'choose with --column time="Sched Arr" or --column time="Actual Arr"',
            {"columns": {"time": "actual arr"}},
        ),
        (
            "Train,Time,Class Code,Destination,Cars / a,6:35,A,X,3 / b,38:10,A,Y,1",
            "'Class Code' and 'Destination' could each be the block column",
            {"columns": {"block": "Class Code"}},
        ),
        ("Train,Time,Grp,Cars / a,6:35,A,3 / b,38:10,A,1", "--column block=HEADER", {"columns": {"block": "3"}}),
        ("Train,Time,Block,Pcs / a,6:35,A,3 / b,38:10,A,1", '--column cars="Pcs"', {"columns": {"cars": "Pcs"}}),
        ("Train,Time,Block,L,E / a,6:35,A,3,0 / b,38:10,A,0,1", "may count the cars", {"columns": {"cars": "L+E"}}),
        (
            "Train,When,Time,Block,Cars / a,2026-03-14,6:35,A,3 / b,2026-03-15,14:10,A,1",
            '--column date="When"',
            {"columns": {"date": "When"}},
        ),
        (
            "Train,Arrival,Gate,Block,Cars / a,2026-03-14,0635,A,3 / b,2026-03-15,1410,A,1",
            '--column time="Gate"',
            {"columns": {"time": "Gate"}},
        ),
        (
            "Train,Time,Block,Total Cars / a,6:35,A,3 / a,6:35,A,3 / a,6:35,B,3 / b,38:10,A,1",
            "repeat a total on every row",
            {"columns": {"cars": "none"}},
        ),
        (
            "Train,Arrival,Block,Cars / a,03/04/26 6:35,A,3 / b,04/04/26 14:10,A,1",
            "--time-format day-first",
            {"time_format": "day-first"},
        ),
        ("Train,Day,Time,Block,Cars / a,1,06.35,A,3 / b,2,14.10,A,1", "--time-format hh.mm", {"time_format": "hh.mm"}),
        ("Train,Time (min),Block,Cars / a,395,A,3 / b,2290,A,1", "--time-format minutes", {"time_format": "minutes"}),
        (
            "Train,Date,Time,Block,Cars / a,140326,635,A,3 / b,150326,1410,A,1",
            "the limit is 1000 days",
            {"time_format": "%d%m%y %H%M"},
        ),
    ],
)
def test_a_doubt_is_refused_until_the_user_settles_it(read, problems_of, rows, cause, options):
    assert cause in problems_of(read, rows)[0]
    assert arrivals(read(rows, **options)) == TWO_TRAINS


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Train,Hour,Minute,Block / a,6,35,A", "'Minute' seems to hold a part of the arrival"),
        ("Train,Time,Half,Block / a,6:35,PM,A", "'Half' seems to hold a part of the arrival"),
        ("Train,Period,Time,Block,Cars / a,1,6:35,A,2 / b,1,9:00,A,2 / c,2,5:00,A,2", "'Period' may number the days"),
        ("Train,Day,Time,Block / a,Mon,1:00,A / b,Tue,1:00,A / a,Mon,2:00,A", "cannot tell one week from the next"),
        ("Train,Time,Block / a,1:00,A / a,1:00,A / ,,B / b,2:00,A / b,2:00,A", "row 4: train is blank"),
        ("Train,Time,Block / a,1:00,A / b,,B", "row 3: time is blank"),
        ("Train,Time,Block,Car / a,6:35:10,A,X1 / a,6:36:02,A,X2", "has two arrival times"),
        ('Train,Time,Block,Car IDs / a,1:00,A,"X 1001, X 1002"', "several cars in a cell"),
    ],
)
def test_what_cannot_be_read_safely(read, problems_of, rows, cause):
    assert cause in problems_of(read, rows)[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Train,Time,Block,Cars / a,1:00,A,3 / Total,,,9", "row 3: the total is 9 cars, but the rows above it have 3"),
        ("Train,Time,Block,Event / a,1:00,A,ARR / b,2:00,A,DEP", "though 'Event' has 'ARR', 'DEP'"),
        ("Train,Day,Date,Time,Block / a,Mon,2026-03-14,1:00,A", "2026-03-14 is a Saturday"),
    ],
)
def test_warnings(read, rows, cause):
    with pytest.warns(InputWarning, match=cause):
        read(rows)


@pytest.mark.parametrize("hours", [[5, 30, 110], [6, 78, 102, 126, 175], [100.5, 230]])
def test_hours_from_the_start_stay_hours(read, hours):
    scenario = read(" / ".join(["train,time,block", *(f"t{n},{hour},A" for n, hour in enumerate(hours))]))
    assert [train.due for train in scenario.trains] == [hour * 60 for hour in hours]


def test_train_numbers_are_not_taken_for_days(read):
    assert arrivals(read("train,time,block / 1,9:00,A / 2,5:00,A")) == [(300, 1), (540, 1)]


def test_the_clocks_go_back(read, write):
    local = "Train,Arrival,Block / a,2026-10-31 23:00,A / b,2026-11-01 23:30,A"
    timetable = write("train,time,blocks\nS,12:00,A\n", "timetable.csv")
    scenario = read(local, time_zone="America/Chicago", timetable=timetable)
    assert arrivals(scenario) == [(1380, 1), (2 * DAY + 30, 1)]
    assert scenario.identity.clock_changes == ((DAY + 120, -60),)
    assert (scenario.window_end, scenario.runs[1].scheduled) == (2 * DAY + 60, DAY + 780)
    utc = "Train,Arrival,Block / a,2026-11-01T04:00Z,A / b,2026-11-02T05:30Z,A"
    assert read(utc, time_zone="America/Chicago", timetable=timetable) == scenario


@pytest.mark.parametrize(
    "names", [("2026-03-14", "2026-03-15"), ("Day 1", "Day 2"), ("Sun", "Mon"), ("Mar 31", "Apr 1"), ("Plan", "Copy")]
)
def test_the_name_of_a_sheet_gives_its_day(tmp_path, problems_of, names):
    book = openpyxl.Workbook()
    for name, row in zip(names, (["a", "6:35", "A", 3], ["a", "14:10", "A", 1]), strict=True):
        sheet = book.create_sheet(name)
        sheet.append(["Train", "Time", "Block", "Cars"])
        sheet.append(row)
    book.save(tmp_path / "days.xlsx")
    if "Copy" in names:
        assert "name each sheet like 2026-03-14" in problems_of(exported, tmp_path / "days.xlsx")[0]
    else:
        assert arrivals(exported(tmp_path / "days.xlsx")) == TWO_TRAINS


def test_a_copy_of_a_sheet_is_not_counted_twice(tmp_path, problems_of):
    book = openpyxl.load_workbook(EXPORTS / "sheet_a_day.xlsx")
    book.copy_worksheet(book.worksheets[0])
    book.save(tmp_path / "copy.xlsx")
    assert "overlap in time" in problems_of(exported, tmp_path / "copy.xlsx")[0]


def test_a_merged_block_is_each_rows(tmp_path):
    book = openpyxl.load_workbook(EXPORTS / "merged_cells.xlsx")
    book.active.merge_cells("E2:E3")
    book.active.insert_cols(7)
    book.save(tmp_path / "merged.xlsx")
    assert exported(tmp_path / "merged.xlsx") == exported("dest_block.csv")


def test_the_yard_file_sets_an_export_up_and_flags_outrank_it(yard, write):
    setup = '[train_list]\ncolumns = { block = "Grp", cars = "Pcs" }\ntime_format = "hhmm"\nencoding = "cp1250"\n'
    own = write(YARD.read_text().partition("combinations")[0] + setup, "yard.toml")
    trains = write("Train,Time,Grp,Alt,Pcs\na,635,Łódź,B,3\n".encode("cp1250"))
    scenario = load_scenario(trains, yard=own)
    assert (arrivals(scenario), scenario.blocks) == ([(395, 3)], ("Łódź",))
    status, output, errors = yard("bound", trains, "--yard", own, "--column", "block=Alt", "--json")
    assert status == 0 and "block from 'Alt', cars from 'Pcs'; ignored 'Grp'" in errors
    assert json.loads(output)["reading"]["columns"]["block"] == "Alt"


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--column", "blok=Block", "--column: 'blok' is not a part of a train list"),
        ("--column", "cars=Count", "has no column 'Count'; its headers are"),
        ("--column", "block=none", "has no column 'none'"),
        ("--time-format", "military", "--time-format: 'military' is not a time format"),
        ("--time-format", "%Q", "is not a pattern"),
        ("--time-zone", "Chicago", "is not the name of a time zone"),
        ("--encoding", "hex", "--encoding: 'hex' is not an encoding"),
    ],
)
def test_bad_flags_are_named(yard, flag, value, cause):
    status, _, errors = yard("bound", EXPORTS / "weekday.csv", "--yard", YARD, flag, value)
    assert status == 2 and cause in errors


def test_seeds_of_the_training_traffic_get_a_warning(yard):
    assert "validation and training" in yard("bound", "example", "--seed", 10**9)[2]
    assert yard("bound", "example", "--seed", 10**9 - 1)[2] == ""
