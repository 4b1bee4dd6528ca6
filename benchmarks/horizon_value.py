"""Fits the value of the bowl at the look-ahead's horizon, and prints it beside the one in use.

At random decisions of training traffic it takes the policy's two likeliest candidates. For each it notes the bowl's
terms at the look-ahead's horizons, and what really follows for 1,000 minutes. The differences within a pair share
their arrivals, and so are far less noisy than the waits themselves. It takes about six minutes.
"""

import numpy as np

from agents.curriculum import Curriculum
from agents.lookahead.dispatcher import HORIZONS, Kit, enter_belief
from agents.ppo.dispatcher import PPODispatcher, Scorers
from agents.rollouts.branching import Workspace, ask_policy
from agents.rollouts.estimates import BOWL_VALUE, bowl_terms, committed, cost_to_come
from agents.shipped import CHECKPOINTS
from yard_env import Simulator
from yard_env.sim.clock import OPEN, step
from yard_env.sim.state import STATE, Lineup
from yard_env.traffic.generator import split_seed

PAIRS = 20_000
LONG_HORIZONS = (700, 800, 900, 1000)
OUTLIER = 30_000  # car-minutes


def follow(action: int, lineup: Lineup, net: Scorers, work: Workspace, horizons: tuple[int, ...]) -> np.ndarray:
    """From the state in `work`: the bowl's terms and the estimate of the score, averaged over the horizons."""
    s, scratch, rows = work.state.view(STATE)[0], work.scratch[0], []
    now = s["stop_at"] = int(s["now"])
    step(s, lineup, action)
    for until in (now + ahead for ahead in horizons):
        s["stop_at"] = until
        step(s, lineup, OPEN)
        while s["n_candidates"]:
            step(s, lineup, ask_policy(s, lineup, net, work))
        estimate = committed(s, until) + cost_to_come(s, lineup, scratch, work.ends, until)
        rows.append([*bowl_terms(s, scratch["outlook"], until), estimate])
    return np.mean(rows, axis=0)


def pairs_of(simulator: Simulator, policy: PPODispatcher, rng: np.random.Generator) -> list[np.ndarray]:
    """Rows of the terms, the estimate and the outcome, each for the second candidate less the first."""
    net, lineup, pairs = policy.net, simulator.lineup, []
    kit = Kit.make(simulator.states, lineup, net, 1)

    def measure(action: int) -> np.ndarray:
        believed = follow(action, enter_belief(simulator.states, lineup, kit, 0, 0), net, kit.work, HORIZONS)
        kit.work.state[:] = simulator.states.view(np.uint8)
        return np.append(believed, follow(action, lineup, net, kit.work, LONG_HORIZONS)[-1])

    while simulator.now < simulator.scenario.window_end - 1400:
        ask_policy(simulator.state, lineup, net, kit.work)
        first, second = np.argsort(-kit.work.scores[: len(simulator.decision)])[:2].tolist()
        if simulator.now > 600 and kit.work.scores[first] - kit.work.scores[second] < 8 and rng.random() < 0.5:
            pairs.append(measure(second) - measure(first))
        simulator.step(first)
    return pairs


if __name__ == "__main__":
    guide, draws = PPODispatcher.load(CHECKPOINTS / "ppo-v1.safetensors"), np.random.default_rng(0)
    curriculum = Curriculum(days=6, random_yards=0.15, noisy=0.2, harsh=0.15)
    found: list[np.ndarray] = []
    while len(found) < PAIRS:
        found += pairs_of(Simulator(curriculum(split_seed("train", len(found)))), guide, draws)
    table = np.array([row for row in found if abs(row[-2:]).max() < OUTLIER])
    fitted = np.linalg.lstsq(table[:, :-1], table[:, -1], rcond=None)[0]
    print("in use:", *BOWL_VALUE)
    print("fitted:", *(BOWL_VALUE + fitted[:-1] / fitted[-1]).round(2))
