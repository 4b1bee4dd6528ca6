"""The first scheduled train that a sorted car can catch, were every train roomy and every engine free."""

from typing import NamedTuple

import numpy as np

from yard_env.bounds.cuts import Cuts
from yard_env.compiled import kernel
from yard_env.limits import NEVER
from yard_env.plan.timeline import Ints
from yard_env.scenario.durations import pull_minutes
from yard_env.scenario.model import Scenario


class Connections(NamedTuple):
    """The timetable, by group of blocks."""

    scheduled: Ints  # the times of each group's runs, in order, one group after another
    first: Ints  # (groups + 1,) where each group's runs begin
    lead: int  # the least minutes from being sorted to being ready to leave
    max_delay: int
    window_start: int
    window_end: int


def connections_of(scenario: Scenario, cuts: Cuts) -> Connections:
    times: dict[str, list[int]] = {blocks[0]: [] for blocks in cuts.groups}
    for run in scenario.runs:
        for block in times.keys() & run.blocks:
            times[block].append(run.scheduled)
    return Connections(
        scheduled=np.array([time for listed in times.values() for time in listed], np.int64),
        first=np.cumsum([0, *map(len, times.values())]),
        lead=int(pull_minutes(scenario.yard, 1, 1) + cuts.after_pull),
        max_delay=int(scenario.yard.max_delay),
        window_start=int(scenario.window_start),
        window_end=int(scenario.window_end),
    )


@kernel
def leaving(connections: Connections, group: int, sorted_at: int) -> tuple[int, int, int]:
    """The soonest that a timetabled car can leave, clipped to the window. It never falls as `sorted_at` grows.

    Also gives by how much that time grows with each minute of `sorted_at`, and the last minute for which it does so.
    """
    ready, end = sorted_at + connections.lead, connections.window_end
    runs = connections.scheduled[connections.first[group] : connections.first[group + 1]]
    caught, beyond = 0, len(runs)
    while caught < beyond:  # `np.searchsorted` would take a second to compile
        middle = (caught + beyond) // 2
        caught, beyond = (middle + 1, beyond) if runs[middle] < ready - connections.max_delay else (caught, middle)
    if caught == len(runs) or max(runs[caught], ready) >= end:
        return end, 0, NEVER
    on_time, last_ready = max(runs[caught], connections.window_start), runs[caught] + connections.max_delay
    if ready <= on_time:
        return on_time, 0, min(on_time, last_ready) - connections.lead
    return ready, 1, min(last_ready, end) - connections.lead


def leaving_times(connections: Connections, groups: Ints, sorted_at: Ints) -> Ints:
    times = np.empty_like(sorted_at)
    if len(connections.scheduled):
        _fill_leaving_times(connections, groups, sorted_at, times)
    else:
        times[:] = connections.window_end
    return times


@kernel
def _fill_leaving_times(connections: Connections, groups: Ints, sorted_at: Ints, times: Ints) -> None:
    for cut in range(len(times)):
        times[cut] = leaving(connections, groups[cut], sorted_at[cut])[0]
