"""A plan goes on from its snapshot. What the snapshot states has happened, so no rule is held against that."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from yard_env.plan.breach import Breach, clock, some_ids
from yard_env.plan.cuts import Cut, bowl_label, car_ids
from yard_env.plan.records import BEFORE, UNSTATED, Plan, pulls_taken
from yard_env.plan.standing import begun
from yard_env.scenario.model import Scenario
from yard_env.scenario.snapshot import Snapshot

_RULE = "contradicts the snapshot"
_AT_ENTRY = ("enters before the run opens", "receiving track closed", "admitted before a train with priority")
_AT_HUMP = ("humped before inspection ends", "humped too fast", "hump closed", "humped before a train with priority")
_AT_PULL = ("engine closed", "departure track closed")


def snapshot_breaches(scenario: Scenario, plan: Plan, cuts: Sequence[Cut]) -> Iterator[Breach]:
    if snapshot := scenario.snapshot:
        yield from _inbound(scenario, snapshot, plan, cuts)
        yield from _outbound(scenario, snapshot, plan)
        yield from _ids(scenario, plan)


def not_excused(scenario: Scenario, breaches: Iterable[Breach]) -> list[Breach]:
    """Without the breaches that lie in the snapshot's own jobs."""
    snapshot, excused = scenario.snapshot or Snapshot(), set[tuple[object, ...]]()
    for train, _, entry, start, _ in snapshot.received:
        excused |= {(rule, train, entry) for rule in _AT_ENTRY}
        if start is not None:
            excused |= {(rule, train, start) for rule in _AT_HUMP}
            excused |= {
                ("classification track closed", train, scenario.opens, f"C{c.track}") for c in snapshot.incoming
            }
    excused |= {(rule, job.train, job.pull_start) for job in begun(scenario).outbound for rule in _AT_PULL}
    return [b for b in breaches if excused.isdisjoint([(b.rule, b.train, b.time), (b.rule, b.train, b.time, b.track)])]


def _inbound(scenario: Scenario, snapshot: Snapshot, plan: Plan, cuts: Sequence[Cut]) -> Iterator[Breach]:
    now, jobs, on_hump = scenario.opens, {job.train: job for job in plan.inbound}, snapshot.on_hump
    for row in snapshot.received:
        job, where = jobs.get(row.train), (row.train, f"R{row.track}", now)
        if job is None or job[:3] != row[:3]:
            yield Breach(_RULE, f"the train entered this track at {clock(row.entry, scenario)}", *where)
        elif row.hump_start is not None and row.hump_end is not None and job[3:] != row[3:]:
            times = f"from {clock(row.hump_start, scenario)} to {clock(row.hump_end, scenario)}"
            yield Breach(_RULE, f"its hump job runs {times}", *where)
    free = max(now, snapshot.hump_rests_until or 0)
    for job in plan.inbound:
        if job.hump_start is not None and job.hump_start < free and not (on_hump and job.train == on_hump.train):
            detail = f"no new hump job can start before {clock(free, scenario)}"
            yield Breach(_RULE, detail, job.train, f"R{job.track}", job.hump_start)
    for track, block, cars, *_ in snapshot.incoming:
        own = [cut for cut in cuts if on_hump and (cut.inbound, cut.block) == (on_hump.train, block)]
        if sum(cut.cars for cut in own if cut.track in (track, UNSTATED)) < cars:
            detail = f"{cars} cars of block {block} are on their way to this track"
            yield Breach(_RULE, detail, on_hump.train if on_hump else None, f"C{track}", now)


def _outbound(scenario: Scenario, snapshot: Snapshot, plan: Plan) -> Iterator[Breach]:
    now, given, loads = scenario.opens, _loads(begun(scenario)), _loads(plan)
    for (name, engine, start, end, track), load in given.items():
        what = "cars stand on this track"
        if start != BEFORE:
            what = f"engine {engine} pulls for it from {clock(start, scenario)} to {clock(end, scenario)}"
        planned = loads.get((name, engine, start, end, track))
        if planned is None or (planned != load and all(source != UNSTATED for source, _ in planned)):
            cars = ", ".join(f"{b}({n}){f' from C{t}' if t else ''}" for (t, b), n in load.items())
            yield Breach(_RULE, f"{what}: {cars}", name, f"D{track}", now)
    for job in plan.outbound:
        if (*job[:4], job.track) in given:
            continue
        where = job.train, f"D{job.track}", max(job.pull_start, 0)
        if job.pull_start < (free := max(now, snapshot.engines_rest_until.get(job.engine, 0))):
            yield Breach(_RULE, f"no new pull by this engine can start before {clock(free, scenario)}", *where)
        if job.train in snapshot.left:
            yield Breach(_RULE, f"the train left at {clock(snapshot.left[job.train], scenario)}", *where)


def _loads(plan: Plan) -> dict[tuple[str, int, int, int, int], Counter[tuple[int | None, str]]]:
    """The cars that each pull takes, by classification track and block."""
    loads = [Counter[tuple[int | None, str]]() for _ in plan.outbound]
    for way, pull in zip(plan.itineraries, pulls_taken(plan), strict=True):
        if pull is not None:
            loads[pull][way.track, way.block] += way.cars
    return {(*job[:4], job.track): load for job, load in zip(plan.outbound, loads, strict=True)}


def _ids(scenario: Scenario, plan: Plan) -> Iterator[Breach]:
    """A standing car's id is fixed by its place on its track."""
    if not plan.car_ids:
        return
    for way, known in zip(plan.itineraries, car_ids(scenario, replace(plan, car_ids=None)), strict=True):
        stated = [car for car in plan.car_ids.get(way, ()) if car]
        strange = [*(Counter(stated) - Counter(known)).elements()]
        if way.inbound is None and way.track != UNSTATED and len(strange) > way.cars - sum(map(bool, known)):
            detail = f"cars of block {way.block}{some_ids(strange)} do not stand where the plan takes them from"
            yield Breach(_RULE, detail, way.outbound, bowl_label(way.track), scenario.opens)
