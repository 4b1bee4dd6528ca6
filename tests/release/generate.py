"""The script that wrote the fixtures, kept as their record. It runs only against the released commit."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import yard_env

sys.path.append(str(Path(__file__).parents[2]))  # for these helpers alone: the product comes from PYTHONPATH

from tests.release import episodes, plans
from tests.release.pinned import FIXTURES

COMMIT = "03a6602"
RELEASE = Path(yard_env.__file__).parents[1]
RECIPE = """\
format_version = 1
steps = 2048
environments = 8
rollout_steps = 32
batch_size = 128
width = 8
critic_width = 4
days = 3
random_yards = 0
validations = 1
validation_seeds = 1
"""


def yard(*arguments):
    program = "from yard_lab.cli import main; main()"
    subprocess.run([sys.executable, "-c", program, *arguments], cwd=FIXTURES, check=True)


def store(name, data):
    (FIXTURES / f"{name}.json").write_text(json.dumps(data, indent=1) + "\n", encoding="utf-8")


def write_episodes():
    def at_random(step, env):
        """Any legal action, but a masked one at the fourth step."""
        legal = env.action_masks().sum(axis=-1)
        return np.minimum(legal, 31) if step == 3 else rng.integers(legal)

    (FIXTURES / "episodes").mkdir(exist_ok=True)
    for name in (*episodes.SINGLE, *episodes.BATCHED):
        rng = np.random.default_rng(0)
        seen = episodes.BATCHED[name](at_random) if name in episodes.BATCHED else episodes.play_single(name, at_random)
        np.savez_compressed(FIXTURES / f"episodes/{name}.npz", **seen)


def write_dispatchers():
    shutil.copy(RELEASE / "checkpoints/tuned.toml", FIXTURES)
    (FIXTURES / "recipe.toml").write_text(RECIPE, encoding="utf-8")
    yard("train", "--config", "recipe.toml", "--out", "run")
    shutil.rmtree(FIXTURES / "run/tensorboard")


def write_plans():
    store("plans", {name: plans.plans_for(name) for name in plans.SCENARIOS})
    store("traffic", {name: plans.traffic_of(name) for name in (*plans.PRESETS, "example")})


if __name__ == "__main__":
    head = subprocess.check_output(["git", "-C", RELEASE, "rev-parse", "HEAD"], text=True)
    if not head.startswith(COMMIT):
        sys.exit(f"{RELEASE} is not a checkout of {COMMIT}")
    for part in sys.argv[1:]:
        globals()[f"write_{part}"]()
