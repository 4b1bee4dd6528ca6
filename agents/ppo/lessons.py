"""Decisions with a teacher's judgement of their candidates, for the policy to learn from."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from agents.cutoff import cutoff
from agents.lookahead.dispatcher import Kit, enter_belief, judge
from agents.ppo.dispatcher import PPODispatcher, Scorers
from agents.rollouts.branching import ask_policy, resume
from agents.rollouts.stored import save
from yard_env.compiled import kernel
from yard_env.cores import local_cores
from yard_env.scenario.model import Scenario
from yard_env.sim.clock import step
from yard_env.sim.state import ASSIGN, MAX_CANDIDATES, Lineup
from yard_env.simulator import Simulator

_JUDGED = 5  # candidates of a decision: the likeliest, and one drawn at random
_UNLIKELY = 6.0  # logits below the likeliest candidate, beyond which only the drawn one is judged
_ASKED = 0.3  # the share of decisions that the look-ahead judges, so that a round covers more episodes
_SWAMPED = 8  # trains outside a timetabled yard, beyond which lessons cost many times more and the episode is left
_STRAYING = 0.1  # the share of random choices among the rule's, which shows the policy how to recover
_LOGIT, _TIMETABLE_LOGIT = 150.0, 250.0  # car-minutes for which the policy should prefer a candidate e times
_WORST = 14.0  # logits; a candidate that is judged worse counts as this bad

Lesson = tuple[np.ndarray, np.ndarray]


class Lessons(NamedTuple):
    observations: np.ndarray  # (decisions, values), in half precision
    costs: np.ndarray  # (decisions, candidates) in logits above the best one; infinite for one that was not judged


def gather(teach: Callable[[int], list[Lesson]], seeds: Iterator[int], count: int) -> Lessons:
    """The first `count` lessons from the episodes of these seeds, on all cores and whatever their number."""
    threads = local_cores()
    found: list[Lesson] = []
    with ThreadPoolExecutor(threads) as pool:
        running, empty = [pool.submit(teach, next(seeds)) for _ in range(3 * threads)], 0
        while len(found) < count and empty < 100:  # some yards never leave a choice
            lessons = running.pop(0).result()
            found, empty = found + lessons, 0 if lessons else empty + 1
            running.append(pool.submit(teach, next(seeds)))
        pool.shutdown(cancel_futures=True)
    return Lessons(*(np.array([lesson[part] for lesson in found[:count]]) for part in range(2)))


def from_the_rule(scenario: Scenario, version: int, seed: int) -> list[Lesson]:
    """The `cutoff` rule's choices: all of them under a timetable, and else those of tracks."""
    simulator, rng, lessons = Simulator(scenario, observation_version=version), np.random.default_rng([seed, 10]), []
    while not simulator.finished:
        choice, count = cutoff(simulator.decision), int(simulator.state["n_candidates"])
        if scenario.departures or simulator.state["decision"] == ASSIGN:
            costs = np.full(MAX_CANDIDATES, np.inf, np.float32)
            costs[:count], costs[choice] = _WORST, 0
            lessons.append((simulator.observation().astype(np.float16), costs))
        simulator.step(int(rng.integers(count)) if rng.random() < _STRAYING else choice)
    return lessons


def from_the_look_ahead(scenario: Scenario, policy: PPODispatcher, seed: int) -> list[Lesson]:
    """The policy's own decisions, judged on the announced trains. A track's worth lies beyond that horizon."""
    simulator, rng = Simulator(scenario, observation_version=policy.layout.version), np.random.default_rng([seed, 11])
    kit, lessons = Kit.make(simulator.states, simulator.lineup, policy.net, 1), []
    logit = _TIMETABLE_LOGIT if scenario.departures else _LOGIT
    while not simulator.finished and not (scenario.departures and simulator.state["n_outside"] > _SWAMPED):
        if simulator.state["decision"] != ASSIGN and rng.random() < _ASKED:
            drawn = int(rng.integers(simulator.state["n_candidates"]))
            if _judge_candidates(simulator.states, simulator.lineup, policy.net, kit, drawn) > 1:
                costs = (kit.values - kit.values.min()) / logit
                costs[np.isfinite(costs) & (costs > _WORST)] = _WORST
                lessons.append((simulator.observation().astype(np.float16), costs.astype(np.float32)))
        simulator.step(policy(simulator.decision))
    return lessons


@kernel
def _judge_candidates(states: np.ndarray, lineup: Lineup, net: Scorers, kit: Kit, drawn: int) -> int:
    """Fill in `kit.values` for the likeliest candidates, and for `drawn` if there is room. Gives their number."""
    work, now, chosen = kit.work, states[0].now, kit.paths[0, 0].actions
    believed = enter_belief(states, lineup, kit, 0, 0)
    least = work.scores[ask_policy(states[0], lineup, net, work)] - _UNLIKELY
    work.scores[drawn], n = max(work.scores[drawn], least), 0
    while n < _JUDGED:
        chosen[n] = work.scores[: states[0].n_candidates].argmax()
        if work.scores[chosen[n]] < least:
            break
        work.scores[chosen[n]] = -np.inf
        n += 1
    kit.values[:] = np.inf
    for action in chosen[: n * (n > 1)]:
        step(resume(kit.root[0], believed, work, now), believed, action)
        save(work.state, work.spans, kit.children[0, 0])
        kit.values[action] = judge(kit.children[0, 0], believed, net, work, now)
    return n
