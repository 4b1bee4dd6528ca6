"""A model saved by Stable-Baselines3 or sb3-contrib, as a dispatcher. Loading one unpickles it."""

import inspect
from pathlib import Path
from typing import Any

import torch
from stable_baselines3.common.save_util import load_from_zip_file

from yard_env.envs.episodes import action_space
from yard_env.errors import InputError
from yard_env.observation.versions import LAYOUTS
from yard_env.simulator import Decision

_FOR_TRAINING = ("learning_rate", "lr_schedule", "clip_range", "clip_range_vf", "exploration_schedule")


class SavedModel:
    """Takes the model's likeliest action. As in the environment, an illegal one is carried out as action 0."""

    def __init__(self, file: str) -> None:
        path = next((path for path in (Path(file), Path(f"{file}.zip")) if path.is_file()), None)
        if path is None:
            raise InputError(f"sb3:{file}: no such file")
        try:
            self._policy = _load_policy(path)
        except Exception as error:  # unpickling can raise anything
            raise InputError(
                f"{path}: cannot be loaded as a Stable-Baselines3 model: {type(error).__name__}: {error}"
            ) from error
        versions = {(layout.size,): version for version, layout in LAYOUTS.items()}
        observed, actions = self._policy.observation_space, self._policy.action_space
        if observed.shape not in versions or actions != action_space():
            raise InputError(
                f"{path}: the model observes the shape {observed.shape} and acts in {actions}, unlike HumpYard-v0 and "
                "HumpYard-v1; if it was trained through a wrapper, apply that in a file.py:function of your own"
            )
        self._version = versions[observed.shape]
        self._masked = "action_masks" in inspect.signature(self._policy.predict).parameters
        self._run: object = None  # the run that `_memory` belongs to
        self._memory: Any = None  # of a recurrent policy

    def __call__(self, decision: Decision) -> int:
        if decision.lineup is not self._run:
            self._run, self._memory = decision.lineup, None
        masks = {"action_masks": decision.action_mask.astype(bool)} if self._masked else {}
        observation = decision.observe(self._version)
        threads = torch.get_num_threads()
        torch.set_num_threads(1)  # more spin while they wait, which is many times slower beside another job
        try:
            action, self._memory = self._policy.predict(observation, self._memory, deterministic=True, **masks)
        finally:
            torch.set_num_threads(threads)
        return int(action) if action < len(decision) else 0


def _load_policy(path: Path) -> Any:
    """The policy alone, so that the algorithm need not be known and no seed is set."""
    data, weights, _ = load_from_zip_file(path, custom_objects=dict.fromkeys(_FOR_TRAINING), device="cpu")
    if not data or "policy_class" not in data:
        raise ValueError("it has no policy that can be imported here; it must be written by a model's save()")
    kind, settings = data["policy_class"], dict(data["policy_kwargs"])
    if "rollout_buffer_class" in data or "replay_buffer_class" in data:  # all but ARS, which has no optimizer
        settings["lr_schedule"] = lambda _: 0.0
    with torch.random.fork_rng(devices=[]):
        policy = kind(data["observation_space"], data["action_space"], **settings)
    policy.load_state_dict(weights["policy"])
    return policy
