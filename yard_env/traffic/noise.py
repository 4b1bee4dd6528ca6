"""Seeded disturbances. Dispatchers are told of the undisturbed trains, and learn the truth as it happens."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from yard_env.errors import InputError
from yard_env.scenario.model import DAY, Scenario, Train
from yard_env.scenario.operations import Closure

_BUNCH_HEADWAY = 5  # minutes between the trains that follow a closure
_MOST = {"closures": 100, "breakdowns": 100} | dict.fromkeys(
    ("deviation", "closure_minutes", "breakdown_minutes"), 10_000
)
_LOGNORMAL_MEAN, _LOGNORMAL_SD = math.exp(0.5), math.sqrt((math.e - 1) * math.e)


@dataclass(frozen=True, kw_only=True)
class Noise:
    """How a run differs from what was announced. With one seed, stronger noise moves the same trains further.

    Attributes:
        deviation: The standard deviation of an arrival, in minutes.
        heavy_tail: The share of that variance that comes from lognormal delays.
        closures: How often in a week the main line closes. The trains that it stops come in a bunch afterwards.
        closure_minutes: The length of each closure of the main line.
        cancelled: The share of trains that are announced and never come.
        extra: The number of unannounced trains, as a share of the announced.
        changed_cars: The share of cars that are left behind. As many others are added.
        breakdowns: How often in a week the hump or one of the engines breaks down.
        breakdown_minutes: The mean length of a breakdown. Each lasts from a half to one and a half times that.
    """

    deviation: float = 0.0
    heavy_tail: float = 0.3
    closures: float = 0.0
    closure_minutes: float = 240.0
    cancelled: float = 0.0
    extra: float = 0.0
    changed_cars: float = 0.0
    breakdowns: float = 0.0
    breakdown_minutes: float = 90.0

    def __post_init__(self) -> None:
        for field in fields(self):
            most = _MOST.get(field.name, 1)
            if not 0 <= (value := getattr(self, field.name)) <= most:
                raise InputError(f"noise: {field.name} is {value}; it must be from 0 to {most:,}")

    @classmethod
    def at_level(cls, deviation: float) -> "Noise":
        """Every disturbance of the inbound trains, growing together. Breakdowns are not among them.

        Args:
            deviation: The standard deviation of an arrival, in minutes. At 120, 5% of trains are cancelled, 5% are
                extra and 10% of cars are changed.
        """
        share = min(1.0, deviation / 2400)
        return cls(
            deviation=deviation,
            closures=1.0,
            closure_minutes=min(2 * deviation, DAY),
            cancelled=share,
            extra=share,
            changed_cars=min(1.0, 2 * share),
        )

    def disturb(self, scenario: Scenario, seed: int = 0) -> Scenario:
        """The scenario as it really runs. Its undisturbed trains become the announced ones.

        Args:
            scenario: The undisturbed scenario.
            seed: The seed of the disturbances.
        """
        if not scenario.trains:
            return scenario
        timing, closing, cancelling, adding, loading, breaking = np.random.default_rng([seed, 1]).spawn(6)
        trains = self._change_consists(scenario, loading)
        shifts = self._shifts(len(trains), timing)
        runs = cancelling.random(len(trains)) >= self.cancelled
        trains = [
            train._replace(due=max(min(train.due, scenario.opens), train.due + shift))
            for train, shift, running in zip(trains, shifts, runs, strict=True)
            if running
        ]
        trains = self._close_line(trains + self._extras(scenario, adding), scenario, closing)
        if scenario.snapshot:  # what has happened stays as it is, and nothing else has
            there = {train.name: train for train in scenario.trains if train.due <= scenario.opens}
            coming = (t._replace(due=max(t.due, scenario.opens + 1)) for t in trains if t.name not in there)
            trains = [*there.values(), *coming]
        closures = (*scenario.closures, *self._break_down(scenario, breaking))
        return replace(scenario, trains=tuple(trains), announced=scenario.expected, closures=closures)

    def _break_down(self, scenario: Scenario, rng: np.random.Generator) -> Iterator[Closure]:
        resources = ["hump", *(f"engine {number}" for number in range(1, scenario.yard.pull_engines + 1))]
        for _ in range(rng.poisson(self.breakdowns * (scenario.window_end - scenario.opens) / (7 * DAY))):
            day, start = divmod(int(rng.integers(scenario.opens, scenario.window_end)), DAY)
            end = start + max(1, round(self.breakdown_minutes * rng.uniform(0.5, 1.5)))
            yield Closure(resources[int(rng.random() * len(resources))], start, end, day + 1, announced=False)

    def _shifts(self, count: int, rng: np.random.Generator) -> list[int]:
        delay = (rng.lognormal(size=count) - _LOGNORMAL_MEAN) / _LOGNORMAL_SD
        shift = math.sqrt(1 - self.heavy_tail) * rng.normal(size=count) + math.sqrt(self.heavy_tail) * delay
        return np.rint(self.deviation * shift).astype(int).tolist()

    def _change_consists(self, scenario: Scenario, rng: np.random.Generator) -> list[Train]:
        if not self.changed_cars:
            return list(scenario.trains)
        blocks, longest = scenario.blocks, max(scenario.yard.receiving)
        cars = np.array([[train.cars.get(block, 0) for block in blocks] for train in scenario.trains])
        kept = rng.binomial(cars, 1 - self.changed_cars)
        added = np.minimum(rng.binomial(cars.sum(axis=1), self.changed_cars), longest - kept.sum(axis=1))
        changed = kept + rng.multinomial(added, cars.sum(axis=0) / cars.sum())
        return [
            train._replace(cars={block: n for block, n in zip(blocks, row, strict=True) if n} or train.cars)
            for train, row in zip(scenario.trains, changed.tolist(), strict=True)
        ]

    def _extras(self, scenario: Scenario, rng: np.random.Generator) -> list[Train]:
        """Copies of announced trains at random times."""
        count, names = len(scenario.trains), scenario.unused_names()
        chosen, times = rng.random(count) < self.extra, rng.integers(scenario.opens, scenario.window_end, count)
        return [Train(next(names), int(times[i]), scenario.trains[i].cars) for i in np.flatnonzero(chosen)]

    def _close_line(self, trains: list[Train], scenario: Scenario, rng: np.random.Generator) -> list[Train]:
        """Trains that are due during a closure come in a bunch after it."""
        count = rng.poisson(self.closures * (scenario.window_end - scenario.opens) / (7 * DAY))
        for start in sorted(rng.integers(scenario.opens, scenario.window_end, count).tolist()):
            reopens = clear = start + round(self.closure_minutes)
            trains.sort(key=lambda train: train.due)
            for i, train in enumerate(trains):
                if start <= train.due < reopens:
                    trains[i], clear = train._replace(due=clear), clear + _BUNCH_HEADWAY
        return trains
