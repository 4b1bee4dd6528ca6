"""One yard of a network as a scenario for the hump-yard dispatchers."""

import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from yard_env import limits
from yard_env.errors import InputError, InputWarning
from yard_env.network.model import DAY, MINUTE, STAYS, Network
from yard_env.network.simulation import Outcome, Run
from yard_env.scenario.model import MAX_PULL, Scenario, Train, Yard
from yard_env.scenario.operations import Departure

LOCAL, UNBLOCKED = "LOCAL", "UNBLOCKED"  # cars for this yard, and cars for elsewhere that have no block here


def yard_scenario(outcome: Outcome, yard: str, *, timetable: bool = False) -> Scenario:
    """The trains that bring cars to one yard within the outcome's days, each due before it queues to be switched.

    Args:
        outcome: A simulated operations plan.
        yard: The yard, as the network names it.
        timetable: Also make the trains that collect blocks at this yard its outbound timetable.

    Raises:
        InputError: There is no such yard, no train brings it cars, or no train is left for the timetable.
    """
    network = outcome.network
    if yard not in network.yards:
        raise InputError(f"{network.name}: has no yard {yard!r}; it has {', '.join(network.yards)}")
    end = outcome.days * DAY // MINUTE
    arriving = sorted((run for run in outcome.runs if run.cars and run.train.stops[-1] == yard), key=_due)
    trains = tuple(
        Train(f"i{number}", _due(run), _consist(network, run))
        for number, run in enumerate(arriving, 1)
        if _due(run) < end
    )
    if not trains:
        advice = "; its first arrives later, so give more days" if arriving else ""
        raise InputError(f"{network.name}: no train brings cars to yard {yard!r} by day {outcome.days}'s end{advice}")
    if network.yards[yard].kind == "flat":
        warnings.warn(f"yard {yard!r} is a flat yard; it is exported as a hump yard", InputWarning, stacklevel=2)
    name = f"{network.name}, yard {yard}"
    try:
        scenario = Scenario(name=name, yard=_layout(network, yard, trains), trains=trains, window_end=end)
        if not timetable:
            return scenario
        if departures := tuple(_departures(outcome, yard, scenario.blocks)):
            return replace(scenario, departures=departures)
        raise InputError("no train collects any of the blocks that arrive here, so there is no timetable to export")
    except InputError as error:
        raise InputError(*(cause if cause.startswith(name) else f"{name}: {cause}" for cause in error.args)) from None


def _due(run: Run) -> int:
    return math.ceil(run.bookings[-1].requested / MINUTE)


def _consist(network: Network, run: Run) -> dict[str, int]:
    yard = run.train.stops[-1]
    cars: Counter[str] = Counter()
    for boarded in run.boarded:
        for destination, count in boarded.items():
            block = network.blocks.get((yard, destination), STAYS)
            cars[LOCAL if destination == yard else UNBLOCKED if block == STAYS else block] += count
    return dict(cars)


def _departures(outcome: Outcome, yard: str, arriving: tuple[str, ...]) -> Iterator[Departure]:
    """A train leaves when its building or connection here ends. It gets one row if it keeps one time daily."""
    times: dict[str, dict[int, int]] = defaultdict(dict)  # by train and day, in minutes from 00:00 of that day
    for run in outcome.runs:
        for booking in run.bookings[:-1]:
            if booking.yard == yard:
                times[run.train.name][run.day] = math.ceil(booking.end / MINUTE) - (run.day - 1) * limits.DAY
    for train in outcome.network.trains:
        assigned, by_day = outcome.network.assignments.get((train.name, yard), ()), times[train.name]
        blocks = tuple(block for block in assigned if block in arriving)
        if not (blocks and by_day):
            continue
        days_on, clock = divmod(min(by_day.values()), limits.DAY)
        if (train.day, train.every_days, days_on) == (1, 1, 0) and len(set(by_day.values())) == 1:
            yield Departure(train.name, clock, blocks)
        else:
            for day, time in by_day.items():
                yield Departure(train.name, time - days_on * limits.DAY, blocks, day=day + days_on)


def _layout(network: Network, yard: str, trains: tuple[Train, ...]) -> Yard:
    """The official yard, with what the network says about this one, and enlarged until its trains fit."""
    official, terminal, settings = Yard(), network.yards[yard], network.settings
    longest, blocks = max(train.size for train in trains), {block for train in trains for block in train.cars}
    if longest > limits.MAX_TRACK_CARS:
        raise InputError(f"a train brings {longest:,} cars; set max_train to {limits.MAX_TRACK_CARS:,} or less")
    track = official.classification[0]
    tracks = max(len(official.classification), len(blocks) + max(len(blocks) // 4, math.ceil(longest / track)))
    max_train = min(official.max_train, settings.max_train)
    per_car = terminal.switch_min_per_car
    return replace(
        official,
        receiving=(max(longest, *official.receiving),) * len(official.receiving),
        classification=(track,) * min(tracks, limits.MAX_TRACKS),
        hump_rate=round(1 / per_car, 4) if per_car else official.hump_rate,
        inspection=math.ceil(terminal.prep_min),
        min_train=min(settings.min_train or official.min_train, max_train, MAX_PULL),
        max_train=max_train,
        combinations=_combinations(network, yard),
    )


def _combinations(network: Network, yard: str) -> tuple[tuple[str, ...], ...]:
    """The blocks that one train collects here, unless they are all within another train's."""
    pickups = {frozenset(blocks): blocks for (_, at), blocks in network.assignments.items() if at == yard}
    return tuple(
        blocks for group, blocks in pickups.items() if len(group) > 1 and not any(group < other for other in pickups)
    )
