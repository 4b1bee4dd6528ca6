"""PPO in one file of plain PyTorch, on the batched environment.

Run `python examples/torch_loop.py [STEPS [SEED]]`, and then `yard benchmark --agent examples/torch_loop.py:act`.
"""

import sys
from functools import cache

import gymnasium
import torch
from torch import Tensor, nn
from torch.distributions import Categorical

from yard_env import Decision, observation_layout, split_observation

YARDS, ROLLOUT, BATCH, EPOCHS = 64, 64, 1024, 3
GAMMA, LAMBDA, CLIP = 0.97, 0.8, 0.2
WEIGHTS = "torch_loop.pt"

torch.set_num_threads(1)  # more are many times slower when another job wants a core


class Agent(nn.Module):
    """Scores each legal candidate from its row and the yard's values. Each kind of decision has its own output."""

    def __init__(self, width: int = 64) -> None:
        super().__init__()
        layout = observation_layout(2)
        self.yard = nn.Linear(len(layout.yard), width)
        self.row = nn.Linear(layout.candidate_width, width)
        self.score = nn.Sequential(nn.ReLU(), nn.Linear(width, width), nn.ReLU(), nn.Linear(width, 4))
        self.value = nn.Sequential(nn.Linear(len(layout.yard), 128), nn.ReLU(), nn.Linear(128, 1))

    def forward(self, observations: Tensor, masks: Tensor) -> tuple[Categorical, Tensor]:
        yard, _, candidates = split_observation(observations)
        owner, action = masks.nonzero(as_tuple=True)
        scores = self.score(self.yard(yard)[owner] + self.row(candidates[owner, action]))
        logits = torch.full(masks.shape, -1e8)
        logits[owner, action] = (scores * yard[owner, :4]).sum(1)  # the first four values mark the kind of decision
        return Categorical(logits=logits), self.value(yard)[:, 0]


def train(steps: int = 400_000, seed: int = 0) -> None:
    torch.manual_seed(seed)
    envs = gymnasium.make_vec("yard_env:HumpYard-v1", YARDS, scenario="like-set2", relative_reward=True)
    agent = Agent()
    optimizer = torch.optim.Adam(agent.parameters(), 2e-3)
    observation, info = envs.reset(seed=seed * YARDS)
    ended = torch.zeros(YARDS, dtype=torch.bool)
    for done in range(0, steps, YARDS * ROLLOUT):
        rollout, waits = [], []
        with torch.no_grad():
            for _ in range(ROLLOUT):
                seen = torch.from_numpy(observation), torch.from_numpy(info["action_mask"])
                policy, value = agent(*seen)
                action = policy.sample()
                observation, reward, _, truncated, info = envs.step(action.numpy())  # HumpYard-v1 never terminates
                # The step after an episode's end only resets the yard, so nothing is learned from it.
                rollout.append((*seen, action, policy.log_prob(action), value, torch.tensor(reward).float(), ~ended))
                ended = torch.from_numpy(truncated)
                if ended.any():
                    waits += info["mean_wait"][truncated].tolist()
            _, last_value = agent(torch.from_numpy(observation), torch.from_numpy(info["action_mask"]))
        learn(agent, optimizer, [torch.stack(part) for part in zip(*rollout, strict=True)], last_value)
        if waits:
            print(f"{done + YARDS * ROLLOUT:>9,} steps: {len(waits)} episodes, mean wait {sum(waits) / len(waits):.1f}")
    torch.save(agent.state_dict(), WEIGHTS)


def learn(agent: Agent, optimizer: torch.optim.Optimizer, rollout: list[Tensor], next_value: Tensor) -> None:
    observations, masks, actions, log_probs, values, rewards, counts = rollout
    advantages, advantage = torch.zeros_like(rewards), torch.zeros(YARDS)
    for t in reversed(range(ROLLOUT)):
        advantage = counts[t] * (rewards[t] + GAMMA * next_value - values[t] + GAMMA * LAMBDA * advantage)
        advantages[t], next_value = advantage, values[t]
    samples = [part[counts] for part in (observations, masks, actions, log_probs, advantages, advantages + values)]
    for _ in range(EPOCHS):
        for chosen in torch.randperm(int(counts.sum())).chunk(YARDS * ROLLOUT // BATCH):
            observation, mask, action, log_prob, advantage, target = (part[chosen] for part in samples)
            policy, value = agent(observation, mask)
            ratio = (policy.log_prob(action) - log_prob).exp()
            advantage = (advantage - advantage.mean()) / (advantage.std() + 1e-8)
            gain = torch.minimum(ratio * advantage, ratio.clamp(1 - CLIP, 1 + CLIP) * advantage).mean()
            optimizer.zero_grad()
            (0.5 * (value - target).square().mean() - gain).backward()
            nn.utils.clip_grad_norm_(agent.parameters(), 0.5)
            optimizer.step()


@cache
def trained() -> Agent:
    agent = Agent()
    agent.load_state_dict(torch.load(WEIGHTS))
    return agent


@torch.no_grad()
def act(decision: Decision) -> int:
    """The trained agent as a dispatcher."""
    policy, _ = trained()(torch.from_numpy(decision.observe(2))[None], torch.from_numpy(decision.action_mask)[None])
    return int(policy.logits.argmax())


if __name__ == "__main__":
    train(*map(int, sys.argv[1:]))
