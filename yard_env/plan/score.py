"""The measures of a plan. A car's wait is the part of [its train's due time, its pull's end] inside the window."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass

import numpy as np

from yard_env.limits import NEVER
from yard_env.plan.records import Plan
from yard_env.plan.timeline import WAIT_STAGES, Ints, or_never, timeline
from yard_env.scenario.model import DAY, Scenario


@dataclass(frozen=True, kw_only=True)
class Score:
    """Times are minutes. Everything is measured inside the window, except `trains` and `undersized_trains`."""

    cars: int  # in the yard or held outside at some time in the window
    car_minutes: int  # the objective
    mean_wait: float
    min_wait: int
    max_wait: int
    p95_wait: int
    mean_dwell: float  # as mean_wait, but the clock runs until the train leaves
    cars_processed: int  # their pull ends in the window
    cars_per_day: float
    trains: int  # outbound trains in the whole plan, warm-up included
    trains_per_day: float  # departures
    undersized_trains: int
    held_trains: int  # inbound trains kept outside
    held_minutes: int  # train-minutes
    max_held: int
    stage_car_minutes: dict[str, int]  # by WAIT_STAGES; sums to car_minutes
    utilisation: dict[str, float]  # hump, engines, receiving, classification, departure; from 0 to 1

    def gap_to(self, bound: int) -> float:
        """The share of the total wait that lies above a lower bound."""
        return (self.car_minutes - bound) / max(self.car_minutes, 1)

    def as_dict(self) -> dict[str, int | float]:
        """Flat and rounded, for JSON and tables: the stages as `bowl_car_minutes`, resources as `hump_utilisation`."""
        measures = {name: round(value, 2) for name, value in asdict(self).items() if not isinstance(value, dict)}
        stages = {f"{stage}_car_minutes": minutes for stage, minutes in self.stage_car_minutes.items()}
        return measures | stages | {f"{name}_utilisation": round(share, 4) for name, share in self.utilisation.items()}


def score(scenario: Scenario, plan: Plan) -> Score:
    """Measure a plan as it is written; whether it keeps the rules is for `check` to say."""
    start, end = scenario.window_start, scenario.window_end
    days, times = (end - start) / DAY, timeline(scenario, plan)
    cars = times.scored_cars(scenario)
    stages = times.stage_waits(scenario)
    waits = stages.sum(axis=0)
    dwells = np.maximum(times.departure.clip(start, end) - times.due.clip(start, end), waits)
    count, total, processed = int(cars.sum()), int(cars @ waits), int(cars[times.pull_end <= end].sum())
    each_wait = np.repeat(waits, cars) if count else np.zeros(1, np.int64)
    sizes = np.bincount(times.outbound, times.cars, len(plan.outbound) + 1)[:-1]
    entries = {job.train: job.entry for job in plan.inbound}
    held = _inside(scenario, ((max(t.due, scenario.opens), entries.get(t.name, NEVER)) for t in scenario.trains))
    return Score(
        cars=count,
        car_minutes=total,
        mean_wait=total / max(count, 1),
        min_wait=int(each_wait.min()),
        max_wait=int(each_wait.max()),
        p95_wait=int(np.percentile(each_wait, 95, method="inverted_cdf")),
        mean_dwell=int(cars @ dwells) / max(count, 1),
        cars_processed=processed,
        cars_per_day=processed / days,
        trains=len(plan.outbound),
        trains_per_day=sum(start < or_never(job.departure) <= end for job in plan.outbound) / days,
        undersized_trains=int((sizes < scenario.yard.min_train).sum()),
        held_trains=int(np.count_nonzero(held)),
        held_minutes=int(held.sum()),
        max_held=int(held.max(initial=0)),
        stage_car_minutes=dict(zip(WAIT_STAGES, (stages @ cars).tolist(), strict=True)),
        utilisation=_utilisation(scenario, plan),
    )


def _utilisation(scenario: Scenario, plan: Plan) -> dict[str, float]:
    """The share of the window for which each kind of resource is taken, compulsory rests included."""
    yard = scenario.yard

    def share(units: int, spans: Iterable[tuple[int, int]]) -> float:
        return int(_inside(scenario, spans).sum()) / (units * (scenario.window_end - scenario.window_start))

    arrivals, pulls = plan.inbound, plan.outbound
    return {
        "hump": share(1, ((or_never(j.hump_start), or_never(j.hump_end) + yard.hump_interval) for j in arrivals)),
        "engines": share(yard.pull_engines, ((j.pull_start, j.pull_end + yard.pull_gap) for j in pulls)),
        "receiving": share(len(yard.receiving), ((j.entry, or_never(j.hump_start)) for j in arrivals)),
        "classification": share(len(yard.classification), ((row.start, row.end) for row in plan.assignments)),
        "departure": share(len(yard.departure), ((j.pull_start, or_never(j.departure)) for j in pulls)),
    }


def _inside(scenario: Scenario, spans: Iterable[tuple[int, int]]) -> Ints:
    """The minutes of each span that lie in the window."""
    times = np.array(list(spans), np.int64).reshape(-1, 2).clip(scenario.window_start, scenario.window_end)
    return (times[:, 1] - times[:, 0]).clip(0)
