import json
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from yard_env.errors import InputWarning
from yard_env.inputs.loading import load_scenario
from yard_env.inputs.writer import write_scenario
from yard_env.scenario.example import worked_example
from yard_env.scenario.model import DAY, Scenario, Stock, Train, Yard
from yard_env.traffic.presets import presets

pytestmark = pytest.mark.filterwarnings("error")


def parameter(book, opening):
    """The cells of the row whose label starts so."""
    return next(row for row in book["Parameters"].iter_rows() if row[0].value.startswith(opening))


@pytest.mark.parametrize(
    ("number", "trains", "cars"), [(2, 339, 24330), (3, 488, 33970), (4, 339, 24330), (5, 488, 33970)]
)
def test_the_official_sets(shared, number, trains, cars):
    scenario = load_scenario(shared / "ras2013" / f"Input_data_set_{number}.xlsx")
    assert scenario.yard == presets()[f"like-set{number}"].yard
    assert (scenario.name, len(scenario.trains), scenario.cars) == (f"Input_data_set_{number}", trains, cars)
    assert (scenario.opens, scenario.window_start, scenario.window_end) == (0, 2 * DAY, 18 * DAY)


def test_set_1_is_the_worked_example_without_its_inventory(shared):
    example = worked_example()
    yard = replace(example.yard, combinations=(("B1", "B2"), ("B3", "B4"), ("B5", "B6")))
    assert load_scenario(shared / "ras2013" / "Input_data_set_1.xlsx") == replace(example, yard=yard, inventory=())


@pytest.mark.parametrize("name", ["small.xls", "small.ods"])
def test_xls_and_ods_equal_the_train_list(examples, name):
    """The fixtures are the example list and yard as LibreOffice saves them, with one train listed at 30:25."""
    expected = load_scenario(examples / "trains.csv", yard=examples / "yard.toml")
    path = Path(__file__).with_name("fixtures") / name
    assert load_scenario(path) == expected == load_scenario(examples / "trains.csv", yard=path)


def test_ordinary_variation(edited):
    def edit(book):
        for label, value in book["Parameters"].iter_rows():
            label.value, value.value = f" {label.value.upper()}", str(value.value).replace(".", ",")
        book["Outbound Train Combination"]["A2"] = "\u201cB5 B6,\u201d"
        for sheet in book:
            sheet.insert_cols(1)
            sheet.insert_rows(1, 2)
            sheet["A1"] = "Exported on Monday"
            sheet.title = sheet.title.lower().replace(" ", "_") + " "
        book.create_sheet("Sheet2", 0)

    assert load_scenario(edited(edit)) == worked_example()


def test_all_problems_come_at_once_with_sheet_and_row(edited, problems_of):
    def edit(book):
        for opening, value in {
            "Technical": -30,
            "Maximum simultaneous hump": 2,
            "Minimum outbound train size": 41,
        }.items():
            parameter(book, opening)[1].value = value
        parameter(book, "Number of departure")[1].value = None
        book["Parameters"].append(["Hump rate", 3])
        book["Parameters"].delete_rows(parameter(book, "Minimum humping")[0].row)
        book["Initial Inventory"]["C2"] = 51
        book["Initial Inventory"]["A3"] = "C9"
        book["Initial Inventory"]["A5"] = 3
        book["Inbound Train Info"]["C3"] = "9:01"

    path = edited(edit)
    assert {problem.removeprefix(f"{path}, sheet ") for problem in problems_of(load_scenario, path)} == {
        "'Parameters': the parameter 'Minimum humping interval between consecutive trains(min)' is missing",
        "'Parameters', row 6: 'Number of departure tracks' has no value",
        "'Parameters', row 10: 'Technical inspection time (min)': '-30' is negative",
        "'Parameters', row 14: 'Maximum simultaneous hump': '2' humps cannot be planned; there must be one",
        "'Parameters', row 17: the minimum train size (41) is above the maximum (40)",
        "'Parameters', row 17: the minimum train size (41) fits no departure track (at most 40)",
        "'Parameters', row 22: 'Hump rate' is '3', but row 9 gives it as '2.5'",
        "'Initial Inventory', row 2: the inventory of 51 cars on C1 is above its capacity of 50",
        "'Initial Inventory', row 3: the inventory is on track C9; the yard has C1 to C6",
        "'Initial Inventory', row 5: the inventory lists track C3 twice; a track holds one block",
        "'Inbound Train Info', row 3: train 'i1' has two arrival times: day 3, 09:01 here and day 3, 09:00 in row 2",
    }


@pytest.mark.parametrize(
    ("opening", "column", "value", "cause"),
    [
        ("evaluation", 1, "day 3-day 2", "has no length"),
        ("evaluation", 1, "soon", "is not a day or a span"),
        ("planning", 1, "09:00", "is not two times"),
        ("Technical", 0, "Technical inspection time (hours)", "is in another unit"),
        ("Number of classification", 1, 10**9, "over the limit of 256"),
        ("Capacity of each classification", 1, "50; 50", "2 capacities are listed for 6"),
    ],
)
def test_a_bad_parameter(edited, problems_of, opening, column, value, cause):
    path = edited(lambda book: setattr(parameter(book, opening)[column], "value", value))
    (problem,) = problems_of(load_scenario, path)
    assert cause in problem


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda book: book["Outbound Train Combination"].append(["B1", "B9"]), "row 3: .* never arrives: 'B9'"),
        (lambda book: book.remove(book["Outbound Train Combination"]), "no two blocks share a train"),
        (lambda book: setattr(book["Initial Inventory"], "title", "Stock"), "'Stock': is not one of the sheets"),
        (lambda book: book["Parameters"].append(["Crew size", 3]), "'Crew size' is not a known parameter"),
        (lambda book: setattr(parameter(book, "warm")[1], "value", "1 day"), "warm up period is not used"),
        (lambda book: book["Inbound Train Info"].append([3, 9, "12:30", "B1"]), "train 'i9': left out"),
        (lambda book: book["Inbound Train Info"].append([3, 9, "8:00", "B1"]), "train 'i9': held outside until"),
    ],
)
def test_warnings(edited, edit, cause):
    with pytest.warns(InputWarning, match=cause):
        load_scenario(edited(edit))


