"""What a plan moves in a span of time, as the tables that the picture's script reads."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from yard_env.plan.records import Plan
from yard_env.plan.timeline import or_never, timeline
from yard_env.scenario.model import Scenario
from yard_env.scenario.snapshot import Snapshot
from yard_lab.report.colours import block_colours


def movements(scenario: Scenario, plan: Plan, start: int, end: int) -> dict[str, Any]:
    """The yard and its jobs, with the cars and closures that are there from minute `start` to minute `end`."""
    yard, identity, snapshot = scenario.yard, scenario.identity, scenario.snapshot or Snapshot()
    colours = block_colours([*scenario.blocks, *(way.block for way in plan.itineraries)])
    arrivals, cuts = _arrivals_and_cuts(scenario, plan, [*colours], start, end)
    runs = {run.name: run for run in scenario.runs}
    pulls = [
        (
            name,
            *((runs[name].train, runs[name].scheduled) if name in runs else (name, None)),
            *job,
            or_never(leaves),
            to,
        )
        for name, *job, leaves, to in plan.outbound
    ]
    return {
        "capacities": {area: getattr(yard, area) for area in ("receiving", "classification", "departure")},
        "engines": yard.pull_engines,
        "minutes": {
            "inspection": yard.inspection,
            "humpRest": yard.hump_interval,
            "engineRest": yard.pull_gap,
        },
        "restsUntil": {"hump": snapshot.hump_rests_until, "engines": dict(snapshot.engines_rest_until)},
        "firstDate": identity.first_date and identity.first_date.isoformat(),
        "clockChanges": identity.clock_changes,
        "blocks": _table("name colour", colours.items()),
        "arrivals": _table("name track due entry humpStart humpEnd", arrivals),
        "cuts": _table("arrival block cars track pull", cuts),
        "pulls": _table("run name scheduled engine start end departure track", pulls),
        "closures": _table(
            "start end kind number announced", (row for row in scenario.closed if row.start <= end and start < row.end)
        ),
    }


def _arrivals_and_cuts(
    scenario: Scenario, plan: Plan, blocks: Sequence[str], start: int, end: int
) -> tuple[list[tuple[Any, ...]], list[tuple[Any, ...]]]:
    """Cars that come together share an arrival. Cuts are in the order in which they stand, and point to one."""
    times, tracks = timeline(scenario, plan), {job.train: job.track for job in plan.inbound}
    coming = np.stack([times.due, times.entry, times.hump_start, times.hump_end])
    marks = np.vstack([coming, times.pull_start, times.pull_end, times.departure])  # a faulty plan's are in any order
    present = (times.cars > 0) & (marks.min(axis=0) <= end) & (marks.max(axis=0) >= start)
    numbers, pulls = {block: number for number, block in enumerate(blocks)}, times.outbound.tolist()
    arrivals: dict[tuple[Any, ...], int] = {}
    cuts = []
    order = np.lexsort((times.pull_start, times.hump_end))
    for place in order[present[order]].tolist():
        train, block, cars, track = plan.itineraries[place][:4]
        arrival = arrivals.setdefault((train, *coming[:, place].tolist()), len(arrivals))
        cuts.append((arrival, numbers[block], cars, track, pulls[place]))
    symbols = scenario.identity.symbols
    return [(symbols.get(train, train), tracks.get(train), *minutes) for train, *minutes in arrivals], cuts


def _table(columns: str, rows: Iterable[Sequence[Any]]) -> dict[str, Any]:
    return {"columns": columns.split(), "rows": list(rows)}
