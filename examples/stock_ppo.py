"""Train sb3-contrib's MaskablePPO, unmodified, until it beats the greedy rule in one kind of yard.

Run `python examples/stock_ppo.py [STEPS [SEED]]`, and then
`yard evaluate like-set2 --agents greedy,sb3:stock_ppo.zip --seeds 5`.
"""

import sys

import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.callbacks import BaseCallback

from agents.ppo.policy import YardPolicy
from agents.vec_env import HumpYardVecEnv


def train(steps: int = 300_000, seed: int = 0, *, callback: BaseCallback | None = None) -> MaskablePPO:
    torch.set_num_threads(1)  # more are many times slower when another job wants a core
    env = HumpYardVecEnv(64, "like-set2", observation_version=2, relative_reward=True)
    settings: dict = {"n_steps": 128, "batch_size": 1024, "n_epochs": 3, "gamma": 0.97, "gae_lambda": 0.8}
    model = MaskablePPO(YardPolicy, env, learning_rate=1e-3, seed=seed, device="cpu", **settings)
    return model.learn(steps, callback)


if __name__ == "__main__":
    train(*map(int, sys.argv[1:])).save("stock_ppo.zip")
