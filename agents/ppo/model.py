"""MaskablePPO with a discount by simulated time, and the way between a model and a checkpoint."""

from collections.abc import Generator
from pathlib import Path
from typing import Any, cast

import numpy as np
import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.buffers import MaskableRolloutBuffer, MaskableRolloutBufferSamples
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.type_aliases import GymEnv
from stable_baselines3.common.utils import LinearSchedule

from agents.ppo.checkpoint import SHIPPED, Checkpoint, read_checkpoint
from agents.ppo.conversion import convert
from agents.ppo.policy import YardPolicy
from agents.ppo.recipe import Recipe
from agents.ppo.shaping import ShapedBatch
from agents.ppo.threads import on_threads
from agents.vec_env import HumpYardVecEnv
from yard_env.envs.batch import YardBatch
from yard_env.envs.episodes import ScenarioSource

_OPTIMIZER = "optimizer."


class ShapedVecEnv(HumpYardVecEnv):
    """The training environment: shaped rewards, and hindsight after each observation."""

    def __init__(self, recipe: Recipe, scenario: ScenarioSource) -> None:
        self._discount_minutes = recipe.discount_minutes
        super().__init__(recipe.environments, scenario, observation_version=recipe.observation_version)

    def _make_batch(self, size: int, scenario: ScenarioSource, strict: bool, version: int) -> YardBatch:
        return ShapedBatch(size, scenario, version, self._discount_minutes)


