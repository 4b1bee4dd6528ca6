"""The hump as one machine, bounded by Lagrangian relaxation.

Each train is paid a price for being humped, and in return may be humped any number of times. Whatever the prices,
their sum plus the net cost of the cheapest such sequence is a lower bound, and it is found in whole numbers.
"""

from typing import Any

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
_TRAIN = np.dtype(
    [
        *((name, np.int64) for name in ("weight", "price", "floor", "ceiling", "times_humped")),
        *((name, np.int64) for name in ("offset", "slope", "until")),  # its latest `connection_cost`
        ("direction", np.float64),  # in which its price is moving
    ]
)
# For each minute there are two: the cheapest sequence that is over by then, and the cheapest with another last train.
_SEQUENCE = np.dtype([("cost", np.int64), ("last", np.int32), ("ended", np.int32)])  # its last train, or -1, and when


def hump_bound(scenario: Scenario, cuts: Cuts, connections: Connections, weights: Ints, waits: Ints) -> int:
    """The least weighted wait in the window, when each sorted cut catches its next train or is gone after `waits`."""
    jobs = jobs_of(scenario, cuts, connections, weights, waits)
    prices, latest = _first_prices(scenario, cuts, jobs, weights)
    floor, ceiling = costs(jobs, cuts.earliest), costs(jobs, latest + DAY)  # no price is above never being humped
    ceiling[-1] = floor[-1]  # the initial inventory needs no hump
    rounds = min(_ROUNDS, _WORK * len(latest) // max(1, int((latest - cuts.earliest).sum())))

    trains = np.zeros(len(prices), _TRAIN)
    trains["weight"], trains["price"] = cuts.by_train(weights), prices
    trains["floor"], trains["ceiling"] = floor, ceiling
    order, steps = np.argsort(cuts.earliest, kind="stable"), np.geomspace(_FIRST_STEP, _LAST_STEP, rounds)
    sequences = np.empty((jobs.end + 1, 2), _SEQUENCE)
    return _search_prices(jobs, trains, steps, order, np.empty(len(order), np.uint32), sequences, int(floor.sum()))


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


@kernel
def _search_prices(
    jobs: Jobs, trains: np.ndarray, steps: np.ndarray, order: Ints, paying: np.ndarray, sequences: np.ndarray, best: int
) -> int:
    """The best bound of any round. Each raises the price of trains that were left out, and lowers that of repeats."""
    for step in steps:
        paid = 0
        for train in trains:
            train.price, train.times_humped, train.until = min(max(train.price, train.floor), train.ceiling), 0, -1
            paid += train.price
        _find_sequences(jobs, trains, order, paying, sequences)
        sequence = sequences[jobs.end, 0]
        best = max(best, paid + sequence.cost)
        while sequence.last >= 0:
            trains[sequence.last].times_humped += 1
            sequence = _before(jobs, sequences, sequence.last, sequence.ended)
        for train in trains:
            train.direction = _MOMENTUM * train.direction + (1 - _MOMENTUM) * (1 - train.times_humped)
            train.price += round(step * train.weight * train.direction)
    return best


@kernel
def _find_sequences(jobs: Jobs, trains: np.ndarray, order: Ints, paying: np.ndarray, sequences: np.ndarray) -> None:
    """Fill in `sequences`, minute by minute. No train follows itself."""
    best, second = (0, -1, 0), (_UNREACHED, -1, 0)  # cost, last, ended
    count, released = 0, 0  # `paying` has the `count` trains that could end now, for less than their price
    for now in range(jobs.end + 1):
        while released < len(order) and jobs.earliest[order[released]] <= now:
            paying[count] = order[released]
            count, released = count + 1, released + 1
        longest = now - jobs.free_from[now]
        for place in range(count - 1, -1, -1):
            number: Any = np.int64(paying[place])
            train = trains[number]
            if now > train.until:
                train.offset, train.slope, train.until = connection_cost(jobs, number, now)
            cost = train.offset + train.slope * now + pull_cost(jobs, number, now) - train.price
            if cost >= 0:
                count -= 1
                paying[place] = paying[count]
            elif jobs.hump_time[number] <= longest:
                cost += _before(jobs, sequences, number, now).cost
                if cost < best[0]:
                    best, second = (cost, number, now), second if number == best[1] else best
                elif cost < second[0] and number != best[1]:
                    second = cost, number, now
        first, other = sequences[now, 0], sequences[now, 1]
        first.cost, first.last, first.ended = best
        other.cost, other.last, other.ended = second


@kernel
def _before(jobs: Jobs, sequences: np.ndarray, train: int, ended: int) -> Any:
    """The cheapest sequence that this job may follow."""
    minute = max(0, ended - jobs.hump_time[train])
    return sequences[minute, 1] if sequences[minute, 0].last == train else sequences[minute, 0]
