"""Ways of adding traffic to a scenario, for capacity studies."""

from collections import Counter
from dataclasses import replace
from itertools import chain

import numpy as np

from yard_env.scenario.model import Scenario, Train

_NEARBY = 90  # minutes


def has_dated_runs(scenario: Scenario) -> bool:
    """Whether a train of the timetable runs on one day only. Such a timetable serves only the scenario's own days."""
    return any(row.day is not None for row in scenario.departures)


def with_load(scenario: Scenario, percent: int, seed: int) -> Scenario:
    """Bring the cars to `percent` of today's: exactly by copying trains, or roughly by leaving trains out."""
    trains = scenario.trains
    if percent >= 100:
        return with_more_trains(scenario, sum(train.size for train in trains) * (percent - 100) // 100, seed)
    kept = np.random.default_rng([seed, 9]).permutation(len(trains))[: max(1, round(len(trains) * percent / 100))]
    return replace(scenario, trains=tuple(trains[i] for i in np.union1d(kept, np.flatnonzero(_already_here(scenario)))))


def _already_here(scenario: Scenario) -> np.ndarray:
    """For each train, whether a snapshot has it in the yard or outside. Those stay as they are."""
    return np.array([scenario.snapshot is not None and train.due <= scenario.opens for train in scenario.trains], bool)


def with_more_trains(scenario: Scenario, cars: int, seed: int) -> Scenario:
    """Add exactly `cars` cars as copies of the scenario's trains, each due near the time of one of them.

    With dated runs, a copy comes shortly before its own model, since its blocks may have no train at another time.
    """
    rng, trains, added = np.random.default_rng([seed, 4]), scenario.trains, []
    names, dated = scenario.unused_names(), has_dated_runs(scenario)
    while cars > 0:
        model, neighbour = (trains[i] for i in rng.integers(len(trains), size=2))
        shift = rng.integers(-_NEARBY, _NEARBY + 1)
        due = np.clip(
            model.due - abs(shift) if dated else neighbour.due + shift, scenario.opens, scenario.window_end - 1
        )
        kept = rng.multivariate_hypergeometric([*model.cars.values()], min(cars, model.size)).tolist()
        added.append(Train(next(names), int(due), {block: n for block, n in zip(model.cars, kept, strict=True) if n}))
        cars -= added[-1].size
    return replace(scenario, trains=(*trains, *added))


def spare_length(scenario: Scenario) -> np.ndarray:
    """The cars that each train could gain and still fit a receiving track."""
    spare = max(scenario.yard.receiving) - np.array([train.size for train in scenario.trains])
    return spare * ~_already_here(scenario)


def with_longer_trains(scenario: Scenario, cars: int, seed: int) -> Scenario:
    """Add exactly `cars` cars to the blocks already on the trains, in proportion, as far as `spare_length` goes."""
    rng, spare = np.random.default_rng([seed, 5]), spare_length(scenario)
    sizes, gained = np.array([train.size for train in scenario.trains]), np.zeros_like(spare)
    while (left := min(cars, spare.sum()) - gained.sum()) > 0:
        weights = sizes * (gained < spare)
        gained = np.minimum(spare, gained + rng.multinomial(left, weights / weights.sum()))
    trains = []
    for train, more in zip(scenario.trains, gained, strict=True):
        own = np.array([*train.cars.values()])
        grown = own + rng.multinomial(more, own / own.sum())
        trains.append(train._replace(cars=dict(zip(train.cars, grown.tolist(), strict=True))))
    return replace(scenario, trains=tuple(trains))


def with_more_blocks(scenario: Scenario, blocks: int, seed: int) -> Scenario:
    """Sort the same cars finer: `blocks` times, halve the largest block. Both keep its combinations and trains."""
    rng, combinations, departures = np.random.default_rng([seed, 6]), scenario.yard.combinations, scenario.departures
    consists = [Counter(train.cars) for train in scenario.trains]
    named = chain(scenario.blocks, *combinations, *(row.blocks for row in departures))
    totals: Counter[str] = Counter(dict.fromkeys(named, 0))
    for consist in consists:
        totals.update(consist)
    for _ in range(blocks):
        old = max(totals, key=totals.__getitem__)
        new = next(name for number in range(2, len(totals) + 3) if (name := f"{old}/{number}") not in totals)
        halves = rng.binomial([consist[old] for consist in consists] * ~_already_here(scenario), 0.5).tolist()
        for consist, half in (*zip(consists, halves, strict=True), (totals, sum(halves))):
            consist.update({old: -half, new: half})
        shared = tuple((*pool, new) if old in pool else pool for pool in combinations)
        combinations = shared if shared != combinations else (*combinations, (old, new))
        departures = tuple(row._replace(blocks=(*row.blocks, new)) if old in row.blocks else row for row in departures)
    trains = tuple(train._replace(cars=dict(+cars)) for train, cars in zip(scenario.trains, consists, strict=True))
    return replace(
        scenario, trains=trains, yard=replace(scenario.yard, combinations=combinations), departures=departures
    )