class TimedBuffer(MaskableRolloutBuffer):
    """Discounts by each step's minutes. With a fixed discount per step, an agent could gain by taking more steps."""

    def __init__(self, *args: Any, discount_minutes: float, trace_minutes: float, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.discount_minutes, self.trace_minutes = discount_minutes, trace_minutes
        self.minutes = np.full((self.buffer_size, self.n_envs), np.nan, np.float32)  # `TimedPPO` fills them in

    def reset(self) -> None:
        if hasattr(self, "minutes"):
            self.pos, self.full = 0, False  # every value is written again, so the arrays are kept
        else:
            super().reset()

    def compute_returns_and_advantage(self, last_values: torch.Tensor, dones: np.ndarray) -> None:
        if np.isnan(self.minutes).any():
            raise RuntimeError(
                "this model discounts by time, which MaskablePPO does not record; to go on learning, load it with "
                "agents.ppo.model.TimedPPO.load"
            )
        goes_on = 1 - np.vstack([self.episode_starts[1:], dones])
        next_values = np.vstack([self.values[1:], last_values.cpu().numpy().flatten()])
        discounts = goes_on * np.exp(-self.minutes / self.discount_minutes)
        errors = self.rewards + discounts * next_values - self.values
        decays, advantage = discounts * np.exp(-self.minutes / self.trace_minutes), 0.0
        for step in reversed(range(self.buffer_size)):
            self.advantages[step] = advantage = errors[step] + decays[step] * advantage
        self.returns = self.advantages + self.values

    def get(self, batch_size: int | None = None) -> Generator[MaskableRolloutBufferSamples, None, None]:  # type: ignore[override]
        """As the parent's, without its copies of the whole rollout."""
        size = self.buffer_size * self.n_envs
        stored = self.observations, self.actions, self.values, self.log_probs, self.advantages, self.returns
        flat = [torch.from_numpy(array).flatten(0, 1) for array in (*stored, self.action_masks)]
        for chosen in torch.randperm(size).split(batch_size or size):
            ordered = chosen.sort().values
            yield MaskableRolloutBufferSamples(*(rows.index_select(0, ordered).to(self.device) for rows in flat))


class _RecordMinutes(BaseCallback):
    def _on_step(self) -> bool:
        buffer, infos = self.locals["rollout_buffer"], self.locals["infos"]
        buffer.minutes[buffer.pos] = [info["minutes"] for info in infos]
        for i in np.flatnonzero(self.locals["dones"]):
            if infos[i].get("TimeLimit.truncated"):  # MaskablePPO is about to add this value, with no discount
                policy = cast(MaskablePPO, self.model).policy
                with torch.no_grad():
                    value = policy.predict_values(policy.obs_to_tensor(infos[i]["terminal_observation"])[0]).item()
                self.locals["rewards"][i] += value * np.expm1(-infos[i]["minutes"] / buffer.discount_minutes)
        return True


class TimedPPO(MaskablePPO):
    """MaskablePPO that discounts by each step's `info["minutes"]`. Load a saved one with `TimedPPO.load`.

    Args:
        *args: As for MaskablePPO: the policy and the environment.
        discount_minutes: A reward this many simulated minutes away counts 1/e. It takes the place of `gamma`.
        trace_minutes: The same for the decay of the advantage's trace. It takes the place of `gae_lambda`.
        **kwargs: As for MaskablePPO, without `gamma` and `gae_lambda`.
    """

    def __init__(self, *args: Any, discount_minutes: float = 1500, trace_minutes: float = 100, **kwargs: Any) -> None:
        if kwargs.keys() & {"gamma", "gae_lambda"}:
            raise ValueError("TimedPPO takes discount_minutes and trace_minutes in place of gamma and gae_lambda")
        if not (discount_minutes > 0 and trace_minutes > 0):
            raise ValueError(
                f"discount_minutes ({discount_minutes}) and trace_minutes ({trace_minutes}) must be above 0"
            )
        times = {"discount_minutes": discount_minutes, "trace_minutes": trace_minutes}
        kwargs |= {"gamma": 1.0, "rollout_buffer_class": TimedBuffer, "rollout_buffer_kwargs": times}
        super().__init__(*args, **kwargs)

    def _init_callback(self, callback: Any, progress_bar: bool = False) -> BaseCallback:
        return super()._init_callback([_RecordMinutes(), super()._init_callback(callback)], progress_bar)


def make_model(recipe: Recipe, env: GymEnv, seeded: bool = True) -> TimedPPO:
    """A `seeded` model sets the global seeds of Python, NumPy and torch, and the environment's, to the recipe's."""
    return TimedPPO(
        YardPolicy,
        env,
        learning_rate=LinearSchedule(recipe.learning_rate, 0.0, 1.0),
        n_steps=recipe.rollout_steps,
        batch_size=recipe.batch_size,
        n_epochs=recipe.epochs,
        clip_range=recipe.clip_range,
        ent_coef=recipe.entropy,
        vf_coef=recipe.value_weight,
        max_grad_norm=1.0,
        discount_minutes=recipe.discount_minutes,
        trace_minutes=recipe.trace_minutes,
        policy_kwargs={"width": recipe.width, "critic_width": recipe.critic_width},
        seed=recipe.seed if seeded else None,
        device="cpu",
    )


def learn_on_threads(model: TimedPPO, threads: int) -> None:
    """Share the model's updates among threads, in place of torch's own. It can then no longer be pickled."""
    torch.set_num_threads(1)
    policy: Any = model.policy
    policy.evaluate_actions = on_threads(policy.evaluate_actions, [*policy.parameters()], threads)


def load_model(checkpoint: str | Path = SHIPPED, env: GymEnv | None = None) -> MaskablePPO:
    """Load a checkpoint as a MaskablePPO model, ready to predict or to go on learning. Nothing is unpickled.

    No seed is set or used. To make further learning repeat, call the model's `set_random_seed`.

    Args:
        checkpoint: A `.safetensors` file from `yard train`. The default is the shipped checkpoint.
        env: The environment to attach. The default is a batch of `HumpYard-v0` yards. The model takes that
            environment's observation version, whichever the checkpoint was trained on.

    Raises:
        InputError: The file is damaged, or from a newer release.
    """
    saved = read_checkpoint(checkpoint)
    recipe = saved.recipe
    with torch.random.fork_rng(devices=[]):  # the first weights are drawn at random
        model = make_model(recipe, env or HumpYardVecEnv(recipe.environments), seeded=False)
    restore(model, saved)
    return model


def weights_of(model: MaskablePPO, optimizer: bool = False) -> dict[str, np.ndarray]:
    tensors = dict(model.policy.state_dict())
    if optimizer:
        for number, state in model.policy.optimizer.state_dict()["state"].items():
            tensors |= {f"{_OPTIMIZER}{number}.{name}": value for name, value in state.items()}
    return {name: tensor.numpy().copy() for name, tensor in tensors.items()}


def restore(model: MaskablePPO, saved: Checkpoint, optimizer: bool = False) -> None:
    """Weights of another observation version are converted."""
    try:
        weights = convert(saved.weights, saved.layout, cast(YardPolicy, model.policy).layout)
        tensors = {name: torch.tensor(array) for name, array in weights.items()}
        model.policy.load_state_dict({name: t for name, t in tensors.items() if not name.startswith(_OPTIMIZER)})
    except (RuntimeError, KeyError, ValueError) as error:
        raise saved.incompatible("its weights do not fit the network of this recipe") from error
    if optimizer:
        state = model.policy.optimizer.state_dict()
        for name in filter(lambda name: name.startswith(_OPTIMIZER), tensors):
            _, number, field = name.split(".")
            state["state"].setdefault(int(number), {})[field] = tensors[name]
        model.policy.optimizer.load_state_dict(state)
