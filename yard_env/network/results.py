"""An outcome as tables. Clock times count from 00:00 of the row's day, so they can pass 24:00."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from yard_env.network.assignment import conflicts
from yard_env.network.model import DAY, MINUTE, STAYS, by_number, clock, path_text
from yard_env.network.queues import Booking
from yard_env.network.simulation import Outcome, Run
from yard_env.network.writer import table, three_stops


def result_tables(outcome: Outcome) -> dict[str, pd.DataFrame]:
    runs = "train day status origin connection destination cars km path1 run1 path2 run2"
    return {
        "measures": table(" ".join(outcome.measures), [tuple(outcome.measures.values())]),
        "final_cars": table("yard destination day ready_time cars priority_cars", _final_cars(outcome)),
        "undelivered": table("yard destination cars reason", _undelivered(outcome)),
        "train_runs": table(
            f"{runs} build_start connection_time arrival switching wait_min", map(_train_run, outcome.runs)
        ),
        "yard_totals": table(
            "yard cars_initial cars_additional classification_time origins connections destinations wait_min",
            _yard_totals(outcome),
        ),
        "queues": table("yard queue train day requested start end wait_min status", _queues(outcome)),
        "link_totals": table("origin destination trains cars", _link_totals(outcome)),
        "notices": table("notice", ((notice,) for notice in notices(outcome))),
    }


def notices(outcome: Outcome) -> list[str]:
    """What the analyst should know: trains that did not run, and doubtful mixed blocks."""
    settings, found = outcome.network.settings, []
    cancelled = defaultdict(list)
    for run in outcome.runs:
        if run.too_few is not None:
            cancelled[run.train.name].append(f"{run.too_few} on day {run.day}")
        elif not run.legs and run.day == run.train.day:
            closed = [yard for yard in run.train.stops if yard in settings.closed_yards]
            cause = f"yard {closed[0]} is closed" if closed else f"there is no route for {path_text(run.train.stops)}"
            found.append(f"train {run.train.name} is skipped: {cause}")
    for train, loads in cancelled.items():
        shown = ", ".join(loads[:7]) + (f" and on {len(loads) - 7} more days" if loads[7:] else "")
        found.append(f"train {train} is cancelled with fewer than {settings.min_train} cars: {shown}")
    return [*found, *conflicts(outcome.network)]


def _final_cars(outcome: Outcome) -> Iterator[tuple[object, ...]]:
    order = {yard: place for place, yard in enumerate(outcome.network.yards)}
    cars: dict[tuple[str, str, int], list[int]] = defaultdict(lambda: [0, 0])
    for lot in sorted(outcome.stock, key=lambda lot: (order[lot.yard], order[lot.destination], lot.ready)):
        cars[lot.yard, lot.destination, lot.ready][lot.priority] += lot.cars
    for (yard, destination, ready), (plain, priority) in cars.items():
        yield yard, destination, ready // DAY + 1, clock(ready % DAY), plain + priority, priority


def _undelivered(outcome: Outcome) -> Iterator[tuple[object, ...]]:
    network = outcome.network
    left: Counter[tuple[str, str]] = Counter()
    for lot in outcome.stock:
        if lot.yard != lot.destination:
            left[lot.yard, lot.destination] += lot.cars
    ran = {run.train.name for run in outcome.runs if run.ran}
    reasons = {}
    for (train, yard), blocks in sorted(network.assignments.items(), key=lambda pickup: pickup[0][0] in ran):
        for block in blocks:  # a train that ran comes last, and has the last word
            reasons[yard, block] = "waits for a later train" if train in ran else "its trains did not run"
    for (yard, destination), cars in sorted(left.items(), key=lambda pair: (-pair[1], pair[0])):
        block = network.blocks.get((yard, destination), STAYS)
        reason = "is in no block that leaves" if block == STAYS else reasons.get((yard, block), "is on no train")
        yield yard, destination, cars, reason


def _train_run(run: Run) -> tuple[object, ...]:
    legs = [text for leg in run.legs for text in (path_text(leg.path), clock(run.running_time(leg)))]
    times: list[object] = [None] * 5
    if run.ran:
        starts = [_on_day(run, booking.start) for booking in run.bookings]
        switching = clock(run.bookings[-1].end - run.bookings[-1].start)
        times = [starts[0], "".join(starts[1:-1]), starts[-1], switching, _wait(*run.bookings)]
    return (
        run.train.name,
        run.day,
        _status(run),
        *three_stops(run.train),
        run.cars,
        run.km,
        *(legs + [""] * 4)[:4],
        *times,
    )


def _yard_totals(outcome: Outcome) -> Iterator[tuple[object, ...]]:
    network = outcome.network
    initial: Counter[str] = Counter()
    for demand in network.demand:
        initial[demand.origin] += demand.cars * len(demand.days(outcome.days))
    calls = defaultdict(list)
    for run in outcome.runs:
        for booking in run.bookings if run.ran else ():
            calls[booking.yard].append((booking, run.cars))
    for name, yard in network.yards.items():
        loads = [cars for booking, cars in calls[name] if booking.queue == "switching"]
        switching = clock(sum(map(yard.switching, loads)) + MINUTE // 2)  # rounded half up
        trains = Counter(booking.queue for booking, _ in calls[name])
        wait = _wait(*(booking for booking, _ in calls[name]))
        yield name, initial[name], sum(loads), switching, trains["building"], trains["connecting"], len(loads), wait


def _queues(outcome: Outcome) -> Iterator[tuple[object, ...]]:
    order = {yard: place for place, yard in enumerate(outcome.network.yards)}
    booked = [(booking, run) for run in outcome.runs for booking in run.bookings]
    for booking, run in sorted(booked, key=lambda pair: (order[pair[0].yard], pair[0].queue, pair[0].start)):
        times = (_on_day(run, time) for time in (booking.requested, booking.start, booking.end))
        yield booking.yard, booking.queue, run.train.name, run.day, *times, _wait(booking), _status(run)


def _link_totals(outcome: Outcome) -> Iterator[tuple[object, ...]]:
    """The cars really aboard: those picked up at a connection do not count on the first leg."""
    loads = defaultdict(list)
    for run in outcome.runs:
        aboard = 0
        for leg, boarded in zip(run.legs, run.boarded, strict=False):  # a train that did not run boarded nothing
            aboard += boarded.total()
            for ends in pairwise(leg.path):
                loads[ends].append(aboard)
    for ends in sorted(loads, key=lambda ends: [*map(by_number, ends)]):
        yield *ends, len(loads[ends]), sum(loads[ends])


def _status(run: Run) -> str:
    return "ran" if run.ran else "cancelled" if run.legs else "no route"


def _on_day(run: Run, time: int) -> str:
    return clock(time - (run.day - 1) * DAY)


def _wait(*bookings: Booking) -> float:
    return round(sum(booking.start - booking.requested for booking in bookings) / MINUTE, 1)
