"""Run an operations plan: route the trains, resolve the yards' queues and move the cars."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from yard_env.errors import InputError
from yard_env.network.model import (
    DAY,
    HOUR,
    MAX_DAYS,
    MAX_LOTS,
    MAX_RUNS,
    SLOTS,
    Network,
    Route,
    ScheduledTrain,
    next_slot,
)
from yard_env.network.queues import Booking, Queue
from yard_env.network.routing import Router
from yard_env.network.stock import Lot, Stock

ASSUMED_CARS = 75  # on each train, until the first pass has loaded it


@dataclass
class Run:
    """One day's run of a scheduled train."""

    train: ScheduledTrain
    day: int
    legs: tuple[Route, ...]  # none if the train has no route
    bookings: list[Booking] = field(default_factory=list)  # one for each stop
    boarded: list[Counter[str]] = field(default_factory=list)  # for each leg: cars picked up, by destination
    cars: int = 0
    too_few: int | None = None  # the cars it found, if it was cancelled

    @property
    def ran(self) -> bool:
        return bool(self.legs) and self.too_few is None

    @property
    def km(self) -> float:
        return sum(leg.km for leg in self.legs)

    def running_time(self, leg: Route) -> int:
        return round(leg.km / self.train.speed_kmh * HOUR)


@dataclass(frozen=True)
class Outcome:
    """What an operations plan did.

    Attributes:
        network: The railroad and its plan.
        days: The number of days that were run.
        runs: Each day's run of each train, by train and then by day.
        stock: Where the cars stand once every train has arrived.
    """

    network: Network
    days: int
    runs: tuple[Run, ...] = field(repr=False)
    stock: tuple[Lot, ...] = field(repr=False)

    @cached_property
    def measures(self) -> dict[str, int | float]:
        """The totals by name: cars, undelivered cars, trains per day, switches, car-km, and runs by their fate."""
        ran = [run for run in self.runs if run.ran]
        missed = Counter(run.train for run in self.runs if not run.ran)
        not_run = sum(runs / len(train.days(self.days)) / train.every_days for train, runs in missed.items())
        return {
            "days": self.days,
            "cars": sum(lot.cars for lot in self.stock),
            "undelivered": sum(lot.cars for lot in self.stock if lot.yard != lot.destination),
            "trains_per_day": round(abs(sum(1 / train.every_days for train in self.network.trains) - not_run), 4),
            "switches": sum(run.cars for run in ran),
            "car_km": round(sum(run.cars * run.km for run in ran)),
            "trains_run": len(ran),
            "trains_cancelled": sum(run.too_few is not None for run in self.runs),
            "trains_without_route": sum(not run.legs for run in self.runs),
        }


def simulate(network: Network, days: int = 1) -> Outcome:
    """Run an operations plan. Switching times and loads depend on each other, so both are worked out twice.

    Args:
        network: The railroad and its plan.
        days: The number of days for which demand and trains repeat, from 1 to 366.
    """
    _require_within_limits(network, days)
    router, runs = Router(network), []
    for train in network.trains:
        legs = router.legs(train.stops)
        runs += [Run(train, day, legs, cars=ASSUMED_CARS if legs else 0) for day in train.days(days)]
    routed = [run for run in runs if run.legs]
    for _ in range(2):
        _resolve_queues(network, routed)
        stock = _move_cars(network, routed, days)
    return Outcome(network, days, tuple(runs), stock.lots())


def _require_within_limits(network: Network, days: int) -> None:
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"the number of days is {days}; it must be from 1 to {MAX_DAYS}")
    for what, rows, most in (("train runs", network.trains, MAX_RUNS), ("demand rows", network.demand, MAX_LOTS)):
        if (count := sum(len(row.days(days)) for row in rows)) > most:
            raise InputError(f"{network.name}: {days} days make {count:,} {what}; the limit is {most:,}")


def _resolve_queues(network: Network, runs: list[Run]) -> None:
    for run in runs:
        run.bookings = []
    for name in ("building", "connecting", "switching"):
        queues = {yard: Queue(yard, name) for yard in network.yards}
        due = [run for run in runs if name != "connecting" or len(run.legs) == 2]
        for run in sorted(due, key=lambda run: (not run.train.priority, _next_request(run))):  # ties: by number
            yard = run.train.stops[len(run.bookings)]
            terminal = network.yards[yard]
            if name == "switching":
                duration = terminal.switching(run.cars)
            else:
                duration = terminal.building(1 if name == "building" else network.settings.connection_factor)
            run.bookings.append(queues[yard].book(_next_request(run), duration))


def _next_request(run: Run) -> int:
    """When the train is due at the first stop that it has not booked."""
    if not run.bookings:
        return (run.day - 1) * DAY + run.train.build_time
    return run.bookings[-1].end + run.running_time(run.legs[len(run.bookings) - 1])


def _move_cars(network: Network, runs: list[Run], days: int) -> Stock:
    stock, last_slot = Stock(network, days), (days - 1) * DAY + SLOTS[-1]
    for run in sorted(runs, key=lambda run: run.bookings[0].start):
        lots = _load(network, run, stock, last_slot)
        if run.cars < network.settings.min_train:
            run.too_few, run.cars, run.boarded = run.cars, 0, []
            stock.add(lots)
        else:
            arrival = run.bookings[-1]
            ready = next_slot(arrival.start + network.yards[arrival.yard].switching(run.cars))
            stock.add(Lot(ready, lot.destination, arrival.yard, lot.priority, lot.cars) for lot in lots)
    return stock


def _load(network: Network, run: Run, stock: Stock, last_slot: int) -> list[Lot]:
    """Pick up at the origin, then fill what room is left at the connection."""
    settings, lots = network.settings, []
    run.cars, run.boarded, run.too_few = 0, [], None
    for stop in run.bookings[:-1]:
        through = min(stop.start if settings.strict_pickup else next_slot(stop.start), last_slot)
        blocks = network.assignments.get((run.train.name, stop.yard), ())
        boarded: Counter[str] = Counter()
        for lot in stock.take(stop.yard, blocks, through, settings.max_train - run.cars):
            boarded[lot.destination] += lot.cars
            lots.append(lot)
        run.boarded.append(boarded)
        run.cars += boarded.total()
    return lots
