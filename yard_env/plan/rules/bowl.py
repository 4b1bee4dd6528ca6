"""The rules of the classification tracks."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

from yard_env.limits import NEVER
from yard_env.plan.breach import Breach, clock
from yard_env.plan.cuts import Cut
from yard_env.plan.records import BEFORE, UNSTATED, Plan
from yard_env.plan.rules.uses import Use, clashes
from yard_env.scenario.model import Scenario


def bowl_breaches(scenario: Scenario, plan: Plan, cuts: Sequence[Cut]) -> Iterator[Breach]:
    capacities = scenario.yard.classification
    unknown = f"the yard has C1 to C{len(capacities)}"
    spans = [Use(row.track, row.start, row.end, row.block) for row in plan.assignments]
    for track, start, end, block in spans:
        if not 1 <= track <= len(capacities):
            yield Breach("unknown track", unknown, None, f"C{track}", start)
        if end < start:
            detail = f"block {block} has it until {clock(end, scenario)}"
            yield Breach("ends before it starts", detail, None, f"C{track}", start)
    for use, detail in clashes(scenario, spans):
        yield Breach("block assignment conflict", f"block {use.user}: {detail}", None, f"C{use.resource}", use.start)

    standing: dict[int, list[Cut]] = defaultdict(list)
    for cut in sorted((cut for cut in cuts if cut.humped < NEVER and cut.gone != BEFORE), key=lambda cut: cut[:4]):
        if cut.track is None:
            detail = f"{cut.described} are on no classification track"
            yield Breach("humped onto no track", detail, cut.inbound, None, cut.humped)
        elif cut.track == UNSTATED:
            continue
        elif not 1 <= cut.track <= len(capacities):
            yield Breach("unknown track", unknown, cut.inbound, f"C{cut.track}", cut.humped)
        else:
            standing[cut.track].append(cut)
    yield from _unassigned(scenario, spans, (cut for queue in standing.values() for cut in queue))
    yield from _overfull_blocks(scenario, spans, cuts)
    for track, queue in standing.items():
        for time, cars, train in _levels(queue):
            if cars > capacities[track - 1]:
                detail = f"{cars} cars on a track for {capacities[track - 1]}"
                yield Breach("classification track overfull", detail, train, f"C{track}", time)
        for front, behind in pairwise(queue):
            if behind.pulled < front.pulled:
                detail = f"it takes {behind.described} that stand behind {front.described}"
                yield Breach("pulled past cars in front", detail, behind.outbound, f"C{track}", behind.pulled)


def _unassigned(scenario: Scenario, spans: Iterable[Use], cuts: Iterable[Cut]) -> Iterator[Breach]:
    """Cuts whose stay on a track lies inside no one assignment of that track to their block."""
    starts: dict[tuple[int | None, str], list[int]] = defaultdict(list)
    ends: dict[tuple[int | None, str], list[int]] = defaultdict(list)
    for track, start, end, block in sorted(spans):
        starts[track, block].append(start)
        ends[track, block].append(end)
    reach = {key: list(accumulate(times, max)) for key, times in ends.items()}
    for cut in cuts:
        key, until = (cut.track, cut.block), min(cut.gone, scenario.window_end)
        begun = bisect_right(starts[key], cut.humped)
        if not begun or reach[key][begun - 1] < until:
            detail = f"{cut.described} stand here until {clock(until, scenario)}"
            yield Breach("track not assigned to the block", detail, cut.inbound, f"C{cut.track}", cut.humped)


def _overfull_blocks(scenario: Scenario, spans: Sequence[Use], cuts: Sequence[Cut]) -> Iterator[Breach]:
    """Where cars' tracks are not stated, a block must still fit on all its tracks together."""
    capacities = dict(enumerate(scenario.yard.classification, 1))
    for block in sorted({cut.block for cut in cuts if cut.track == UNSTATED}):
        own = [use for use in spans if use.user == block]
        given_up = [use.end for use in own if use.end < scenario.window_end]
        for time, cars, train in _levels((cut for cut in cuts if cut.block == block), given_up):
            tracks = {use.resource for use in own if use.start <= min(time, scenario.window_end - 1) < use.end}
            if cars > (room := sum(capacities.get(track, 0) for track in tracks)):
                detail = f"{cars} cars of block {block} on tracks for {room}"
                yield Breach("classification track overfull", detail, train, None, time)


def _levels(cuts: Iterable[Cut], also_at: Iterable[int] = ()) -> Iterator[tuple[int, int, str | None]]:
    """Each minute at which some of these cars are sorted, or of `also_at`; how many stand then; and who brought any."""
    brought_by: dict[int, str | None] = dict.fromkeys(also_at)
    change = Counter(dict.fromkeys(brought_by, 0))
    for cut in cuts:
        if cut.sorted < cut.gone:
            change[cut.sorted] += cut.cars
            change[cut.gone] -= cut.cars
            brought_by[cut.sorted] = cut.inbound
    cars = 0
    for time in sorted(change):
        cars += change[time]
        if time in brought_by:
            yield time, cars, brought_by[time]
