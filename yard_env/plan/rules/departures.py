"""The rules of outbound trains, with or without a timetable, and of their tracks and departures."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from yard_env.plan.breach import Breach, clock
from yard_env.plan.connections import most_cars
from yard_env.plan.cuts import Cut
from yard_env.plan.records import BEFORE, Outbound, Plan, outbound_trains
from yard_env.plan.rules.uses import Use, clashes
from yard_env.plan.timeline import or_never
from yard_env.scenario.model import MAX_PULL, Scenario
from yard_env.scenario.operations import Run
from yard_env.scenario.snapshot import Snapshot
from yard_env.scenario.under_way import leaving_times, ready_to_leave


def departure_breaches(scenario: Scenario, plan: Plan, cuts: Sequence[Cut]) -> Iterator[Breach]:
    yard, trains, runs = scenario.yard, outbound_trains(plan), {run.name: run for run in scenario.runs}
    consists: dict[str | None, list[Cut]] = defaultdict(list)
    for cut in cuts:
        consists[cut.outbound].append(cut)
    pulls: dict[str, list[Outbound]] = defaultdict(list)
    for job in sorted(plan.outbound, key=lambda job: job.pull_start):
        pulls[job.train].append(job)
    combinations = [set(blocks) for blocks in yard.combinations]
    timetabled = {block for row in scenario.departures for block in row.blocks}
    leaving = [(train.departure, name) for name, train in trains.items() if train.departure is not None]
    snapshot = scenario.snapshot or Snapshot()
    line = _Line([*leaving, *((time, name) for name, time in snapshot.left.items())], yard.outbound_interval)
    ends, planned = {pull.train: pull.end for pull in snapshot.pulls}, leaving_times(scenario, snapshot)
    as_given = {  # the snapshot's trains that get no more cars, with the minute from which each may leave
        row.train: max(ready_to_leave(scenario, snapshot, row), scenario.opens + 1)
        for row in snapshot.outbound
        if row.train in trains and trains[row.train].pull_end == ends.get(row.train, BEFORE)
    }
    for name, train in trains.items():
        yield from _any_train(scenario, train, as_given.get(name, train.pull_end + yard.departure_inspection))
        if name in runs:
            yield from _run_load(scenario, runs[name], train, consists[name])
            yield from _run_pulls(scenario, pulls[name])
            if name not in as_given:
                yield from _run_times(scenario, runs[name], train, line)
            elif train.departure != planned[name]:
                yield from _late(scenario, train, as_given[name], line)
        elif name not in as_given:
            yield from _unscheduled_load(scenario, train, consists[name], combinations, timetabled)

    stays = (Use(train.track, train.pull_start, or_never(train.departure), name) for name, train in trains.items())
    for use, detail in clashes(scenario, stays):
        yield Breach("departure track conflict", detail, use.user, f"D{use.resource}", use.start)
    for use, detail in clashes(scenario, (Use(1, time, time, name) for time, name in leaving), yard.outbound_interval):
        yield Breach("departures too close", f"the line: {detail}", use.user, f"D{trains[use.user].track}", use.start)
    for time, other in [max((time, name) for name, time in snapshot.left.items())] if snapshot.left else ():
        for departure, name in leaving:
            if departure < time + yard.outbound_interval:
                detail = f"{other} left at {clock(time, scenario)}"
                yield Breach("departures too close", detail, name, f"D{trains[name].track}", departure)


class _Line:
    """The plan's departures, each of which keeps other trains off the line for an interval before and after."""

    def __init__(self, leaving: Sequence[tuple[int, str]], interval: int) -> None:
        self._times, self._interval = sorted(time for time, _ in leaving), interval

    def first_clear(self, ready: int, own: int) -> int:
        """The first minute from `ready` that is clear of every departure but the train's own."""
        times = self._times
        others = times[bisect_right(times, ready - self._interval) : bisect_left(times, own + self._interval)]
        if own in others:
            others.remove(own)
        for time in others:
            if abs(time - ready) < self._interval:
                ready = time + self._interval
        return ready


