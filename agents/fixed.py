"""A dispatcher that does not react: it follows a plan made in advance as closely as the rules allow."""

from collections import Counter, defaultdict
from typing import NamedTuple

from agents.rules import greedy
from yard_env.limits import NEVER
from yard_env.plan.records import Plan
from yard_env.scenario.model import DAY
from yard_env.simulator import Candidate, Decision


class _Pull(NamedTuple):
    start: int
    blocks: frozenset[str]
    tracks: frozenset[int]


class FixedPlan:
    """Trains go in the planned order, and a job waits for its planned time whenever holding is legal.

    A late train is passed over until it comes, and an unplanned one is served when it is first offered.
    A planned pull that is short of cars stays due for a day, and is met by the closest legal train.
    """

    def __init__(self, plan: Plan) -> None:
        self._entries = {job.train: (job.entry, order) for order, job in enumerate(plan.inbound)}
        self._humps = {job.train: job.hump_start for job in plan.inbound if job.hump_start is not None}
        self._known = {way.inbound for way in plan.itineraries}
        self._placed: Counter[tuple[str | None, int | None, str]] = Counter()
        taken = defaultdict(list)
        for way in plan.itineraries:
            self._placed[way.inbound, way.track, way.block] += way.cars
            taken[way.outbound].append(way)
        self._coming = [  # the next last
            _Pull(
                job.pull_start,
                *(frozenset(getattr(way, part) for way in taken[job.train]) for part in ("block", "track")),
            )
            for job in reversed(plan.outbound)
        ]
        self._due: list[_Pull] = []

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
            planned = (i for i, c in jobs.items() if self._placed[c.train, c.tracks[0], min(c.cars)] == c.size)
            return next(planned, greedy(decision))
        return self._pull(decision, jobs, hold)

    def _unplanned(self, train: Candidate, decision: Decision) -> int:
        """The turn of a train with no planned job: now if it is an extra, else after the plan's end."""
        return decision.now + (train.train in self._known) * NEVER

    def _pull(self, decision: Decision, jobs: dict[int, Candidate], hold: int | None) -> int:
        while self._coming and self._coming[-1].start <= decision.now:
            self._due.append(self._coming.pop())
        self._due = [pull for pull in self._due if pull.start > decision.now - DAY]
        exact = (pull for pull in self._due if pull.start == decision.now)
        for pull in (*exact, *self._due):
            likeness = {i: _likeness(pull, c) for i, c in jobs.items()}
            closest = max(jobs, key=likeness.__getitem__)
            if likeness[closest][0] >= 0.5:
                self._due = [
                    due
                    for due in self._due
                    if due is not pull and not (due.start < decision.now and due.blocks <= {*jobs[closest].cars})
                ]
                return closest
        return greedy(decision) if hold is None else hold


def _likeness(planned: _Pull, pull: Candidate) -> tuple[float, bool]:
    blocks = {*pull.cars}
    return len(planned.blocks & blocks) / len(planned.blocks | blocks), planned.tracks == {*pull.tracks}
