"""Where a snapshot contradicts itself, its yard or its timetable."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from yard_env import limits
from yard_env.limits import DAY, out_of_range
from yard_env.scenario.snapshot import Snapshot, StandingCut
from yard_env.scenario.under_way import hump_cuts, ready_to_leave, room_for_hump_job

if TYPE_CHECKING:
    from yard_env.scenario.model import Scenario

_LATEST = 2 * limits.MAX_DAYS * DAY
_MOST_PASSED = 30  # held trains that a received one may have overtaken; the simulator lists only the oldest
_RUN_NAME = re.compile(r".+-(d\d+|\d{4}-\d\d-\d\d)")


class Contradiction(NamedTuple):
    part: str  # a field of `Snapshot`, or "hump" for the running job of a train in `received`
    entry: Any  # the index or key within that field, or None
    cause: str


Found = Iterator[Contradiction]


def contradictions(scenario: "Scenario", snapshot: Snapshot) -> list[Contradiction]:
    """Each stage relies on those before it, so only the first that finds any is reported."""
    stages = ((_numbers,), (_received, _bowl, _outbound, _pulls, _ids), (_loads, _incoming), (_unplaced,))
    for stage in stages:
        if found := [fault for find in stage for fault in find(scenario, snapshot)]:
            return found
    return []


def _numbers(scenario: "Scenario", snapshot: Snapshot) -> Found:
    yard = scenario.yard
    areas = {"received": ("R", yard.receiving), "outbound": ("D", yard.departure), "aboard": ("D", yard.departure)}
    times = dict.fromkeys(("entry", "hump_start", "hump_end", "departs", "ready", "start", "end"), (0, _LATEST))
    ranges = times | {"cars": (1, limits.MAX_TRACK_CARS), "engine": (1, yard.pull_engines), "due": (-_LATEST, _LATEST)}
    for part in ("received", "bowl", "incoming", "outbound", "aboard", "pulls"):
        letter, tracks = areas.get(part, ("C", yard.classification))
        for entry, row in enumerate(getattr(snapshot, part)):
            for name, value in row._asdict().items():
                if name == "track" and value not in range(1, len(tracks) + 1):
                    cause = f"there is no track {letter}{value}; the yard has {letter}1 to {letter}{len(tracks)}"
                    yield Contradiction(part, entry, cause)
                elif name in ranges and (value is not None or name not in row._field_defaults):
                    yield from (Contradiction(part, entry, cause) for cause in out_of_range(name, value, *ranges[name]))
    numbers: list[tuple[str, Any, str, Any, int, int]] = [
        ("hump_rests_until", None, "the end of the hump's rest", snapshot.hump_rests_until or 0, 0, _LATEST),
        ("next_number", None, "the next train's number", snapshot.next_number, 1, limits.MAX_CARS),
        *(("left", name, f"the minute that {name} left", time, 0, _LATEST) for name, time in snapshot.left.items()),
    ]
    for engine, until in snapshot.engines_rest_until.items():
        numbers.append(("engines_rest_until", engine, "the engine", engine, 1, yard.pull_engines))
        numbers.append(("engines_rest_until", engine, f"the end of engine {engine}'s rest", until, 0, _LATEST))
    if memory := snapshot.memory:
        numbers.append(("memory", None, "the minute counted_from", memory.counted_from, -_LATEST, scenario.opens))
        for name in ("trains", "engine_minutes", "pulls_held_until", "gives_up_at"):
            numbers.append(("memory", None, name, getattr(memory, name) or 0, 0, limits.NEVER))
        for block, cars in (*memory.arrived.items(), *memory.stocked.items()):
            numbers.append(("memory", block, f"the count of block {block}", cars, 0, limits.NEVER))
    for part, entry, *number in numbers:
        yield from (Contradiction(part, entry, cause) for cause in out_of_range(*number))  # type: ignore[arg-type]
    for block, usual in snapshot.usual_cars.items():
        if not 0 <= usual <= limits.MAX_CARS:
            yield Contradiction("usual_cars", block, f"block {block} cannot have {usual} cars a day")


def _running(scenario: "Scenario", what: str, start: int, end: int) -> Iterator[str]:
    if start > scenario.opens:
        yield f"{what} starts at {scenario.clock(start)}, {_now(scenario, 'after')}; list only running jobs"
    if end <= scenario.opens:
        yield f"{what} ended at {scenario.clock(end)}, {_now(scenario, 'not after')}; list only running jobs"


def _now(scenario: "Scenario", relation: str) -> str:
    return f"which is {relation} now ({scenario.clock(scenario.opens)})"


def _received(scenario: "Scenario", snapshot: Snapshot) -> Found:
    trains, inside = {train.name: train for train in scenario.trains}, {row.train for row in snapshot.received}
    held = [train for train in scenario.trains if train.due <= scenario.opens and train.name not in inside]
    order = {name: place for place, name in enumerate(trains)}
    for entry, row in enumerate(snapshot.received):
        name, causes, earlier = row.train, [], snapshot.received[:entry]
        if not (train := trains.get(name)):
            yield Contradiction("received", entry, f"train {name} is not among the inbound trains")
            continue
        if any(other.train == name for other in earlier):
            causes.append(f"train {name} is listed twice")
        if row.entry > scenario.opens:
            causes.append(f"train {name} entered at {scenario.clock(row.entry)}, {_now(scenario, 'after')}")
        if row.entry < train.due:
            causes.append(f"train {name} entered before it was due, at {scenario.clock(train.due)}")
        if train.size > (capacity := scenario.yard.receiving[row.track - 1]):
            causes.append(f"train {name} has {train.size} cars, and R{row.track} holds {capacity}")
        if len(held) > _MOST_PASSED and order[held[_MOST_PASSED].name] < order[name]:
            causes.append(f"train {name} has overtaken more than {_MOST_PASSED} trains that are held outside")
        for other in earlier:
            gone = any(a.hump_start is not None and a.hump_start <= b.entry for a, b in ((row, other), (other, row)))
            if other.track == row.track and other.train != name and not gone:
                causes.append(f"trains {other.train} and {name} are both on R{row.track}")
        yield from (Contradiction("received", entry, cause) for cause in causes)
        causes = []
        if row.hump_start is not None and row.hump_end is not None:
            causes += _running(scenario, f"the hump job of {name}", row.hump_start, row.hump_end)
            if row.hump_start < row.entry:
                causes.append(f"the hump job of {name} starts before it entered, at {scenario.clock(row.entry)}")
            causes += (f"{t.train} and {name} are both on the hump" for t in earlier if t.hump_start is not None)
        elif (row.hump_start, row.hump_end) != (None, None):
            causes.append(f"the hump job of {name} needs both a start and an end")
        yield from (Contradiction("hump", entry, cause) for cause in causes)


def _bowl(scenario: "Scenario", snapshot: Snapshot) -> Found:
    front: dict[int, StandingCut] = {}
    cars, pulled, blocked = Counter[int](), {pull.train for pull in snapshot.pulls}, set[int]()
    for entry, cut in enumerate(snapshot.bowl):
        first, capacity = front.setdefault(cut.track, cut), scenario.yard.classification[cut.track - 1]
        cars[cut.track] += cut.cars
        causes = []
        if cut.block != first.block:
            causes.append(f"C{cut.track} has blocks {first.block} and {cut.block}; a track holds one block")
        if cars[cut.track] - cut.cars <= capacity < cars[cut.track]:
            causes.append(f"this makes {cars[cut.track]} cars on C{cut.track}, which holds {capacity}")
        if cut.outbound is None:
            blocked.add(cut.track)
        elif cut.outbound not in pulled:
            causes.append(f"cars on C{cut.track} are pulled for {cut.outbound}, but no pull for it is running")
        elif cut.track in blocked:
            causes.append(f"cars on C{cut.track} are pulled from behind others; list each track's front first")
        elif cut.outbound != first.outbound:
            causes.append(f"C{cut.track} is pulled for both {first.outbound} and {cut.outbound}")
        yield from (Contradiction("bowl", entry, cause) for cause in causes)


def _ids(scenario: "Scenario", snapshot: Snapshot) -> Found:
    seen: set[str] = set()
    for part in ("bowl", "aboard"):
        for entry, cut in enumerate(getattr(snapshot, part)):
            if len(cut.ids) > cut.cars:
                yield Contradiction(part, entry, f"{cut.cars} cars have {len(cut.ids)} ids")
            if cut.due is not None and cut.due > scenario.opens:
                yield Contradiction(
                    part, entry, f"cars were due at {scenario.clock(cut.due)}, {_now(scenario, 'after')}"
                )
            for car in filter(None, cut.ids):
                if car in seen:
                    yield Contradiction(part, entry, f"car {car} is listed twice")
                seen.add(car)


def _outbound(scenario: "Scenario", snapshot: Snapshot) -> Found:
    for name, time in snapshot.left.items():
        if time > scenario.opens:
            yield Contradiction("left", name, f"train {name} left at {scenario.clock(time)}, {_now(scenario, 'after')}")
    for entry, train in enumerate(snapshot.outbound):
        name, earlier = train.train, snapshot.outbound[:entry]
        causes = [f"trains {t.train} and {name} are both on D{t.track}" for t in earlier if t.track == train.track]
        if name in snapshot.left or any(other.train == name for other in earlier):
            causes.append(f"train {name} is listed twice")
        if name not in scenario.scheduled and _RUN_NAME.fullmatch(name):
            causes.append(f"the timetable has no run {name}")
        if train.departs is not None and train.departs <= scenario.opens:
            causes.append(f"train {name} leaves at {scenario.clock(train.departs)}, {_now(scenario, 'not after')}")
        elif train.departs is not None and train.departs < (ready := ready_to_leave(scenario, snapshot, train)):
            causes.append(f"train {name} cannot leave before {scenario.clock(ready)}, by its inspection and schedule")
        yield from (Contradiction("outbound", entry, cause) for cause in causes)
    leaving = [(t.departs, t.train, entry) for entry, t in enumerate(snapshot.outbound) if t.departs is not None]
    interval = scenario.yard.outbound_interval
    for before, (time, name, entry) in pairwise(sorted([*leaving, *((t, n, -1) for n, t in snapshot.left.items())])):
        if entry >= 0 and time - before[0] < interval:
            yield Contradiction("outbound", entry, f"train {name} leaves less than {interval} min after {before[1]}")
    taken = {train.track for train in snapshot.outbound}
    for entry, cut in enumerate(snapshot.aboard):
        if cut.track not in taken:
            yield Contradiction("aboard", entry, f"cars stand on D{cut.track}, but no train is listed there")


def _pulls(scenario: "Scenario", snapshot: Snapshot) -> Found:
    trains = {train.train: train for train in snapshot.outbound}
    for entry, (name, engine, start, end) in enumerate(snapshot.pulls):
        causes = [*_running(scenario, f"the pull for {name}", start, end)]
        for other in snapshot.pulls[:entry]:
            causes += [f"engine {engine} pulls for both {other.train} and {name}"] * (other.engine == engine)
            causes += [f"two pulls for {name} are running"] * (other.train == name)
        if engine in snapshot.engines_rest_until:
            causes.append(f"engine {engine} both rests and pulls")
        if not any(cut.outbound == name for cut in snapshot.bowl):
            causes.append(f"no cars on a classification track are marked as pulled for {name}")
        if name not in trains:
            causes.append(f"train {name} is on no departure track")
        elif name not in scenario.scheduled and any(cut.track == trains[name].track for cut in snapshot.aboard):
            causes.append(f"train {name} already has cars, and only a run of the timetable may have several pulls")
        yield from (Contradiction("pulls", entry, cause) for cause in causes)


def _loads(scenario: "Scenario", snapshot: Snapshot) -> Found:
    yard, timetabled = scenario.yard, {block for row in scenario.departures for block in row.blocks}
    runs = {run.name: run for run in scenario.runs}
    for entry, train in enumerate(snapshot.outbound):
        name, load, run, causes = train.train, snapshot.load(train), runs.get(train.train), []
        most = min(yard.departure[train.track - 1], yard.max_train, (run and run.max_cars) or limits.NEVER)
        if not 1 <= load.total() <= most:
            causes.append(f"train {name} has {load.total()} cars; on D{train.track} it may have from 1 to {most}")
        if run and (strays := sorted(load.keys() - run.blocks)):
            causes.append(f"train {name} has {', '.join(strays)}; the timetable gives it {', '.join(run.blocks)}")
        if not run and (booked := sorted(load.keys() & timetabled)):
            causes.append(f"train {name} is no run of the timetable, and only those carry {', '.join(booked)}")
        yield from (Contradiction("outbound", entry, cause) for cause in causes)


def _incoming(scenario: "Scenario", snapshot: Snapshot) -> Found:
    job, blocks = snapshot.on_hump, {cut.track: cut.block for cut in snapshot.bowl}
    left = Counter(next((train.cars for train in scenario.trains if job and train.name == job.train), {}))
    room = room_for_hump_job(scenario, snapshot, closures=False)
    for entry, (track, block, cars, *_) in enumerate(snapshot.incoming):
        left[block] -= cars
        if not job:
            cause = f"cars are on their way to C{track}, but no hump job is running"
        elif left[block] < 0:
            cause = f"train {job.train} on the hump does not have that many cars of block {block}"
        elif any(other.track == track for other in snapshot.incoming[:entry]):
            cause = f"the cars on their way to C{track} are listed twice"
        elif blocks.get(track, block) != block:
            cause = f"C{track} has blocks {blocks[track]} and {block}; a track holds one block"
        elif cars > room[track]:
            cause = f"{cars} cars are on their way to C{track}, which has room for {room[track]}"
        else:
            continue
        yield Contradiction("incoming", entry, cause)


def _unplaced(scenario: "Scenario", snapshot: Snapshot) -> Found:
    """The cars on the hump that have no track yet must find one, each on the shortest that holds them."""
    if not (job := snapshot.on_hump):
        return
    room, cuts = room_for_hump_job(scenario, snapshot), hump_cuts(scenario, snapshot)
    for entry, cut in enumerate(snapshot.incoming):
        if cut.cars < room[cut.track] and any(block == cut.block and cars for block, cars, _ in cuts):
            cause = f"give a track to all the cars of block {cut.block} on the hump, or to none"
            yield Contradiction("incoming", entry, cause)
    taken = {cut.track for cut in (*snapshot.bowl, *snapshot.incoming)}
    free = sorted(cars for track, cars in room.items() if cars and track not in taken)
    for block, cars, own_room in cuts:
        while cars > own_room and free:
            cars -= free.pop(next((i for i, length in enumerate(free) if length >= cars - own_room), -1))
        if cars > own_room:
            cause = f"the bowl has no track for the cars of block {block} that {job.train} brings over the hump"
            yield Contradiction("hump", snapshot.received.index(job), cause)
