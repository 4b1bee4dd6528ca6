"""The official data sets, judged by an independent referee. These skip when that material is absent."""

import json
import subprocess
import sys

import pytest

from agents import ONLINE, dispatch
from yard_env import check, load_scenario, score

# Mean waits on sets 2-5 that the rules and PPO must not exceed.
CEILINGS = {
    "greedy": (223.6, 318.7, 323.7, 404.6),
    "tuned": (219.9, 311.5, 318.9, 393.9),
    "ppo": (216.3, 310.1, 312.5, 390.8),
}


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_every_dispatcher_is_legal_and_ppo_is_ahead(shared, number):
    scenario, waits = load_scenario(shared / "ras2013" / f"Input_data_set_{number}.xlsx"), {}
    for agent in ONLINE:
        plan = dispatch(scenario, agent)
        measured = score(scenario, plan)
        assert (check(scenario, plan), measured.undersized_trains) == ([], 0)
        waits[agent] = measured.mean_wait
    if number > 1:
        assert min(waits, key=waits.get) == "ppo"
        assert all(waits[agent] <= ceilings[number - 2] for agent, ceilings in CEILINGS.items())


@pytest.mark.parametrize(("number", "agent"), [*((1, agent) for agent in ONLINE), (5, "ppo")])
def test_the_referee_agrees(shared, tmp_path, yard, number, agent):
    workbook, plan = shared / "ras2013" / f"Input_data_set_{number}.xlsx", tmp_path / "plan.xlsx"
    ours = json.loads(yard("plan", workbook, "--agent", agent, "-o", plan, "--json")[1])
    referee = subprocess.run([sys.executable, shared / "referee.py", workbook, plan], capture_output=True, check=True)
    assert json.loads(referee.stdout).items() <= ours.items()
