"""Plans written in the competition's format, and read back from our files and other people's."""

import datetime as dt
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import example as also
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.plans.example import LEGAL, PRINTED, at, renamed, shifted
from tests.plans.sheets import change, drop, reads_as, rows, save
from yard_env.errors import InputError
from yard_env.plan.checker import check
from yard_env.plan.reader import read_plan
from yard_env.plan.records import Itinerary
from yard_env.plan.writer import require_plan_writable, write_plan
from yard_env.scenario.example import worked_example
from yard_env.scenario.model import Scenario, Train, Yard


def test_the_sheets_are_the_statements_tables(example, tmp_path):
    write_plan(example, PRINTED, tmp_path, "csv")

    def lines(sheet):
        return [",".join(row) for row in rows(tmp_path, sheet)[1:]]

    assert lines("block_to_track_assignment")[0] == "C1,B1,3,9:00,12:30"
    assert lines("inbound_train_info")[5] == "i6,3,10:05,R2,11:34,11:49"
    assert lines("outbound_train_info")[4] == "o5,3,1,11:15,11:35,12:15,D1,5,37,B5(17);B6(20)"
    assert lines("hump_engine_schedule")[:3] == ["3,9:00,Hump,", "3,9:38,R1,", "3,9:53,Hump,C1(30);C2(5);C5(2)"]
    assert lines("pullback_engine_schedule")[9:11] == ["1,3,11:15,C5/17;C6/20,", "1,3,11:35,Pullback,D1"]
    cars = lines("railcar_itinerary")
    assert cars[0] == "1,B3,,,,,,,C3,3,1,10:22,10:28,11:00,o1,D1"
    assert cars[70] == "71,B1,i1,3,9:00,R1,9:38,9:53,C1,3,1,10:33,10:39,11:10,o2,D2"
    assert cars[-1] == "293,B6,i6,3,10:05,R2,11:34,11:49,C6,,,,,,,"


def test_sheet_names_and_headers_are_the_samples(example, tmp_path, shared):
    def headers(path):
        return [(s.title, [cell.value for cell in s[1] if cell.value]) for s in openpyxl.load_workbook(path)]

    write_plan(example, LEGAL, tmp_path / "plan.xlsx")
    assert headers(tmp_path / "plan.xlsx") == headers(shared / "ras2013" / "Output_data_set_1.xlsx")


@pytest.mark.parametrize("format", ["xlsx", "csv"])
def test_a_plan_over_midnight_reads_back(tmp_path, format):
    scenario, plan = shifted(LEGAL, 13 * 60 + 30)
    write_plan(scenario, plan, tmp_path / "plan", format)
    assert reads_as(scenario, tmp_path / "plan", plan)


def test_a_train_that_never_enters_has_a_blank_row(example, tmp_path):
    ways = (Itinerary(*way[:3], None, None) if way.inbound == "i6" else way for way in LEGAL.itineraries)
    plan = replace(LEGAL, inbound=LEGAL.inbound[:5], itineraries=tuple(ways))
    write_plan(example, plan, tmp_path, "csv")
    assert rows(tmp_path, "inbound_train_info")[-1] == ["i6", "", "", "", "", ""]
    assert reads_as(example, tmp_path, plan)


NAME = st.text(st.sampled_from("=+-@'\"<>();,_x07 aAié北\t\n"), min_size=1, max_size=6).filter(str.strip)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.lists(NAME, min_size=6, max_size=6, unique_by=str.strip))
@also(["=1+1", "<script>", "NA", "007", "7", "i7"])
@also(["a(1);b", "a", "b", "#N/A", "'=x", "=x"])
@also(["a", "A", "1.0", "TRUE", "9:00", "_x0041_"])
def test_any_names_read_back(tmp_path_factory, names):
    scenario, plan = renamed(LEGAL, names)
    for format in ("xlsx", "csv"):
        path = tmp_path_factory.mktemp("names") / "plan"
        write_plan(scenario, plan, path, format)
        assert reads_as(scenario, path, plan)


def test_clock_times_that_pass_midnight(tmp_path):
    scenario, plan = shifted(LEGAL, 13 * 60 + 30)
    write_plan(scenario, plan, tmp_path / "plan.xlsx")
    book, wrapped = openpyxl.load_workbook(tmp_path / "plan.xlsx"), 0
    for cell in (cell for sheet in book for row in sheet for cell in row if isinstance(cell.value, dt.timedelta)):
        wrapped += cell.value.days
        cell.value, cell.number_format = (dt.datetime.min + cell.value).time(), "h:mm"
    book.save(tmp_path / "plan.xlsx")
    assert wrapped and reads_as(scenario, tmp_path / "plan.xlsx", plan)


def test_a_small_step_back_is_a_breach_and_not_the_next_day(example, folder):
    change(folder, "outbound_train_info", 6, "departure_time_at_departure_area", "11:50")
    assert "leaves before inspection ends" in {breach.rule for breach in check(example, read_plan(example, folder)[0])}


