"""A hump that may break off a job, and always works on the most weight a minute.

It only guides the search for shares and prices. No bound rests on it, so floating point does no harm here.
"""

import heapq
import sys
from typing import NamedTuple

import numpy as np

from yard_env.bounds.cuts import Cuts
from yard_env.plan.timeline import Ints


class Span(NamedTuple):
    train: int
    rate: float  # weight sorted a minute
    start: int
    stop: int


def fluid_spans(cuts: Cuts, weight: Ints) -> list[Span]:
    """The hump's work, in order of time, given each train's weight."""
    releases, left = (cuts.earliest - cuts.hump_time)[:-1].tolist(), cuts.hump_time[:-1].tolist()
    spans: list[Span] = []
    waiting: list[tuple[float, int]] = []
    for train, now in enumerate(releases):
        heapq.heappush(waiting, (-int(weight[train]) / left[train], train))
        until = releases[train + 1] if train + 1 < len(releases) else sys.maxsize
        while waiting and now < until:
            priority, running = waiting[0]
            stop = min(now + left[running], until)
            spans.append(Span(running, -priority, now, stop))
            left[running] -= stop - now
            now = stop
            if not left[running]:
                heapq.heappop(waiting)
    return spans


def fluid_ends(cuts: Cuts, spans: list[Span]) -> Ints:
    """When each train is sorted."""
    ends = cuts.earliest.copy()
    for span in spans:
        ends[span.train] = span.stop
    return ends


def fluid_tolls(cuts: Cuts, spans: list[Span], start: int, end: int) -> Ints:
    """The wait that each train's hump time adds to later trains, between `start` and `end`.

    A lost minute is made up by the least urgent work done since, until the hump next stands idle.
    """
    tolls = np.full(len(cuts.earliest), -1)
    lows: list[tuple[float, int, float]] = []  # ever lower rates ahead: the rate, from when, a minute's worth then
    busy_from = None
    for span in reversed(spans):
        if span.stop != busy_from:
            lows = [(-1.0, min(max(span.stop, start), end), 0.0)]
        if tolls[span.train] < 0:
            tolls[span.train] = lows[-1][2] * cuts.hump_time[span.train]
        while lows[-1][0] >= span.rate:
            lows.pop()
        busy_from, begins, (_, until, worth) = span.start, min(max(span.start, start), end), lows[-1]
        lows.append((span.rate, begins, worth + span.rate * (until - begins)))
    return tolls.clip(0)
