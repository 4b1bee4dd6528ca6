"""Spend a budget of seconds or iterations on improving PPO's plan."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from agents.lookahead import LookAhead
from agents.online import simulate
from agents.ppo.checkpoint import SHIPPED
from agents.ppo.dispatcher import PPODispatcher
from agents.search.beam import STRETCH, Beam
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario
from yard_env.simulator import Simulator

DEFAULT_SECONDS = 30.0
_EXACT_WORK = 10.0  # CP-SAT's deterministic seconds, under a budget of iterations
_EXACT_SHARE = 0.9  # of a time limit
_LOOK_AHEAD_SHARE = 1 / 3  # the most, of what the solver leaves
Progress = Callable[[float], None]  # the share that is done


@dataclass(frozen=True)
class Found:
    plan: Plan
    bound: int = 0  # car-minutes that no plan without an undersized train can beat, if the solver proved any
    interrupted: bool = False  # by Ctrl-C


def search(
    scenario: Scenario,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 2,
    progress: Progress = lambda _: None,
) -> Found:
    """A plan that is never worse than PPO's, even after Ctrl-C, nor than the look-ahead's if there is time for that.

    `iterations` (states branched from) repeats exactly.
    """
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    policy = PPODispatcher.load(SHIPPED)
    online = simulate(scenario, policy)
    if not seconds:
        return Found(online.plan())

    # Told the true arrivals, the policy guides better, and may hold for any train that is really coming.
    known, solved, interrupted, others = replace(scenario, announced=None), None, False, [online]
    with ThreadPoolExecutor(threads) as pool:
        beam = Beam(known, policy.net, pool, threads)
        try:
            from agents import exact  # slow to import

            small = exact.is_small(scenario)
            beam.compile()
            left = seconds * (1 - small * _EXACT_SHARE)
            if iterations is None:
                ahead, taken = _look_ahead(scenario, policy, left * _LOOK_AHEAD_SHARE)
                others, left = [online, ahead], left - taken
            _run_beam(beam, known, left, iterations, seed, progress)
            if small:
                solved = exact.solve(scenario, seconds * _EXACT_SHARE, work=iterations and _EXACT_WORK, seed=seed)
        except KeyboardInterrupt:
            interrupted = True
    runs = [_finished(known, beam.best_actions(), policy), *others]
    allowed = (run for run in runs if run.state["undersized"] <= online.state["undersized"])
    best = min(allowed, key=lambda run: run.car_minutes)
    progress(1)
    if solved is None:
        return Found(best.plan(), interrupted=interrupted)
    plan = solved.plan if solved.car_minutes <= best.car_minutes else best.plan()
    return Found(plan, solved.bound, solved.interrupted)


def _look_ahead(scenario: Scenario, policy: PPODispatcher, seconds: float) -> tuple[Simulator, float]:
    """The look-ahead's run, which the policy finishes if time runs out, and the seconds that it took."""
    ahead, first = LookAhead(policy), Simulator(scenario)
    if not first.finished:
        ahead(first.decision)  # compiling is not taken from the time limit
    started = time.monotonic()
    run = simulate(scenario, lambda decision: (ahead if time.monotonic() - started < seconds else policy)(decision))
    return run, time.monotonic() - started


def _run_beam(
    beam: Beam, scenario: Scenario, seconds: float, iterations: int | None, seed: int, progress: Progress
) -> None:
    """One pass, as wide as what is left of the budget allows. The seed shifts the stretches."""
    ends = [
        *range(scenario.opens + 1 + (seed + STRETCH - 1) % STRETCH, scenario.window_end, STRETCH),
        scenario.window_end,
    ]
    started, spent, owed = time.monotonic(), 0, 0.0
    for done, until in enumerate(ends):
        elapsed = time.monotonic() - started
        if iterations is None and elapsed > seconds:
            return
        left = iterations - spent if iterations else (seconds - elapsed) * (spent + 1) / (elapsed + 0.005)
        owed += left / (len(ends) - done)
        spent += beam.advance(until, min(int(owed), beam.widest))
        owed %= 1
        progress((done + 1) / len(ends))


def _finished(scenario: Scenario, actions: bytes, policy: PPODispatcher) -> Simulator:
    """The run that takes these actions, and then the policy's."""
    planned = iter(actions)
    return simulate(scenario, lambda decision: policy(decision) if (action := next(planned, None)) is None else action)
