"""Judge any plan by the yard's rules. It sees only scenario and plan, and shares no logic with the simulator."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from yard_env.limits import NEVER
from yard_env.plan.breach import Breach, clock
from yard_env.plan.records import Inbound, Outbound, Plan
from yard_env.plan.timeline import or_never
from yard_env.scenario.model import MAX_PULL, Scenario, Yard

__all__ = ["Breach", "check"]


class _Cut(NamedTuple):
    """An itinerary with its times. Cuts sort in the order in which they stand on a track."""

    humped: int
    sorted: int
    pulled: int
    gone: int
    block: str
    cars: int
    track: int | None
    inbound: str | None
    outbound: str | None

    @property
    def source(self) -> str:
        return "the initial inventory" if self.inbound is None else self.inbound


class _Use(NamedTuple):
    """A span in which one train or block has a resource to itself."""

    resource: int
    start: int
    end: int
    user: str


def check(scenario: Scenario, plan: Plan) -> list[Breach]:
    """Every breach of a hard rule, in order of time. Undersized trains are no breach: the score counts them."""
    cuts = list(_cuts(scenario, plan))
    found = (
        *_names(scenario, plan),
        *_conservation(scenario, plan),
        *_receiving(scenario, plan.inbound),
        *_bowl(scenario, plan, cuts),
        *_pulls(scenario.yard, plan.outbound, cuts),
    )
    return sorted(dict.fromkeys(found), key=lambda breach: -1 if breach.time is None else breach.time)


def _cuts(scenario: Scenario, plan: Plan) -> Iterator[_Cut]:
    humps: dict[str | None, tuple[int, int]] = {None: (scenario.opens, scenario.opens)}
    humps |= {job.train: (or_never(job.hump_start), or_never(job.hump_end)) for job in plan.inbound}
    pulls: dict[str | None, tuple[int, int]] = {job.train: (job.pull_start, job.pull_end) for job in plan.outbound}
    for inbound, block, cars, track, outbound, *_ in plan.itineraries:
        humped, sorted_at = humps.get(inbound, (NEVER, NEVER))
        pulled, gone = pulls.get(outbound, (NEVER, NEVER))
        yield _Cut(humped, sorted_at, pulled, gone, block, cars, track, inbound, outbound)


def _names(scenario: Scenario, plan: Plan) -> Iterator[Breach]:
    for jobs in (plan.inbound, plan.outbound):
        for name, count in Counter(job.train for job in jobs).items():
            if count > 1:
                yield Breach("train listed twice", f"the plan has {count} rows for it", name)
    due = {train.name for train in scenario.trains}
    for job in plan.inbound:
        if job.train not in due:
            detail = "no such train is due before the window ends"
            yield Breach("unknown train", detail, job.train, f"R{job.track}", job.entry)
    built = {job.train for job in plan.outbound}
    for way in plan.itineraries:
        if way.outbound is not None and way.outbound not in built:
            yield Breach("unknown train", "cars leave on it, but no pull job builds it", way.outbound)


def _conservation(scenario: Scenario, plan: Plan) -> Iterator[Breach]:
    """Every car has one itinerary. Inbound cars are counted by train, initial inventory by track."""
    missing: Counter[tuple[str | None, int | None, str]] = Counter()
    missing.update({(train.name, None, block): cars for train in scenario.trains for block, cars in train.cars.items()})
    missing.update({(None, stock.track, stock.block): stock.cars for stock in scenario.inventory})
    for way in plan.itineraries:
        missing[way.inbound, way.track if way.inbound is None else None, way.block] -= way.cars
        if way.cars < 1:
            yield Breach("cars invented", f"an itinerary of block {way.block} has {way.cars} cars", way.inbound)
    due: dict[str | None, int] = {train.name: train.due for train in scenario.trains}
    for (train, track, block), cars in missing.items():
        if cars:
            what = f"{abs(cars)} cars of block {block}{' in the initial inventory' if train is None else ''}"
            where = train, _bowl_label(track), scenario.opens if train is None else due.get(train)
            if cars > 0:
                yield Breach("cars lost", f"{what} have no itinerary", *where)
            else:
                yield Breach("cars invented", f"{what} are not in the scenario", *where)


def _receiving(scenario: Scenario, jobs: Sequence[Inbound]) -> Iterator[Breach]:
    yard, trains = scenario.yard, {train.name: train for train in scenario.trains}
    for job in jobs:
        if job.train in trains:
            yield from _entry(scenario, job, trains[job.train].due, trains[job.train].size)
            yield from _hump_job(yard, job, trains[job.train].size)
    stays = (_Use(job.track, job.entry, or_never(job.hump_start), job.train) for job in jobs)
    for use, detail in _clashes(stays):
        yield Breach("receiving track conflict", detail, use.user, f"R{use.resource}", use.start)
    tracks = {job.train: f"R{job.track}" for job in jobs}
    humps = (_Use(1, job.hump_start, or_never(job.hump_end), job.train) for job in jobs if job.hump_start is not None)
    for use, detail in _clashes(humps, yard.hump_interval):
        yield Breach("hump conflict", detail, use.user, tracks[use.user], use.start)


def _entry(scenario: Scenario, job: Inbound, due: int, cars: int) -> Iterator[Breach]:
    tracks, where = scenario.yard.receiving, (job.train, f"R{job.track}", job.entry)
    if job.entry < due:
        yield Breach("enters before it is due", f"it is due at {clock(due)}", *where)
    elif job.entry < scenario.opens:
        yield Breach("enters before the run opens", f"the run opens at {clock(scenario.opens)}", *where)
    if not 1 <= job.track <= len(tracks):
        yield Breach("unknown track", f"the yard has R1 to R{len(tracks)}", *where)
    elif cars > tracks[job.track - 1]:
        yield Breach("too long for its receiving track", f"{cars} cars on a track for {tracks[job.track - 1]}", *where)


def _hump_job(yard: Yard, job: Inbound, cars: int) -> Iterator[Breach]:
    start, end = job.hump_start, job.hump_end
    where = job.train, f"R{job.track}", end if start is None else start
    if start is not None and start < job.entry + yard.inspection:
        yield Breach("humped before inspection ends", f"it ends at {clock(job.entry + yard.inspection)}", *where)
    if (start is None) != (end is None):
        yield Breach("incomplete job", f"its hump job has no {'start' if start is None else 'end'}", *where)
    if start is not None and end is not None and end - start < yard.hump_minutes(cars):
        yield Breach("humped too fast", f"{cars} cars take {yard.hump_minutes(cars)} min, not {end - start}", *where)


def _bowl(scenario: Scenario, plan: Plan, cuts: Sequence[_Cut]) -> Iterator[Breach]:
    capacities = scenario.yard.classification
    unknown = f"the yard has C1 to C{len(capacities)}"
    spans = [_Use(row.track, row.start, row.end, row.block) for row in plan.assignments]
    for track, start, end, block in spans:
        if not 1 <= track <= len(capacities):
            yield Breach("unknown track", unknown, None, f"C{track}", start)
        if end < start:
            yield Breach("ends before it starts", f"block {block} has it until {clock(end)}", None, f"C{track}", start)
    for use, detail in _clashes(spans):
        yield Breach("block assignment conflict", f"block {use.user}: {detail}", None, f"C{use.resource}", use.start)

    standing: dict[int, list[_Cut]] = defaultdict(list)
    for cut in sorted((cut for cut in cuts if cut.humped < NEVER), key=lambda cut: cut[:4]):
        if cut.track is None:
            detail = f"cars of block {cut.block} from {cut.source} are on no classification track"
            yield Breach("humped onto no track", detail, cut.inbound, None, cut.humped)
        elif not 1 <= cut.track <= len(capacities):
            yield Breach("unknown track", unknown, cut.inbound, f"C{cut.track}", cut.humped)
        else:
            standing[cut.track].append(cut)
    yield from _unassigned(spans, (cut for queue in standing.values() for cut in queue), scenario.window_end)
    for track, queue in standing.items():
        yield from _overfull(queue, f"C{track}", capacities[track - 1])
        for front, behind in pairwise(queue):
            if behind.pulled < front.pulled:
                detail = f"it takes cars from {behind.source} that stand behind cars from {front.source}"
                yield Breach("pulled past cars in front", detail, behind.outbound, f"C{track}", behind.pulled)


def _unassigned(spans: Iterable[_Use], cuts: Iterable[_Cut], window_end: int) -> Iterator[Breach]:
    """Cuts whose stay on a track lies inside no one assignment of that track to their block."""
    starts: dict[tuple[int | None, str], list[int]] = defaultdict(list)
    ends: dict[tuple[int | None, str], list[int]] = defaultdict(list)
    for track, start, end, block in sorted(spans):
        starts[track, block].append(start)
        ends[track, block].append(end)
    reach = {key: list(accumulate(times, max)) for key, times in ends.items()}
    for cut in cuts:
        key, until = (cut.track, cut.block), min(cut.gone, window_end)
        begun = bisect_right(starts[key], cut.humped)
        if not begun or reach[key][begun - 1] < until:
            detail = f"cars of block {cut.block} from {cut.source} stand here until {clock(until)}"
            yield Breach("track not assigned to the block", detail, cut.inbound, f"C{cut.track}", cut.humped)


def _overfull(cuts: Iterable[_Cut], track: str, capacity: int) -> Iterator[Breach]:
    change: Counter[int] = Counter()
    brought_by = {}
    for cut in cuts:
        if cut.sorted < cut.gone:
            change[cut.sorted] += cut.cars
            change[cut.gone] -= cut.cars
            brought_by[cut.sorted] = cut.inbound
    cars = 0
    for time in sorted(change):
        cars += change[time]
        if cars > capacity and time in brought_by:
            detail = f"{cars} cars on a track for {capacity}"
            yield Breach("classification track overfull", detail, brought_by[time], track, time)


def _pulls(yard: Yard, jobs: Sequence[Outbound], cuts: Iterable[_Cut]) -> Iterator[Breach]:
    consists: dict[str | None, list[_Cut]] = defaultdict(list)
    for cut in cuts:
        consists[cut.outbound].append(cut)
    combinations = [set(blocks) for blocks in yard.combinations]
    worked = []
    for job in {job.train: job for job in jobs}.values():
        consist = consists[job.train]
        yield from _pull_job(yard, job, consist)
        yield from _outbound_train(yard, job, consist, combinations)
        sources = {cut.track for cut in consist if cut.track is not None}
        worked += [_Use(track, job.pull_start, job.pull_end, job.train) for track in sources]
    for use, detail in _clashes(worked):
        yield Breach("two engines on one track", detail, use.user, f"C{use.resource}", use.start)

    tracks = {job.train: f"D{job.track}" for job in jobs}
    for use, detail in _clashes((_Use(j.engine, j.pull_start, j.pull_end, j.train) for j in jobs), yard.pull_gap):
        yield Breach("pull engine conflict", f"engine {use.resource}: {detail}", use.user, tracks[use.user], use.start)
    for use, detail in _clashes(_Use(j.track, j.pull_start, or_never(j.departure), j.train) for j in jobs):
        yield Breach("departure track conflict", detail, use.user, f"D{use.resource}", use.start)
    departures = (_Use(1, j.departure, j.departure, j.train) for j in jobs if j.departure is not None)
    for use, detail in _clashes(departures, yard.outbound_interval):
        yield Breach("departures too close", f"the line: {detail}", use.user, tracks[use.user], use.start)


def _pull_job(yard: Yard, job: Outbound, consist: Sequence[_Cut]) -> Iterator[Breach]:
    where = job.train, f"D{job.track}", job.pull_start
    if not 1 <= job.engine <= yard.pull_engines:
        yield Breach("unknown engine", f"it uses engine {job.engine}; the yard has {yard.pull_engines}", *where)
    early: Counter[tuple[int | None, int]] = Counter()
    for cut in consist:
        if cut.sorted > job.pull_start:
            early[cut.track, cut.sorted] += cut.cars
    for (track, time), cars in early.items():
        detail = f"{cars} cars are {'never sorted' if time == NEVER else f'sorted at {clock(time)}'}"
        yield Breach("pulled before its cars are sorted", detail, job.train, _bowl_label(track), job.pull_start)
    tracks, cuts = len({cut.track for cut in consist}), len({(cut.track, cut.inbound) for cut in consist})
    needed = yard.pull_base + yard.pull_extra_track * max(tracks - 1, 0) + yard.pull_per_cut * cuts
    if (taken := job.pull_end - job.pull_start) < needed:
        yield Breach("pulled too fast", f"{cuts} cuts on {tracks} tracks take {needed} min, not {taken}", *where)


def _outbound_train(yard: Yard, job: Outbound, consist: Sequence[_Cut], allowed: list[set[str]]) -> Iterator[Breach]:
    where = job.train, f"D{job.track}", job.pull_start
    limit = min(MAX_PULL, yard.max_train)
    if 1 <= job.track <= len(yard.departure):
        limit = min(limit, yard.departure[job.track - 1])
    else:
        yield Breach("unknown track", f"the yard has D1 to D{len(yard.departure)}", *where)
    cars, blocks = sum(cut.cars for cut in consist), {cut.block for cut in consist}
    if not consist:
        yield Breach("empty train", "no car's itinerary names it", *where)
    if cars > limit:
        yield Breach("train too long", f"it has {cars} cars; the limit is {limit}", *where)
    if len(blocks) > 1 and not any(blocks <= combination for combination in allowed):
        yield Breach("blocks may not share a train", f"no one combination has {', '.join(sorted(blocks))}", *where)
    if job.departure is None:
        yield Breach("incomplete job", "the train has no departure time", *where)
    elif job.departure < job.pull_end + yard.inspection:
        detail = f"it ends at {clock(job.pull_end + yard.inspection)}"
        yield Breach("leaves before inspection ends", detail, job.train, f"D{job.track}", job.departure)


def _clashes(uses: Iterable[_Use], gap: int = 0) -> Iterator[tuple[_Use, str]]:
    """Each use that starts before its resource is free and has rested for `gap`, with what is in its way."""
    holders: dict[int, _Use] = {}
    for use in sorted(uses):
        holder = holders.setdefault(use.resource, use)
        if holder is not use and use.start < holder.end + gap:
            until = "for good" if holder.end == NEVER else f"until {clock(holder.end + gap)}"
            yield use, f"it is taken by {holder.user} {until}"
        if use.end >= holder.end:
            holders[use.resource] = use


def _bowl_label(track: int | None) -> str | None:
    return None if track is None else f"C{track}"
