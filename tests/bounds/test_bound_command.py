import json

import pytest

from yard_env.inputs.writer import write_scenario
from yard_env.scenario.model import Scenario, Train, Yard


@pytest.fixture
def workbook(tmp_path):
    """Both blocks are needed for a train, so its pull takes 25 minutes; the quick bound allows each block 10."""
    yard = Yard(classification=(60, 60), hump_rate=1, min_train=5, combinations=(("A", "B"),))
    trains = (Train("i1", 0, {"A": 4, "B": 2}),)
    write_scenario(Scenario(yard=yard, trains=trains, window_end=1440), tmp_path / "yard.xlsx")
    return tmp_path / "yard.xlsx"


def test_the_parts_are_printed(yard, workbook):
    status, out, _ = yard("bound", workbook)
    assert status == 0
    assert "A, B" in out
    assert f"No legal plan without an undersized train scores under {6 * 61:,} car-minutes." in out


@pytest.mark.parametrize(("flags", "best"), [((), 6 * 76), (("--undersized",), 6 * 61)])
def test_thorough_solves_a_small_scenario(yard, workbook, flags, best):
    parts = json.loads(yard("bound", workbook, "--thorough", "--json", *flags)[1])
    assert (parts["combined"], parts["lower_bound"], parts["best_plan"], parts["proven"]) == (6 * 61, best, best, True)


def test_thorough_says_which_rule_the_solver_cannot_honour(yard, workbook):
    status, out, err = yard("bound", workbook, "--thorough", "--json", "--set", "priority_after=60")
    assert status == 0
    assert "cannot honour priority_after, so --thorough adds nothing" in err
    assert "best_plan" not in json.loads(out)


def test_thorough_says_when_it_adds_nothing(yard):
    status, out, err = yard("bound", "small", "--thorough", "--json")
    parts = json.loads(out)
    assert status == 0
    assert "--thorough adds nothing" in err
    assert parts["free_running"] < parts["gathering"] < parts["combined"] == parts["lower_bound"]
