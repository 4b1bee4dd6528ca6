"""What RL libraries expect of an environment: masks, the last info, time limits, resets, pickling and the reward."""

import pickle
import subprocess
import sys
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from stable_baselines3.common.vec_env import DummyVecEnv

from agents.vec_env import HumpYardVecEnv
from tests.simulator.test_environment import comparable
from yard_env import HumpYardEnv, Simulator, check, load_scenario, observation_layout, score, split_observation
from yard_env.traffic.presets import presets
from yard_env.wrappers import RelativeReward

V0, V1 = "yard_env:HumpYard-v0", "yard_env:HumpYard-v1"


def plain(seed):
    return presets()["small"].generate(seed, days=1)


def timetabled(seed):
    return presets()["timetabled-small"].generate(seed, days=1)


def episode(env, seed, policy_seed=0):
    """The steps of random legal actions."""
    _, info = env.reset(seed=seed)
    env.action_space.seed(policy_seed)
    steps = []
    while not (steps and any(steps[-1][2:4])):
        steps.append(env.step(env.action_space.sample(mask=info["action_mask"])))
        info = steps[-1][4]
        assert not info["illegal_action"]
    return steps


def test_the_mask_is_in_info_and_in_the_decision():
    env = HumpYardEnv("small")
    _, info = env.reset(seed=0)
    for _ in range(30):
        for mask in (info["action_mask"], env.decision.action_mask):
            assert (mask.dtype, mask.tolist()) == (np.int8, env.action_masks().tolist())
        info = env.step(0)[4]
    many = gymnasium.make_vec(V0, 4, scenario="small", strict=True)
    _, info = many.reset(seed=0)
    for _ in range(30):
        info = many.step(many.action_space.sample(mask=tuple(info["action_mask"])))[4]


@pytest.mark.parametrize(("name", "flags"), [(V0, (True, False)), (V1, (False, True))])
def test_the_last_step_has_the_wait_and_the_plan(name, flags):
    env = gymnasium.make(name, scenario=plain)
    *earlier, last = episode(env, 0)
    plan, scenario, replay = env.plan(), env.scenario, pickle.loads(pickle.dumps(last[4]["replay"]))
    env.reset()
    assert last[2:4] == flags and not any("mean_wait" in step[4] for step in earlier)
    assert (replay.plan(), replay.scenario) == (plan, scenario)
    assert last[4]["mean_wait"] == pytest.approx(score(scenario, plan).mean_wait)


@pytest.mark.parametrize("preset", ["like-set5", "timetabled-small"])
def test_a_truncated_episode_shows_the_decision_that_a_longer_window_would_bring(preset):
    scenario = presets()[preset].generate(0, days=2)
    env = HumpYardEnv(scenario, observation_version=2)
    observation, *_, info = episode(env, 0)[-1]
    longer = Simulator(replace(scenario, window_end=2 * scenario.window_end), observation_version=2)
    for action in info["replay"].actions:
        longer.step(action)
    shown = dict(zip(observation_layout(2).yard, split_observation(observation).yard, strict=True))
    assert (shown[longer.decision.kind], shown["last_day"]) == (1, 0)
    assert np.array_equal(observation, longer.observation())
    assert np.array_equal(info["action_mask"], longer.decision.action_mask)
    assert check(scenario, env.plan()) == []
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_the_relative_reward_changes_only_the_reward_and_never_the_ranking():
    for source in (plain, timetabled):
        totals = []
        for policy_seed in range(3):
            env = gymnasium.make(V1, scenario=source)
            steps, wrapped = episode(env, 1, policy_seed), episode(RelativeReward(env), 1, policy_seed)
            np.testing.assert_equal([(s[0], *s[2:]) for s in steps], [(s[0], *s[2:]) for s in wrapped])
            totals.append([sum(step[1] for step in run) for run in (steps, wrapped)])
        slopes = np.divide(*np.diff(totals, axis=0).T)
        assert slopes[0] == pytest.approx(slopes[1]) and 500 < slopes[0] < 20_000
        assert abs(totals[0][1] * slopes[0]) < abs(totals[0][0]) * 0.75
    with pytest.raises(TypeError, match="relative_reward=True"):
        RelativeReward(gymnasium.make_vec(V1, 2))


