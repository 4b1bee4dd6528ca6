"""Stepping, training and dispatching, side by side. Run it on a quiet machine; it may be given a workbook."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import gymnasium
import numpy as np
from _stepping import ENVIRONMENTS, greedy_actions, stepping_rate
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv

from agents import dispatch, load_dispatcher
from agents.curriculum import Curriculum
from agents.ppo.model import ShapedVecEnv, learn_on_threads, make_model
from agents.ppo.recipe import load_recipe
from agents.vec_env import HumpYardVecEnv
from yard_env.envs.episodes import ScenarioSource
from yard_env.inputs.loading import load_scenario
from yard_env.inputs.writer import write_scenario

ID = "yard_env:HumpYard-v0"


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


def training_rates(*setups: tuple[VecEnv, int], rollouts: int = 9) -> np.ndarray:
    """Median steps a second for each environment and number of threads. They take turns, since machines drift."""
    recipe, turns = load_recipe(), []
    rollout = recipe.environments * recipe.rollout_steps
    for env, threads in setups:
        learn_on_threads(model := make_model(recipe, env), threads)
        model.learn(rollout)
        turns.append(partial(model.learn, rollout, reset_num_timesteps=False))
    return rollout / np.median([[seconds(turn) for turn in turns] for _ in range(rollouts)], axis=0)


def compared(batched: float, single: float) -> str:
    return f"batched {batched:,.0f} steps/s, DummyVecEnv {single:,.0f} ({batched / single:.1f} times)"


def stepping() -> None:
    for preset in ("like-set2", "like-set5"):
        actions = greedy_actions(preset)
        rates = (stepping_rate(make(ENVIRONMENTS, preset), actions) for make in (HumpYardVecEnv, dummy))
        print(f"stepping {preset}: {compared(*rates)}")


def training() -> None:
    recipe, mix = load_recipe(), Curriculum()
    one, two = training_rates(*((ShapedVecEnv(recipe, mix), threads) for threads in (1, 2)))
    print(f"training as `yard train` does: {one:,.0f} steps/s with threads=1, {two:,.0f} with threads=2")
    print(f"peak memory of both together: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")
    rates = training_rates(*((make(recipe.environments, "like-set5"), 2) for make in (HumpYardVecEnv, dummy)))
    print(f"training on like-set5 with the plain reward, threads=2: {compared(*rates)}")


def planning() -> None:
    with tempfile.TemporaryDirectory() as folder:
        workbook = Path(sys.argv[1] if len(sys.argv) > 1 else f"{folder}/like-set5.xlsx")
        if len(sys.argv) == 1:
            write_scenario(load_scenario("like-set5"), workbook)
        scenario = load_scenario(workbook)
        for name, repeats in (("greedy", 7), ("tuned", 7), ("ppo", 7), ("lookahead", 3)):
            dispatcher = load_dispatcher(name)
            taken = seconds(partial(dispatch, scenario, dispatcher), repeats)
            print(f"dispatching {workbook.stem} with {name}: {1000 * taken:.0f} ms")
        for arguments in (["--help"], ["plan", str(workbook), "-o", f"{folder}/plan.xlsx"]):
            command = [str(Path(sys.executable).with_name("yard")), *arguments]
            taken = seconds(partial(subprocess.run, command, check=True, capture_output=True), 3)
            print(f"yard {arguments[0]}: {taken:.1f} s")


if __name__ == "__main__":
    stepping()
    training()
    planning()
