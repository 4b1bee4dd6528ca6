"""A training run: its folder, validation, checkpoints and resuming."""

import subprocess
import time
from collections.abc import Callable
from copy import deepcopy
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger, TensorBoardOutputFormat

from agents.curriculum import Curriculum
from agents.ppo.checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from agents.ppo.dispatcher import PPODispatcher, Scorers
from agents.ppo.model import ShapedVecEnv, learn_on_threads, make_model, restore, weights_of
from agents.ppo.policy import YardPolicy
from agents.ppo.recipe import SHARES, Recipe
from agents.ppo.studying import imitate_the_rule, look_ahead_rounds
from agents.ppo.validation import Validator
from agents.vec_env import HumpYardVecEnv
from yard_env.traffic.generator import Preset

BEST, LAST = "best.safetensors", "last.safetensors"
_SAVE_SECONDS = 30
_STEPS_A_LESSON = 20  # about how much longer one takes, for the progress bar
Progress = Callable[[int, int, float], None]  # steps done, steps in all, best validation score


@dataclass(frozen=True)
class Run:
    """All that a run needs is in its last checkpoint, from step 0 on."""

    folder: Path
    recipe: Recipe
    last: Checkpoint

    @classmethod
    def create(cls, folder: Path, recipe: Recipe, own: Preset | None = None, start: Checkpoint | None = None) -> "Run":
        """`own` is the user's yard and traffic, for fine-tuning; `start` has the weights to start from."""
        model = make_model(recipe, HumpYardVecEnv(observation_version=recipe.observation_version))
        if start:
            restore(model, start)
        card: dict[str, Any] = {
            "recipe": asdict(recipe),
            "commit": _commit(),
            "own_yard": own and own.as_dict(),
            "started_from": start and start.card["sha256"],
            "steps": 0,
            "seconds": 0,
            "history": [],  # steps with the look-ahead's lessons, and validation score
        }
        write_checkpoint(folder / LAST, weights_of(model), card)
        return cls.open(folder)

    @classmethod
    def open(cls, folder: Path) -> "Run":
        last = read_checkpoint(folder / LAST)
        if not {"own_yard", "steps", "seconds", "history"} <= last.card.keys():
            raise last.incompatible("its card does not describe a training run")
        return cls(folder, last.recipe, last)

    @property
    def own(self) -> Preset | None:
        return Preset.from_dict(self.last.card["own_yard"]) if self.last.card["own_yard"] else None

    @property
    def finished(self) -> bool:
        return self.last.card["steps"] >= self.recipe.steps and self.last.card.get("rounds", 0) >= self.recipe.rounds


def train(run: Run, progress: Progress = lambda *_: None) -> None:
    """Train on to the recipe's end: the rule's lessons, then PPO's steps, then the look-ahead's rounds."""
    if not run.finished:
        _Trainer(run, progress).learn()


