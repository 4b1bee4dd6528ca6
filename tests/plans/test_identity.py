"""Car ids, train symbols and dates travel to the plan's file and to the checker's messages."""

import datetime as dt
from dataclasses import replace

import openpyxl
import pytest

from tests.plans.example import LEGAL, PRINTED, inbound
from tests.plans.sheets import change, reads_as, rows, save
from yard_env import check, write_plan
from yard_env.plan.records import Itinerary, Plan
from yard_env.plan.workbook import layout
from yard_env.scenario.example import worked_example
from yard_env.scenario.identity import Identity
from yard_lab.verdict import judge, judge_file

IDS = {
    train.name: {
        block: tuple(f"00{train.name[1]}{block[1]}{n:02}" for n in range(cars)) for block, cars in train.cars.items()
    }
    for train in worked_example().trains
}
IDENTITY = Identity(first_date=dt.date(2026, 3, 14), symbols={"i1": "198"}, car_ids=IDS)


def named(**changes):
    return replace(worked_example(), identity=replace(IDENTITY, **changes))


def column(folder, sheet, header):
    head, *body = rows(folder, sheet)
    return [row[head.index(header)] for row in body]


def test_the_added_columns_follow_the_official_ones(tmp_path, folder):
    write_plan(named(), LEGAL, tmp_path / "named", "csv")
    for sheet, headers in layout.HEADERS.items():
        assert [row[: len(headers)] for row in rows(tmp_path / "named", sheet)] == rows(folder, sheet)
    head, *cars = (row[16:] for row in rows(tmp_path / "named", layout.ITINERARY))
    assert head == ["car_id", "train_symbol", "due_at", "departs_at"]
    assert cars[0] == ["", "", "", "2026-03-16 11:00"]
    assert cars[70] == ["001100", "198", "2026-03-16 09:00", "2026-03-16 11:10"]
    assert reads_as(named(), tmp_path / "named", LEGAL) and judge_file(named(), tmp_path / "named")[1].legal


def test_symbols_alone_add_nothing(tmp_path, folder):
    write_plan(named(first_date=None, car_ids={}), LEGAL, tmp_path / "named", "csv")
    assert all(file.read_bytes() == (tmp_path / "named" / file.name).read_bytes() for file in folder.iterdir())


def test_a_workbook_has_ids_as_text_and_dates_on_the_local_clock(tmp_path):
    scenario = named(clock_changes=((2 * 1440 + 600, 60),))
    write_plan(scenario, LEGAL, tmp_path / "plan.xlsx")
    car = [cell.value for cell in openpyxl.load_workbook(tmp_path / "plan.xlsx")[layout.ITINERARY][72][16:]]
    assert car == ["001100", "198", dt.datetime(2026, 3, 16, 9), dt.datetime(2026, 3, 16, 12, 10)]
    assert judge_file(scenario, tmp_path / "plan.xlsx")[1].legal


# Two of i5's cars of block B1 stay behind, and come first in the plan.
SPLIT = replace(
    LEGAL,
    itineraries=(
        Itinerary("i5", "B1", 2, 1, None),
        *(way._replace(cars=18) if way[:2] == ("i5", "B1") else way for way in LEGAL.itineraries),
    ),
)


def test_the_cars_listed_first_leave_first(tmp_path):
    write_plan(named(), SPLIT, tmp_path, "csv")
    trains = dict(zip(*(column(tmp_path, layout.ITINERARY, h) for h in ("car_id", "outbound_train_no")), strict=True))
    assert [trains[car] for car in IDS["i5"]["B1"]] == ["o6"] * 18 + [""] * 2


def test_ids_may_be_missing_too_few_or_too_many(tmp_path):
    scenario = named(car_ids={"i1": {"B1": ("=A", "", "C", "C"), "B5": ("D", "E", "F")}, "gone": {"B1": ("G",)}})
    write_plan(scenario, LEGAL, tmp_path, "csv")
    assert [*filter(None, column(tmp_path, layout.ITINERARY, "car_id"))] == ["'=A", "C", "C", "D", "E"]
    assert judge_file(scenario, tmp_path)[1].legal


@pytest.mark.parametrize(
    ("edits", "found"),
    [
        ({"001100": "1100.0"}, []),
        ({"001100": "XX 1"}, [("unknown car", "XX 1")]),
        ({"001100": "001200", "001200": "001100"}, [("unknown car", "001200"), ("unknown car", "001100")]),
        ({"001100": "001101"}, [("car listed twice", "001101")]),
        ({"005117": "005118", "005118": "005117"}, [("cars out of order", "005118, which stands behind 005117")]),
    ],
)
def test_a_plans_ids_are_verified(tmp_path, edits, found):
    write_plan(named(), SPLIT, tmp_path, "csv")
    ids = column(tmp_path, layout.ITINERARY, "car_id")
    for old, new in edits.items():
        change(tmp_path, layout.ITINERARY, ids.index(old) + 1, "car_id", new)
    breaches = judge_file(named(), tmp_path)[1].breaches
    assert all(b.rule == rule and car in b.detail for b, (rule, car) in zip(breaches, found, strict=True))


def test_a_lost_car_is_named(tmp_path):
    write_plan(named(), LEGAL, tmp_path, "csv")
    save(tmp_path, layout.ITINERARY, rows(tmp_path, layout.ITINERARY)[:-1])
    assert "(006606)" in judge_file(named(), tmp_path)[1].breaches[0].detail


def test_ids_that_the_input_lacks_are_not_judged(example, tmp_path):
    write_plan(named(), LEGAL, tmp_path, "csv")
    assert "ids were not judged" in judge_file(example, tmp_path)[1].notes[0]


def test_messages_use_the_railroads_names():
    assert judge(named(), PRINTED).as_json()["breaches"][0]["message"] == (
        "pulled before its cars are sorted (train o4, track C4, 2026-03-16 10:58): "
        "11 cars (004400, 004401, 004402 and 8 more) are sorted at 2026-03-16 11:04"
    )
    assert "train i1 [198]" in check(named(), inbound(LEGAL, "i1", track=9))[0].describe(named())


def test_a_plan_may_give_dates_and_symbols_in_the_official_columns(folder):
    change(folder, layout.INBOUND, 1, "inbound_train_no", "198")
    change(folder, layout.INBOUND, 1, "day_no", "2026-03-16")
    change(folder, layout.INBOUND, 2, "ending_time_of_humping_job", "2026-03-16 10:17")
    assert reads_as(named(), folder, LEGAL)


@pytest.mark.parametrize("format", ["xlsx", "csv"])
@pytest.mark.parametrize("trains", [(), worked_example().trains])
def test_a_plan_in_which_nothing_happens(tmp_path, format, trains):
    scenario = replace(named(), trains=trains, inventory=())
    ways = (Itinerary(train.name, block, cars, None, None) for train in trains for block, cars in train.cars.items())
    plan = Plan((), (), (), tuple(ways))
    write_plan(scenario, plan, tmp_path / "plan", format)
    assert reads_as(scenario, tmp_path / "plan", plan)