def test_a_train_sheet_of_any_name_is_found_by_its_columns(edited):
    def edit(book):
        book["Inbound Train Info"].title = "March"
        book.create_sheet("Read me", 0).append(["Notes"])

    with pytest.warns(InputWarning, match="Read me"):
        assert load_scenario(edited(edit)) == worked_example()


@st.composite
def scenarios(draw):
    plain = st.sampled_from(["A", "NA", "007", "i7", "Köln", "=1+1", "<script>", "'-x", "New York"])
    odd = st.sampled_from(["7", " A", "", "x,y", "_x0041_", "#N/A", "combination"]) | st.text(max_size=3)
    names = draw(st.sampled_from([plain, plain | odd]))
    minutes, tracks = st.integers(0, 20), st.lists(st.sampled_from([9, 10, 200]), min_size=1, max_size=3).map(tuple)
    per_cut = draw(minutes)
    yard = Yard(
        **{area: draw(tracks) for area in ("receiving", "classification", "departure")},
        hump_rate=draw(st.floats(0.01, 1000)),
        pull_base=draw(st.integers(0 if per_cut else 1, 20)),
        pull_per_cut=per_cut,
        pull_gap=draw(minutes),
        min_train=draw(st.integers(1, 9)),
        combinations=draw(st.lists(st.lists(names, max_size=3), max_size=2)),
    )
    opens, start, last = sorted(draw(st.integers(0, 3 * DAY) | st.sampled_from([0, DAY - 1, DAY])) for _ in range(3))
    consists = st.dictionaries(names, st.integers(1, 3), min_size=1, max_size=3)
    trains = draw(st.dictionaries(names, st.tuples(st.integers(0, last), consists), max_size=3))
    return Scenario(
        yard=yard,
        trains=tuple(Train(name, *arrival) for name, arrival in trains.items()),
        opens=opens,
        window_start=start,
        window_end=last + 1,
        inventory=tuple(draw(st.lists(st.builds(Stock, st.just(1), names, st.integers(1, 9)), max_size=1))),
    )


@settings(
    derandomize=True, deadline=None, max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(scenario=scenarios())
def test_any_scenario_reads_back_the_same(tmp_path, scenario):
    write_scenario(scenario, tmp_path / "a.xlsx")
    write_scenario(scenario, tmp_path / "folder", "csv")
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        assert load_scenario(tmp_path / "a.xlsx") == scenario
        assert load_scenario(tmp_path / "folder") == scenario


def test_generate_writes_the_preset_and_says_so(yard, tmp_path):
    path = tmp_path / "a.xlsx"
    status, out, _ = yard(
        "generate", "like-set2", "-o", path, "--seed", 3, "--days", 1, "--load", 2, "--set", "min_train=9"
    )
    expected = presets()["like-set2"].generate(3, 1, 2)
    assert status == 0 and f"{len(expected.trains)} trains" in out
    assert load_scenario(path) == replace(expected, yard=replace(expected.yard, min_train=9))
    assert "generated, seed 3" in parameter(openpyxl.load_workbook(path), "Source")[1].value


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["set9", "-o", "a.xlsx"], "the presets are like-set2"),
        (["example", "-o", "a.xlsx", "--days", 2], "its trains are fixed"),
        (["example", "-o", "a.csv"], "must end in .xlsx"),
        (["example", "-o", "a.xlsx", "--set", "inspection"], "name=value"),
        (["like-set5", "-o", "a.xlsx", "--days", 600], "--format csv"),
    ],
)
def test_generate_refuses(yard, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    status, _, error = yard("generate", *arguments)
    assert status == 2 and cause in error
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "scenario", [worked_example(), presets()["like-set2"].generate(days=3)], ids=["example", "preset"]
)
def test_the_referee_reads_the_same_cars_and_window(shared, tmp_path, scenario):
    """With a plan that moves nothing, the referee's score depends only on how it read the input."""
    write_scenario(scenario, tmp_path / "input.xlsx")
    waiting = [(train.name, train.due, train.cars) for train in scenario.trains]
    waiting += [(None, 0, {block: cars}) for _, block, cars in scenario.inventory]
    plan = openpyxl.Workbook()
    for name in ("inbound_train_info", "outbound_train_info", "block_to_track_assignment", "railcar_itinerary"):
        plan.create_sheet(name).append(["inbound_train_no", "destination_of_block"])
    for name, _, cars in waiting:
        if name:
            plan["inbound_train_info"].append([name])
        for block in (block for block, count in cars.items() for _ in range(count)):
            plan["railcar_itinerary"].append([name, block])
    plan.save(tmp_path / "plan.xlsx")

    command = [sys.executable, shared / "referee.py", tmp_path / "input.xlsx", tmp_path / "plan.xlsx"]
    report = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    waits = (sum(cars.values()) * (scenario.window_end - max(due, scenario.window_start)) for _, due, cars in waiting)
    assert json.loads(report.splitlines()[-1])["car_minutes"] == sum(waits)
    assert "cars lost" not in report and "cars invented" not in report
