"""Gymnasium wrappers for one yard. The batched environments take an option instead."""

from typing import Any, SupportsFloat

import gymnasium
import numpy as np

from yard_env.envs.relative import Ledger
from yard_env.envs.single import HumpYardEnv
from yard_env.sim.state import Lineup


class RelativeReward(gymnasium.Wrapper[np.ndarray, Any, np.ndarray, Any], gymnasium.utils.RecordConstructorArgs):
    """Takes from the reward the wait that the arrivals cause anyway, and scales the rest for a learner.

    No action changes what an episode's rewards lose in all, so the best plan stays the best. One unit is about 5,000
    car-minutes in a yard where 350 cars wait. The observation and `info` are not changed.

    Args:
        env: `HumpYard-v0` or `HumpYard-v1`. A wrapper that changes the reward belongs outside this one.
    """

    def __init__(self, env: gymnasium.Env[np.ndarray, Any]) -> None:
        yard = getattr(env, "unwrapped", None)
        if not isinstance(yard, HumpYardEnv):
            raise TypeError(f"RelativeReward wraps one HumpYardEnv, not {env}; give a batch relative_reward=True")
        gymnasium.utils.RecordConstructorArgs.__init__(self)
        super().__init__(env)
        self._yard, self._ledger = yard, Ledger(1)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        first = super().reset(seed=seed, options=options)
        self._ledger.open(0, self._yard.simulator)
        return first

    def step(self, action: Any) -> tuple[np.ndarray, SupportsFloat, bool, bool, dict[str, Any]]:
        if not self._ledger.accounts["scale"][0]:
            raise gymnasium.error.ResetNeeded("call reset() on the wrapper first")
        observation, reward, terminated, truncated, info = super().step(action)
        simulator, rewards = self._yard.simulator, np.array([reward], np.float64)
        self._ledger.settle(simulator.states, Lineup(*(part[None] for part in simulator.lineup)), rewards)
        return observation, float(rewards[0]), terminated, truncated, info

    def action_masks(self) -> np.ndarray:
        """Whether each of the 32 actions is legal now."""
        return self.env.get_wrapper_attr("action_masks")()
