import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
REFEREE_KEYS = {"faults", "undersized_trains", "cars", "car_minutes", "mean_wait", "max_wait", "cars_processed"}


@pytest.mark.parametrize(("name", "form"), [("plan.xlsx", "xlsx"), ("plan", "csv")])
def test_a_written_plan_checks_to_the_same_figures(tmp_path, workbook, result, name, form):
    planned = result("plan", workbook, "-o", tmp_path / name, "--format", form, "--report", tmp_path / "r.html")
    checked = result("check", workbook, tmp_path / name)
    assert (planned["agent"], planned["knows_future"], planned["faults"]) == ("ppo", False, 0)
    assert checked.items() <= planned.items()
    assert checked.keys() >= REFEREE_KEYS
    assert 0 < planned["lower_bound"] < planned["car_minutes"]
    assert "planned by ppo" in (tmp_path / "r.html").read_text()


def test_settings_change_the_yard(workbook, result):
    assert result("plan", workbook, "--set", "inspection=0")["mean_wait"] < result("plan", workbook)["mean_wait"] - 20


def test_search_is_labelled_as_knowing_the_future(workbook, result):
    assert result("plan", workbook, "--agent", "search", "--time-limit", 0.2)["knows_future"]
    ppo, search = result("evaluate", workbook, "--agents", "ppo,search", "--iterations", 300)["comparison"]["rows"]
    assert search["agent"] == "search (knows the future)"
    assert search["car_minutes"] < ppo["car_minutes"]


def test_evaluate_exports_each_plan_under_the_official_name(tmp_path, workbook, result):
    rows = result("evaluate", workbook, "example", "--agents", "fifo,ppo", "--out", tmp_path)["comparison"]["rows"]
    assert [(row["scenario"], row["agent"]) for row in rows] == [
        (name, agent) for name in ("Input_data_set_9", "example") for agent in ("fifo", "ppo")
    ]
    assert result("check", workbook, tmp_path / "ppo/Output_data_set_9.xlsx")["car_minutes"] == rows[1]["car_minutes"]
    assert (tmp_path / "fifo/example_plan.xlsx").exists()
    assert list(pd.read_csv(tmp_path / "comparison.csv")["car_minutes"]) == [row["car_minutes"] for row in rows]


def test_seeds_give_paired_intervals_against_the_best_rule(tmp_path, result):
    found = result(
        "evaluate",
        "small",
        "--agents",
        "fifo,greedy,ppo",
        "--seeds",
        3,
        "--hand-over",
        "greedy",
        "--out",
        tmp_path,
        "--workers",
        1,
    )
    ppo = found["comparison"]["rows"][-1]
    waits = pd.read_csv(tmp_path / "runs.csv").pivot(index="seed", columns="agent", values="mean_wait")
    differences = waits["ppo"] - waits["greedy"]
    assert (ppo["against"], ppo["wins"]) == ("greedy", (differences < 0).sum())
    assert ppo["high"] == pytest.approx(differences.mean() + 4.302653 * differences.std() / 3**0.5)
    worth = {row["decision"]: row["difference"] for row in found["hand_over"]["rows"]}
    assert [*worth] == ["admit", "hump", "assign", "pull"]
    assert worth["pull"] > 0


def test_a_users_dispatcher_runs_and_its_failure_is_named(tmp_path, workbook, yard, result):
    (tmp_path / "mine.py").write_text("first = lambda decision: 0\nwrong = lambda decision: 99")
    assert result("plan", workbook, "--agent", f"{tmp_path}/mine.py:first")["faults"] == 0
    status, _, error = yard("plan", workbook, "--agent", f"{tmp_path}/mine.py:wrong")
    assert status == 2
    assert "action 99 is not one of" in error