def test_the_statements_layout(example, folder):
    drop(folder, "railcar_itinerary", "classification_track_no")  # Table 8 has none
    for file in folder.iterdir():
        head, *body = rows(folder, file.stem)
        spelled = [
            name.replace("_", " ").replace("pullback", "pull back").replace(" no", " No.").title() for name in head
        ]
        body = [[cell.replace(":", ": ").replace("B1(", "B 1(").replace(";", "; ") for cell in row] for row in body]
        save(folder, file.stem, [["Table 5. A plan"], [], spelled[::-1], *(row[::-1] for row in body)], delimiter=";")
    assert reads_as(example, folder, LEGAL)


def test_bare_numbers_and_a_short_itinerary(example, folder):
    change(folder, "inbound_train_info", 2, "inbound_train_no", "2")
    change(folder, "inbound_train_info", 2, "receiving_track_no", "2")
    change(folder, "block_to_track_assignment", 1, "track", "c 1")
    change(folder, "block_to_track_assignment", 1, "ending_time", "")
    drop(folder, "railcar_itinerary", *(name for name in rows(folder, "railcar_itinerary")[0] if "time" in name))
    (folder / "hump_engine_schedule.csv").unlink()
    assert reads_as(example, folder, LEGAL)


@pytest.mark.parametrize(
    ("sheet", "row", "header", "value", "rule", "train"),
    [
        ("railcar_itinerary", 71, "ending_time_of_humping_job", "9:54", "itinerary differs from inbound", "i1"),
        ("railcar_itinerary", 71, "receiving_track_no", "R2", "itinerary differs from inbound", "i1"),
        ("railcar_itinerary", 71, "departure_day_no", "4", "itinerary differs from outbound", "o2"),
        ("railcar_itinerary", 71, "pullback_engine_no", "", "itinerary differs from outbound", "o2"),
        ("outbound_train_info", 4, "number_of_railcars", "40", "train size differs from its blocks", "o4"),
        ("outbound_train_info", 5, -1, "B5(18);B6(19)", "train differs from the itinerary", "o5"),
    ],
)
def test_sheets_that_disagree(example, folder, sheet, row, header, value, rule, train):
    change(folder, sheet, row, rows(folder, sheet)[0][-1] if header == -1 else header, value)
    breach = read_plan(example, folder)[1][0]
    assert breach.rule.startswith(rule) and breach.train == train and breach.track and breach.time


def test_a_size_is_checked_without_the_list_of_blocks(example, folder):
    drop(folder, "outbound_train_info", rows(folder, "outbound_train_info")[0][-1])
    change(folder, "outbound_train_info", 4, "number_of_railcars", "40")
    assert [(b.rule, b.train) for b in read_plan(example, folder)[1]] == [("train differs from the itinerary", "o4")]


def test_every_unreadable_cell_is_listed_at_once(example, folder):
    change(folder, "inbound_train_info", 1, "starting_time_of_humping_job", "soon")
    change(folder, "inbound_train_info", 2, "day_no", "")
    change(folder, "outbound_train_info", 3, "departure_track_no", "R1")
    (folder / "block_to_track_assignment.csv").unlink()
    with pytest.raises(InputError) as error:
        read_plan(example, folder)
    expected = ("no sheet 'block_to_track", "row 2: starting_time", "row 3: day_no is blank", "row 4: departure_track")
    assert all(part in problem for part, problem in zip(expected, error.value.problems, strict=True))


def test_the_organisers_sample(shared):
    plan, breaches = read_plan(worked_example(), shared / "ras2013" / "Output_data_set_1.xlsx")
    assert (plan.inbound, plan.outbound) == (PRINTED.inbound, PRINTED.outbound)
    assert plan.itineraries == (Itinerary("i1", "B1", 2, 1, "o2"),)
    assert Counter(breach.rule for breach in breaches)["train differs from the itinerary"] == 6
    assert [(b.rule, b.train, b.time) for b in breaches if "itinerary" not in b.rule] == [
        ("train size differs from its blocks", "o4", at("10:58")),
        ("pulled before its cars are sorted", "o4", at("10:58")),
    ]


def test_destinations_are_refused_before_planning(example, folder, tmp_path):
    trains = tuple(Train(f"i{number}", number, {"A": 1000}) for number in range(1049))
    huge = Scenario(yard=Yard(receiving=(1000,)), trains=trains, window_end=1440)
    require_plan_writable(huge, tmp_path / "out", "csv")
    for cause, *arguments in [
        ("--format csv", huge, tmp_path / "out.xlsx"),
        ("--format csv", example, tmp_path / "out.csv"),
        ("must be xlsx or csv", example, tmp_path / "out", "pdf"),
        ("never overwritten", example, folder, "csv", folder / "inbound_train_info.csv"),
    ]:
        with pytest.raises(InputError, match=cause):
            require_plan_writable(*arguments)
