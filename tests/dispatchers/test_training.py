import json
import pickle

import gymnasium
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from agents import dispatch, load_dispatcher
from agents.ppo import checkpoint
from agents.ppo.checkpoint import SHIPPED, read_checkpoint, write_checkpoint
from agents.ppo.model import TimedBuffer, load_model
from agents.ppo.recipe import load_recipe
from agents.ppo.shaping import ShapedBatch
from agents.ppo.threads import on_threads
from agents.ppo.training import BEST, LAST, Run, train
from yard_env import HumpYardEnv, InputError, load_scenario
from yard_env.envs import episodes
from yard_env.traffic.generator import Preset
from yard_env.traffic.presets import presets

TINY = {"environments": 16, "rollout_steps": 32, "batch_size": 256, "days": 3, "validation_seeds": 1, "random_yards": 0}
FLAGS = [flag for name, value in TINY.items() for flag in ("--set", f"{name}={value}")]


def tiny_run(folder, steps, **changes):
    return Run.create(folder, load_recipe("quick", TINY | {"steps": steps} | changes), presets()["small"])


def test_a_short_run_improves_on_its_start_and_logs_the_rules_beside_it(tmp_path):
    train(tiny_run(tmp_path, 20_000, validations=2))
    scores = [score for _, score in read_checkpoint(tmp_path / LAST).card["history"]]
    assert scores[-1] < scores[0] - 0.02
    assert read_checkpoint(tmp_path / BEST).card["validation"]["share_of_greedy"] == min(scores)
    tags = EventAccumulator(str(tmp_path / "tensorboard")).Reload().Tags()["scalars"]
    assert {"wait own/ppo", "wait own/tuned", "train/value_loss"} <= set(tags)


def test_one_seed_repeats_a_run(tmp_path):
    digests = []
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        train(tiny_run(tmp_path / name, 1024, seed=seed, validations=1))
        digests.append(read_checkpoint(tmp_path / name / LAST).card["sha256"])
    assert digests[0] == digests[1] != digests[2]


def test_a_run_on_two_threads_repeats(tmp_path):
    for name in "ab":
        train(tiny_run(tmp_path / name, 2048, validations=1, threads=2, rollout_steps=64, batch_size=1024))
    assert len({read_checkpoint(tmp_path / name / LAST).card["sha256"] for name in "ab"}) == 1


def test_threads_give_the_results_and_gradients_of_one():
    used, unused, seen = torch.nn.Linear(3, 2), torch.nn.Linear(1, 1), []
    weights, rows = [*used.parameters(), *unused.parameters()], torch.linspace(-1, 1, 1601 * 3).view(-1, 3)

    def work(rows, scale):
        seen.append(len(rows))
        return (used(rows) * scale).tanh().unbind(1)

    def results_and_gradients(threads):
        first, second = on_threads(work, weights, threads)(rows, scale=rows[:, :1])
        return first, second, *torch.autograd.grad((first * second).mean(), weights, allow_unused=True)

    torch.testing.assert_close(results_and_gradients(8), results_and_gradients(1))
    assert sorted(seen) == [533, 534, 534, 1601]


def test_an_interrupted_run_goes_on_from_its_last_checkpoint(tmp_path, yard):
    def interrupt(done, *_):
        if done >= 1536:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(tiny_run(tmp_path, 2048, validations=2), interrupt)
    stopped = read_checkpoint(tmp_path / LAST)
    assert "already holds a run" in yard("train", "--out", tmp_path)[2]
    assert "these differ: epochs" in yard("train", "--out", tmp_path, "--resume", "--set", "epochs=9")[2]
    assert yard("train", "--out", tmp_path, "--resume")[0] == 0
    finished = read_checkpoint(tmp_path / LAST)
    assert finished.card["history"][:2] == stopped.card["history"]
    assert [steps for steps, _ in finished.card["history"]] == [0, 1024, 2048]
    updates = [max(w for name, w in saved.weights.items() if name.endswith(".step")) for saved in (stopped, finished)]
    assert updates[1] == 2 * updates[0]


def test_fine_tuning_starts_from_the_shipped_weights_on_traffic_like_the_users(tmp_path, yard):
    yard("generate", "small", "--days", 4, "-o", tmp_path / "mine.xlsx")
    short = "--steps", 512, "--set", "rounds=1", "--set", "round_lessons=100", *FLAGS
    status, out, _ = yard("train", "--scenario", tmp_path / "mine.xlsx", "--out", tmp_path / "run", "--json", *short)
    [card] = json.loads(out)["runs"].values()
    assert (status, card["started_from"]) == (0, read_checkpoint().card["sha256"])
    assert Preset.from_dict(card["own_yard"]).yard == presets()["small"].yard
    assert card["history"][0][1] < 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "epochs=0"], "epochs is 0; it must be above 0"),
        (["--set", "epoch=2"], "'epoch' is not a setting"),
        (["--set", "width=wide"], "width is 'wide'; it must be a whole number"),
        (["--config", "none.toml"], "none.toml: no such file"),
        (["--resume"], "nothing to resume"),
    ],
)
def test_bad_settings_are_named(tmp_path, yard, arguments, message):
    status, _, error = yard("train", "--out", tmp_path, *arguments)
    assert status == 2
    assert message in error