class _Trainer(BaseCallback):
    """Validates and saves between updates, when the weights and the optimizer agree with the step count."""

    def __init__(self, run: Run, progress: Progress) -> None:
        super().__init__()
        self.run, self.progress, recipe = run, progress, run.recipe
        self.card: dict[str, Any] = deepcopy(dict(run.last.card)) | {"recipe": asdict(recipe)}
        self.started, self.saved = time.monotonic() - self.card["seconds"], time.monotonic()
        shares = {name: getattr(recipe, name) for name in SHARES}
        self.curriculum = curriculum = Curriculum(days=recipe.days, own=run.own, **shares)
        self.validator = Validator(curriculum.validation(recipe.validation_seeds))
        self.ppo = make_model(recipe, ShapedVecEnv(recipe, curriculum))
        restore(self.ppo, run.last, optimizer=True)
        learn_on_threads(self.ppo, recipe.threads)
        self.ppo.num_timesteps = self.card["steps"]
        # Episodes are not saved, so a resumed run draws new ones.
        self.ppo.set_random_seed(int(np.random.default_rng([recipe.seed, self.card["steps"]]).integers(2**31)))

    def learn(self) -> None:
        board = TensorBoardOutputFormat(str(self.run.folder / "tensorboard"))
        charts = {kind: ["Multiline", [f"wait {kind}/"]] for kind in self.validator.rules["greedy"]}
        board.writer.add_custom_scalars({"Validation wait": charts})
        self.ppo.set_logger(Logger(None, [board]))
        try:
            if self.run.recipe.rule_lessons and not self.card["history"]:
                imitate_the_rule(self.policy, self.run.recipe, self.curriculum)
            if self.ppo.num_timesteps < self.run.recipe.steps:
                self.ppo.learn(self.run.recipe.steps - self.ppo.num_timesteps, self, reset_num_timesteps=False)
            self._learn_in_rounds()
        finally:
            self.ppo.logger.close()

    def _learn_in_rounds(self) -> None:
        recipe = self.run.recipe
        for done in look_ahead_rounds(self.policy, recipe, self.curriculum, self.card.get("rounds", 0)):
            self.card |= {"rounds": done, "seconds": round(time.monotonic() - self.started)}
            if done * recipe.validations // recipe.rounds > (done - 1) * recipe.validations // recipe.rounds:
                self._validate()
            write_checkpoint(self.run.folder / LAST, weights_of(self.ppo, optimizer=True), self.card)
            self._tell_progress()

    def _tell_progress(self) -> None:
        recipe = self.run.recipe
        done = min(self.ppo.num_timesteps, recipe.steps) + self._lessons * _STEPS_A_LESSON
        self.progress(done, recipe.steps + recipe.rounds * recipe.round_lessons * _STEPS_A_LESSON, self.best_score)

    @property
    def _lessons(self) -> int:
        return self.card.get("rounds", 0) * self.run.recipe.round_lessons

    @property
    def policy(self) -> YardPolicy:
        return cast(YardPolicy, self.ppo.policy)

    @property
    def best_score(self) -> float:
        return min((score for _, score in self.card["history"]), default=np.inf)

    def _on_rollout_start(self) -> None:
        recipe, history = self.run.recipe, self.card["history"]
        steps = min(self.ppo.num_timesteps, recipe.steps)
        self.ppo.ent_coef = recipe.entropy * (1 - steps / recipe.steps)
        self.card |= {"steps": self.ppo.num_timesteps, "seconds": round(time.monotonic() - self.started)}
        period = steps * recipe.validations // recipe.steps
        validate = not history or period > history[-1][0] * recipe.validations // recipe.steps
        if validate:
            self._validate()
        if validate or time.monotonic() - self.saved > _SAVE_SECONDS:
            write_checkpoint(self.run.folder / LAST, weights_of(self.ppo, optimizer=True), self.card)
            self.saved = time.monotonic()
        self._tell_progress()

    def _on_step(self) -> bool:
        return True

    def _on_training_end(self) -> None:
        self._on_rollout_start()

    def _validate(self) -> None:
        weights = weights_of(self.ppo)
        policy = PPODispatcher(Scorers.from_weights(weights, self.run.last.layout))
        waits = {"ppo": self.validator.waits(policy)} | self.validator.rules
        score = self.validator.against_greedy(waits["ppo"])
        means = {kind: {agent: float(waits[agent][kind].mean()) for agent in waits} for kind in waits["ppo"]}
        self.card["validation"] = {"steps": self.card["steps"], "share_of_greedy": score, "mean_wait": means}
        self.card["history"].append([self.card["steps"] + self._lessons, score])
        if score == self.best_score:
            write_checkpoint(self.run.folder / BEST, weights, self.card)
        self.ppo.logger.record("validation/share_of_greedy", score)
        for kind, by_agent in means.items():
            for agent, wait in by_agent.items():
                self.ppo.logger.record(f"wait {kind}/{agent}", wait)
        self.ppo.logger.dump(self.ppo.num_timesteps + self._lessons)


def _commit() -> str | None:
    """The checkout's commit, if this is one."""
    root = Path(__file__).parents[2]
    if not (root / ".git").exists():
        return None
    try:
        found = subprocess.run(["git", "-C", root, "rev-parse", "--short", "HEAD"], capture_output=True, text=True)
    except OSError:
        return None
    return found.stdout.strip() or None
