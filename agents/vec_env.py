"""The batched environment as a Stable-Baselines3 `VecEnv`."""

from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from yard_env.envs import episodes
from yard_env.envs.batch import YardBatch
from yard_env.envs.vector import batch_class
from yard_env.observation.layouts import LIMIT

_TRUNCATED = "TimeLimit.truncated"


class HumpYardVecEnv(VecEnv):
    """Many yards stepped in one compiled call. It gives the same trajectories as a `DummyVecEnv` of single ones.

    Args:
        num_envs: The number of yards.
        scenario: As for `HumpYardEnv`.
        strict: Whether an illegal action raises, instead of being carried out as action 0.
        observation_version: 1 behaves as `HumpYard-v0`, and 2 as `HumpYard-v1`.
        relative_reward: Whether to give the reward of `yard_env.wrappers.RelativeReward`.
    """

    render_mode = None

    def __init__(
        self,
        num_envs: int = 1,
        scenario: episodes.ScenarioSource = episodes.DEFAULT_PRESET,
        *,
        strict: bool = False,
        observation_version: int = 1,
        relative_reward: bool = False,
    ) -> None:
        self._relative_reward = relative_reward
        self._batch = self._make_batch(num_envs, scenario, strict, observation_version)
        super().__init__(num_envs, spaces.Box(-LIMIT, LIMIT, (self._batch.width,)), episodes.action_space())

    def _make_batch(self, size: int, scenario: episodes.ScenarioSource, strict: bool, version: int) -> YardBatch:
        return batch_class(self._relative_reward)(size, scenario, strict, version)

    def reset(self) -> np.ndarray:
        self._batch.seed(self._seeds)
        observations = [self._restart(i, options.get("scenario")) for i, options in enumerate(self._options)]
        self._reset_seeds()
        self._reset_options()
        return np.stack(observations)

    def _restart(self, i: int, scenario: episodes.ScenarioSource | None = None) -> np.ndarray:
        batch = self._batch
        observation = batch.restart(i, None if scenario is None else episodes.Sources(scenario, batch.layout.version))
        self.reset_infos[i] = {"time": int(batch.states["now"][i]), "action_mask": batch.masks()[i].astype(np.int8)}
        return observation

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        out = self._batch.step(self._actions)
        masks = self._batch.masks().view(np.int8)
        columns = self._batch.states["now"].tolist(), masks, out.minutes.tolist(), out.illegal.tolist()
        infos: list[dict[str, Any]] = [
            {"time": time, "action_mask": mask, "minutes": minutes, "illegal_action": illegal, _TRUNCATED: False}
            for time, mask, minutes, illegal in zip(*columns, strict=True)
        ]
        for i in out.finished.nonzero()[0].tolist():
            infos[i] |= self._batch.last_info(i)
            infos[i] |= {"terminal_observation": out.observations[i].copy(), _TRUNCATED: self._batch.truncates}
            out.observations[i] = self._restart(i)
        return out.observations, out.rewards.astype(np.float32), out.finished, infos

    def action_masks(self) -> np.ndarray:
        """Shape (num_envs, actions)."""
        return self._batch.masks()

    def env_method(self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any) -> list[Any]:
        if method_name != "action_masks":
            raise AttributeError(f"the batched environment has no method {method_name!r} for each yard")
        masks = self.action_masks()
        return list(masks if indices is None else masks[list(self._get_indices(indices))])

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise AttributeError(f"the batched environment has no attribute {attr_name!r} for each yard")

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def close(self) -> None:
        """There is nothing to release."""
