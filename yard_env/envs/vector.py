"""The batched environment for `gymnasium.make_vec`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from yard_env.envs import episodes
from yard_env.envs.batch import YardBatch
from yard_env.envs.single import HumpYardEnv, render, require_render_mode

_OF_THE_RUN = ("decision", "plan", "scenario")


def batch_class(relative_reward: bool) -> type[YardBatch]:
    if not relative_reward:
        return YardBatch
    from yard_env.envs.relative import RelativeBatch  # late, because it loads SciPy

    return RelativeBatch


class HumpYardVectorEnv(VectorEnv):
    """As Gymnasium's own vector environments, a yard that ends is reset by the next step, which ignores its action."""

    metadata: dict[str, Any] = HumpYardEnv.metadata | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int = 1,
        scenario: episodes.ScenarioSource = episodes.DEFAULT_PRESET,
        *,
        strict: bool = False,
        observation_version: int = 1,
        relative_reward: bool = False,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
    ) -> None:
        require_render_mode(render_mode)
        if max_episode_steps not in (None, -1) and not (max_episode_steps or 0) > 0:
            raise ValueError(f"max_episode_steps is {max_episode_steps}; it must be at least 1")
        self._batch = batch_class(relative_reward)(num_envs, scenario, strict, observation_version)
        self._most_steps = np.inf if max_episode_steps is None or max_episode_steps == -1 else max_episode_steps
        self._ended, self._was_reset = np.zeros(num_envs, bool), False
        self.num_envs, self.render_mode = num_envs, render_mode
        self.single_observation_space = episodes.observation_space(observation_version)
        self.single_action_space = episodes.action_space()
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(
        self, *, seed: int | Sequence[int | None] | np.ndarray | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """The option `reset_mask` chooses the yards to reset, and `scenario` sets theirs for this episode alone."""
        batch, options = self._batch, options or {}
        if unknown := options.keys() - {"reset_mask", "scenario"}:
            raise ValueError(f"the reset options are reset_mask and scenario, not {sorted(unknown)}")
        chosen = np.array(options.get("reset_mask", np.ones(self.num_envs, bool)))
        if (chosen.shape, chosen.dtype) != ((self.num_envs,), bool):
            raise ValueError(f"reset_mask must have a boolean for each of the {self.num_envs} environments")
        if not (self._was_reset or chosen.all()):
            raise ValueError("the first reset must be of all environments")
        own = options.get("scenario")
        sources = None if own is None else episodes.Sources(own, batch.layout.version)
        if seed is not None:
            seeds = range(seed, seed + self.num_envs) if isinstance(seed, int | np.integer) else seed
            if len(seeds) > self.num_envs:  # with fewer, the last yards are not seeded
                raise ValueError(f"there are {len(seeds)} seeds for {self.num_envs} environments")
            batch.seed(one if reset else None for one, reset in zip(seeds, chosen, strict=False))
        observations = [batch.restart(i, sources) if reset else batch.observe(i) for i, reset in enumerate(chosen)]
        self._ended[chosen], self._was_reset = False, True
        return np.stack(observations), self._infos(chosen)

    def step(self, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        batch = self._batch
        out = batch.step(np.where(self._ended, 0, actions))
        for i in np.flatnonzero(self._ended).tolist():
            out.observations[i] = batch.restart(i)
            out.rewards[i] = out.minutes[i] = out.finished[i] = 0
        terminated = out.finished & (not batch.truncates)
        truncated = out.finished & batch.truncates | (batch.taken >= self._most_steps)
        self._ended = terminated | truncated
        infos = self._infos(np.ones(self.num_envs, bool), minutes=out.minutes, illegal_action=out.illegal)
        for i in np.flatnonzero(out.finished).tolist():
            infos = self._add_info(infos, batch.last_info(i), i)
        return out.observations, out.rewards, terminated, truncated, infos

    def action_masks(self) -> np.ndarray:
        """Shape (num_envs, actions)."""
        return self._batch.masks()

    def render(self) -> Any:
        return tuple(
            self.render_mode and render(self._batch.replay(i)._run(), self.render_mode) for i in range(self.num_envs)
        )

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """For each yard, the attribute or the method's result that a single environment would give."""
        if name in ("action_masks", "render"):
            return tuple(getattr(self, name)(*args, **kwargs))
        if name in _OF_THE_RUN:
            runs = (self._batch.replay(i)._run(self._batch.layout.version) for i in range(self.num_envs))
            return tuple(run.plan(*args, **kwargs) if name == "plan" else getattr(run, name) for run in runs)
        shared = {
            "observation_space": self.single_observation_space,
            "action_space": self.single_action_space,
            "render_mode": self.render_mode,
        }
        if name not in shared:
            known = ", ".join(("action_masks", "render", *_OF_THE_RUN, *shared))
            raise AttributeError(f"the batched environment has no {name!r} for each yard; it has {known}")
        return (shared[name],) * self.num_envs

    get_attr = call

    def _infos(self, given: np.ndarray, **values: np.ndarray) -> dict[str, Any]:
        values |= {
            "time": self._batch.states["now"].astype(np.int64),
            "action_mask": self.action_masks().astype(np.int8),
        }
        return values | {f"_{key}": given.copy() for key in values}