def test_the_sb3_batch_matches_wrapped_single_environments():
    sources = [plain, timetabled]
    batch = HumpYardVecEnv(3, sources, observation_version=2, relative_reward=True)
    singles = DummyVecEnv([lambda: RelativeReward(HumpYardEnv(sources, observation_version=2))] * 3)
    for env in (batch, singles):
        env.seed(5)
        env.set_options([{}, {"scenario": "example"}, {}])
    assert np.array_equal(batch.reset(), singles.reset())
    ended = []
    for actions in np.random.default_rng(0).integers(3, size=(500, 3)):
        assert comparable(batch.reset_infos) == comparable(singles.reset_infos)
        stepped, expected = batch.step(actions), singles.step(actions)
        assert all(map(np.array_equal, stepped[:3], expected)) and comparable(stepped[3]) == comparable(expected[3])
        ended += [info for info in stepped[3] if info["TimeLimit.truncated"]]
    scenarios = [info["replay"].scenario for info in ended]
    assert scenarios.count(load_scenario("example")) == 1
    assert {bool(scenario.departures) for scenario in scenarios} == {False, True}
    assert np.array_equal(batch.reset(), singles.reset())  # the options were for one reset


@pytest.mark.parametrize("limit", [None, 40])
def test_make_vec_matches_wrapped_single_environments(limit):
    given = {"scenario": [plain, timetabled], "max_episode_steps": limit, "render_mode": "ansi"}
    batch = gymnasium.make_vec(V1, 3, relative_reward=True, **given)
    singles = gymnasium.make_vec(V1, 3, "sync", wrappers=[RelativeReward], **given)
    np.testing.assert_equal(batch.reset(seed=np.array([7, 3, 5])), singles.reset(seed=[7, 3, 5]))
    ends = 0
    for number, actions in enumerate(np.random.default_rng(0).integers(3, size=(400, 3))):
        (*ours, info), (*theirs, expected) = batch.step(actions), singles.step(actions)
        keys = [key for key in expected if not key.startswith("_")]
        np.testing.assert_equal((ours, [info[key] for key in keys]), (theirs, [expected[key] for key in keys]))
        ends += ours[3].sum()
        if number == 60:
            for name in ("action_masks", "render", "scenario", "action_space"):
                np.testing.assert_equal(batch.call(name), singles.call(name))
            some = np.array([False, True, False])
            ours, theirs = (env.reset(seed=9, options={"reset_mask": some}) for env in (batch, singles))
            np.testing.assert_equal((ours[0], ours[1]["_time"]), (theirs[0], some))
    assert ends > 3


def test_the_batch_refuses_what_it_cannot_do():
    batch = gymnasium.make_vec(V0, 2, scenario="small")
    with pytest.raises(gymnasium.error.ResetNeeded):
        batch.step(np.zeros(2))
    with pytest.raises(ValueError, match="3 seeds for 2"):
        batch.reset(seed=[1, 2, 3])
    with pytest.raises(ValueError, match="reset_mask must"):
        batch.reset(options={"reset_mask": [0, 1]})
    with pytest.raises(AttributeError, match="no 'step'"):
        batch.call("step", 0)
    with pytest.raises(ValueError, match="empty list"):
        HumpYardEnv([])


@pytest.mark.parametrize(
    ("make", "action"),
    [
        (lambda: gymnasium.make(V0, scenario="example"), 0),
        (lambda: RelativeReward(gymnasium.make(V1, scenario=[plain, timetabled])), 0),
        (lambda: gymnasium.make_vec(V1, 2, scenario=["example", plain], relative_reward=True), np.zeros(2, int)),
        (lambda: HumpYardVecEnv(2, "small"), np.zeros(2, int)),
    ],
)
def test_a_pickled_environment_goes_on_as_the_original(make, action):
    env = pickle.loads(pickle.dumps(make()))
    env.reset()
    env.step(action)
    twin = pickle.loads(pickle.dumps(env))
    np.testing.assert_equal(twin.step(action), env.step(action))
    np.testing.assert_equal(twin.reset(), env.reset())


def test_a_plain_environment_does_not_load_the_reference():
    script = f"""import sys, gymnasium
gymnasium.make("{V1}").reset(), gymnasium.make_vec("{V1}", 2).reset()
sys.exit("scipy.ndimage" in sys.modules or "torch" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
