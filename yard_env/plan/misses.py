"""Why cars missed their first train, as far as the scenario and the plan show it."""

from collections import Counter, defaultdict
from typing import NamedTuple

from yard_env.limits import NEVER
from yard_env.plan.availability import BowlRoom, Closures, Span, Spans
from yard_env.plan.connections import first_trains, most_cars, shortest_pull
from yard_env.plan.cuts import Cut, cuts_of
from yard_env.plan.records import Plan, outbound_trains
from yard_env.plan.timeline import or_never
from yard_env.scenario.model import Scenario, Train
from yard_env.scenario.operations import Run


class Miss(NamedTuple):
    """Cars of one inbound train and block that miss their first train."""

    inbound: str | None  # None for cars that were sorted before a snapshot
    block: str
    cars: int
    first_train: str
    scheduled: int  # the first train's time, in minutes from day 1, 00:00
    left_on: str | None  # None if the plan ends before they are pulled
    cause: str
    car_ids: tuple[str, ...]  # those that are known


def missed_connections(scenario: Scenario, plan: Plan) -> list[Miss]:
    """Every missed connection with its cause, in the order of the timetable.

    Cars that are sorted too late for a punctual departure miss by "held outside", "hump queue", "bowl full",
    "closure" or "hump left idle", or by what happened "before the snapshot".
    The others miss by "train full", "no engine", "no departure track", "closure" or,
    where nothing stood in the way of one more pull, "left in the bowl".
    """
    missed = [(place, run) for place, run, made in first_trains(scenario, plan) if not made]
    if not missed:
        return []
    yard, cuts, closures = scenario.yard, cuts_of(scenario, plan), Closures(scenario)
    hump, pullback = _Hump(scenario, plan, cuts, closures), _Pullback(scenario, plan, closures)
    trains: dict[str | None, Train] = {train.name: train for train in scenario.trains}
    groups: dict[tuple[Run, str | None, str, str | None], list[Cut]] = defaultdict(list)
    for place, run in missed:
        groups[run, cuts[place].inbound, cuts[place].block, cuts[place].outbound].append(cuts[place])
    misses = []
    for (run, inbound, block, left_on), group in groups.items():
        in_bowl = group[0].sorted
        cutoff = run.scheduled - yard.departure_inspection - shortest_pull(yard)
        cause = hump.cause(trains[inbound], cutoff) if in_bowl > cutoff else pullback.cause(run, in_bowl, cutoff)
        cars, ids = sum(cut.cars for cut in group), tuple(car for cut in group for car in cut.ids if car)
        misses.append(Miss(inbound, block, cars, run.name, run.scheduled, left_on, cause, ids))
    due = {name: train.due for name, train in trains.items()}
    return sorted(misses, key=lambda miss: (miss.scheduled, miss.first_train, due.get(miss.inbound, -1), miss.block))


class _Hump:
    """Why a train was not humped in time."""

    def __init__(self, scenario: Scenario, plan: Plan, cuts: list[Cut], closures: Closures) -> None:
        self._yard, self._closures, self._room = scenario.yard, closures, BowlRoom(scenario, cuts, closures)
        self._jobs = {job.train: job for job in plan.inbound}
        self._known_from = scenario.opens if scenario.snapshot else -NEVER
        rest = scenario.yard.hump_interval
        self._busy = Spans((or_never(job.hump_start), or_never(job.hump_end) + rest) for job in plan.inbound)
        self._obstacles: dict[tuple[str, int], str | None] = {}

    def cause(self, train: Train, cutoff: int) -> str:
        """What took most of the train's time, up to the last minute at which its hump job could have started."""
        job, minutes = self._jobs.get(train.name), self._yard.hump_minutes(train.size)
        if min(cutoff - minutes, or_never(job.hump_start) if job else NEVER) < self._known_from:
            return "before the snapshot"
        if job is None or job.entry + self._yard.inspection > cutoff - minutes:
            return "held outside"
        inspected, lost = job.entry + self._yard.inspection, Counter({"held outside": job.entry - train.due})
        if or_never(job.hump_start) <= cutoff - minutes:
            return "hump left idle"  # the plan gives the job more time than it needs
        for now in range(max(inspected, self._known_from), cutoff - minutes + 1):
            if self._closures.forbidding("hump", 1, now, now + minutes):
                lost["closure"] += 1
            elif other := self._busy.overlapping(now, now + 1):
                lost[self._bowl_obstacle(train, max(other[0], inspected)) or "hump queue"] += 1
            else:
                lost[self._bowl_obstacle(train, now) or "hump left idle"] += 1
        return lost.most_common(1)[0][0]

    def _bowl_obstacle(self, train: Train, now: int) -> str | None:
        if (train.name, now) not in self._obstacles:
            obstacle = None
            if self._room.fits(train, now) is False:
                obstacle = "bowl full" if self._room.fits(train, now, closures=False) is False else "closure"
            self._obstacles[train.name, now] = obstacle
        return self._obstacles[train.name, now]


class _Pullback:
    """Why cars that were sorted in time were not pulled."""

    def __init__(self, scenario: Scenario, plan: Plan, closures: Closures) -> None:
        self._yard, self._closures, self._trains = scenario.yard, closures, outbound_trains(plan)
        self._loads: Counter[str | None] = Counter()
        for way in plan.itineraries:
            self._loads[way.outbound] += way.cars
        taken: dict[tuple[str, int], list[Span]] = defaultdict(list)
        for job in plan.outbound:
            taken["engine", job.engine].append((job.pull_start, job.pull_end + self._yard.pull_gap))
        for job in self._trains.values():
            taken["departure", job.track].append((job.pull_start, or_never(job.departure)))
        self._taken = defaultdict(Spans, {key: Spans(spans) for key, spans in taken.items()})

    def cause(self, run: Run, in_bowl: int, cutoff: int) -> str:
        """What kept even the shortest pull from starting between these two minutes."""
        built = self._trains.get(run.name)
        if built and self._loads[run.name] >= most_cars(self._yard, run, built.track):
            return "train full"
        cause, minutes = "no engine", shortest_pull(self._yard)
        for now in range(in_bowl, cutoff + 1):
            if not (engines := self._free("engine", self._yard.pull_engines, now, now + minutes + self._yard.pull_gap)):
                continue
            if built and built.pull_start <= now:
                tracks = [built.track]
            else:
                until = min(run.scheduled, built.pull_start if built else NEVER)
                tracks = self._free("departure", len(self._yard.departure), now, until)
            if self._open("engine", engines, now) and self._open("departure", tracks, now):
                return "left in the bowl"
            cause = "closure" if tracks or cause == "closure" else "no departure track"
        return cause

    def _free(self, kind: str, count: int, start: int, end: int) -> list[int]:
        return [number for number in range(1, count + 1) if not self._taken[kind, number].overlapping(start, end)]

    def _open(self, kind: str, numbers: list[int], now: int) -> bool:
        end = now + shortest_pull(self._yard)
        return any(not self._closures.forbidding(kind, number, now, end) for number in numbers)
