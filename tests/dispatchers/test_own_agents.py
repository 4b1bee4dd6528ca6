"""A researcher's own agent: learning with our pieces, and bringing the result to the `yard` command."""

import json
import random
import runpy
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import torch
from sb3_contrib import ARS, QRDQN, MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO

from agents import dispatch, load_dispatcher
from agents.online import simulate
from agents.ppo.model import ShapedVecEnv, TimedPPO, load_model
from agents.ppo.policy import YardPolicy
from agents.ppo.recipe import load_recipe
from agents.vec_env import HumpYardVecEnv
from yard_env import HumpYardEnv, InputError, check
from yard_env.traffic.presets import presets
from yard_env.wrappers import RelativeReward

EXAMPLES = Path(__file__).parents[2] / "examples"
DAY = presets()["small"].generate(0, days=1)


def test_the_timed_learner_goes_on_after_loading_and_the_stock_one_refuses(tmp_path):
    env = RelativeReward(HumpYardEnv(DAY, observation_version=2))
    TimedPPO(YardPolicy, env, n_steps=64, n_epochs=1, discount_minutes=700).learn(64).save(tmp_path / "model")
    buffer = TimedPPO.load(tmp_path / "model", env).learn(64).rollout_buffer
    assert (buffer.discount_minutes, buffer.minutes.sum() > 0) == (700, True)
    with pytest.raises(RuntimeError, match=r"TimedPPO\.load"):
        MaskablePPO.load(tmp_path / "model", env).learn(64)
    with pytest.raises(ValueError, match="in place of gamma"):
        TimedPPO(YardPolicy, env, gamma=0.9)


def test_the_timed_learner_discounts_the_value_past_the_end():
    env = HumpYardEnv(DAY, observation_version=2)
    model = TimedPPO("MlpPolicy", RelativeReward(env), learning_rate=0, n_steps=256, n_epochs=1, seed=0).learn(256)
    buffer, twin = model.rollout_buffer, RelativeReward(HumpYardEnv(DAY, observation_version=2))
    last = np.flatnonzero(buffer.episode_starts)[1] - 1
    twin.reset()
    observation, reward, *_, info = [twin.step(action) for action in buffer.actions[: last + 1, 0, 0]][-1]
    value = model.policy.predict_values(torch.tensor(observation)[None]).item()
    assert info["minutes"] > 0
    assert buffer.rewards[last, 0] - reward == pytest.approx(value * np.exp(-info["minutes"] / 1500), rel=1e-4)


def test_training_still_terminates_at_the_end():
    env = ShapedVecEnv(replace(load_recipe(), environments=1, observation_version=2), DAY)
    env.reset()
    while not (stepped := env.step(np.zeros(env.num_envs, int)))[2].any():
        pass
    assert not stepped[3][0]["TimeLimit.truncated"]


def test_the_shipped_model_works_on_the_released_environment_and_leaves_the_seeds_alone():
    def draws(between):
        random.seed(7), np.random.seed(7), torch.manual_seed(7)
        between()
        return random.random(), np.random.random(), torch.rand(1).item()

    assert draws(load_model) == draws(lambda: None)
    env = gymnasium.make("yard_env:HumpYard-v0", scenario=presets()["like-set2"].generate(0, days=5))
    model, (observation, _), done = load_model(), env.reset(), False
    while not done:
        action, _ = model.predict(observation, action_masks=env.action_masks(), deterministic=True)
        observation, _, done, _, info = env.step(action)
    assert info["mean_wait"] < simulate(env.scenario, load_dispatcher("greedy")).mean_wait


@pytest.mark.parametrize(
    ("algorithm", "policy", "version", "settings"),
    [
        (MaskablePPO, "MlpPolicy", 1, {}),
        (TimedPPO, YardPolicy, 2, {}),
        (PPO, "MlpPolicy", 2, {}),
        (DQN, "MlpPolicy", 1, {"buffer_size": 10}),
        (QRDQN, "MlpPolicy", 2, {"buffer_size": 10}),
        (RecurrentPPO, "MlpLstmPolicy", 1, {"policy_kwargs": {"lstm_hidden_size": 8}}),
        (ARS, "MlpPolicy", 1, {"zero_policy": False}),
    ],
)
def test_a_saved_model_dispatches_as_it_acts_in_the_environment(tmp_path, algorithm, policy, version, settings):
    env = HumpYardEnv(DAY, observation_version=version)
    model = algorithm(policy, env, seed=0, **settings)
    model.save(tmp_path / "model.zip")
    (observation, _), memory = env.reset(), None
    while not env.simulator.finished:
        masks = {"action_masks": env.action_masks()} if isinstance(model, MaskablePPO) else {}
        action, memory = model.predict(observation, memory, deterministic=True, **masks)
        observation = env.step(action)[0]
    dispatcher = load_dispatcher(f"sb3:{tmp_path}/model.zip")
    assert dispatch(DAY, dispatcher) == dispatch(DAY, dispatcher) == env.plan()


