"""Seeded traffic: Poisson arrivals by hour of day, independent train sizes, and cars drawn by block share."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import compress
from typing import Any, Literal

import numpy as np

from yard_env import limits
from yard_env.errors import InputError
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY, Scenario, Train, Yard
from yard_env.scenario.operations import Closure, Departure

Split = Literal["train", "validation", "test"]
DAYS, WARM_UP_DAYS = 18, 2
_SPLIT_SIZE = 10**9


def split_seed(split: Split, index: int) -> int:
    """The `index`-th seed of a split. Test seeds are the small numbers that users type; the splits never overlap."""
    return ("test", "validation", "train").index(split) * _SPLIT_SIZE + index % _SPLIT_SIZE


@dataclass(frozen=True)
class Traffic:
    """The statistics that trains are drawn from."""

    trains_by_hour: tuple[float, ...]  # mean arrivals in each of the 24 hours
    train_sizes: Mapping[int, float]  # relative frequency of each size
    block_shares: Mapping[str, float]
    blocks_per_train: float | None = None  # None: every car is drawn alone. Else cars come in about this many cuts.

    @classmethod
    def fit(cls, scenario: Scenario) -> "Traffic":
        """The statistics of a scenario's trains."""
        trains = scenario.trains
        if not trains:
            raise InputError(f"{scenario.name}: has no trains to take traffic statistics from")
        days = max(1.0, (scenario.window_end - scenario.opens) / DAY)
        by_hour = np.bincount([train.due % DAY // 60 for train in trains], minlength=24) / days
        cars: Counter[str] = Counter()
        for train in trains:
            cars.update(train.cars)
        shares = {block: cars[block] / cars.total() for block in sorted(cars)}
        sizes = Counter(train.size for train in trains)

        # The number of independent draws that gives a train as many different blocks as the real ones have.
        draws = np.arange(1, max(sizes) + 1)
        distinct = (1 - (1 - np.array([*shares.values()])) ** draws[:, None]).sum(axis=1)
        seen = float(np.mean([len(train.cars) for train in trains]))
        mixed = seen > 0.9 * np.mean([distinct[train.size - 1] for train in trains])
        cuts = None if mixed else float(np.interp(seen, distinct, draws))
        return cls(tuple(by_hour.tolist()), dict(sorted(sizes.items())), shares, cuts)

    @property
    def cars_a_day(self) -> dict[str, float]:
        """The mean arrivals of each block."""
        cars = sum(self.trains_by_hour) * float(_normalised(self.train_sizes) @ np.array([*self.train_sizes]))
        return dict(zip(self.block_shares, (cars * _normalised(self.block_shares)).tolist(), strict=True))

    def draw(self, seed: int, days: int, load: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
        """Due times, shape (trains,), and cars, shape (trains, blocks), at `load` times the usual rate of trains."""
        rng = np.random.default_rng(seed)
        hours = np.repeat(np.arange(24 * days), rng.poisson(np.tile(self.trains_by_hour, days) * load))
        due = np.sort(hours * 60 + rng.integers(0, 60, len(hours)))
        sizes = rng.choice([*self.train_sizes], len(due), p=_normalised(self.train_sizes))
        shares = _normalised(self.block_shares)
        if self.blocks_per_train is not None:
            cuts = rng.multinomial(1 + rng.poisson(self.blocks_per_train - 1, len(due)), shares)
            shares = cuts / cuts.sum(axis=1, keepdims=True)
        return due, rng.multinomial(sizes, shares)


@dataclass(frozen=True)
class Preset:
    """A yard and the statistics of its traffic: a family of scenarios, one for each seed."""

    name: str
    yard: Yard
    traffic: Traffic
    departures: tuple[Departure, ...] = ()
    closures: tuple[Closure, ...] = ()
    first_date: dt.date | None = None  # of day 1, for departures and closures that go by the weekday

    @classmethod
    def fit(cls, scenario: Scenario) -> "Preset":
        """Traffic like the scenario's, in its yard, with its timetable and closures."""
        if dated := [row.train for row in scenario.departures if row.day is not None]:
            raise InputError(
                f"{scenario.name}: train {dated[0]} of the timetable runs on one day only, so the timetable cannot "
                "serve generated traffic; this needs a daily or weekly timetable"
            )
        rows = scenario.departures, scenario.closures
        weekly = any(row.weekday is not None for part in rows for row in part)
        first_date = scenario.identity.first_date if weekly else None
        return cls(f"like {scenario.name}", scenario.yard, Traffic.fit(scenario), *rows, first_date)

    def as_dict(self) -> dict[str, Any]:
        """Ready for JSON."""
        return asdict(self) | {"first_date": self.first_date and self.first_date.isoformat()}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Preset":
        sizes = {int(size): count for size, count in saved["traffic"]["train_sizes"].items()}
        return cls(
            saved["name"],
            Yard(**saved["yard"]),
            Traffic(**saved["traffic"] | {"train_sizes": sizes}),
            tuple(Departure(*row) for row in saved.get("departures", ())),
            tuple(Closure(*row) for row in saved.get("closures", ())),
            dt.date.fromisoformat(saved["first_date"]) if saved.get("first_date") else None,
        )

    def generate(self, seed: int = 0, days: int = DAYS, load: float = 1.0) -> Scenario:
        """The first two days are an unscored warm-up, when there are more than two."""
        if seed < 0 or not 1 <= days <= limits.MAX_DAYS or not load > 0:
            raise InputError(
                f"{self.name}: the seed ({seed}) must be 0 or more, the days ({days}) from 1 to {limits.MAX_DAYS:,} "
                f"and the load ({load}) above 0"
            )
        if days * load * sum(self.traffic.cars_a_day.values()) > limits.MAX_CARS:
            raise InputError(f"{self.name}: {days} days at load {load} is over the limit of {limits.MAX_CARS:,} cars")
        due, consists = self.traffic.draw(seed, days, load)
        return Scenario(
            name=f"{self.name} (generated, seed {seed})",
            yard=self.yard,
            trains=tuple(
                Train(f"i{number}", minute, dict(compress(zip(self.traffic.block_shares, cars, strict=True), cars)))
                for number, (minute, cars) in enumerate(zip(due.tolist(), consists.tolist(), strict=True), 1)
            ),
            window_start=WARM_UP_DAYS * DAY if days > WARM_UP_DAYS else 0,
            window_end=days * DAY,
            departures=self.departures,
            closures=self.closures,
            identity=Identity(first_date=self.first_date),
        )


def _normalised(weights: Mapping[int, float] | Mapping[str, float]) -> np.ndarray:
    values = np.array([*weights.values()], dtype=float)
    return values / values.sum()
