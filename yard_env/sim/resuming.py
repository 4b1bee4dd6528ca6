"""Put a snapshot into the simulator's opening state, and take the dispatcher's memory out of a state."""

from collections import Counter
from dataclasses import replace

import numpy as np

from yard_env.scenario.durations import typical_pull_minutes
from yard_env.scenario.model import DAY, Scenario
from yard_env.scenario.snapshot import Memory, Snapshot
from yard_env.scenario.under_way import hump_cuts, hump_ready, leaving_times, ready_to_leave
from yard_env.sim.state import MAX_CANDIDATES, NONE, RUNS_IN_VIEW, Lineup

_USUAL_DAYS = 4  # the usual traffic counts as this much history
_USUAL_TRAIN = 1.5  # the size of a usual outbound train, in minimum trains


def set_snapshot(s: np.void, lineup: Lineup, scenario: Scenario, snapshot: Snapshot) -> None:
    """`s` is the state of the empty yard."""
    index = {block: number for number, block in enumerate(scenario.blocks)}
    _set_inbound(s, scenario, snapshot, index)
    _set_bowl(s, snapshot, index)
    _set_engines(s, scenario, snapshot)
    _set_outbound(s, lineup, scenario, snapshot)
    memory = counts_of(scenario)
    s["yard"]["counted_from"], s["yard"]["trains_before"] = memory.counted_from, memory.trains - s["n_arrived"]
    for name in ("arrived", "stocked"):
        s["blocks"][name][: len(index)] = [getattr(memory, name).get(block, 0) for block in index]
    s["engine_minutes"], s["hump_paused"], s["settled"] = memory.engine_minutes, memory.hump_held, memory.settled
    s["pulls_paused_until"], s["gives_up_at"] = memory.pulls_held_until or 0, memory.gives_up_at or 0
    if snapshot.on_hump and s["job"]["cursor"] < s["job"]["n_cuts"]:
        s["settled"] = 0  # its cars cannot wait for their tracks


def _set_inbound(s: np.void, scenario: Scenario, snapshot: Snapshot, index: dict[str, int]) -> None:
    there = {train.name: number for number, train in enumerate(scenario.trains) if train.due <= scenario.opens}
    inside = {row.train for row in snapshot.received}
    held = [number for name, number in there.items() if name not in inside]
    listed = held[: MAX_CANDIDATES - 1]
    s["outside"][: len(listed)], s["n_outside"] = listed, len(listed)
    s["n_arrived"], s["n_listed"] = len(there), len(there) - len(held) + len(listed)
    s["waiting"] = s["unsorted"] = sum(train.size for train in scenario.trains[: len(there)])
    s["hump_ready"] = hump_ready(scenario, snapshot)
    for name, track, entry, start, end in snapshot.received:
        if start is None:
            s["receiving"]["train"][track - 1] = there[name]
            s["receiving"]["inspected"][track - 1] = entry + scenario.yard.inspection
            continue
        job, cuts = s["job"], [(index[block], cars, room) for block, cars, room in hump_cuts(scenario, snapshot)]
        job["train"], job["end"], job["n_cuts"] = there[name], end, len(cuts)
        job["cuts"][: len(cuts)], job["cursor"] = cuts, sum(cars == 0 for _, cars, _ in cuts)


def _set_bowl(s: np.void, snapshot: Snapshot, index: dict[str, int]) -> None:
    ends = {pull.train: pull.end for pull in snapshot.pulls}
    for cut in snapshot.bowl:
        track = s["bowl"][cut.track - 1]
        if cut.outbound is not None:
            track["leaving"], track["pull_end"] = track["leaving"] + cut.cars, ends[cut.outbound]
        elif s["yard"]["pull_per_cut"]:
            byte, bit = divmod(int(track["cars"] - track["leaving"]), 8)
            track["marks"][byte] |= 1 << bit
        track["block"], track["cars"] = index[cut.block], track["cars"] + cut.cars
        s["waiting"] += cut.cars
    for cut in snapshot.incoming:
        s["bowl"]["block"][cut.track - 1], s["bowl"]["incoming"][cut.track - 1] = index[cut.block], cut.cars