def test_robustness_sweeps_levels_and_includes_the_fixed_plan(tmp_path, workbook, result):
    options = ("--agents", "greedy,ppo", "--levels", "0,120", "--seeds", 3, "--workers", 1)
    found = result("robustness", workbook, *options, "--out", tmp_path, "--report", tmp_path / "r.html")["robustness"]
    waits = {(row["deviation"], row["agent"]): row["mean_wait"] for row in found["rows"]}
    assert waits[0, "fixed plan"] == waits[0, "ppo"] == pytest.approx(result("plan", workbook)["mean_wait"], abs=0.01)
    assert found["worth_of_reacting"] == pytest.approx(waits[120, "fixed plan"] - waits[120, "ppo"])
    assert found["worth_of_reacting"] > 0
    assert (tmp_path / "r_tables/robustness.csv").exists()


def test_the_study_answers_each_question_from_its_runs(tmp_path, workbook, result):
    found = result("study", workbook, "--agent", "greedy", "--seeds", 2, "--out", tmp_path, "--workers", 1)
    assert f"{found['fluctuation']['trains_per_day']:.1f} trains leave" in found["fluctuation"]["sentence"]
    today = found["bottleneck"]["rows"][0]["mean_wait"]
    assert sum(row["minutes"] for row in found["bottleneck"]["wait_by_stage"]) == pytest.approx(today)
    assert found["bottleneck"]["best_change"] == "one more pull engine"
    assert 1 < found["capacity"]["stable_load"] < 1 / found["bottleneck"]["utilisation"][0]["utilisation"] * 1.1
    assert found["capacity"]["blocks"] > 8
    assert "yard timetable" in found["capacity"]["sentence"]
    assert found["volume"]["longer_less_more"] < 0
    trains = [row["trains_per_day"] for row in found["train_size"]["rows"]]
    assert trains[0] > trains[-1]
    page = (tmp_path / "study.html").read_text()
    assert page.count("<section") == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan", "example", "--agent", "nobody"], "nobody: no such dispatcher"),
        (["plan", "example", "--time-limit", 5], "only for the search agent"),
        (["plan", "example", "--agent", "search", "--time-limit", -1], "above 0"),
        (["plan", "example", "-o", "/dev/null/plan.xlsx"], "cannot write"),
        (["evaluate", "example", "--agents", ","], "--agents: the list is empty"),
        (["evaluate", "small", "--agents", "search", "--seeds", 2], "leave search out"),
        (["robustness", "example", "--levels", "0,-5"], "--levels: '-5'"),
        (["robustness", "example", "--noise", "cancelled=7"], "cancelled is 7"),
        (["study", "example", "--questions", "why"], "--questions: 'why'"),
        (["study", "example", "--connections", 80], "has no timetable"),
    ],
)
def test_bad_options_are_named(tmp_path, monkeypatch, yard, arguments, message):
    monkeypatch.chdir(tmp_path)
    status, _, error = yard(*arguments)
    assert status == 2
    assert message in error


def test_the_input_is_never_overwritten(workbook, yard):
    before = workbook.read_bytes()
    assert [yard("plan", workbook, option, workbook)[0] for option in ("-o", "--report")] == [2, 2]
    assert workbook.read_bytes() == before


@pytest.mark.parametrize(
    ("script", "arguments", "usage"),
    [
        ("train.py", [], "yard train"),
        ("evaluate.py", [], "yard evaluate"),
        ("evaluate.py", ["robustness"], "yard robustness"),
    ],
)
def test_the_top_scripts_are_the_commands(monkeypatch, capsys, script, arguments, usage):
    monkeypatch.setattr(sys, "argv", [script, *arguments, "--help"])
    with pytest.raises(SystemExit):
        runpy.run_path(str(ROOT / script), run_name="__main__")
    assert f"Usage: {usage}" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["generate", "plan"])
def test_a_training_seed_gets_a_warning(yard, tmp_path, command):
    said = [yard(command, "small", "--seed", seed, "-o", tmp_path / "a.xlsx")[2] for seed in (7, 2_000_000_000)]
    assert ["training traffic" in errors for errors in said] == [False, True]
