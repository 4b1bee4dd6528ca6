"""The policy that MaskablePPO trains. One network scores every candidate row, so it serves any yard."""

from typing import Any

import numpy as np
import torch
from sb3_contrib.common.maskable.distributions import MaskableDistribution
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.preprocessing import get_flattened_obs_dim
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor, nn

from agents.ppo.dispatcher import scorer_names
from agents.ppo.shaping import HINDSIGHT
from yard_env.observation.layouts import DECISIONS, Layout
from yard_env.observation.versions import LAYOUTS, layout_of_width

_MASKED = -1e8


def _parts(layout: Layout, observations: Tensor) -> tuple[Any, ...]:
    return layout.split(observations)  # type: ignore[arg-type]


class Scorer(nn.Module):
    """Scores the candidates of one kind of decision. agents/ppo/dispatcher.py computes the same without torch."""

    def __init__(self, layout: Layout, width: int) -> None:
        super().__init__()
        self.row = nn.Linear(layout.candidate_width, width, bias=False)
        self.yard = nn.Linear(len(layout.yard), width)
        self.own = nn.Linear(width, width, bias=False)
        self.rivals = nn.Linear(width, width)
        self.score = nn.Linear(width, 1, bias=False)
        self.direct = nn.Linear(layout.candidate_width, 1, bias=False)
        nn.init.zeros_(self.direct.weight)
        self.yard.weight.data[:, len(LAYOUTS[1].yard) :] = 0  # so that a value which training never shows does nothing

    def forward(self, yard: Tensor, rows: Tensor, owner: Tensor, counts: Tensor) -> Tensor:
        """`yard` and `counts` have a row a decision; `rows` and `owner` (its decision) have a row a candidate."""
        context = self.yard(yard)
        first = torch.addmm(context.index_select(0, owner), rows, self.row.weight.T).relu_()
        mean = torch.zeros_like(context).index_add_(0, owner, first) / counts[:, None]
        second = torch.addmm(self.rivals(mean).index_select(0, owner), first, self.own.weight.T).relu_()
        return second @ self.score.weight[0] + rows @ self.direct.weight[0]


class Critic(nn.Module):
    """Sums an embedding over the block groups, and joins it with the yard-wide values and any hindsight."""

    def __init__(self, layout: Layout, width: int) -> None:
        super().__init__()
        self.layout = layout
        self.group = nn.Sequential(nn.Linear(len(layout.group), 32), nn.ReLU(True), nn.Linear(32, 32), nn.ReLU(True))
        inputs = len(layout.yard) + 32 + HINDSIGHT
        self.deep = nn.Sequential(
            nn.Linear(inputs, width), nn.ReLU(True), nn.Linear(width, width), nn.ReLU(True), nn.Linear(width, 1)
        )
        self.direct = nn.Linear(inputs, 1, bias=False)
        nn.init.zeros_(self.direct.weight)
        self.direct.weight.data[0, -HINDSIGHT] = -1  # the hump queue's excess is already in units of value

    def forward(self, observations: Tensor) -> Tensor:
        yard, groups, _ = _parts(self.layout, observations)
        owner, row = groups[..., 0].nonzero(as_tuple=True)
        summed = yard.new_zeros(len(yard), 32).index_add_(0, owner, self.group(groups[owner, row]))
        hindsight = observations[:, self.layout.size :]
        joined = torch.cat(
            [yard, summed / 4, hindsight if hindsight.numel() else yard.new_zeros(len(yard), HINDSIGHT)], 1
        )
        return self.deep(joined) + self.direct(joined)


class YardPolicy(MaskableActorCriticPolicy):
    """A policy for MaskablePPO that scores each legal candidate with one shared network, and so serves any yard.

    It takes either version of the observation. In `yard train`, hindsight for the critic follows the observation.

    Args:
        *args: As for sb3-contrib's `MaskableActorCriticPolicy`. The learner passes them.
        width: The units in each of a scorer's two layers.
        critic_width: The units in each of the critic's two layers.
        **kwargs: As for `MaskableActorCriticPolicy`. Those that describe its own network have no effect.
    """

    def __init__(self, *args: Any, width: int = 64, critic_width: int = 128, **kwargs: Any) -> None:
        self.width, self.critic_width = width, critic_width
        super().__init__(*args, **kwargs)

    def _build(self, lr_schedule: Schedule) -> None:
        self.layout = layout_of_width(get_flattened_obs_dim(self.observation_space))
        self.scorers = nn.ModuleDict({name: Scorer(self.layout, self.width) for name in scorer_names(self.layout)})
        self.critic = Critic(self.layout, self.critic_width)
        self.optimizer = torch.optim.Adam(self.parameters(), lr_schedule(1), eps=1e-6, fused=True)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | {"width": self.width, "critic_width": self.critic_width}

    def logits(self, observations: Tensor, action_masks: Any = None) -> Tensor:
        """The score of each action, in the shape (batch, actions). An illegal one scores far below the others.

        Args:
            observations: A batch of observations.
            action_masks: Masks that forbid further actions. The observation itself shows which are legal.
        """
        yard, _, candidates = _parts(self.layout, observations)
        legal = candidates[..., 0] + candidates[..., 1] > 0  # every candidate is a hold or has cars
        logits = yard.new_full(legal.shape, _MASKED)
        logits[:, 0] = 0  # a finished run
        kinds = yard[:, : len(DECISIONS)]
        if len(self.scorers) > len(DECISIONS):
            timetabled = yard[:, self.layout.yard.index("timetabled"), None]
            kinds = torch.cat([kinds * (1 - timetabled), kinds * timetabled], 1)
        for kind, scorer in enumerate(self.scorers.values()):
            decisions = kinds[:, kind].nonzero()[:, 0]
            if len(decisions):
                own = legal[decisions]
                owner, action = own.nonzero(as_tuple=True)
                at = decisions[owner], action
                logits[at] = scorer(yard[decisions], candidates[at], owner, own.sum(1))
        if action_masks is None:
            return logits
        return logits.masked_fill(torch.as_tensor(action_masks, device=logits.device).view_as(logits) == 0, _MASKED)

    def forward(
        self, obs: Tensor, deterministic: bool = False, action_masks: np.ndarray | None = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        log_probs = self.logits(obs, action_masks).log_softmax(1)
        actions = log_probs.argmax(1, keepdim=True) if deterministic else log_probs.exp().multinomial(1)
        return actions[:, 0], self.critic(obs), log_probs.gather(1, actions)[:, 0]

    def evaluate_actions(
        self, obs: Tensor, actions: Tensor, action_masks: Tensor | None = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        log_probs = self.logits(obs, action_masks).log_softmax(1)
        entropy = -(log_probs.clamp(min=-30).exp() * log_probs.clamp(min=-30)).sum(1)
        return self.critic(obs), log_probs.gather(1, actions.long().view(-1, 1))[:, 0], entropy

    def get_distribution(self, obs: Any, action_masks: np.ndarray | None = None) -> MaskableDistribution:
        return self.action_dist.proba_distribution(self.logits(obs, action_masks))

    def predict_values(self, obs: Any) -> Tensor:
        return self.critic(obs)
