import json
import subprocess
import sys
from dataclasses import replace

import pytest

import agents
from tests.network.cases import EIGHT, cars, line, train
from yard_env.errors import InputError
from yard_env.inputs.loading import load_scenario
from yard_env.network import read_network, simulate, yard_scenario
from yard_env.plan.checker import check
from yard_env.plan.score import score
from yard_env.plan.writer import write_plan
from yard_env.scenario.model import Train
from yard_env.scenario.operations import Departure

pytestmark = pytest.mark.filterwarnings("ignore::yard_env.errors.InputWarning")  # combined blocks that never arrive


def test_trains_are_due_before_the_switching_queue_with_this_yards_blocks():
    demand = [cars("AB", 4, 200), cars("AC", 4, 20), cars("AD", 4, 7), cars("CA", 4, 3), cars("AB", 23, 1)]
    trains = [train(1, 4, "AB"), train(2, 4, "CB"), train(3, 20, "BD"), train(4, 21, "BC"), train(5, 23, "AB")]
    assignments = {"1@A": "BCD", "2@C": "A", "3@B": "CD", "4@B": "C", "5@A": "B"}
    scenario = yard_scenario(simulate(line(demand, trains, assignments, {("B", "A"): "0"}, "ABCD")), "B")
    assert scenario.trains == (
        Train("i1", 330, {"LOCAL": 200, "C": 20, "D": 7}),
        Train("i2", 330, {"UNBLOCKED": 3}),
    )  # train 5 arrives on day 2
    yard = scenario.yard
    assert (yard.combinations, yard.hump_rate, yard.inspection, max(yard.receiving)) == ((("C", "D"),), 1, 10, 227)
    assert scenario.window_end == 1440


def test_the_timetable_has_the_trains_that_collect_arriving_blocks():
    trains = [
        train(1, 4, "AB"),
        train(2, 20, "BD"),
        train(3, 20, "BC", every_days=2),  # is built after train 2
        train(4, 23, "ABC"),  # stops for 15 minutes on the next day
        train(5, 8, "BA"),  # collects a block that never arrives
    ]
    assignments = {"1@A": "CD", "2@B": "AD", "3@B": "C", "4@B": "CD", "5@B": "A"}
    outcome = simulate(line([cars("AC", 4, 20), cars("AD", 4, 7)], trains, assignments, yards="ABCD"), 3)
    scenario = yard_scenario(outcome, "B", timetable=True)
    assert scenario.departures == (
        Departure("2", 20 * 60 + 30, ("D",)),
        *(Departure("3", 21 * 60 + 1, ("C",), day=day) for day in (1, 3)),
        *(Departure("4", 45, ("C", "D"), day=day) for day in (2, 3, 4)),
    )
    assert replace(scenario, departures=()) == yard_scenario(outcome, "B")


def test_a_timetable_that_would_be_empty_is_refused():
    with pytest.raises(InputError, match="yard 2: no train collects any of the blocks that arrive"):
        yard_scenario(simulate(read_network(EIGHT), 4), "2", timetable=True)


@pytest.mark.parametrize(("name", "cause"), [("9", "has no yard '9'"), ("2", "give more days")])
def test_a_yard_with_nothing_to_export_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        yard_scenario(simulate(read_network(EIGHT)), name)


@pytest.mark.parametrize("name", "12345678")
def test_an_exported_yard_is_dispatched_within_the_rules(yard, tmp_path, name):
    assert yard("network", "export", EIGHT, "--yard", name, "--days", 4, "-o", tmp_path / "in.xlsx")[0] == 0
    scenario = load_scenario(tmp_path / "in.xlsx")
    assert scenario == yard_scenario(simulate(read_network(EIGHT), 4), name)
    assert check(scenario, agents.dispatch(scenario, "greedy")) == []


@pytest.mark.parametrize("name", "146")
def test_an_exported_timetable_is_read_back_and_kept(yard, tmp_path, name):
    status, out, _ = yard("network", "export", EIGHT, "--yard", name, "--timetable", "-o", tmp_path / "in.xlsx")
    assert status == 0
    assert "Blocks that leave outside it: LOCAL." in out
    scenario = load_scenario(tmp_path / "in.xlsx")
    assert scenario.runs == yard_scenario(simulate(read_network(EIGHT), 7), name, timetable=True).runs
    plan = agents.dispatch(scenario, "greedy")
    assert check(scenario, plan) == []
    assert {job.train for job in plan.outbound} & {run.name for run in scenario.runs}


def test_the_referee_agrees(yard, tmp_path, shared):
    workbook, output = tmp_path / "in.xlsx", tmp_path / "plan.xlsx"
    yard("network", "export", EIGHT, "--yard", 6, "--days", 3, "-o", workbook)
    scenario = load_scenario(workbook)
    plan = agents.dispatch(scenario, "greedy")
    write_plan(scenario, plan, output)
    judged = subprocess.run([sys.executable, shared / "referee.py", workbook, output], capture_output=True, check=True)
    assert json.loads(judged.stdout)["car_minutes"] == score(scenario, plan).car_minutes
