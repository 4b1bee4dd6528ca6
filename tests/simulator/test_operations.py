"""Timetables, closures and priority in the simulator."""

from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents import dispatch
from agents.vec_env import HumpYardVecEnv
from tests.strategies import operated_scenarios, quick
from yard_env import (
    Closure,
    Departure,
    HumpYardEnv,
    InputError,
    Noise,
    Scenario,
    Simulator,
    Stock,
    Train,
    Yard,
    check,
    observation_layout,
    score,
    split_observation,
)
from yard_env.traffic.presets import presets


@quick(300)
@given(operated_scenarios(), st.integers(0, 99), st.booleans())
def test_random_legal_actions_keep_every_rule_and_the_reward_is_the_score(scenario, seed, noisy):
    scenario = replace(Noise.at_level(90), breakdowns=20).disturb(scenario, seed) if noisy else scenario
    env, rng = HumpYardEnv(scenario, strict=True, observation_version=2), np.random.default_rng(seed)
    env.reset()
    total, done = 0, False
    while not done:
        observation, reward, _, done, _ = env.step(rng.choice(np.flatnonzero(env.action_masks())))
        assert observation in env.observation_space
        total += reward
    assert check(scenario, env.plan()) == []
    measured = score(scenario, env.plan())
    assert (-total, env.simulator.mean_wait) == (measured.car_minutes, pytest.approx(measured.mean_wait))
    assert env.simulator.state["undersized"] == measured.undersized_trains


@quick(60)
@given(operated_scenarios(), st.sampled_from(["fifo", "greedy", "cutoff", "tuned"]))
def test_the_rules_keep_every_rule(scenario, agent):
    assert check(scenario, dispatch(scenario, agent)) == []


def one_run(trains=(), closures=(), **settings):
    """Twenty cars of A and five of B stand ready for a train that leaves at minute 600."""
    return Scenario(
        yard=Yard(**settings),
        trains=trains,
        inventory=[Stock(1, "A", 20), Stock(2, "B", 5)],
        departures=[Departure("S", 600, ("A", "B"))],
        closures=closures,
        window_end=1000,
    )


def moments_offered(scenario):
    """The most cars on offer at each decision, for a dispatcher that always holds."""
    simulator, offered = Simulator(scenario), {}
    while not simulator.finished:
        offered[simulator.now] = max(candidate.size for candidate in simulator.decision.candidates)
        simulator.step(len(simulator.decision) - 1)
    return offered


def test_the_clock_stops_at_the_last_moment_of_each_pull():
    offered = moments_offered(one_run())  # inspection 45; one track takes 10 minutes, and two 25
    assert [*offered.items()][-2:] == [(530, 25), (545, 20)]
    assert [*moments_offered(one_run(max_delay=70))][-2:] == [600, 615]
    assert [*moments_offered(one_run(closures=[Closure("engines", 203, 590)])).items()][-2:] == [(178, 25), (193, 20)]


def test_a_run_is_topped_up_after_the_last_hump_job_that_can_make_it():
    scenario = one_run([Train("i1", 490, {"A": 22})])  # sorted at minute 545
    plan = dispatch(scenario, "cutoff")
    assert [(job.train, job.departure, job.track) for job in plan.outbound] == [("S-d1", 600, 1)] * 2
    assert plan.outbound[1].pull_start == 545
    assert score(scenario, plan).car_minutes == 25 * 600 + 22 * 110


@pytest.mark.parametrize(("cars", "leaves"), [(22, 610), (1, 600)])
def test_a_run_waits_for_late_cars_only_when_that_pays(cars, leaves):
    scenario = one_run([Train("i1", 500, {"A": cars, "C": 22 - cars} if cars < 22 else {"A": cars})], max_delay=30)
    scenario = replace(scenario, departures=[*scenario.departures, Departure("T", 800, ("A",))])
    assert dispatch(scenario, "cutoff").outbound[0].departure == leaves


def test_an_unscheduled_train_keeps_clear_of_the_timetable():
    scenario = replace(one_run(), inventory=[Stock(1, "A", 20), Stock(2, "FREE", 30)], opens=540, window_start=540)
    assert {job.train: job.departure for job in dispatch(scenario, "greedy").outbound} == {"o1": 610, "S-d1": 600}


