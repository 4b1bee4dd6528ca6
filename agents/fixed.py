"""A dispatcher that does not react: it follows a plan made in advance as closely as the rules allow."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import accumulate

from agents.rules import greedy
from yard_env.limits import NEVER
from yard_env.plan.records import Plan, pulls_taken
from yard_env.scenario.model import DAY
from yard_env.sim.state import NONE
from yard_env.simulator import Candidate, Decision


@dataclass(eq=False)
class _Pull:
    start: int
    minutes: int
    run: str | None = None  # None for a train that is not in the timetable
    cars: Counter[str] = field(default_factory=Counter)
    tracks: set[int | None] = field(default_factory=set)


class FixedPlan:
    """Trains go in the planned order, and a job waits for its planned time whenever holding is legal.

    A late train is passed over until it comes, and an unplanned one is served when it is first offered.
    A planned pull that is short of cars stays due for a day, and is met by the closest legal train. One for a
    timetabled run is met only by a pull for that run: the planned one, or else the largest.

    Args:
        plan: The plan to follow, through one simulation.
    """

    def __init__(self, plan: Plan) -> None:
        self._entries = {job.train: (job.entry, order) for order, job in enumerate(plan.inbound)}
        self._humps = {job.train: job.hump_start for job in plan.inbound if job.hump_start is not None}
        self._known = {way.inbound for way in plan.itineraries}
        self._placed: Counter[tuple[str | None, int | None, str]] = Counter()
        pulls = [_Pull(job.pull_start, job.pull_end - job.pull_start) for job in plan.outbound]
        for way, place in zip(plan.itineraries, pulls_taken(plan), strict=True):
            self._placed[way.inbound, way.track, way.block] += way.cars
            if place is not None:
                pulls[place].run = None if way.pull_start is None else way.outbound
                pulls[place].cars[way.block] += way.cars
                pulls[place].tracks.add(way.track)
        self._coming = sorted(pulls, key=lambda pull: pull.start)[::-1]  # the next last
        self._due: list[_Pull] = []
        self._asked_at = self._engine_minutes = 0  # as of the last pull decision

    def __call__(self, decision: Decision) -> int:
        jobs = {i: c for i, c in enumerate(decision.candidates) if not c.hold}
        hold = len(decision) - 1 if len(jobs) < len(decision) else None
        if decision.kind == "admit":
            return min(
                jobs, key=lambda i: self._entries.get(jobs[i].train or "", (self._unplanned(jobs[i], decision), 0))
            )
        if decision.kind == "hump":
            starts = {i: self._humps.setdefault(c.train or "", self._unplanned(c, decision)) for i, c in jobs.items()}
            first = min(jobs, key=starts.__getitem__)
            return hold if hold is not None and starts[first] > decision.now else first
        if decision.kind == "assign":
            return self._assign(decision, jobs)
        chosen = self._pull(decision, jobs, hold)
        self._remember(decision, decision.candidates[chosen])
        return chosen

    def _unplanned(self, train: Candidate, decision: Decision) -> int:
        """The turn of a train with no planned job: now if it is an extra, else after the plan's end."""
        return decision.now + (train.train in self._known) * NEVER

    def _assign(self, decision: Decision, jobs: dict[int, Candidate]) -> int:
        """A split cut takes its free tracks first, shortest first: a rest that fits its own track is forced there."""
        blocks = decision.state["bowl"]["block"]
        planned = (i for i, c in jobs.items() if self._placed[c.train, c.tracks[0], min(c.cars)] == c.size)
        return min(
            planned, key=lambda i: (blocks[jobs[i].tracks[0] - 1] != NONE, jobs[i].size), default=greedy(decision)
        )

    def _pull(self, decision: Decision, jobs: dict[int, Candidate], hold: int | None) -> int:
        now = decision.now
        while self._coming and self._coming[-1].start <= now:
            self._due.append(self._coming.pop())
        self._drop_forced(decision)
        self._due = [pull for pull in self._due if pull.start > now - DAY]
        for pull in sorted(self._due, key=lambda pull: pull.start < now):
            if (closest := _closest(pull, jobs)) is not None:
                self._due.remove(pull)
                taken = jobs[closest].cars.keys()
                self._due = [due for due in self._due if due.run or due.start == now or not due.cars.keys() <= taken]
                return closest
        return greedy(decision) if hold is None else hold

    def _drop_forced(self, decision: Decision) -> None:
        """A pull that is the only choice is made unasked. The engines' work shows whether the planned ones were."""
        gap = int(decision.state["yard"]["pull_gap"])
        recent = [pull for pull in self._due if pull.start >= self._asked_at]
        worked = [*accumulate((pull.minutes + gap for pull in recent), initial=self._engine_minutes)]
        if (total := decision.state["engine_minutes"]) in worked:
            made = recent[: worked.index(total)]
            self._due = [pull for pull in self._due if pull not in made]

    def _remember(self, decision: Decision, chosen: Candidate) -> None:
        work = 0 if chosen.hold else chosen.minutes + int(decision.state["yard"]["pull_gap"])
        self._asked_at, self._engine_minutes = decision.now, int(decision.state["engine_minutes"]) + work


def _closest(planned: _Pull, jobs: dict[int, Candidate]) -> int | None:
    """The candidate that stands for a planned pull, if any does."""

    def likeness(i: int) -> tuple[float, bool, int]:
        pull, same_tracks = jobs[i], planned.tracks == {*jobs[i].tracks}
        if planned.run:
            return pull.cars == planned.cars, pull.cars == planned.cars and same_tracks, pull.size
        shared = len(planned.cars.keys() & pull.cars) / len(planned.cars.keys() | pull.cars)
        return shared, same_tracks, pull.cars == planned.cars

    best = max((i for i, pull in jobs.items() if pull.train == planned.run), key=likeness, default=None)
    return best if best is not None and (planned.run or likeness(best)[0] >= 0.5) else None
