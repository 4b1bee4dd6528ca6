"""What the summary, the JSON and the report say of the window, the timetable, long holds and single cars."""

import datetime as dt
import json
from dataclasses import replace

import pytest

from tests.plans.example import LEGAL, at
from tests.plans.test_connections import LEFT
from tests.plans.test_identity import named
from tests.plans.timetabled import SCENARIO, first_run, yard
from yard_env import Train
from yard_env.plan.records import Inbound, Itinerary, Plan
from yard_env.scenario.example import worked_example
from yard_env.scenario.reading import Reading
from yard_lab.report import plan_sections, write_report
from yard_lab.verdict import judge, print_verdict


def tables_of(sections):
    return {caption: table for section in sections for caption, table in section.tables.items()}


def test_the_window_and_the_cars_outside_it():
    verdict = judge(replace(worked_example(), window_start=at("10:28")), LEGAL)
    assert verdict.measures()["Scored window"].startswith("day 3 10:28 to day 3 12:30; 39 cars are done before it")
    assert verdict.as_json()["cars_before_window"] == 39


def test_a_timetable_in_the_summary_and_the_json(capsys):
    verdict = judge(first_run(max_cars=20), LEFT, bound=0)
    print_verdict(verdict)
    out = capsys.readouterr().out
    assert all(part in out for part in ("76.7% of cars", "train full 10", "100.0% leave on time, 1 annulled"))
    answer = json.loads(json.dumps(verdict.as_json()))
    assert (answer["connections_made"], answer["missed_by_cause"]) == (0.7674, {"train full": 10})
    assert answer["missed_connections"][0]["first_train"] == "S-d1"
    assert all(isinstance(value, int | float) for key, value in verdict.as_dict().items() if key != "breaches")


def test_a_timetable_in_the_report(tmp_path):
    sections = plan_sections(SCENARIO, LEFT, judge(SCENARIO, LEFT, bound=0))
    tables = tables_of(sections)
    assert tables["Runs"].iloc[0].tolist() == ["S-d1", "day 1 03:20", "day 1 03:20", 0, "D1", 1, 20, 10]
    assert tables["Runs"]["leaves"].iloc[2] == "annulled"
    assert tables["Missed connections"].iloc[0, 2:6].tolist() == ["i2", "A", 10, "left in the bowl"]
    assert tables["Wait by stage"]["stage"].iloc[-1] == "departure track"
    write_report(tmp_path / "r.html", "Title", sections)
    assert "U-d1,day 1 06:40,annulled,,,0,0,0" in (tmp_path / "r_tables" / "runs.csv").read_text()


@pytest.mark.parametrize(
    ("entry", "limit", "note"),
    [(720, None, None), (721, None, "set priority_after"), (721, 600, "600 minutes already")],
)
def test_a_long_hold_points_to_priority(entry, limit, note):
    scenario = replace(yard(priority_after=limit), trains=(Train("i1", 0, {"X": 5}),), window_end=1440, departures=())
    plan = Plan((Inbound("i1", 1, entry, None, None),), (), (), (Itinerary("i1", "X", 5, None, None),))
    assert [note in text for text in judge(scenario, plan, bound=0).notes] == [True] * bool(note)


def test_ids_symbols_and_dates_in_the_report():
    sections = plan_sections(named(), LEGAL)
    cars = tables_of(sections)["Cars"].set_index("car")
    assert cars.loc["001100"].tolist() == ["B1", "198", "2026-03-16 09:00", "C1", "o2", "2026-03-16 11:10", 99]
    assert len(cars) == 223
    assert dt.datetime.fromisoformat(sections[2].figures[0].data[0].base[0]) == dt.datetime(2026, 3, 16, 9, 38)


def test_the_reading_of_a_train_list():
    found = {"trains": 7, "cars": 230, "first_arrival": "day 3, 09:00", "last_arrival": "day 3, 13:00"}
    scenario = replace(worked_example(), reading=Reading(file="week.csv", columns={"block": "Dest"}, **found))
    verdict = judge(scenario, LEGAL)
    assert verdict.as_json()["reading"]["columns"] == {"block": "Dest"}
    assert "7 cars are due after it" in verdict.measures()["Scored window"]
    assert "block from 'Dest'" in plan_sections(scenario, LEGAL, verdict)[1].text
