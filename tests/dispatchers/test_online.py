import subprocess
import sys

import numpy as np
import pytest

from agents import dispatch, load_dispatcher
from agents.fixed import FixedPlan
from agents.online import simulate
from agents.tuned import IndexRule
from agents.tuning import START, fit_index_rule
from yard_env import InputError, Noise, Scenario, Stock, Train, Yard, check
from yard_env.traffic.presets import presets


def test_fifo_humps_the_oldest_and_greedy_the_longest():
    trains = [Train("i1", 0, {"A": 60}), Train("i2", 1, {"B": 30}), Train("i3", 2, {"C": 50})]
    scenario = Scenario(yard=Yard(), trains=trains, window_end=500)
    for agent, order in (("fifo", ["i1", "i2", "i3"]), ("greedy", ["i1", "i3", "i2"])):
        assert [job.train for job in sorted(dispatch(scenario, agent).inbound, key=lambda job: job.hump_start)] == order


def test_fifo_pulls_the_most_and_greedy_the_most_an_engine_minute():
    stock = [Stock(1, "A", 30), Stock(2, "B", 5)]
    scenario = Scenario(yard=Yard(combinations=[("A", "B")]), trains=(), inventory=stock, window_end=500)
    assert [dispatch(scenario, agent).outbound[0].pull_end for agent in ("fifo", "greedy")] == [25, 10]


def test_random_repeats_with_its_seed():
    scenario = presets()["small"].generate(0, days=3)
    assert dispatch(scenario, "random", 1) == dispatch(scenario, "random", 1) != dispatch(scenario, "random", 2)


def mean_wait(preset, agent):
    dispatcher = load_dispatcher(agent)
    return np.mean([simulate(presets()[preset].generate(seed), dispatcher).mean_wait for seed in range(5)])


@pytest.mark.parametrize("preset", presets())
def test_the_shipped_ppo_beats_the_rules(preset):
    assert mean_wait(preset, "ppo") < min(mean_wait(preset, rule) for rule in ("tuned", "cutoff"))


@pytest.mark.parametrize("preset", ["like-set2", "like-set5", "uneven"])
def test_tuned_is_well_ahead_of_greedy(preset):
    assert mean_wait(preset, "tuned") < 0.99 * mean_wait(preset, "greedy")


def test_tuning_repeats_and_its_weights_load(tmp_path):
    rule = fit_index_rule(generations=2, population=4, scenarios=2, seed=0)
    rule.save(tmp_path / "weights.toml", {"seed": 0})
    assert load_dispatcher(tmp_path / "weights.toml").weights == fit_index_rule(2, 4, 2, 0).weights != START
    (tmp_path / "weights.toml").write_text("format_version = 9\nobservation_version = 1")
    with pytest.raises(InputError, match=r"weights\.toml.*versions"):
        IndexRule.load(tmp_path / "weights.toml")


@pytest.mark.parametrize(("preset", "agent"), [("like-set5", "ppo"), ("uneven", "random"), ("small", "fifo")])
def test_a_fixed_plan_is_followed_exactly_when_nothing_goes_wrong(preset, agent):
    scenario = presets()[preset].generate(1, days=5)
    plan = dispatch(scenario, agent)
    assert dispatch(scenario, FixedPlan(plan)) == plan


def test_a_fixed_plan_keeps_the_rules_under_noise_and_loses_to_reacting():
    scenario = presets()["like-set4"].generate(1, days=6)
    plan, real = dispatch(scenario), Noise.at_level(90).disturb(scenario)
    fixed = simulate(real, FixedPlan(plan))
    assert not check(real, fixed.plan())
    assert fixed.mean_wait > simulate(real, load_dispatcher("ppo")).mean_wait


def test_a_users_function_loads_from_a_file(tmp_path):
    (tmp_path / "mine.py").write_text("def last(decision):\n    return len(decision) - 1\n")
    assert load_dispatcher(f"{tmp_path}/mine.py:last")([1, 2, 3]) == 2
    with pytest.raises(InputError, match="has no function 'first'"):
        load_dispatcher(f"{tmp_path}/mine.py:first")
    with pytest.raises(InputError, match="no such dispatcher"):
        load_dispatcher("gredy")


@pytest.mark.parametrize("arguments", [["--help"], ["plan", "example", "--agent", "tuned"], ["plan", "example"]])
def test_planning_does_not_import_torch(arguments):
    script = f"""import sys
from yard_lab.cli import main
try:
    main({arguments})
except SystemExit as stop:
    sys.exit(stop.code or "torch" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