def test_a_saved_model_decides_on_one_thread_and_leaves_the_users_setting(tmp_path, request):
    request.addfinalizer(partial(torch.set_num_threads, torch.get_num_threads()))
    MaskablePPO(YardPolicy, HumpYardVecEnv(observation_version=2), n_steps=64).save(tmp_path / "model.zip")
    dispatcher, threads = load_dispatcher(f"sb3:{tmp_path}/model.zip"), set()
    torch.set_num_threads(2)
    with torch.nn.modules.module.register_module_forward_hook(lambda *_: threads.add(torch.get_num_threads())):
        dispatch(DAY, dispatcher)
    assert (threads, torch.get_num_threads()) == ({1}, 2)


def test_a_model_is_unpickled_only_on_request_and_must_fit(tmp_path, yard):
    PPO("MlpPolicy", "CartPole-v1").save(other := tmp_path / "other.zip")
    (tmp_path / "text.zip").write_text("not a zip")
    for agent, message in [
        (other, f"give it as sb3:{other}"),
        (f"sb3:{other}", "observes the shape (4,)"),
        (f"sb3:{tmp_path}/text.zip", "cannot be loaded"),
        (f"sb3:{tmp_path}/none.zip", "no such file"),
    ]:
        status, _, error = yard("plan", "example", "--agent", agent)
        assert (status, message in error, "Traceback" in error) == (2, True, False)


def test_a_saved_model_is_evaluated_and_exported(tmp_path, yard):
    MaskablePPO(YardPolicy, HumpYardVecEnv(observation_version=2), n_steps=64).save(tmp_path / "model.zip")
    status, out, _ = yard("evaluate", "example", "--agents", f"sb3:{tmp_path}/model.zip", "--out", tmp_path, "--json")
    assert (status, json.loads(out)["comparison"]["rows"][0]["faults"]) == (0, 0)
    assert yard("check", "example", *tmp_path.glob("*/example_plan.xlsx"))[0] == 0


def test_a_users_file_imports_its_own_neighbours(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    for choice in (1, 2):
        (folder := tmp_path / str(choice)).mkdir()
        (folder / "my_network.py").write_text(f"CHOICE = {choice}")
        (folder / f"late_{choice}.py").write_text("MORE = 10")
        code = f"from my_network import CHOICE\ndef act(_):\n import late_{choice} as late\n return CHOICE + late.MORE"
        (folder / "mine.py").write_text(code)
    assert [load_dispatcher(f"{tmp_path}/{choice}/mine.py:act")(None) for choice in (1, 2, 1)] == [11, 12, 11]


@pytest.mark.parametrize("code", ["def act(decision):\n    return 1 / 0", "act = None\n1 / 0"])
def test_a_users_error_shows_their_traceback(tmp_path, yard, monkeypatch, code):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "mine.py").write_text(code)
    status, _, error = yard("plan", "example", "--agent", f"{tmp_path}/mine.py:act")
    assert (status, error.count("File "), 'mine.py", line 2' in error) == (2, 1, True)
    assert "ZeroDivisionError" in error
    with pytest.raises(InputError, match="cannot load the dispatcher: FileNotFoundError") as missing:
        load_dispatcher(f"{tmp_path}/absent.py:act")
    assert "Traceback" not in str(missing.value)


@pytest.mark.parametrize(
    ("example", "agent"), [("stock_ppo.py", "sb3:stock_ppo.zip"), ("torch_loop.py", f"{EXAMPLES}/torch_loop.py:act")]
)
def test_an_example_trains_and_its_result_plans(tmp_path, monkeypatch, example, agent):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(sys, "argv", [example, "8192"])
    runpy.run_path(str(EXAMPLES / example), run_name="__main__")
    assert check(DAY, dispatch(DAY, agent)) == []
