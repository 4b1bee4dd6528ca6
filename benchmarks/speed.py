"""Stepping, training and dispatching, side by side. Run it on a quiet machine; it may be given a workbook."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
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


def training_rate(env: VecEnv, threads: int, rollouts: int = 6) -> float:
    recipe = load_recipe()
    model, rollout = make_model(recipe, env), recipe.environments * recipe.rollout_steps
    learn_on_threads(model, threads)
    model.learn(rollout)
    return rollouts * rollout / seconds(lambda: model.learn(rollouts * rollout, reset_num_timesteps=False))


def compared(batched: float, single: float) -> str:
    return f"batched {batched:,.0f} steps/s, DummyVecEnv {single:,.0f} ({batched / single:.1f} times)"


def stepping() -> None:
    for preset in ("like-set2", "like-set5"):
        actions = greedy_actions(preset)
        rates = (stepping_rate(make(ENVIRONMENTS, preset), actions) for make in (HumpYardVecEnv, dummy))
        print(f"stepping {preset}: {compared(*rates)}")


def training() -> None:
    recipe, mix = load_recipe(), Curriculum()
    for threads in (1, 2):
        rate = training_rate(ShapedVecEnv(recipe, mix), threads)
        print(f"training as `yard train` does, threads={threads}: {rate:,.0f} steps/s")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")
    rates = (training_rate(make(recipe.environments, "like-set5"), 2) for make in (HumpYardVecEnv, dummy))
    print(f"training on like-set5 with the plain reward, threads=2: {compared(*rates)}")


def planning() -> None:
    with tempfile.TemporaryDirectory() as folder:
        workbook = Path(sys.argv[1] if len(sys.argv) > 1 else f"{folder}/like-set5.xlsx")
        if len(sys.argv) == 1:
            write_scenario(load_scenario("like-set5"), workbook)
        scenario = load_scenario(workbook)
        for name, repeats in (("greedy", 7), ("tuned", 7), ("ppo", 7), ("lookahead", 3)):
            dispatcher = load_dispatcher(name)
            taken = seconds(lambda: dispatch(scenario, dispatcher), repeats)  # noqa: B023
            print(f"dispatching {workbook.stem} with {name}: {1000 * taken:.0f} ms")
        for arguments in (["--help"], ["plan", str(workbook), "-o", f"{folder}/plan.xlsx"]):
            command = [str(Path(sys.executable).with_name("yard")), *arguments]
            taken = seconds(lambda: subprocess.run(command, check=True, capture_output=True), 3)  # noqa: B023
            print(f"yard {arguments[0]}: {taken:.1f} s")


if __name__ == "__main__":
    stepping()
    training()
    planning()
