from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents import ONLINE, dispatch
from tests.strategies import quick, scenarios
from yard_env import HumpYardEnv, Noise, Simulator, check, score, write_plan
from yard_env.plan.reader import read_plan
from yard_env.traffic.presets import presets
from yard_env.traffic.random_yard import random_preset


@quick(200)
@given(scenarios(), st.integers(0, 99), st.booleans())
def test_random_legal_actions_keep_every_rule(scenario, seed, noisy):
    scenario = Noise.at_level(90).disturb(scenario, seed) if noisy else scenario
    env, rng, total, done = HumpYardEnv(scenario, strict=True), np.random.default_rng(seed), 0, False
    env.reset()
    while not done:
        observation, reward, done, *_ = env.step(rng.choice(np.flatnonzero(env.action_masks())))
        assert observation in env.observation_space
        total += reward
    plan, cars = env.plan(), Counter()
    for way in plan.itineraries:
        cars[way.inbound, way.block] += way.cars
    for stock in scenario.inventory:
        cars[None, stock.block] -= stock.cars
    assert +cars == {(t.name, block): n for t in scenario.trains for block, n in t.cars.items()}
    assert not -cars
    assert check(scenario, plan) == []
    measured = score(scenario, plan)
    assert (-total, env.simulator.mean_wait) == (measured.car_minutes, pytest.approx(measured.mean_wait))


@quick(15)
@given(scenarios())
def test_the_workbook_reads_back_the_same(tmp_path_factory, scenario):
    plan, path = dispatch(scenario, "random"), tmp_path_factory.mktemp("plans") / "plan.xlsx"
    write_plan(scenario, plan, path)
    read, breaches = read_plan(scenario, path)
    assert not breaches
    for part in ("inbound", "outbound", "assignments", "itineraries"):
        assert Counter(getattr(read, part)) == Counter(getattr(plan, part))


@pytest.mark.parametrize("seed", range(8))
def test_every_dispatcher_keeps_every_rule_on_a_random_yard(seed):
    scenario = random_preset(seed).generate(seed, days=3)
    assert [check(scenario, dispatch(scenario, agent)) for agent in ONLINE] == [[]] * len(ONLINE)


def observations_before(scenario, time):
    simulator, rng, seen = Simulator(scenario), np.random.default_rng(0), []
    while simulator.now < time:
        seen.append(simulator.observation())
        simulator.step(rng.integers(len(simulator.decision)))
    return np.array(seen)


def with_other_future(scenario, time):
    """Trains from `time` on come later, or not at all, and bring a block never seen before."""
    later = [t._replace(due=t.due + 37, cars={"AAA": 9, "AH": 20}) for t in scenario.trains if t.due >= time]
    return replace(scenario, trains=[t for t in scenario.trains if t.due < time] + later[::2])


@pytest.mark.parametrize("preset", ["like-set5", "uneven", "small"])
def test_the_hidden_truth_changes_no_earlier_observation(preset):
    scenario = Noise.at_level(120).disturb(presets()[preset].generate(1, days=4), 1)
    other = with_other_future(scenario, 3000)
    assert np.array_equal(observations_before(scenario, 3000), observations_before(other, 3000))
    assert not np.array_equal(observations_before(scenario, 3600), observations_before(other, 3600))


def test_trains_are_announced_four_hours_ahead_and_no_sooner():
    scenario = presets()["like-set5"].generate(1, days=4)
    other = with_other_future(scenario, 3000)
    assert np.array_equal(observations_before(scenario, 3000 - 240), observations_before(other, 3000 - 240))
    assert not np.array_equal(observations_before(scenario, 3000), observations_before(other, 3000))


def test_the_order_of_combinations_and_cars_does_not_matter():
    scenario = presets()["like-set5"].generate(2, days=4)
    yard = replace(scenario.yard, combinations=[c[::-1] for c in scenario.yard.combinations[::-1]])
    trains = [train._replace(cars=dict(reversed(train.cars.items()))) for train in scenario.trains[::-1]]
    assert dispatch(replace(scenario, yard=yard, trains=trains)) == dispatch(scenario)
