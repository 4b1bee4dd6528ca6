"""Cut a legal plan at a minute, into the scenario that is left."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from yard_env.errors import InputError
from yard_env.plan.cuts import Cut, cuts_of
from yard_env.plan.records import BEFORE, UNSTATED, Outbound, Plan, outbound_trains
from yard_env.plan.standing import begun, standing_cuts
from yard_env.plan.timeline import or_never
from yard_env.scenario.model import Scenario
from yard_env.scenario.snapshot import Memory, OutboundTrain, ReceivedTrain, RunningPull, Snapshot, StandingCut
from yard_env.scenario.under_way import ready_to_leave


def require_inside(scenario: Scenario, minute: int) -> None:
    if not scenario.opens <= minute < scenario.window_end:
        run = f"from {scenario.clock(scenario.opens)} until before {scenario.clock(scenario.window_end)}"
        raise InputError(f"{scenario.name}: there is no snapshot at {scenario.clock(minute)}; the run lasts {run}")


def cut_plan(scenario: Scenario, plan: Plan, now: int, memory: Memory, *, so_far: bool = False) -> Scenario:
    """The yard at a minute, before the jobs that start in it.

    With `so_far`, the plan ends with that minute and all its jobs have started.
    """
    before, old = begun(scenario), scenario.snapshot or Snapshot()
    limit = now + so_far  # jobs that start before this minute have started, and so have those of an older snapshot
    entered = {job.train for job in before.inbound} | {job.train for job in plan.inbound if job.entry < limit}
    humped = {j.train: j for j in plan.inbound if or_never(j.hump_start) < limit or j in before.inbound}
    humped = {name: job for name, job in humped.items() if job.hump_start is not None}
    given = {job[:3] for job in before.outbound}
    pulls = [job for job in plan.outbound if job.pull_start < limit or job[:3] in given]
    done = {name for name, job in humped.items() if or_never(job.hump_end) <= now}
    received = [
        ReceivedTrain(*(job if job.train in humped else job[:3]))  # type: ignore[arg-type]
        for job in plan.inbound
        if job.train in entered and job.train not in done
    ]
    yard, built = scenario.yard, outbound_trains(replace(plan, outbound=tuple(pulls)))
    rests = [*old.engines_rest_until.items()]
    rests += [(job.engine, job.pull_end + yard.pull_gap) for job in pulls if BEFORE < job.pull_end <= now]
    running = sorted(RunningPull(*job[:4]) for job in pulls if job.pull_end > now)
    rested = max([old.hump_rests_until or 0, *(or_never(humped[name].hump_end) + yard.hump_interval for name in done)])
    left = {**old.left, **{name: or_never(t.departure) for name, t in built.items() if or_never(t.departure) <= now}}
    cars: dict[str, list[StandingCut]] = defaultdict(list)
    for part, cut in _cars(scenario, plan, now, {*humped}, {*pulls}):
        cars[part].append(cut)
    snapshot = Snapshot(
        received=tuple(sorted(received, key=lambda train: (train.track, train.entry, train.train))),
        **{part: sorted(cuts, key=lambda cut: cut[:2]) for part, cuts in cars.items()},  # type: ignore[arg-type]
        outbound=tuple(sorted(_waiting(scenario, plan, built, now), key=lambda train: train.track)),
        pulls=tuple(running),
        hump_rests_until=rested if rested > now else None,
        engines_rest_until={engine: until for engine, until in sorted(rests) if until > now},
        left=_still_matter(scenario, left, now),
        next_number=max([old.next_number, *(int(n[1:]) + 1 for n in built if n[0] == "o" and n[1:].isdecimal())]),
        memory=memory,
    )
    return _rest_of(scenario, snapshot, now, done)


def _rest_of(scenario: Scenario, snapshot: Snapshot, now: int, done: set[str]) -> Scenario:
    identity = scenario.identity
    return replace(
        scenario,
        trains=tuple(train for train in scenario.trains if train.name not in done),
        announced=scenario.announced and tuple(train for train in scenario.announced if train.name not in done),
        opens=now,
        window_start=max(now, scenario.window_start),
        inventory=(),
        identity=replace(
            identity,
            symbols={name: symbol for name, symbol in identity.symbols.items() if name not in done},
            car_ids={name: ids for name, ids in identity.car_ids.items() if name not in done},
        ),
        snapshot=snapshot,
        reading=None,
    )


def _cars(
    scenario: Scenario, plan: Plan, now: int, humped: set[str], pulls: set[Outbound]
) -> Iterator[tuple[str, StandingCut]]:
    """Each cut that is in the yard and past the receiving area, front first, with its part of the snapshot."""
    due, standing = {train.name: train.due for train in scenario.trains}, standing_cuts(scenario, plan)
    cuts, found = cuts_of(scenario, plan), dict[tuple[object, ...], StandingCut]()
    for place in sorted(range(len(cuts)), key=lambda place: (*cuts[place][:4], cuts[place].track or 0)):
        cut = cuts[place]
        job = None if cut.pull is None or plan.outbound[cut.pull] not in pulls else plan.outbound[cut.pull]
        if (cut.inbound is not None and cut.inbound not in humped) or (job and or_never(job.departure) <= now):
            continue
        part, track, outbound = _whereabouts(scenario, cut, job, now)
        own = StandingCut(0, cut.block, cut.cars, due.get(cut.inbound or ""), cut.inbound, cut.ids)
        for number, piece in standing.get(place) or [(-1, own if part != "incoming" else StandingCut(*own[:3]))]:
            key = part, track, outbound, cut.inbound, cut.block, number if part != "aboard" else (number, place)
            if front := found.get(key):  # later pulls will part this cut
                ids = (*front.ids, *[""] * (front.cars - len(front.ids)), *piece.ids)
                piece = piece._replace(cars=front.cars + piece.cars, ids=ids)
            found[key] = piece._replace(track=track, outbound=outbound)
    yield from ((str(key[0]), cut) for key, cut in found.items())


def _whereabouts(scenario: Scenario, cut: Cut, job: Outbound | None, now: int) -> tuple[str, int, str | None]:
    if job and job.pull_end <= now:
        return "aboard", job.track, None
    if cut.track is None or cut.track == UNSTATED:
        raise InputError(f"{scenario.name}: the plan does not say which track the {cut.described} stand on")
    return "incoming" if cut.sorted > now else "bowl", cut.track, job.train if job else None


def _waiting(scenario: Scenario, plan: Plan, built: dict[str, Outbound], now: int) -> Iterator[OutboundTrain]:
    """The trains on the departure tracks. A departure that rests on pulls still to come is not set yet."""
    whole, old = outbound_trains(plan), scenario.snapshot or Snapshot()
    earlier = {train.train: ready_to_leave(scenario, old, train) for train in old.outbound}
    given = {(pull.train, pull.end) for pull in old.pulls}
    for name, train in built.items():
        if or_never(train.departure) > now:
            as_given = train.pull_end == BEFORE or (name, train.pull_end) in given
            ready = earlier[name] if as_given else train.pull_end + scenario.yard.departure_inspection
            departs = train.departure if train == whole[name] else None
            ready = max(ready, scenario.scheduled.get(name, 0))
            may_move_up = name in scenario.scheduled and ready != departs
            yield OutboundTrain(name, train.track, departs, ready if may_move_up else None)


def _still_matter(scenario: Scenario, left: dict[str, int], now: int) -> dict[str, int]:
    """The trains that keep the line taken, and the runs that would otherwise seem still to be built."""
    yard = scenario.yard
    return {
        name: time
        for name, time in sorted(left.items())
        if time + yard.outbound_interval > now
        or scenario.scheduled.get(name, BEFORE - yard.max_delay) + yard.max_delay >= now
    }


def counted_on(scenario: Scenario, plan: Plan, now: int, opening: Memory) -> Memory:
    """The opening memory, with the trains that are due by a minute and the pulls that start before it."""
    come = [t for t in scenario.trains if t.due <= now and (t.due > scenario.opens or not scenario.snapshot)]
    arrived = Counter(dict.fromkeys(scenario.blocks, 0))
    for cars in (opening.arrived, *(train.cars for train in come)):
        arrived.update(cars)
    given = {job[:3] for job in begun(scenario).outbound}
    pulls = [job for job in plan.outbound if job.pull_start < now and job[:3] not in given]
    work = sum(job.pull_end - job.pull_start + scenario.yard.pull_gap for job in pulls)
    return Memory(
        counted_from=opening.counted_from,
        arrived=dict(arrived),
        stocked=dict(opening.stocked),
        trains=opening.trains + len(come),
        engine_minutes=opening.engine_minutes + work,
    )