def test_the_recipes_made_the_shipped_checkpoints():
    first, shipped = read_checkpoint(SHIPPED.with_stem("ppo-v1")), read_checkpoint()
    assert (first.recipe, shipped.recipe) == (load_recipe(), load_recipe("shipped"))
    assert shipped.card["started_from"] == first.card["sha256"]


@pytest.mark.parametrize("version", [1, 2])
def test_the_loaded_model_chooses_as_the_compiled_dispatcher(version):
    env = HumpYardEnv(lambda seed: presets()["uneven"].generate(seed, days=4, load=2), observation_version=version)
    model, dispatcher = load_model() if version == 1 else load_model(env=env), load_dispatcher("ppo")
    (observation, _), done, agreed, kinds = env.reset(seed=0), False, [], set()
    while not done:
        action, _ = model.predict(observation, action_masks=env.action_masks(), deterministic=True)
        if version == 2 or 2880 <= env.decision.now < 4320:  # version 1 shows neither the warm-up nor the last day
            agreed.append(action == dispatcher(env.decision))
        kinds.add(env.decision.kind)
        observation, _, *ended, _ = env.step(action)
        done = any(ended)
    assert isinstance(model, MaskablePPO)
    assert len(kinds) == 4
    assert np.mean(agreed) > 0.99  # rounding may break a tie


def test_the_loaded_model_learns_on_a_plain_environment():
    model = load_model(SHIPPED, gymnasium.make("yard_env:HumpYard-v0", scenario="small"))
    before = model.policy.scorers["pull"].row.weight.clone()
    model.learn(2 * model.n_steps)
    assert model.rollout_buffer.minutes.sum() > 0
    assert not torch.equal(before, model.policy.scorers["pull"].row.weight)


def test_the_discount_follows_time_not_steps():
    spaces = episodes.observation_space(1), episodes.action_space()
    buffer = TimedBuffer(3, *spaces, "cpu", discount_minutes=100, trace_minutes=1e12)
    buffer.rewards[:, 0], buffer.minutes[:, 0] = [1, 2, 4], [0, 100, 200]
    buffer.compute_returns_and_advantage(torch.tensor([8.0]), np.array([False]))
    assert buffer.returns[0, 0] == pytest.approx(1 + 2 + 4 / np.e + 8 / np.e**3)


def test_shaping_subtracts_the_same_whatever_the_actions():
    scenario = presets()["like-set5"].generate(0, days=4)
    batch, rng, totals = ShapedBatch(3, scenario, 1, 1500), np.random.default_rng(0), np.zeros(3)
    batch.seed(range(3))
    for i in range(3):
        batch.restart(i)
    while not (out := batch.step(rng.integers(2, size=3))).finished.all():
        totals += out.rewards
    totals, costs = totals + out.rewards, batch.states["car_minutes"]
    assert len(set(costs)) == 3
    assert (totals[0] - totals[1]) / (costs[1] - costs[0]) == pytest.approx(
        (totals[0] - totals[2]) / (costs[2] - costs[0])
    )
    assert (totals[0] - totals[1]) / (costs[1] - costs[0]) > 0


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a checkpoint was unpickled",)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda whole: b"", "damaged"),
        (lambda whole: whole[: len(whole) // 2], "damaged"),
        (lambda whole: whole[:-1] + bytes([whole[-1] ^ 1]), "do not match the card's checksum"),
        (lambda whole: pickle.dumps(Trap()), "not a .safetensors checkpoint"),
    ],
)
def test_a_damaged_checkpoint_is_refused(tmp_path, damage, message):
    (tmp_path / "bad.safetensors").write_bytes(damage(SHIPPED.read_bytes()))
    with pytest.raises(InputError, match=f"bad.safetensors.*{message}"):
        dispatch(load_scenario("example"), tmp_path / "bad.safetensors")


def test_an_incompatible_checkpoint_is_refused(tmp_path, monkeypatch):
    saved, path = read_checkpoint(), tmp_path / "other.safetensors"
    write_checkpoint(path, {name: w for name, w in saved.weights.items() if "rivals" not in name}, saved.card)
    for load in (load_dispatcher, load_model):
        with pytest.raises(InputError, match="incompatible checkpoint: its weights"):
            load(path)
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "FORMAT_VERSION", 99)
        write_checkpoint(path, saved.weights, saved.card)
    with pytest.raises(InputError, match="format_version is 99"):
        load_dispatcher(path)
