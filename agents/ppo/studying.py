"""Updates a policy from lessons: by imitating a rule, or toward the candidates that the look-ahead judges cheapest."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import torch

from agents.curriculum import Curriculum
from agents.ppo.dispatcher import PPODispatcher, Scorers
from agents.ppo.lessons import Lesson, Lessons, from_the_look_ahead, from_the_rule, gather
from agents.ppo.policy import YardPolicy
from agents.ppo.recipe import Recipe
from yard_env.envs.episodes import training_seed

_BATCH = 512
_IMITATIONS, _IMITATION_RATE = 12, 2e-3  # passes over the rule's lessons, and the first learning rate
_KEPT_ROUNDS, _PASSES = 12, 8  # a lesson is studied about this many times, over this many rounds


def imitate_the_rule(policy: YardPolicy, recipe: Recipe, curriculum: Curriculum) -> None:
    """Give the scorers of tracks and of timetables a start from which PPO and the look-ahead can see what matters."""
    short = replace(curriculum, days=min(curriculum.days, 4))
    lessons = gather(
        lambda seed: from_the_rule(short(seed), recipe.observation_version, seed),
        _seeds(recipe, 0),
        recipe.rule_lessons,
    )
    rates = np.linspace(_IMITATION_RATE, 0, _IMITATIONS * recipe.rule_lessons // _BATCH + 2)[:-1].tolist()
    study(policy, torch.optim.Adam(policy.scorers.parameters(), fused=True), [lessons], rates, imitate=True)


def look_ahead_rounds(policy: YardPolicy, recipe: Recipe, curriculum: Curriculum, done: int) -> Iterator[int]:
    """Gives the number of rounds done after each. Lessons are not saved, so a resumed run gathers new ones."""
    optimizer = torch.optim.Adam(policy.scorers.parameters(), fused=True)
    kept: deque[Lessons] = deque(maxlen=_KEPT_ROUNDS)
    for number in range(done, recipe.rounds):
        weights = {name: tensor.numpy() for name, tensor in policy.state_dict().items()}
        teach = partial(_teach, curriculum, PPODispatcher(Scorers.from_weights(weights, policy.layout)))
        kept.append(gather(teach, _seeds(recipe, number + 1), recipe.round_lessons))
        steps = 1 + min(_PASSES, 3 * len(kept)) * recipe.round_lessons // _BATCH
        rate = recipe.round_learning_rate * (1 - number / recipe.rounds)
        study(policy, optimizer, kept, np.linspace(rate, rate / 5, steps).tolist(), imitate=False)
        yield number + 1


def _teach(curriculum: Curriculum, policy: PPODispatcher, seed: int) -> list[Lesson]:
    return from_the_look_ahead(curriculum(seed), policy, seed)


def _seeds(recipe: Recipe, stage: int) -> Iterator[int]:
    rng = np.random.default_rng([recipe.seed, stage, 13])
    while True:
        yield training_seed(rng)


def study(
    policy: YardPolicy,
    optimizer: torch.optim.Optimizer,
    lessons: Sequence[Lessons],
    rates: Sequence[float],
    imitate: bool,
) -> float:
    """Take a step at each learning rate, each on a random batch of one of the `lessons`. Gives the mean loss.

    The look-ahead's loss is PPO's objective with its entropy bonus, summed exactly over the judged candidates.
    """
    total, lessons = 0.0, [part for part in lessons if len(part.costs)]
    for rate in rates if lessons else ():
        part = lessons[int(torch.randint(len(lessons), ()))]
        chosen = torch.randint(len(part.costs), (_BATCH,))
        observations, costs = (torch.from_numpy(array)[chosen].float() for array in part)
        judged = costs.isfinite()
        log_probs = policy.logits(observations, judged).log_softmax(1)
        if imitate:
            loss = -log_probs.gather(1, costs.argmin(1, keepdim=True)).mean()
        else:
            loss = (log_probs.clamp(min=-30).exp() * (costs + log_probs).where(judged, 0)).sum(1).mean()
        optimizer.param_groups[0]["lr"] = rate
        optimizer.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(policy.parameters(), 5.0)
        optimizer.step()
        total += loss.item()
    return total / max(1, len(rates))
