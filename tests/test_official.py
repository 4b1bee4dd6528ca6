"""Other people's data, judged by an independent referee. These skip when that material is absent."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from agents import ONLINE, dispatch
from yard_env import check, load_scenario, score

TIMETABLES = Path(__file__).parents[1] / "examples" / "timetables"
AGENTS = [agent.replace("lookahead", "lookahead@4") for agent in ONLINE]  # a quarter of the effort, to be quick
# Mean waits on sets 2-5 that the dispatchers must not exceed.
CEILINGS = {
    "greedy": (223.6, 318.7, 323.7, 404.6),
    "tuned": (219.9, 311.5, 318.9, 393.9),
    "ppo": (212.8, 303.2, 308.0, 382.3),
}
TIMETABLED_CEILINGS = (502.6, 531.7, 595.5, 639.9)  # of a plain rule that pulls early and then tops up


def workbook(shared, number):
    return shared / "ras2013" / f"Input_data_set_{number}.xlsx"


def judged(scenario, agent):
    plan = dispatch(scenario, agent)
    measured = score(scenario, plan)
    assert (check(scenario, plan), measured.undersized_trains) == ([], 0)
    return measured


@pytest.mark.parametrize("number", [2, 3, 4, 5])
def test_every_dispatcher_is_legal_and_ppo_is_ahead_of_the_rules(shared, number):
    scenario = load_scenario(workbook(shared, number))
    waits = {agent: judged(scenario, agent).mean_wait for agent in AGENTS}
    assert set(sorted(waits, key=waits.get)[:2]) == {"ppo", "lookahead@4"}
    assert all(waits[agent] <= ceilings[number - 2] for agent, ceilings in CEILINGS.items())


def test_the_look_ahead_is_no_worse_than_fifo_on_a_short_window(shared):
    scenario = load_scenario(workbook(shared, 1))
    assert judged(scenario, "lookahead").car_minutes <= judged(scenario, "fifo").car_minutes


@pytest.mark.parametrize("number", [2, 3, 4, 5])
def test_timetabled_plans_are_legal_and_good(shared, number):
    scenario = load_scenario(workbook(shared, number), timetable=TIMETABLES / f"set{number}.csv")
    assert all(judged(scenario, agent).mean_wait <= TIMETABLED_CEILINGS[number - 2] for agent in ("cutoff", "ppo"))


@pytest.mark.parametrize(
    ("number", "agent", "timetabled"),
    [*((1, agent, False) for agent in ONLINE), (5, "ppo", False), (2, "cutoff", True), (5, "ppo", True)],
)
def test_the_referee_agrees(shared, tmp_path, yard, number, agent, timetabled):
    files, timetable = (
        (workbook(shared, number), tmp_path / "plan.xlsx"),
        [TIMETABLES / f"set{number}.csv"] * timetabled,
    )
    flags = ["--timetable"] * timetabled + timetable
    ours = json.loads(yard("plan", files[0], *flags, "--agent", agent, "-o", files[1], "--json")[1])
    command = [sys.executable, shared / "referee.py", *files, *timetable]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout).items() <= ours.items()


@pytest.mark.parametrize("agent", ["cutoff", "ppo", "lookahead"])
def test_every_wagon_at_woippy_makes_its_train(shared, agent):
    folder = shared / "woippy"
    files = {name: folder / f"{name}.csv" for name in ("timetable", "closures")}
    measured = judged(load_scenario(folder / "trains.csv", yard=folder / "yard.toml", **files), agent)
    assert (measured.cars, measured.connections_made, measured.car_minutes) == (338, 1, 533_137)
