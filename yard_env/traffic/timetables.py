"""Daily outbound timetables that fit a yard's traffic: a plain draft, and random ones for training."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from yard_env.scenario.durations import typical_pull_minutes
from yard_env.scenario.model import DAY, Scenario, Yard
from yard_env.scenario.operations import Closure, Departure

_FILL = 0.55  # of a train's capacity on an average day, which leaves room for the busy ones
_GRID = 5  # minutes; trains are scheduled at multiples of this
_MOST_A_DAY = 24  # departures of one set of blocks


def draft_timetable(scenario: Scenario) -> tuple[Departure, ...]:
    """A daily timetable for the scenario's traffic. A scenario shorter than a day counts as a whole day's traffic."""
    cars: Counter[str] = Counter()
    for train in scenario.trains:
        cars.update(train.cars)
    days = max(1.0, (scenario.window_end - scenario.opens) / DAY)
    return timetable_for(scenario.yard, {block: cars[block] / days for block in scenario.blocks})


def timetable_for(yard: Yard, cars_a_day: Mapping[str, float]) -> tuple[Departure, ...]:
    """Blocks share a train as the yard's combinations allow, and each train leaves often enough to have room."""
    left, services = dict(cars_a_day), []
    while left:
        options = [[block for block in blocks if block in left] for blocks in (*yard.combinations, *zip(left))]
        services.append(sorted(max(options, key=lambda blocks: (sum(map(left.__getitem__, blocks)), len(blocks)))))
        left = {block: cars for block, cars in left.items() if block not in services[-1]}
    return _spread(services, [_runs_a_day(yard, cars_a_day, blocks, _FILL) for blocks in services], first=0)


def random_timetable(yard: Yard, cars_a_day: Mapping[str, float], seed: int) -> tuple[Departure, ...]:
    """Random sets of blocks on trains of random fill. One timetable in four leaves some blocks to run freely."""
    rng = np.random.default_rng([seed, 7])
    blocks = rng.permutation([*cars_a_day]).tolist()
    if rng.random() < 0.25:
        blocks = blocks[: math.ceil(len(blocks) * rng.uniform(0.3, 0.9))]
    # So many blocks share a train that the departure tracks and the engines can serve all the trains.
    one_pull = typical_pull_minutes(yard, 1) + yard.pull_gap
    by_tracks = len(yard.departure) * DAY / (yard.departure_inspection + 3 * one_pull + 90)
    width = max(rng.uniform(1.5, 4), len(blocks) / min(by_tracks, yard.pull_engines * DAY / (4 * one_pull)) * 1.5)
    services = []
    while blocks:
        count = 1 + rng.poisson(width - 1)
        services.append(sorted(blocks[:count]))
        blocks = blocks[count:]
    fill = rng.uniform(0.4, 0.8)
    counts = [_runs_a_day(yard, cars_a_day, service, fill * rng.uniform(0.85, 1.15)) for service in services]
    jitter = int(rng.integers(0, 5))
    return tuple(
        row._replace(time=(row.time + _GRID * int(rng.integers(-jitter, jitter + 1))) % DAY)
        for row in _spread(services, counts, first=_GRID * int(rng.integers(DAY // _GRID)))
    )


def random_closures(yard: Yard, seed: int) -> tuple[Closure, ...]:
    """Daily shift changes of the hump, the engines or both, and sometimes daily work on an engine or a track."""
    rng = np.random.default_rng([seed, 8])
    shifts, first, length = int(rng.integers(1, 4)), int(rng.integers(DAY)), int(rng.integers(15, 46))
    starts = [(first + shift * DAY // shifts) % DAY for shift in range(shifts)]
    resources = (("hump",), ("engines",), ("hump", "engines"))[rng.integers(3)]
    closures = [Closure(resource, start, start + length) for resource in resources for start in starts]
    counts = {"engine ": yard.pull_engines, "R": len(yard.receiving), "C": len(yard.classification)}
    for prefix, count in (counts | {"D": len(yard.departure)}).items():
        if count > 1 and rng.random() < 0.3:
            start = int(rng.integers(DAY))
            closures.append(Closure(f"{prefix}{rng.integers(count) + 1}", start, start + int(rng.integers(60, 361))))
    return tuple(closures)


def _runs_a_day(yard: Yard, cars_a_day: Mapping[str, float], blocks: Sequence[str], fill: float) -> int:
    capacity = min(yard.max_train, max(yard.departure))
    return min(_MOST_A_DAY, max(1, math.ceil(sum(cars_a_day[block] for block in blocks) / (fill * capacity))))


def _spread(services: Sequence[Sequence[str]], counts: Sequence[int], first: int) -> tuple[Departure, ...]:
    """Space each service's trains evenly over the day, as far from the trains already placed as they can be."""
    rows: list[Departure] = []
    for number, (count, blocks) in enumerate(sorted(zip(counts, services, strict=True), key=lambda s: -s[0]), 1):
        phases = np.arange(0, DAY // count, _GRID)[:, None]
        times = np.sort((first + phases + np.arange(count) * DAY // count // _GRID * _GRID) % DAY)
        apart = (times[..., None] - np.array([row.time for row in rows], int)) % DAY
        crowding = (1 / (1 + np.minimum(apart, DAY - apart)) ** 2).sum(axis=(1, 2)).round(12)
        for letter, time in enumerate(times[crowding.argmin()].tolist()):
            rows.append(Departure(f"S{number:02}{chr(ord('A') + letter)}", time, tuple(blocks)))
    return tuple(sorted(rows, key=lambda row: (row.time, row.train)))
