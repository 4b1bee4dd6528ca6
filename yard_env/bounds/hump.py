"""The hump as one machine, bounded by Lagrangian relaxation.

Each train is paid a price for being humped, and in return may be humped any number of times. Whatever the prices,
their sum plus the net cost of the cheapest such sequence is a lower bound, and it is found in whole numbers.
"""

from typing import NamedTuple

import numpy as np

from yard_env.bounds.connections import Connections, leaving_times
from yard_env.bounds.cuts import Cuts
from yard_env.bounds.fluid import fluid_ends, fluid_spans, fluid_tolls
from yard_env.bounds.jobs import Jobs, connection_cost, costs, jobs_of, pull_cost
from yard_env.compiled import kernel
from yard_env.plan.timeline import Ints
from yard_env.scenario.model import DAY, Scenario

_ROUNDS = 100
_WORK = 150_000  # end times tried for the average train, over all rounds; long queues get fewer rounds
_FIRST_STEP, _LAST_STEP = 20.0, 0.5  # change of a price in one round, in minutes of its train's wait
_MOMENTUM = 0.8
_UNREACHED = 2**62


class _Sequences(NamedTuple):
    """For each minute, the cheapest sequence that is over by then, and the cheapest with another last train."""

    cost: Ints  # (minutes, 2)
    last: Ints  # (minutes, 2) its last train, or -1
    ended: Ints  # (minutes, 2) when that one's job ends


def hump_bound(scenario: Scenario, cuts: Cuts, connections: Connections, weights: Ints, waits: Ints) -> int:
    """The least weighted wait in the window, when each sorted cut catches its next train or is gone after `waits`."""
    end, weight = scenario.window_end, cuts.by_train(weights)
    jobs = jobs_of(scenario, cuts, connections, weights, waits)
    prices, latest = _first_prices(scenario, cuts, jobs, weights)
    floor, ceiling = costs(jobs, cuts.earliest), costs(jobs, latest + DAY)  # no price is above never being humped
    ceiling[-1] = floor[-1]  # the initial inventory needs no hump
    rounds = min(_ROUNDS, _WORK * len(latest) // max(1, int((latest - cuts.earliest).sum())))

    order = np.argsort(cuts.earliest, kind="stable")
    sequences = _Sequences(*np.empty((3, end + 1, 2), np.int64))
    best, direction = int(floor.sum()), np.zeros(len(prices))
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, rounds):
        prices = prices.clip(floor, ceiling)
        _find_sequences(jobs, order, prices, sequences)
        best = max(best, int(prices.sum() + sequences.cost[end, 0]))
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * (1 - _times_humped(jobs, sequences))
        prices += np.rint(step * weight * direction).astype(np.int64)
    return best


def _first_prices(scenario: Scenario, cuts: Cuts, jobs: Jobs, weights: Ints) -> tuple[Ints, Ints]:
    """What each train costs itself and others on the fluid hump, and about the latest end at which that price pays."""
    weight = cuts.by_train(weights)
    spans = fluid_spans(cuts, weight)
    ends = fluid_ends(cuts, spans)
    sorted_at, timetabled = ends[cuts.train], cuts.timetabled[cuts.group]
    waits = np.where(timetabled, leaving_times(jobs.connections, cuts.group, sorted_at) - sorted_at, jobs.cut_wait)
    lead = int(weights @ waits.clip(0)) // max(1, int(weight.sum()))
    offset = cuts.by_train(weights * waits) - weight * cuts.counted_from
    prices = costs(jobs, ends) + fluid_tolls(cuts, spans, scenario.window_start - lead, jobs.end - lead)
    latest = np.where(prices > 0, (prices - offset) // weight.clip(1), ends)
    return prices, latest.clip(max=jobs.end).clip(cuts.earliest, cuts.earliest + _WORK)


@kernel(allocates=True)
def _find_sequences(jobs: Jobs, order: Ints, prices: Ints, sequences: _Sequences) -> None:
    """Fill in `sequences`, minute by minute. No train follows itself."""
    best, second = (0, -1, 0), (_UNREACHED, -1, 0)  # cost, last, ended
    paying, count, released = np.empty_like(order), 0, 0  # trains that could end now, for less than their price
    lines = np.full((len(order), 3), -1)  # each train's latest `connection_cost`
    for now in range(jobs.end + 1):
        while released < len(order) and jobs.earliest[order[released]] <= now:
            paying[count] = order[released]
            count, released = count + 1, released + 1
        for place in range(count - 1, -1, -1):
            train = paying[place]
            if now > lines[train, 2]:
                lines[train, 0], lines[train, 1], lines[train, 2] = connection_cost(jobs, train, now)
            cost = lines[train, 0] + lines[train, 1] * now + pull_cost(jobs, train, now) - prices[train]
            if cost >= 0:
                count -= 1
                paying[place] = paying[count]
                continue
            if now - jobs.hump_time[train] < jobs.free_from[now]:
                continue
            cost += sequences.cost[_before(jobs, sequences, train, now)]
            if cost < best[0]:
                best, second = (cost, train, now), second if train == best[1] else best
            elif cost < second[0] and train != best[1]:
                second = cost, train, now
        sequences.cost[now, 0], sequences.last[now, 0], sequences.ended[now, 0] = best
        sequences.cost[now, 1], sequences.last[now, 1], sequences.ended[now, 1] = second


@kernel
def _before(jobs: Jobs, sequences: _Sequences, train: int, ended: int) -> tuple[int, int]:
    """Where to find the cheapest sequence that this job may follow."""
    minute = max(0, ended - jobs.hump_time[train])
    return minute, 1 if sequences.last[minute, 0] == train else 0


@kernel(allocates=True)
def _times_humped(jobs: Jobs, sequences: _Sequences) -> Ints:
    times = np.zeros_like(jobs.weight)
    minute, rank = jobs.end, 0
    while sequences.last[minute, rank] >= 0:
        train = sequences.last[minute, rank]
        times[train] += 1
        minute, rank = _before(jobs, sequences, train, sequences.ended[minute, rank])
    return times
