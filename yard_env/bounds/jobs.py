"""Inbound trains as hump jobs, and what each costs if its job ends at a given minute. No cost ever falls with time."""

from typing import NamedTuple

import numpy as np

from yard_env.bounds.connections import Connections, leaving
from yard_env.bounds.cuts import Cuts
from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.plan.timeline import Ints
from yard_env.scenario.model import Scenario


class Jobs(NamedTuple):
    """The trains, and the cuts that make up their cost. `weight` and `offset` leave timetabled cuts out."""

    earliest: Ints  # (trains,) the job's soonest end
    hump_time: Ints  # (trains,) the job and the interval before it
    free_from: Ints  # (minutes,) closures let a job end at this minute only if its hump time starts no sooner
    counted_from: Ints  # (trains,)
    weight: Ints  # (trains,)
    offset: Ints  # (trains,) a job that ends at t costs weight * t + offset, away from the window's edges
    first: Ints  # (trains + 1,)
    cut_weight: Ints  # (cuts,) 0 if it is timetabled
    cut_wait: Ints  # (cuts,) for its pull
    longest_wait: int
    timetabled_weight: Ints  # (cuts,) 0 unless it is timetabled
    cut_group: Ints  # (cuts,)
    connections: Connections
    end: int


def jobs_of(scenario: Scenario, cuts: Cuts, connections: Connections, weights: Ints, waits: Ints) -> Jobs:
    timetabled_weight = weights * cuts.timetabled[cuts.group]
    cut_weight = weights - timetabled_weight
    weight = cuts.by_train(cut_weight)
    return Jobs(
        earliest=cuts.earliest,
        hump_time=cuts.hump_time,
        free_from=_free_from(scenario),
        counted_from=cuts.counted_from,
        weight=weight,
        offset=cuts.by_train(cut_weight * waits) - weight * cuts.counted_from,
        first=cuts.first,
        cut_weight=cut_weight,
        cut_wait=waits,
        longest_wait=int(waits.max(initial=0)),
        timetabled_weight=timetabled_weight,
        cut_group=cuts.group,
        connections=connections,
        end=scenario.window_end,
    )


def _free_from(scenario: Scenario) -> Ints:
    """The interval before a job may lie in a closure. Breakdowns are left out, since a job may run on into one."""
    free_from = np.full(scenario.window_end + 1, -NEVER, np.int64)
    running = scenario.snapshot and scenario.snapshot.on_hump  # its job goes on whatever is closed
    since = (running.hump_end or 0) if running else -NEVER
    for span in scenario.closed:
        if span.kind == "hump" and span.announced and since <= span.start < scenario.window_end:
            first = max(0, span.start + 1)
            free_from[first] = max(free_from[first], span.end - scenario.yard.hump_interval)
    return np.maximum.accumulate(free_from)


@kernel
def pull_cost(jobs: Jobs, train: int, sorted_at: int) -> int:
    """The weighted wait inside the window of a train's cars that are not in the timetable, or less."""
    cost = jobs.weight[train] * sorted_at + jobs.offset[train]
    if sorted_at + jobs.longest_wait > jobs.end:
        for cut in range(jobs.first[train], jobs.first[train + 1]):
            cost -= jobs.cut_weight[cut] * max(0, sorted_at + jobs.cut_wait[cut] - jobs.end)
    return max(0, cost)


@kernel
def connection_cost(jobs: Jobs, train: int, sorted_at: int) -> tuple[int, int, int]:
    """The weighted wait of a train's timetabled cars as a line: `offset + slope * t`, for t up to minute `until`."""
    offset, slope, until = 0, 0, NEVER
    for cut in range(jobs.first[train], jobs.first[train + 1]):
        weight = jobs.timetabled_weight[cut]
        if weight > 0:
            leaves, growth, last = leaving(jobs.connections, jobs.cut_group[cut], sorted_at)
            offset += weight * (leaves - growth * sorted_at - jobs.counted_from[train])
            slope, until = slope + weight * growth, min(until, last)
    return offset, slope, until


def costs(jobs: Jobs, sorted_at: Ints) -> Ints:
    """Each train's whole cost."""
    total = np.empty_like(sorted_at)
    _fill_costs(jobs, sorted_at, total)
    return total


@kernel
def _fill_costs(jobs: Jobs, sorted_at: Ints, total: Ints) -> None:
    for train, minute in enumerate(sorted_at):
        offset, slope, _ = connection_cost(jobs, train, minute)
        total[train] = offset + slope * minute + pull_cost(jobs, train, minute)
