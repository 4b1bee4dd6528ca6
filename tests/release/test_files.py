"""Files that the release wrote still open, and mean what they meant."""

import json
import shutil
import tomllib

import gymnasium
import pytest

from agents import load_dispatcher
from agents.ppo.checkpoint import read_checkpoint
from agents.ppo.model import load_model
from tests.release import episodes, files
from tests.release.pinned import FIXTURES, released_part, stored
from yard_env import Noise, write_plan


@pytest.mark.parametrize("name", files.READINGS)
def test_a_released_file_reads_as_it_did(name):
    released = stored("readings")[name]
    assert released_part(files.READINGS[name](), released) == released


def test_unpickled_objects_equal_new_ones():
    assert files.unpickled("scenario") == episodes.crowded()
    assert files.unpickled("noisy_scenario") == episodes.noisy()
    assert files.unpickled("noise") == Noise.at_level(120)


@pytest.mark.parametrize(("name", "format"), [("plan.xlsx", "xlsx"), ("plan", "csv")])
def test_a_plan_is_written_with_the_released_cells(name, format, tmp_path):
    write_plan(files.unpickled("scenario"), files.unpickled("plan"), tmp_path / name, format=format)
    assert files.cells(tmp_path / name) == files.cells(FIXTURES / name)


def test_a_released_checkpoint_loads_as_a_model_that_agrees_with_its_dispatcher():
    path, env = FIXTURES / "run/best.safetensors", gymnasium.make(episodes.ID, scenario=episodes.crowded())
    model, dispatcher = load_model(path, env), load_dispatcher(path)
    observation, _ = env.reset(seed=0)
    for _ in range(40):
        action, _ = model.predict(observation, action_masks=env.action_masks(), deterministic=True)
        assert action == dispatcher(env.decision)
        observation, *_ = env.step(action)


@pytest.mark.parametrize("name", ["run", "fine_tuning_run"])
def test_a_released_run_resumes(name, yard, tmp_path):
    run = shutil.copytree(FIXTURES / name, tmp_path / name)
    before = read_checkpoint(run / "last.safetensors").card
    steps = before["steps"] + 512
    status, _, errors = yard("train", "--resume", "--out", run, "--steps", steps)
    assert status == 0, errors
    after = read_checkpoint(run / "last.safetensors").card
    assert after["steps"] == steps and after["sha256"] != before["sha256"]
    assert after["history"][:-1] == before["history"]
    kept = {"recipe": before["recipe"] | {"steps": steps}, "own_yard": before["own_yard"]}
    assert released_part(after, kept) == kept


def test_a_released_recipe_trains(yard, tmp_path):
    recipe = FIXTURES / "recipe.toml"
    status, output, errors = yard("train", "--config", recipe, "--steps", 256, "--out", tmp_path, "--json")
    assert status == 0, errors
    (card,) = json.loads(output)["runs"].values()
    asked = tomllib.loads(recipe.read_text(encoding="utf-8")) | {"steps": 256}
    del asked["format_version"]
    assert released_part(card["recipe"], asked) == asked
