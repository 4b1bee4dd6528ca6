"""`yard check`, and its agreement with the independent referee."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

import agents
from tests.plans.example import LEGAL, PRINTED, at, edit, inbound, outbound, renamed, same_plan
from yard_env import Departure
from yard_env.inputs.loading import load_scenario
from yard_env.inputs.writer import write_scenario
from yard_env.plan.writer import write_plan
from yard_lab.verdict import judge, judge_file, print_verdict


def written(scenario, plan, folder):
    write_scenario(scenario, folder / "input.xlsx")
    write_plan(scenario, plan, folder / "plan.xlsx")
    return folder / "input.xlsx", folder / "plan.xlsx"


def referee(shared, *files):
    run = subprocess.run([sys.executable, shared / "referee.py", *files], capture_output=True, text=True, check=False)
    return run.returncode, json.loads(run.stdout.splitlines()[-1])


def test_a_legal_plan(yard, example, tmp_path):
    files = written(example, LEGAL, tmp_path)
    status, out, _ = yard("check", *files)
    assert status == 0 and "keeps every rule" in out and "gap" in out
    result = json.loads(yard("check", *files, "--json")[1])
    assert (result["faults"], result["breaches"], result["car_minutes"]) == (0, [], 35_543 + 6 * (30 + 37 + 37))
    assert 0 < result["lower_bound"] < result["car_minutes"]
    assert result["gap"] == round(1 - result["lower_bound"] / result["car_minutes"], 4)


def test_a_breach_is_named_and_exits_with_1(yard, example, tmp_path):
    _, plan = written(example, PRINTED, tmp_path)
    status, out, _ = yard("check", "example", plan)
    assert status == 1 and "train o4, track C4, day 3 10:58" in out and "35,543" in out
    status, out, _ = yard("check", "example", plan, "--json")
    (breach,) = json.loads(out)["breaches"]
    assert (status, breach["train"], breach["track"], breach["time"]) == (1, "o4", "C4", at("10:58"))
    assert json.loads(out)["gap"] is None


def test_settings_change_the_rules(yard, example, tmp_path):
    status, out, _ = yard("check", *written(example, LEGAL, tmp_path), "--set", "inspection=31")
    assert status == 1 and "leaves before inspection ends (train o4" in out


@pytest.mark.parametrize("content", [None, b"", b"PK\x03\x04 cut short"])
def test_an_unreadable_plan_exits_with_2(yard, tmp_path, content):
    if content is not None:
        (tmp_path / "plan.xlsx").write_bytes(content)
    status, out, err = yard("check", "example", tmp_path / "plan.xlsx", "--json")
    assert (status, out) == (2, "") and "plan.xlsx" in err


def test_names_are_printed_as_text(capsys):
    scenario, plan = renamed(inbound(LEGAL, "i1", track=9), ["[/red]\x1b[2J", *"bcdef"])
    print_verdict(judge(scenario, plan), "[bold]:train:")
    out = capsys.readouterr().out
    assert r"train [/red]\x1b[2J" in out and "[bold]:train:" in out and "\x1b" not in out


@pytest.mark.parametrize(
    "plan",
    [
        LEGAL,
        PRINTED,
        outbound(inbound(LEGAL, "i5", track=2), "o1", departure="11:03"),
        edit(LEGAL, "itineraries", {"inbound": None, "block": "B3"}, outbound=None),
    ],
)
def test_the_referee_agrees_on_the_example(yard, example, tmp_path, shared, plan):
    files = written(example, plan, tmp_path)
    status, out, _ = yard("check", *files, "--json")
    their_status, theirs = referee(shared, *files)
    assert status == their_status and theirs.items() <= json.loads(out).items()


def test_the_referee_agrees_on_days_of_congested_traffic(tmp_path, shared):
    scenario = load_scenario("like-set5")
    scenario = replace(scenario, yard=replace(scenario.yard, receiving=(185,) * 3), window_start=1440, window_end=2880)
    plan = agents.dispatch(scenario, "greedy")
    files = written(scenario, plan, tmp_path)
    read, verdict = judge_file(scenario, files[1])
    assert same_plan(read, plan) and verdict.legal and verdict.score.held_trains
    assert referee(shared, *files)[1].items() <= verdict.as_dict().items()


def test_the_referee_agrees_on_a_timetable(tmp_path, shared):
    plain = replace(load_scenario("like-set5"), window_start=1440, window_end=2880)
    blocks = [plain.blocks[part::4] for part in range(4)]
    rows = [Departure(f"S{n}", 60 * n, blocks[n % 4]) for n in range(1, 24)]
    lines = [f"{row.train},{row.time // 60}:00,{' '.join(row.blocks)}" for row in rows]
    (tmp_path / "timetable.csv").write_text("\n".join(["train,time,blocks", *lines]))
    scenario = replace(plain, departures=rows)
    plan = agents.dispatch(scenario, "greedy")
    write_scenario(plain, tmp_path / "input.xlsx")
    write_plan(scenario, plan, tmp_path / "plan.xlsx")
    read, verdict = judge_file(scenario, tmp_path / "plan.xlsx")
    assert same_plan(read, plan) and verdict.legal and verdict.misses
    status, theirs = referee(shared, *(tmp_path / name for name in ("input.xlsx", "plan.xlsx", "timetable.csv")))
    assert status == 0 and "connections_made" in theirs and theirs.items() <= verdict.as_dict().items()