def test_no_job_runs_into_a_closure_but_one_finishes_in_a_breakdown():
    for announced, start in ((True, 120), (False, 45)):
        scenario = one_run([Train("i1", 0, {"A": 44})], [Closure("hump", 60, 120, announced=announced)])
        assert dispatch(scenario, "cutoff").inbound[0].hump_start == start


def test_a_breakdown_shows_only_when_it_starts():
    calm = presets()["shifts"].generate(0, days=2)
    broken = replace(calm, closures=[*calm.closures, Closure("hump", 1000, 1100, 1, announced=False)])
    runs = Simulator(calm), Simulator(broken)
    while runs[0].now < 1000:
        assert np.array_equal(*(run.observation() for run in runs))
        for run in runs:
            run.step(0)
    assert not np.array_equal(*(run.observation() for run in runs))


def test_priority_limits_every_dispatchers_longest_wait_for_the_hump():
    scenario = presets()["like-set5"].generate(0, days=6, load=1.25)
    limited = replace(scenario, yard=replace(scenario.yard, priority_after=240))
    due = {train.name: train.due for train in scenario.trains}

    def longest(plan):
        return max((job.hump_start or scenario.window_end) - due[job.train] for job in plan.inbound)

    assert longest(dispatch(limited, "greedy")) < longest(dispatch(scenario, "greedy")) / 2


@pytest.mark.parametrize(
    "scenario", ["timetabled-small", replace(one_run(), departures=(), closures=[Closure("C1", 0, 9)])]
)
def test_v0_refuses_what_it_cannot_show(scenario):
    for make in (
        lambda: gymnasium.make("yard_env:HumpYard-v0", scenario=scenario),
        lambda: HumpYardVecEnv(2, scenario),
    ):
        with pytest.raises(InputError, match="use HumpYard-v1"):
            make()
    assert gymnasium.make("yard_env:HumpYard-v1", scenario=scenario).reset()[0].shape == (observation_layout(2).size,)


def test_version_2_of_a_plain_yard_is_version_1_and_zeros():
    scenario = replace(presets()["like-set5"].generate(0, days=3), window_start=0)
    simulator, rng = Simulator(scenario), np.random.default_rng(0)
    while simulator.now < 2 * 1440:
        for old, new in zip(*(split_observation(simulator.observation(version)) for version in (1, 2)), strict=True):
            assert np.array_equal(old, new[..., : old.shape[-1]])
            assert not new[..., old.shape[-1] :].any()
        simulator.step(rng.integers(len(simulator.decision)))


def test_version_2_shows_departures_closures_and_the_windows_end():
    simulator = Simulator(one_run(closures=[Closure("hump", 400, 460)]))
    shown = dict(zip(observation_layout(2).yard, simulator.observation(), strict=False))
    assert (simulator.now, simulator.decision.candidates[0].train) == (300, "S-d1")
    expected = {"run_1_near": 1 - 255 / 480, "run_1_cars": 25 / 70, "hump_closes": 1 - 100 / 240, "hump_closure": 1}
    assert {name: shown[name] for name in expected} == pytest.approx(expected)
    assert (shown["last_day"], shown["arrival_rate"]) == (pytest.approx(1 - 700 / 1440), 0)


def test_the_batch_matches_single_environments_on_a_timetable():
    batch, singles = (gymnasium.make_vec("yard_env:HumpYard-v1", 2, mode, scenario="shifts") for mode in (None, "sync"))
    np.testing.assert_equal(batch.reset(seed=5)[0], singles.reset(seed=5)[0])
    for actions in np.random.default_rng(0).integers(3, size=(500, 2)):
        np.testing.assert_equal(batch.step(actions)[:4], singles.step(actions)[:4])


def test_a_reused_departure_track_does_not_forget_the_train_that_just_left():
    yard = Yard(departure=(60, 30), inspection=0, outbound_interval=60, pull_extra_track=200, combinations=[("C", "D")])
    stock = [Stock(1, "A", 30), Stock(2, "B", 50), Stock(3, "C", 20), Stock(4, "D", 20), Stock(5, "E", 26)]
    scenario = Scenario(yard=yard, trains=(), inventory=stock, window_end=900)
    assert [check(scenario, dispatch(scenario, "random", seed)) for seed in range(20)] == [[]] * 20