def _any_train(scenario: Scenario, train: Outbound, inspected: int) -> Iterator[Breach]:
    yard, where = scenario.yard, (train.train, f"D{train.track}", train.pull_start)
    if not 1 <= train.track <= len(yard.departure):
        yield Breach("unknown track", f"the yard has D1 to D{len(yard.departure)}", *where)
    if train.departure is None:
        yield Breach("incomplete job", "the train has no departure time", *where)
    elif train.departure < inspected:
        detail = f"it ends at {clock(inspected, scenario)}"
        yield Breach("leaves before inspection ends", detail, train.train, f"D{train.track}", train.departure)


def _unscheduled_load(
    scenario: Scenario, train: Outbound, consist: Sequence[Cut], allowed: list[set[str]], timetabled: set[str]
) -> Iterator[Breach]:
    yard, where = scenario.yard, (train.train, f"D{train.track}", train.pull_start)
    limit = min(MAX_PULL, yard.max_train)
    if 1 <= train.track <= len(yard.departure):
        limit = min(limit, yard.departure[train.track - 1])
    cars, blocks = sum(cut.cars for cut in consist), {cut.block for cut in consist}
    if not consist:
        yield Breach("empty train", "no car's itinerary names it", *where)
    if cars > limit:
        yield Breach("train too long", f"it has {cars} cars; the limit is {limit}", *where)
    if booked := sorted(blocks & timetabled):
        detail = f"it is no run of the timetable, and only those carry {', '.join(booked)}"
        yield Breach("timetabled block on an unscheduled train", detail, *where)
    elif len(blocks) > 1 and not any(blocks <= combination for combination in allowed):
        yield Breach("blocks may not share a train", f"no one combination has {', '.join(sorted(blocks))}", *where)


def _run_load(scenario: Scenario, run: Run, train: Outbound, consist: Sequence[Cut]) -> Iterator[Breach]:
    where = run.name, f"D{train.track}", train.pull_start
    if (cars := sum(cut.cars for cut in consist)) > (limit := most_cars(scenario.yard, run, train.track)):
        yield Breach("train too long", f"it has {cars} cars; the limit is {limit}", *where)
    if strays := sorted({cut.block for cut in consist}.difference(run.blocks)):
        detail = f"it takes {', '.join(strays)}; the timetable gives it {', '.join(run.blocks)}"
        yield Breach("block is not carried by this train", detail, *where)


def _run_pulls(scenario: Scenario, pulls: Sequence[Outbound]) -> Iterator[Breach]:
    for before, job in pairwise(pulls):
        where = job.train, f"D{job.track}", job.pull_start
        if job.pull_start < before.pull_end:
            detail = f"its pull before this one ends at {clock(before.pull_end, scenario)}"
            yield Breach("pulls of one train overlap", detail, *where)
        if job.track != before.track:
            yield Breach("pulls of one train disagree", f"its pull before this one goes to D{before.track}", *where)
        if job.departure != before.departure:
            yield Breach("pulls of one train disagree", "its pull before this one has another departure time", *where)


def _run_times(scenario: Scenario, run: Run, train: Outbound, line: _Line) -> Iterator[Breach]:
    yard, where = scenario.yard, (run.name, f"D{train.track}", train.departure)
    inspected, latest = train.pull_end + yard.departure_inspection, run.scheduled + yard.max_delay
    if inspected > latest:
        detail = f"its inspection ends at {clock(inspected, scenario)}, and must by {clock(latest, scenario)}"
        yield Breach("ready too late", detail, *where)
    if train.departure is None:
        return
    if train.departure < run.scheduled:
        yield Breach("leaves early", f"it is scheduled for {clock(run.scheduled, scenario)}", *where)
    else:
        yield from _late(scenario, train, max(run.scheduled, inspected), line)


def _late(scenario: Scenario, train: Outbound, ready: int, line: _Line) -> Iterator[Breach]:
    if train.departure is not None and (clear := line.first_clear(ready, train.departure)) < train.departure:
        where = train.train, f"D{train.track}", train.departure
        yield Breach("leaves late", f"it is ready, and the line is clear, at {clock(clear, scenario)}", *where)
