import copy

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from stable_baselines3.common import env_checker
from stable_baselines3.common.vec_env import DummyVecEnv

from agents.vec_env import HumpYardVecEnv
from yard_env import HumpYardEnv, InputError, Scenario, Yard, load_scenario, split_observation
from yard_env.envs import sharing
from yard_env.envs.batch import YardBatch
from yard_env.inputs.writer import write_scenario
from yard_env.observation.v1 import layout
from yard_env.traffic.presets import presets
from yard_env.traffic.random_yard import random_preset

ID = "yard_env:HumpYard-v0"


def short_runs(seed):
    return random_preset(seed).generate(seed, days=1)


def comparable(infos):
    return [{key: (v.dtype, v.tobytes()) if isinstance(v, np.ndarray) else v for key, v in i.items()} for i in infos]


def play(env, seed):
    env.reset(seed=seed)
    rng, kinds, done = np.random.default_rng(seed), set(), False
    while not done:
        kinds.add(env.decision.kind)
        done = env.step(rng.integers(env.action_masks().sum()))[2]
    return env.plan(), kinds


@pytest.mark.filterwarnings("ignore:.*HumpYard-v0 is out of date")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "scenario"), [(ID, "like-set5"), ("yard_env:HumpYard-v1", "shifts")])
def test_both_checkers_pass(name, scenario):
    check_env(gymnasium.make(name, scenario=scenario).unwrapped)
    env_checker.check_env(gymnasium.make(name, scenario=scenario))


def test_the_default_environment_has_all_four_decisions_and_one_seed_repeats_it():
    env = gymnasium.make(ID).unwrapped
    plan, kinds = play(env, 3)
    assert kinds == {"admit", "hump", "assign", "pull"}
    assert play(env, 3)[0] == plan != play(env, 4)[0]


def test_the_scenario_is_a_path_a_preset_or_an_object(tmp_path):
    example = load_scenario("example")
    write_scenario(example, tmp_path / "example.xlsx")
    for source in (tmp_path / "example.xlsx", str(tmp_path / "example.xlsx"), "example", example):
        env = gymnasium.make(ID, scenario=source)
        env.reset()
        assert env.unwrapped.scenario == example
    env.reset(options={"scenario": "small"})
    assert env.unwrapped.scenario.yard == presets()["small"].yard
    with pytest.raises(InputError, match="like-set2"):
        gymnasium.make(ID, scenario="no-such")


def test_an_illegal_action_is_action_0_or_an_error():
    loose, twin, strict = (HumpYardEnv("small", strict=strict) for strict in (False, False, True))
    for env in (loose, twin, strict):
        env.reset(seed=0)
    (first, *_, flagged), (second, *_, plain) = loose.step(31), twin.step(0)
    assert np.array_equal(first, second)
    assert (flagged["illegal_action"], plain["illegal_action"]) == (True, False)
    with pytest.raises(ValueError, match="action 31 is masked"):
        strict.step(31)


def test_a_run_without_decisions_takes_one_step():
    env = HumpYardEnv(Scenario(yard=Yard(), trains=(), window_end=100), strict=True)
    env.reset()
    assert env.step(0)[1:3] == (0, True)


def test_a_deep_copy_is_independent():
    env = HumpYardEnv("small")
    env.reset(seed=0)
    env.step(1)
    twin = copy.deepcopy(env)
    first = env.step(0)[0]
    env.step(0)
    assert np.array_equal(twin.step(0)[0], first)


def test_candidate_rows_match_the_candidates():
    env = HumpYardEnv("like-set5")
    observation, _ = env.reset(seed=0)
    while env.decision.kind != "pull":
        observation = env.step(0)[0]
    rows, candidates = split_observation(observation).candidates, env.decision.candidates
    assert rows[: len(candidates), layout.CANDIDATE["pull"].index("cars")] * 40 == pytest.approx(
        [c.size for c in candidates]
    )
    assert not rows[len(candidates) :].any()


def test_rendering_shows_the_yard():
    text, picture = (HumpYardEnv("example", render_mode=mode) for mode in ("ansi", "rgb_array"))
    text.reset(), picture.reset()
    assert "Day 3 09:" in text.render()
    assert any("C6" in line and "B6" in line and "18/50" in line for line in text.render().splitlines())
    before = picture.render()
    picture.step(0)
    assert (before.shape, before.dtype) == ((544, 960, 3), np.uint8)
    assert (picture.render() != before).any()


@pytest.mark.parametrize(("source", "steps"), [(short_runs, 400), ("like-set5", 4000), ("small", 4000)])
def test_the_sb3_batch_matches_single_environments_across_episodes(source, steps):
    batch, singles = HumpYardVecEnv(3, source), DummyVecEnv([lambda: HumpYardEnv(source)] * 3)
    batch.seed(5), singles.seed(5)
    assert np.array_equal(batch.reset(), singles.reset())
    episodes = 0
    for actions in np.random.default_rng(0).integers(4, size=(steps, 3)):
        assert np.array_equal(batch.env_method("action_masks"), singles.env_method("action_masks"))
        stepped = batch.step(actions)
        *arrays, infos = singles.step(actions)
        assert all(map(np.array_equal, stepped, arrays))
        assert comparable(stepped[3]) == comparable(infos)
        episodes += stepped[2].sum()
    assert episodes >= 3


def test_make_vec_matches_single_environments_across_episodes():
    batch, singles = (gymnasium.make_vec(ID, 3, mode, scenario=short_runs) for mode in (None, "sync"))
    assert type(batch).__name__ == "HumpYardVectorEnv"
    np.testing.assert_equal(batch.reset(seed=5), singles.reset(seed=5))
    episodes = 0
    for actions in np.random.default_rng(0).integers(4, size=(400, 3)):
        assert np.array_equal(batch.action_masks(), singles.call("action_masks"))
        stepped = batch.step(actions)
        np.testing.assert_equal(stepped[:4], singles.step(actions)[:4])
        episodes += stepped[2].sum()
    assert episodes > 6


def test_a_batch_steps_alike_on_any_number_of_cores(monkeypatch):
    seen = []
    for cores in (1, 3):
        monkeypatch.setattr(sharing, "local_cores", lambda cores=cores: cores)
        batch, rng = YardBatch(40, "small"), np.random.default_rng(0)
        batch.seed(range(40))
        for i in range(40):
            batch.restart(i)
        steps = [batch.step(rng.integers(2, size=40)) for _ in range(600)]
        seen.append([*map(np.stack, zip(*steps, strict=True)), [batch.replay(i).actions for i in range(40)]])
    assert sharing.threads_for(40) == 3
    assert all(map(np.array_equal, *seen))
    assert batch.replay(39)._run().car_minutes == -sum(step.rewards[39] for step in steps)
