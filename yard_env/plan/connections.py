"""Which run each car should leave on, and whether it does."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from yard_env.limits import NEVER
from yard_env.plan.records import Plan
from yard_env.plan.standing import begun
from yard_env.scenario.model import Scenario, Yard
from yard_env.scenario.operations import Run


def runs_in_window(scenario: Scenario) -> list[Run]:
    """Without those that a snapshot says have left."""
    start, left = scenario.window_start, scenario.snapshot.left if scenario.snapshot else {}
    return [run for run in scenario.runs if start <= run.scheduled < scenario.window_end and run.name not in left]


def shortest_pull(yard: Yard) -> int:
    """The minutes that it takes to pull one cut from one track."""
    return yard.pull_base + yard.pull_per_cut


def most_cars(yard: Yard, run: Run, track: int) -> int:
    """The cars that a run can take on a departure track. A track that the yard lacks sets no limit."""
    length = yard.departure[track - 1] if 1 <= track <= len(yard.departure) else NEVER
    return min(run.max_cars or NEVER, yard.max_train, length)


def first_trains(scenario: Scenario, plan: Plan) -> Iterator[tuple[int, Run, bool]]:
    """For each itinerary whose first train is in the window: its place, that run, and whether the cars make it.

    A car's first train is the first run with its block that it could make in an otherwise empty yard. To leave on
    an earlier run is to make it too. The initial inventory has no first train. That of a snapshot's sorted cars
    is the one that they are on, or else the first for which a pull could start at once.
    """
    if not scenario.departures:
        return
    yard, carrying = scenario.yard, defaultdict(list)
    for run in scenario.runs:
        for block in run.blocks:
            carrying[block].append(run)
    times = defaultdict(list, {block: [run.scheduled for run in runs] for block, runs in carrying.items()})
    scheduled: dict[str | None, int] = {run.name: run.scheduled for run in scenario.runs}
    passage = yard.inspection + shortest_pull(yard) + yard.departure_inspection
    ready: dict[str | None, int] = {t.name: t.due + yard.hump_minutes(t.size) + passage for t in scenario.trains}
    if scenario.snapshot:
        ready[None] = scenario.opens + shortest_pull(yard) + yard.departure_inspection
    loaded = {(way.outbound, way.pull_start) for way in begun(scenario).itineraries}
    start, end = scenario.window_start, scenario.window_end
    for place, way in enumerate(plan.itineraries):
        inbound, block, cars, _, outbound = way[:5]
        leaves, minutes = scheduled.get(outbound, NEVER), times[block]
        is_aboard = loaded and (outbound, way.pull_start) in loaded
        first = bisect_left(minutes, leaves if is_aboard else ready.get(inbound, NEVER))
        if cars > 0 and first < len(minutes) and start <= minutes[first] < end:
            yield place, carrying[block][first], leaves <= minutes[first]
