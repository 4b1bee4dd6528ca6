"""The rules of pull jobs and their engines."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from yard_env.limits import NEVER
from yard_env.plan.breach import Breach, clock, some_ids
from yard_env.plan.cuts import Cut, bowl_label
from yard_env.plan.records import BEFORE, UNSTATED, Outbound, Plan
from yard_env.plan.rules.uses import Use, clashes
from yard_env.plan.standing import begun
from yard_env.scenario.model import MAX_PULL, Scenario


def pull_breaches(scenario: Scenario, plan: Plan, cuts: Sequence[Cut]) -> Iterator[Breach]:
    loads: dict[int | None, list[Cut]] = defaultdict(list)
    for cut in cuts:
        loads[cut.pull].append(cut)
    runs, worked = {run.name for run in scenario.runs}, []
    given = {job[:4] for job in begun(scenario).outbound}
    for place, job in enumerate(plan.outbound):
        if job[:4] not in given:
            yield from _pull_job(scenario, job, loads[place])
            yield from _pull_size(job, loads[place]) if job.train in runs else ()
        sources = {cut.track for cut in loads[place] if cut.track is not None} - {UNSTATED}
        worked += [Use(track, job.pull_start, job.pull_end, job.train) for track in sources]
    for use, detail in clashes(scenario, worked):
        yield Breach("two engines on one track", detail, use.user, f"C{use.resource}", use.start)

    tracks = {job.train: f"D{job.track}" for job in plan.outbound}
    shifts = (
        Use(job.engine, job.pull_start, job.pull_end, job.train) for job in plan.outbound if job.pull_end != BEFORE
    )
    for use, detail in clashes(scenario, shifts, scenario.yard.pull_gap):
        yield Breach("pull engine conflict", f"engine {use.resource}: {detail}", use.user, tracks[use.user], use.start)


def _pull_job(scenario: Scenario, job: Outbound, load: Sequence[Cut]) -> Iterator[Breach]:
    yard, where = scenario.yard, (job.train, f"D{job.track}", job.pull_start)
    if not 1 <= job.engine <= yard.pull_engines:
        yield Breach("unknown engine", f"it uses engine {job.engine}; the yard has {yard.pull_engines}", *where)
    early: dict[tuple[int | None, int], list[Cut]] = defaultdict(list)
    for cut in load:
        if cut.sorted > job.pull_start:
            early[cut.track, cut.sorted].append(cut)
    for (track, time), group in early.items():
        cars = f"{sum(cut.cars for cut in group)} cars{some_ids(car for cut in group for car in cut.ids)}"
        detail = f"{cars} are {'never sorted' if time == NEVER else f'sorted at {clock(time, scenario)}'}"
        yield Breach("pulled before its cars are sorted", detail, job.train, bowl_label(track), job.pull_start)
    # Where a block's tracks are not stated, it counts as the one track that it needs at least.
    vague = {cut.block for cut in load if cut.track == UNSTATED}
    sources = {
        (cut.block if cut.block in vague else cut.track, cut.inbound, n) for cut in load for n in cut.parts or [0]
    }
    tracks, cuts = len({source[0] for source in sources}), len(sources)
    needed = yard.pull_base + yard.pull_extra_track * max(tracks - 1, 0) + yard.pull_per_cut * cuts
    if (taken := job.pull_end - job.pull_start) < needed:
        yield Breach("pulled too fast", f"{cuts} cuts on {tracks} tracks take {needed} min, not {taken}", *where)


def _pull_size(job: Outbound, load: Sequence[Cut]) -> Iterator[Breach]:
    """One of the pulls of a run. Any other train has a single pull, and is judged as a whole."""
    where = job.train, f"D{job.track}", job.pull_start
    if not load:
        yield Breach("empty pull", "no car's itinerary names it", *where)
    if (cars := sum(cut.cars for cut in load)) > MAX_PULL:
        yield Breach("pull too long", f"it has {cars} cars; the limit is {MAX_PULL}", *where)
