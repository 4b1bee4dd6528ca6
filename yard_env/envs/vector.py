"""The batched environment for `gymnasium.make_vec`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from yard_env.envs import episodes
from yard_env.envs.batch import YardBatch


class HumpYardVectorEnv(VectorEnv):
    """As Gymnasium's own vector environments, a yard that ends is reset by the next step, which ignores its action."""

    metadata: dict[str, Any] = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}  # noqa: RUF012

    def __init__(
        self,
        num_envs: int = 1,
        scenario: episodes.ScenarioSource = episodes.DEFAULT_PRESET,
        *,
        strict: bool = False,
        observation_version: int = 1,
    ) -> None:
        self._batch = YardBatch(num_envs, scenario, strict, observation_version)
        self._ended = np.zeros(num_envs, bool)
        self.num_envs = num_envs
        self.single_observation_space = episodes.observation_space(observation_version)
        self.single_action_space = episodes.action_space()
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        if options:
            raise ValueError(f"the batched environment takes no reset options, but got {sorted(options)}")
        seeds = range(seed, seed + self.num_envs) if isinstance(seed, int | np.integer) else seed
        self._ended[:] = False
        return self._batch.reset(seeds or ()), self._infos()

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        out = self._batch.step(np.where(self._ended, 0, actions))
        for i in np.flatnonzero(self._ended):
            out.observations[i], out.finished[i] = self._batch.restart(int(i)), False
        self._ended = out.finished.copy()
        infos = self._infos(minutes=out.minutes, illegal_action=out.illegal)
        return out.observations, out.rewards, out.finished, np.zeros(self.num_envs, bool), infos

    def action_masks(self) -> np.ndarray:
        """Shape (num_envs, actions)."""
        return self._batch.masks()

    def _infos(self, **values: np.ndarray) -> dict[str, Any]:
        values["time"] = self._batch.states["now"].astype(np.int64)
        return values | {f"_{key}": np.ones(self.num_envs, bool) for key in values}
