"""The rules of the receiving area and the hump."""

from collections.abc import Iterator, Sequence

from yard_env.plan.breach import Breach, clock
from yard_env.plan.records import Inbound
from yard_env.plan.rules.uses import Use, clashes
from yard_env.plan.timeline import or_never
from yard_env.scenario.model import Scenario


def receiving_breaches(scenario: Scenario, jobs: Sequence[Inbound]) -> Iterator[Breach]:
    yard, trains = scenario.yard, {train.name: train for train in scenario.trains}
    for job in jobs:
        if job.train in trains:
            yield from _entry(scenario, job, trains[job.train].due, trains[job.train].size)
            yield from _hump_job(scenario, job, trains[job.train].size)
    stays = (Use(job.track, job.entry, or_never(job.hump_start), job.train) for job in jobs)
    for use, detail in clashes(scenario, stays):
        yield Breach("receiving track conflict", detail, use.user, f"R{use.resource}", use.start)
    tracks = {job.train: f"R{job.track}" for job in jobs}
    humps = (Use(1, job.hump_start, or_never(job.hump_end), job.train) for job in jobs if job.hump_start is not None)
    for use, detail in clashes(scenario, humps, yard.hump_interval):
        yield Breach("hump conflict", detail, use.user, tracks[use.user], use.start)


def _entry(scenario: Scenario, job: Inbound, due: int, cars: int) -> Iterator[Breach]:
    tracks, where = scenario.yard.receiving, (job.train, f"R{job.track}", job.entry)
    if job.entry < due:
        yield Breach("enters before it is due", f"it is due at {clock(due, scenario)}", *where)
    elif job.entry < scenario.opens:
        yield Breach("enters before the run opens", f"the run opens at {clock(scenario.opens, scenario)}", *where)
    if not 1 <= job.track <= len(tracks):
        yield Breach("unknown track", f"the yard has R1 to R{len(tracks)}", *where)
    elif cars > tracks[job.track - 1]:
        yield Breach("too long for its receiving track", f"{cars} cars on a track for {tracks[job.track - 1]}", *where)


def _hump_job(scenario: Scenario, job: Inbound, cars: int) -> Iterator[Breach]:
    yard, start, end = scenario.yard, job.hump_start, job.hump_end
    where = job.train, f"R{job.track}", end if start is None else start
    if start is not None and start < job.entry + yard.inspection:
        detail = f"it ends at {clock(job.entry + yard.inspection, scenario)}"
        yield Breach("humped before inspection ends", detail, *where)
    if (start is None) != (end is None):
        yield Breach("incomplete job", f"its hump job has no {'start' if start is None else 'end'}", *where)
    if start is not None and end is not None and end - start < yard.hump_minutes(cars):
        yield Breach("humped too fast", f"{cars} cars take {yard.hump_minutes(cars)} min, not {end - start}", *where)
