"""The look-ahead gains on its policy, and cannot peek."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from agents import dispatch, load_dispatcher
from agents.lookahead.belief import straying
from agents.online import simulate
from tests.strategies import operated_scenarios, quick
from yard_env import Closure, InputError, Noise, Scenario, Simulator, Stock, Train, Yard, check
from yard_env.traffic.presets import presets

TIME = 1500


def decisions_before(scenario, time):
    simulator, dispatcher, made = Simulator(scenario), load_dispatcher("lookahead@6"), []
    while simulator.now < time:
        made.append((simulator.now, dispatcher(simulator.decision)))
        simulator.step(made[-1][1])
    return made


def with_other_trains(scenario, time):
    """From `time` on, other trains come at other times, with a block never seen before. So does a breakdown."""
    later = [t._replace(due=t.due + 7, cars={"NEW": 9, "AH": 90}) for t in scenario.trains if t.due >= time]
    breakdown = Closure("hump", time - 1440, time - 1200, day=2, announced=False)
    trains = [t for t in scenario.trains if t.due < time] + later[::2]
    return replace(scenario, trains=trains, closures=[*scenario.closures, breakdown])


@pytest.mark.parametrize("preset", ["like-set5", "harsh", "shifts"])
def test_what_is_not_yet_announced_changes_no_decision(preset):
    scenario = presets()[preset].generate(1, days=3)
    other = with_other_trains(scenario, TIME + 240)
    assert decisions_before(scenario, TIME) == decisions_before(other, TIME)
    assert decisions_before(scenario, TIME + 600) != decisions_before(other, TIME + 600)


@pytest.mark.parametrize("preset", ["like-set5", "shifts"])
def test_under_noise_the_truth_changes_no_decision_until_it_shows(preset):
    scenario = Noise.at_level(120).disturb(presets()[preset].generate(1, days=3), 1)
    other = with_other_trains(scenario, TIME)
    assert other.announced == scenario.announced
    assert decisions_before(scenario, TIME) == decisions_before(other, TIME)
    assert decisions_before(scenario, TIME + 600) != decisions_before(other, TIME + 600)


@pytest.mark.parametrize("agent", ["greedy", "ppo", "lookahead"])
def test_a_stuck_yard_waits_only_for_an_announced_train(agent):
    def first_pull(due):
        trains = [Train("i1", 0, {"B": 30}), Train("i2", due, {"A": 20})]
        yard = Yard(classification=(60,))
        return dispatch(Scenario(yard=yard, trains=trains, inventory=[Stock(1, "A", 9)], window_end=9000), agent)

    assert first_pull(5 * 1440).outbound[0].pull_start == 45  # undersized, as soon as i1 is found not to fit
    assert first_pull(200).outbound[0].pull_start >= 200 + 45 + 10  # i2 fills the train


@quick(25)
@given(operated_scenarios())
def test_it_keeps_every_rule(scenario):
    assert check(scenario, dispatch(Noise().disturb(scenario), "lookahead@4")) == []


def test_it_beats_its_policy_repeats_and_pickles():
    scenarios = [presets()["small"].generate(seed, days=8) for seed in range(5)]
    policy, ahead = load_dispatcher("ppo"), load_dispatcher("lookahead")
    waits = [[simulate(scenario, agent).mean_wait for scenario in scenarios] for agent in (policy, ahead)]
    assert np.mean(waits[1]) < np.mean(waits[0]) - 0.5
    assert simulate(scenarios[0], pickle.loads(pickle.dumps(ahead))).mean_wait == waits[1][0]


def test_any_checkpoint_guides_it_and_an_effort_of_one_is_the_policy():
    scenario = presets()["small"].generate(0, days=3)
    assert dispatch(scenario, "lookahead@1:ppo-v1") == dispatch(scenario, "ppo-v1") != dispatch(scenario, "lookahead")
    for agent, cause in (("lookahead:greedy", "guided by a checkpoint"), ("lookahead@0", "effort is 0")):
        with pytest.raises(InputError, match=cause):
            load_dispatcher(agent)
    with pytest.raises(InputError, match="has a timetable"):
        dispatch(presets()["shifts"].generate(0, days=1), "lookahead:ppo-v1")


def test_on_a_window_within_the_notice_it_is_no_worse_than_fifo():
    for seed in range(20):
        short = replace(presets()["like-set3"].generate(seed, days=1, load=2), window_start=0, window_end=220)
        ours, fifo = (simulate(short, load_dispatcher(agent)).car_minutes for agent in ("lookahead@2", "fifo"))
        assert ours <= fifo


def test_it_judges_punctuality_by_the_trains_that_have_come():
    announced = [Train(f"i{n}", 100 * n, {"A": 30, "B": 30}) for n in range(1, 6)]
    late = [train._replace(due=train.due + (40 if train.due <= 200 else 200)) for train in announced]
    simulator, seen = Simulator(Scenario(yard=Yard(), trains=late, announced=announced, window_end=900)), set()
    while simulator.now < 500:
        seen.add(straying(simulator.state, simulator.lineup))
        simulator.step(0)
    assert seen == {40}
