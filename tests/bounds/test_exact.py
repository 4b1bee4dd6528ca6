import _thread
import signal
from dataclasses import replace

import pytest
from ortools.sat.python import cp_model

from agents.exact import is_small, solve
from tests.bounds.brute_force import best_score
from tests.bounds.yards import YARD, random_scenario, scenario_of
from yard_env import Closure, Departure, InputError, Stock, Yard
from yard_env.bounds import lower_bound
from yard_env.inputs.loading import load_scenario
from yard_env.plan.checker import check
from yard_env.plan.score import score
from yard_env.scenario.example import worked_example
from yard_env.traffic.presets import presets

TINY = [seed for seed in range(35) if random_scenario(seed).cars <= 5]  # brute force grows quickly with cars


def assert_sound(scenario, solution):
    measured = score(scenario, solution.plan)
    assert check(scenario, solution.plan) == []
    assert (measured.car_minutes, measured.undersized_trains) == (solution.car_minutes, 0)
    assert lower_bound(scenario) <= solution.bound <= solution.car_minutes
    assert solution.proven == (solution.bound == solution.car_minutes)


@pytest.mark.parametrize("seed", TINY)
def test_the_solver_meets_brute_force_and_the_bound_is_under_both(seed):
    scenario = random_scenario(seed)
    best, solution = best_score(scenario), solve(scenario, work=1)
    assert lower_bound(scenario) <= best
    assert (solution.car_minutes, solution.proven) == (best, True)
    assert_sound(scenario, solution)


@pytest.mark.parametrize("seed", range(20))
def test_plans_for_crowded_yards_are_legal_and_over_the_bound(seed):
    scenario = random_scenario(seed, cars=4, blocks=3, tracks=4, minutes=3, horizon=22)
    assert_sound(scenario, solve(scenario, work=0.02))


@pytest.mark.parametrize(
    ("rule", "named"),
    [
        ({"departures": (Departure("S1", 300, ("A",)),)}, "a timetable"),
        ({"closures": (Closure("engines", 0, 30),)}, "closures"),
        ({"yard": replace(YARD, priority_after=0)}, "priority_after"),
    ],
)
def test_a_rule_that_the_models_lack_is_refused(rule, named):
    assert is_small(scenario_of((0, {"A": 30})))
    scenario = scenario_of((0, {"A": 30}), **rule)
    assert not is_small(scenario)
    with pytest.raises(InputError, match=f"cannot honour {named}"):
        solve(scenario)


@pytest.mark.parametrize("minutes", [0, 90])
def test_the_outbound_inspection_holds_the_departure_track(minutes):
    yard = Yard(classification=(60, 60), departure=(60,), outbound_inspection=minutes)
    solution = solve(scenario_of(yard=yard, inventory=(Stock(1, "A", 30), Stock(2, "B", 25))), work=1)
    assert (solution.car_minutes, solution.proven) == (30 * 10 + 25 * (10 + minutes + 10), True)
    assert [job.departure - job.pull_end for job in solution.plan.outbound] == [minutes, minutes]


def test_the_worked_example_is_solved():
    solution = solve(worked_example(), work=6)
    assert (solution.car_minutes, solution.proven) == (27_403, True)
    assert_sound(worked_example(), solution)


def test_set_1_is_solved(shared):
    scenario = load_scenario(shared / "ras2013" / "Input_data_set_1.xlsx")
    solution = solve(scenario, work=6)
    assert (solution.car_minutes, solution.proven) == (19_590, True)
    assert_sound(scenario, solution)


def test_a_small_budget_gives_the_same_unproven_plan_each_time():
    scenario = replace(worked_example(), trains=worked_example().trains[:5])
    solution = solve(scenario, work=0.02)
    assert solution == solve(scenario, work=0.02)
    assert not solution.proven
    assert_sound(scenario, solution)


def test_ctrl_c_gives_the_best_so_far(monkeypatch):
    class Interrupt(cp_model.CpSolverSolutionCallback):
        sent = False

        def on_solution_callback(self):
            if not self.sent:
                self.sent = True
                _thread.interrupt_main()

    interrupt, run = Interrupt(), cp_model.CpSolver.solve
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda solver, model: run(solver, model, interrupt))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a run in the background ignores Ctrl-C
    solution = solve(worked_example(), work=6)
    signal.signal(signal.SIGINT, before)
    assert solution.interrupted
    assert not solution.proven
    assert_sound(worked_example(), solution)


def test_no_budget_or_a_large_scenario_gives_none():
    large = presets()["like-set2"].generate(days=2)
    assert is_small(worked_example())
    assert not is_small(large)
    assert solve(large) is None
    assert solve(worked_example(), time_limit=0) is None
