"""Random runs to cut, and what it means for the rest of a plan to be the same."""

from collections import Counter
from dataclasses import replace
from functools import cache

from hypothesis import strategies as st

from agents import load_dispatcher
from tests.strategies import operated_scenarios, scenarios
from yard_env import Noise
from yard_env.plan.cuts import cuts_of
from yard_env.plan.records import BEFORE
from yard_env.scenario.identity import Identity

named = cache(load_dispatcher)


def with_ids(scenario):
    ids = {
        train.name: {
            block: tuple(f"{train.name}{block}-{n}" for n in range(cars)) for block, cars in train.cars.items()
        }
        for train in scenario.trains
    }
    return replace(scenario, identity=Identity(car_ids=ids))


@st.composite
def runs(draw, noisy=True):
    """A scenario, a dispatcher and a minute."""
    scenario = draw(operated_scenarios() if draw(st.integers(0, 3)) else scenarios())
    rng = draw(st.randoms(use_true_random=True))
    if noisy and rng.random() < 0.3:
        scenario = replace(Noise.at_level(120), breakdowns=20).disturb(scenario, rng.randrange(100))
    minute = rng.randrange(scenario.opens, min(scenario.window_end, scenario.opens + 1100))
    return with_ids(scenario), named(rng.choice(["greedy", "cutoff", "ppo"])), minute


def rest_of(scenario, plan, now):
    """The jobs that end after a minute, the trains that leave after it, and the way of each car that is still there."""
    inbound = {job for job in plan.inbound if job.hump_end is None or job.hump_end > now}
    pulls = {job for job in plan.outbound if job.pull_end > now}
    leaving = {(job.train, job.track, job.departure) for job in plan.outbound if job.departure > now}
    cars = Counter()
    for cut in cuts_of(scenario, plan):
        if cut.outbound is None or cut.outbound in {train for train, _, _ in leaving}:
            way = (cut.track, cut.pulled) if cut.gone > now else (None, BEFORE)
            for car in (*cut.ids, *[""] * cut.cars)[: cut.cars]:
                cars[car, cut.block, cut.outbound, *way] += 1
    spans = {row._replace(start=max(row.start, now)) for row in plan.assignments if row.end > now}
    return inbound, pulls, leaving, cars, spans
