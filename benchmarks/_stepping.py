"""Times a batch of yards. It uses only what every release has, so that against_release.py can run it on either side."""

import time
from pathlib import Path

import numpy as np
from stable_baselines3.common.vec_env import VecEnv

from agents.rules import greedy
from agents.vec_env import HumpYardVecEnv
from yard_env import HumpYardEnv

ENVIRONMENTS = 48


def greedy_actions(preset: str, steps: int = 3500) -> np.ndarray:
    """Shape (steps, environments): about two episodes of the greedy rule in each, seeded as `stepping_rate` does."""
    actions = np.zeros((steps, ENVIRONMENTS), int)
    for number in range(ENVIRONMENTS):
        env = HumpYardEnv(preset)
        env.reset(seed=number)
        for step in range(steps):
            actions[step, number] = greedy(env.decision)
            if env.step(actions[step, number])[2]:
                env.reset()
    return actions


def stepping_rate(env: VecEnv, actions: np.ndarray) -> float:
    """With observations, masks and the generation of new episodes."""
    env.reset()
    env.step(actions[0])
    env.seed(0)
    env.reset()
    start = time.perf_counter()
    for row in actions:
        env.step(row)
        env.env_method("action_masks")
    return actions.size / (time.perf_counter() - start)


if __name__ == "__main__":
    if not (kept := Path("actions.npy")).exists():
        np.save(kept, greedy_actions("like-set5"))
    print(1e6 / stepping_rate(HumpYardVecEnv(ENVIRONMENTS, "like-set5"), np.load(kept)))  # seconds for a million