def _set_engines(s: np.void, scenario: Scenario, snapshot: Snapshot) -> None:
    for number, until in snapshot.engines_rest_until.items():
        s["engines"]["ready"][number - 1] = until
    for train, number, _, end in snapshot.pulls:
        engine = s["engines"][number - 1]
        engine["cars"] = sum(cut.cars for cut in snapshot.bowl if cut.outbound == train)
        engine["pull_end"], engine["ready"] = end, end + scenario.yard.pull_gap


def _set_outbound(s: np.void, lineup: Lineup, scenario: Scenario, snapshot: Snapshot) -> None:
    yard, now, departs = scenario.yard, scenario.opens, leaving_times(scenario, snapshot)
    runs = {run.name: number for number, run in enumerate(scenario.runs)}
    for train in snapshot.outbound:
        track = s["departure"][train.track - 1]
        track["cars"], track["run"] = snapshot.load(train).total(), runs.get(train.train, NONE)
        track["ready"], track["departs"] = ready_to_leave(scenario, snapshot, train), departs[train.train]
        track["pull_end"] = max((pull.end for pull in snapshot.pulls if pull.train == train.train), default=0)
    s["last_departure"] = max(snapshot.left.values(), default=s["last_departure"])
    if scenario.departures:
        s["waiting"] += sum(cut.cars for cut in snapshot.aboard)
        # The past runs are dropped here, since dropping them later would clear the ring of those that have begun.
        latest = [now + yard.departure_inspection - yard.max_delay, now]
        past, due = np.searchsorted(lineup.runs["scheduled"], latest, "right")
        s["first_run"] = first = max(past, due - RUNS_IN_VIEW // 2)
        for name in (*departs, *snapshot.left):
            if first <= runs.get(name, NONE) < first + RUNS_IN_VIEW:
                s["begun"][runs[name] % RUNS_IN_VIEW] = 1


def counts_of(scenario: Scenario) -> Memory:
    """The memory that a run opens with. What stands in the yard then is stock, and no arrival."""
    snapshot, yard = scenario.snapshot or Snapshot(), scenario.yard
    stocked: Counter[str] = Counter()
    for _, block, cars in scenario.stock:
        stocked[block] += cars
    for train in scenario.trains if scenario.snapshot else ():
        stocked.update(train.cars if train.due <= scenario.opens else {})
    memory = snapshot.memory or Memory(counted_from=scenario.opens, stocked=stocked)
    if not snapshot.usual_cars:
        return memory
    arrived = {block: round(cars * _USUAL_DAYS) for block, cars in snapshot.usual_cars.items()}
    total, minutes = sum(arrived.values()), _USUAL_DAYS * DAY
    work = total / (_USUAL_TRAIN * yard.min_train) * (typical_pull_minutes(yard, 2) + yard.pull_gap)
    return replace(
        memory,
        counted_from=scenario.opens - minutes,
        arrived=arrived,
        stocked={},
        trains=round(total * len(scenario.trains) / max(1, sum(train.size for train in scenario.trains))),
        engine_minutes=round(min(work, minutes * yard.pull_engines)),
    )


def memory_of(s: np.void, scenario: Scenario, now: int) -> Memory:
    """`s` stands at a decision at the minute `now`, or has stopped with nothing to do until after it."""
    arrived, stocked = (
        dict(zip(scenario.blocks, s["blocks"][n].tolist(), strict=False)) for n in ("arrived", "stocked")
    )
    held_until, gives_up_at = int(s["pulls_paused_until"]), int(s["gives_up_at"])
    return Memory(
        counted_from=int(s["yard"]["counted_from"]),
        arrived=arrived,
        stocked={block: cars for block, cars in stocked.items() if cars},
        trains=int(s["yard"]["trains_before"] + s["n_arrived"]),
        engine_minutes=int(s["engine_minutes"]),
        hump_held=bool(s["hump_paused"]),
        pulls_held_until=held_until if held_until > now else None,
        gives_up_at=gives_up_at if gives_up_at > now else None,
        settled=bool(s["n_candidates"] == 0),
    )
