"""The measures of a plan.

A car waits from its train's due time until its pull ends or, with a timetable, until its train leaves. Only the part
inside the scored window counts.
"""

from collections.abc import Iterable
from dataclasses import asdict, dataclass

import numpy as np

from yard_env.limits import NEVER
from yard_env.plan.connections import first_trains, runs_in_window
from yard_env.plan.records import BEFORE, Plan, outbound_trains
from yard_env.plan.timeline import Ints, or_never, timeline, wait_stages
from yard_env.scenario.model import DAY, Scenario

_SHARES = ("connections_made", "on_time")


@dataclass(frozen=True, kw_only=True)
class Score:
    """The measures of a plan, all taken inside the scored window unless they say otherwise.

    Attributes:
        cars: The cars that are in the yard or held outside at some time.
        car_minutes: The total wait of those cars, which is the objective.
        mean_wait: The minutes that a car waits on average.
        min_wait: The shortest wait, in minutes.
        max_wait: The longest wait, in minutes.
        p95_wait: The wait that 95% of the cars do not exceed, in minutes.
        mean_dwell: The mean minutes until a car's train leaves. With a timetable it equals `mean_wait`.
        cars_processed: The cars whose pull ends.
        cars_per_day: The same, for each 24 hours.
        trains: The outbound trains of the whole plan, warm-up included.
        trains_per_day: The departures for each 24 hours.
        undersized_trains: The trains of the whole plan below `min_train`. A timetabled run is never one, nor
            is a train that a snapshot has on a departure track.
        held_trains: The inbound trains that wait outside the yard.
        held_minutes: The minutes that those trains wait outside, in all.
        max_held: The most minutes that one train waits outside.
        stage_car_minutes: `car_minutes` split into held, inspection, hump_queue, humping, bowl and pull, and with a
            timetable also departure.
        utilisation: The share of the time, from 0 to 1, for which the hump, the engines and the receiving,
            classification and departure tracks are taken.
        connections_made: The share of cars, from 0 to 1, that leave on their first train or sooner. None if no car's
            first train is scheduled in the window.
        on_time: The share of the runs that go, from 0 to 1, that leave as scheduled. None if none goes.
        annulled: The runs that get no cars and do not go. None without a timetable.
    """

    cars: int
    car_minutes: int
    mean_wait: float
    min_wait: int
    max_wait: int
    p95_wait: int
    mean_dwell: float
    cars_processed: int
    cars_per_day: float
    trains: int
    trains_per_day: float
    undersized_trains: int
    held_trains: int
    held_minutes: int
    max_held: int
    stage_car_minutes: dict[str, int]
    utilisation: dict[str, float]
    connections_made: float | None = None
    on_time: float | None = None
    annulled: int | None = None

    def gap_to(self, bound: int) -> float:
        """The share of the total wait that lies above a lower bound.

        Args:
            bound: The lower bound, in car-minutes.
        """
        return (self.car_minutes - bound) / max(self.car_minutes, 1)

    def as_dict(self) -> dict[str, int | float]:
        """Flat and rounded, for JSON and tables, without the measures that are None.

        The stages have keys like `bowl_car_minutes`, and the resources like `hump_utilisation`.
        """
        numbers = {name: value for name, value in asdict(self).items() if not isinstance(value, dict | None)}
        measures = {name: round(value, 4 if name in _SHARES else 2) for name, value in numbers.items()}
        stages = {f"{stage}_car_minutes": minutes for stage, minutes in self.stage_car_minutes.items()}
        return measures | stages | {f"{name}_utilisation": round(share, 4) for name, share in self.utilisation.items()}


def score(scenario: Scenario, plan: Plan) -> Score:
    """Measure a plan as it is written; whether it keeps the rules is for `check` to say.

    Args:
        scenario: The yard, its trains and the scored window.
        plan: Any plan for that scenario.

    Returns:
        The measures, in minutes and car-minutes.
    """
    start, end = scenario.window_start, scenario.window_end
    days, times = (end - start) / DAY, timeline(scenario, plan)
    cars = times.scored_cars(scenario)
    stages = times.stage_waits(scenario)
    waits = stages.sum(axis=0)
    dwells = np.maximum(times.departure.clip(start, end) - times.due.clip(start, end), waits)
    count, total = int(cars.sum()), int(cars @ waits)
    processed = int(cars[(start < times.pull_end) & (times.pull_end <= end)].sum())
    each_wait = np.repeat(waits, cars) if count else np.zeros(1, np.int64)
    sizes = np.bincount(times.outbound, times.cars, len(plan.outbound) + 1)[:-1]
    trains, runs = outbound_trains(plan), {run.name for run in scenario.runs}
    given = {train.train for train in scenario.snapshot.outbound} if scenario.snapshot else set()
    unscheduled = np.array([job.train not in runs and job.train not in given for job in plan.outbound], bool)
    scheduled = runs_in_window(scenario)
    punctual = [trains[run.name].departure == run.scheduled for run in scheduled if run.name in trains]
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
        trains=len(trains),
        trains_per_day=sum(start < or_never(job.departure) <= end for job in trains.values()) / days,
        undersized_trains=int((sizes[unscheduled] < scenario.yard.min_train).sum()),
        held_trains=int(np.count_nonzero(held)),
        held_minutes=int(held.sum()),
        max_held=int(held.max(initial=0)),
        stage_car_minutes=dict(zip(wait_stages(scenario), (stages @ cars).tolist(), strict=True)),
        utilisation=_utilisation(scenario, plan),
        connections_made=_connections_made(scenario, plan),
        on_time=sum(punctual) / len(punctual) if punctual else None,
        annulled=len(scheduled) - len(punctual) if scenario.departures else None,
    )


def _connections_made(scenario: Scenario, plan: Plan) -> float | None:
    booked = [(plan.itineraries[place].cars, made) for place, _, made in first_trains(scenario, plan)]
    return sum(cars for cars, made in booked if made) / sum(cars for cars, _ in booked) if booked else None


def _utilisation(scenario: Scenario, plan: Plan) -> dict[str, float]:
    """The share of the window for which each kind of resource is taken, compulsory rests included."""
    yard = scenario.yard

    def share(units: int, spans: Iterable[tuple[int, int]]) -> float:
        return int(_inside(scenario, spans).sum()) / (units * (scenario.window_end - scenario.window_start))

    arrivals, pulls, trains = plan.inbound, plan.outbound, outbound_trains(plan).values()
    return {
        "hump": share(1, ((or_never(j.hump_start), or_never(j.hump_end) + yard.hump_interval) for j in arrivals)),
        "engines": share(
            yard.pull_engines, ((j.pull_start, j.pull_end + yard.pull_gap) for j in pulls if j.pull_end != BEFORE)
        ),
        "receiving": share(len(yard.receiving), ((j.entry, or_never(j.hump_start)) for j in arrivals)),
        "classification": share(len(yard.classification), ((row.start, row.end) for row in plan.assignments)),
        "departure": share(len(yard.departure), ((j.pull_start, or_never(j.departure)) for j in trains)),
    }


def _inside(scenario: Scenario, spans: Iterable[tuple[int, int]]) -> Ints:
    """The minutes of each span that lie in the window."""
    times = np.array(list(spans), np.int64).reshape(-1, 2).clip(scenario.window_start, scenario.window_end)
    return (times[:, 1] - times[:, 0]).clip(0)
