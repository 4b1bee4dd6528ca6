import pytest
from hypothesis import given

from agents import dispatch, exact
from agents.search import planner, search
from tests.strategies import operated_scenarios, quick, scenarios
from yard_env import Noise, check, load_scenario, score
from yard_env.traffic.presets import presets

SCENARIO = presets()["like-set4"].generate(0, days=5)


def car_minutes(plan, scenario=SCENARIO):
    assert not check(scenario, plan)
    return score(scenario, plan).car_minutes


def test_iterations_improve_on_ppo_and_repeat_on_any_number_of_threads():
    one, three = (search(SCENARIO, iterations=1500, threads=threads).plan for threads in (1, 3))
    assert one == three
    assert car_minutes(one) < 0.99 * car_minutes(dispatch(SCENARIO))


def test_ctrl_c_keeps_what_was_gained():
    def interrupt(share):
        if 0.8 < share < 1:
            raise KeyboardInterrupt

    found = search(SCENARIO, iterations=1500, progress=interrupt)
    assert found.interrupted
    assert car_minutes(found.plan) < car_minutes(dispatch(SCENARIO))


def test_no_time_gives_ppos_plan():
    assert search(SCENARIO, time_limit=0).plan == dispatch(SCENARIO)


def test_disturbed_arrivals_are_searched_too():
    scenario = Noise.at_level(120).disturb(SCENARIO)
    assert car_minutes(search(scenario, iterations=800).plan, scenario) < car_minutes(dispatch(scenario), scenario)


def test_a_timetable_with_closures_is_searched_too():
    shifts = presets()["shifts"].generate(0, days=4)
    assert car_minutes(search(shifts, iterations=600).plan, shifts) < car_minutes(dispatch(shifts), shifts)


def test_a_time_limit_keeps_the_look_aheads_plan_if_that_is_better(monkeypatch):
    small = presets()["small"].generate(0, days=3)
    monkeypatch.setattr(planner, "_run_beam", lambda *_: None)
    assert search(small, time_limit=600).plan == dispatch(small, "lookahead") != dispatch(small)


@quick(60)
@given(scenarios() | operated_scenarios())
def test_the_beam_is_legal_and_never_worse_on_any_yard(scenario):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exact, "is_small", lambda _: False)
        plan = search(scenario, iterations=100).plan
    assert car_minutes(plan, scenario) <= car_minutes(dispatch(scenario), scenario)


def test_a_small_scenario_is_solved_to_proven_optimality():
    example = load_scenario("example")
    found = search(example, iterations=50)
    assert car_minutes(found.plan, example) == found.bound < car_minutes(dispatch(example), example)
