import json

import pandas as pd
import pytest

from yard_lab.benchmark import freeze, scoring, suite
from yard_lab.sweeps.cases import Agent
from yard_lab.sweeps.sweeper import Sweeper
from yard_lab.sweeps.workers import Workers

TRAFFIC = {
    "light": "dc4f87666622edf4",
    "congested": "0d09ed8fb814d1ce",
    "many-blocks": "c034ee4ed9df0041",
    "harsh-bowl": "832b2ef9efd66b67",
    "timetabled": "2afe9f92edd5b561",
    "noisy": "0be3754da442fb5b",
}


@pytest.fixture
def short_suite(monkeypatch, tmp_path):
    """Two tasks on two seeds of one scored day, frozen with `ppo` at 100."""
    for name, value in {"SEEDS": (0, 1), "DAYS": 3, "HUNDRED": "ppo", "FROZEN": tmp_path / "suite.json"}.items():
        monkeypatch.setattr(suite, name, value)
    monkeypatch.setattr(suite, "TASKS", {task: suite.TASKS[task] for task in ("light", "timetabled")})
    freeze.freeze(Sweeper(workers=Workers(1)))


def test_the_suite_has_not_changed():
    """If this fails, published scores no longer compare. Undo the change, or make a new version of the suite."""
    frozen = suite.read_frozen()
    assert (suite.VERSION, frozen["suite"]) == (1, 1)
    assert {task: suite.traffic_digest(task) for task in suite.TASKS} == TRAFFIC
    assert {task: waits["traffic"] for task, waits in frozen["tasks"].items()} == TRAFFIC
    for task, waits in frozen["tasks"].items():  # the yards and their rules
        today = [trial.run()["mean_wait"] for trial in suite.trials(task, Agent.load("greedy"))[:2]]
        assert today == pytest.approx(waits["greedy"][:2], abs=1e-4), task


def test_the_score_is_linear_between_the_frozen_waits_and_tasks_count_alike():
    frozen = suite.read_frozen()["tasks"]
    rows = [
        {"agent": "mine", "task": task, "seed": seed, "mean_wait": zero + share * (hundred - zero), "faults": 0}
        for share, task in zip((-1, 0, 0.5, 0.5, 2, 1), suite.TASKS, strict=True)
        for seed, zero, hundred in zip(suite.SEEDS, frozen[task]["greedy"], frozen[task]["lookahead"], strict=True)
    ]
    found = scoring.results(pd.DataFrame(rows))
    total = found.details["scores"].iloc[0]
    assert found.table["score"].tolist() == pytest.approx([-100, 0, 50, 50, 200, 100], abs=0.01)
    assert total["score_low"] < total["score"] == pytest.approx(50, abs=0.01)
    assert total["without_timetable"] == pytest.approx(40, abs=0.01)


def test_the_command_scores_agents_and_says_who_cannot_see_a_timetable(short_suite, yard, tmp_path):
    (tmp_path / "mine.py").write_text("act = lambda decision: 0 * len(decision.observe(1))")
    names = "greedy", "ppo", "ppo-v1", f"{tmp_path}/mine.py:act"
    status, out, _ = yard("benchmark", *(f"--agent={name}" for name in names), "--workers", 1, "--json")
    found = json.loads(out)["benchmark"]
    assert (status, found["suite"], len(found["rows"])) == (0, 1, 6)
    assert [row["score"] for row in found["scores"]] == [0, pytest.approx(100), None, None]
    assert found["sentence"].count("cannot do the timetabled task") == 2
    status, out, _ = yard("benchmark", "--agent", "greedy", "--workers", 1, "--out", tmp_path / "out")
    assert (status, "greedy scores 0.0" in out, len(pd.read_csv(tmp_path / "out/runs.csv"))) == (0, True, 4)


def test_other_traffic_is_refused(monkeypatch, yard):
    monkeypatch.setattr(suite, "DAYS", 3)
    status, _, error = yard("benchmark", "--agent", "greedy")
    assert (status, "would not compare" in error) == (3, True)
