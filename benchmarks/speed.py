"""Stepping, training and dispatching, side by side. Run it on a quiet machine."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import gymnasium
import numpy as np
import torch
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv

from agents import dispatch, load_dispatcher
from agents.curriculum import Curriculum
from agents.ppo.model import ShapedVecEnv, make_model
from agents.ppo.recipe import load_recipe
from agents.vec_env import HumpYardVecEnv
from yard_env.episodes import ScenarioSource
from yard_env.scenario.loading import load_scenario
from yard_env.scenario.writer import write_scenario

ID = "yard_env:HumpYard-v0"
ENVIRONMENTS = 64


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def dummy(count: int, scenario: ScenarioSource) -> VecEnv:
    return DummyVecEnv([lambda: gymnasium.make(ID, scenario=scenario)] * count)


def stepping_rate(env: VecEnv, steps: int = 3000) -> float:
    """With observations, masks and the generation of new episodes. The first candidate is never a hold."""
    actions = np.zeros(env.num_envs, int)
    env.seed(0)
    env.reset()
    env.step(actions)
    start = time.perf_counter()
    for _ in range(steps):
        env.step(actions)
        env.env_method("action_masks")
    return steps * env.num_envs / (time.perf_counter() - start)


def training_rate(env: VecEnv, threads: int, rollouts: int = 6) -> float:
    torch.set_num_threads(threads)
    recipe = load_recipe()
    model, rollout = make_model(recipe, env), recipe.environments * recipe.rollout_steps
    model.learn(rollout)
    return rollouts * rollout / seconds(lambda: model.learn(rollouts * rollout, reset_num_timesteps=False))


def compared(batched: float, single: float) -> str:
    return f"batched {batched:,.0f} steps/s, DummyVecEnv {single:,.0f} ({batched / single:.1f} times)"


def main() -> None:
    for preset in ("like-set2", "like-set5"):
        batched, single = (
            stepping_rate(HumpYardVecEnv(ENVIRONMENTS, preset)),
            stepping_rate(dummy(ENVIRONMENTS, preset)),
        )
        print(f"stepping {preset}: {compared(batched, single)}")

    recipe, mix = load_recipe(), Curriculum()
    for threads in (1, 2):
        batched = training_rate(ShapedVecEnv(recipe.environments, mix, recipe.discount_minutes), threads)
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        single = training_rate(dummy(recipe.environments, mix), threads)
        print(f"training on {threads} threads: {compared(batched, single)}; peak memory so far {memory:.2f} GB")

    with tempfile.TemporaryDirectory() as folder:
        workbook = Path(sys.argv[1] if len(sys.argv) > 1 else f"{folder}/like-set5.xlsx")
        if len(sys.argv) == 1:
            write_scenario(load_scenario("like-set5"), workbook)
        scenario = load_scenario(workbook)
        for name in ("greedy", "tuned", "ppo"):
            dispatcher = load_dispatcher(name)
            taken = seconds(lambda: dispatch(scenario, dispatcher), 7)  # noqa: B023
            print(f"dispatching {workbook.stem} with {name}: {1000 * taken:.0f} ms")
        for arguments in (["--help"], ["plan", str(workbook), "-o", f"{folder}/plan.xlsx"]):
            command = [str(Path(sys.executable).with_name("yard")), *arguments]
            taken = seconds(lambda: subprocess.run(command, check=True, capture_output=True), 3)  # noqa: B023
            print(f"yard {arguments[0]}: {taken:.1f} s")


if __name__ == "__main__":
    main()
