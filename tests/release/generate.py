"""The script that wrote the fixtures, kept as their record. It runs only against the released commit."""

import ast
import inspect
import json
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from pkgutil import resolve_name

import numpy as np

import agents
import yard_env
import yard_lab

sys.path.insert(0, str(Path(__file__).parents[2]))  # only now, so that the product comes from PYTHONPATH

from tests.release import api, commands, episodes, files, plans
from tests.release.pinned import FIXTURES

COMMIT = "03a6602"
RELEASE = Path(yard_env.__file__).parents[1]
PAGES = [RELEASE / "README.md", *sorted(RELEASE.glob("docs/*.md"))]
NAMED_IN_PROSE = (
    "yard_env.observation.layout:YARD",
    "yard_env.observation.layout:GROUP",
    "yard_env.scenario.writer:write_scenario",
)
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


def write_files():
    shutil.copytree(RELEASE / "examples", FIXTURES / "examples", ignore=shutil.ignore_patterns("*.md"))
    (FIXTURES / "few_trains.csv").write_text("day,train,time,block,cars\n1,M1,07:00,CHI,22\n1,M2,07:30,DET,25\n")
    for out in ("network", "network.xlsx"):
        yard("network", "suggest", "examples/network/three_yards", "-o", out)

    scenario, write_scenario = episodes.crowded(), resolve_name("yard_env.scenario.writer:write_scenario")
    plan, simulator = agents.dispatch(scenario, "random", seed=5), yard_env.Simulator(scenario)
    for suffix, format in ((".xlsx", "xlsx"), ("", "csv")):
        write_scenario(scenario, FIXTURES / f"scenario{suffix}", format)
        yard_env.write_plan(scenario, plan, FIXTURES / f"plan{suffix}", format)
    for _ in range(40):
        simulator.step(len(simulator.decision) - 1)
    objects = {"scenario": scenario, "noisy_scenario": episodes.noisy(), "plan": plan, "simulator": simulator}
    (FIXTURES / "pickles").mkdir()
    for name, value in (objects | {"noise": yard_env.Noise.at_level(120)}).items():
        (FIXTURES / f"pickles/{name}.pickle").write_bytes(pickle.dumps(value))
    store("readings", {name: read() for name, read in files.READINGS.items()})

    own = ("--scenario", "examples/trains.csv", "--yard", "examples/yard.toml", "--start", "run/best.safetensors")
    yard("train", "--config", "recipe.toml", "--steps", "512", "--out", "fine_tuning_run", *own)
    shutil.rmtree(FIXTURES / "fine_tuning_run/tensorboard")


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def write_docs():
    blocks = {page.name: [{"language": a, "lines": b.splitlines()} for a, b in examples(page)] for page in PAGES}
    store("docs", {name: found for name, found in blocks.items() if found})


def write_commands():
    store("flags", commands.interface())
    with tempfile.TemporaryDirectory() as scratch:
        calls = enumerate(commands.JSON_CALLS)
        store("json_keys", {call: commands.json_answer(call, Path(scratch, str(n))) for n, call in calls})


def write_api():
    """Whatever is exported or imported by the docs, and the members of those classes that the docs mention."""
    exports = {package.__name__: package.__all__ for package in (yard_env, agents)}
    names = {*NAMED_IN_PROSE, *(f"{package}:{name}" for package in exports for name in exports[package])}
    for code in (code for page in PAGES for language, code in examples(page) if language == "python"):
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(("yard_", "agents")):
                names |= {f"{node.module}:{alias.name}" for alias in node.names}
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    mentioned = set(re.findall(r"(?:\w\.|\)\.|`)([a-z]\w*)", text))
    for name in [name for name in names if inspect.isclass(resolve_name(name))]:
        cls = resolve_name(name)
        names |= {f"{name}.{member}" for member in mentioned & vars(cls).keys() - set(inspect.get_annotations(cls))}
    described = {name: api.described(name) for name in sorted(names)}
    store("api", {"exports": exports, "names": described, "returned": api.returned_fields()})


if __name__ == "__main__":
    head = subprocess.check_output(["git", "-C", RELEASE, "rev-parse", "HEAD"], text=True)
    roots = {Path(package.__file__).parents[1] for package in (agents, yard_lab)}
    if not head.startswith(COMMIT) or roots != {RELEASE}:
        sys.exit(f"PYTHONPATH must lead to a checkout of {COMMIT}")
    for part in sys.argv[1:]:
        globals()[f"write_{part}"]()
