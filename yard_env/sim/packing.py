"""Turn a scenario into the simulator's arrays."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

import numpy as np

from yard_env.limits import NEVER
from yard_env.scenario.model import DAY, Scenario, Train, Yard
from yard_env.sim.operations import set_operations, with_operations
from yard_env.sim.resuming import set_snapshot
from yard_env.sim.state import CUT, LINEUP_TYPES, NONE, STATE, TRAIN, Lineup
from yard_env.traffic.generator import DAYS, WARM_UP_DAYS, Preset

_EMPTY = Lineup(*(np.empty(0, kind) for kind in LINEUP_TYPES))
_TIMINGS = (
    *("hump_rate", "hump_interval", "inspection", "outbound_interval", "max_delay", "min_train"),
    *("pull_base", "pull_extra_track", "pull_per_cut", "pull_gap"),
)


def pack(scenario: Scenario) -> tuple[np.ndarray, Lineup]:
    """The state, shape (1,), as the run opens, and the lineup of trains."""
    index = {block: number for number, block in enumerate(scenario.blocks)}
    lineup = with_operations(_lineup(scenario, index), scenario, index)
    window = scenario.opens, scenario.window_start, scenario.window_end
    scheduled = frozenset(block for row in scenario.departures for block in row.blocks)
    state = _opening(scenario.yard, scenario.blocks, scheduled, lineup, *window)
    s = state[0]
    set_operations(s, lineup, scenario)
    for track, block, cars in scenario.inventory:
        s["bowl"]["block"][track - 1], s["bowl"]["cars"][track - 1] = index[block], cars
        s["blocks"]["stocked"][index[block]] += cars
        s["waiting"] += cars
    if scenario.snapshot:
        set_snapshot(s, lineup, scenario, scenario.snapshot)
    return state, lineup


def pack_generated(preset: Preset, seed: int) -> tuple[np.ndarray, Lineup]:
    """As `pack(preset.generate(seed))` for a built-in preset, but several times faster: no `Train` is made."""
    if preset.departures or preset.closures:
        return pack(preset.generate(seed))
    due, consists = preset.traffic.draw(seed, DAYS)
    names = [*preset.traffic.block_shares]
    consists = consists[:, np.argsort(names)]
    owner, blocks = np.nonzero(consists)
    trains, cuts = _arrays(preset.yard, due, owner, blocks, consists[owner, blocks], first_cut=0)
    lineup = Lineup(trains, trains, cuts, *_EMPTY[3:])
    return _opening(preset.yard, tuple(sorted(names)), frozenset(), lineup, 0, WARM_UP_DAYS * DAY, DAYS * DAY), lineup


def _opening(
    yard: Yard, blocks: tuple[str, ...], scheduled: frozenset[str], lineup: Lineup, opens: int, start: int, end: int
) -> np.ndarray:
    state = _empty_yard(yard, blocks, scheduled).copy().view(STATE)
    s, packed = state[0], state[0]["yard"]
    packed["opens"], packed["window_start"], packed["window_end"] = opens, start, end
    packed["n_trains"], packed["n_announced"] = len(lineup.trains), len(lineup.announced)
    s["now"] = packed["counted_from"] = opens
    return state


def copy_state(state: np.ndarray) -> np.ndarray:
    """Copied as bytes: NumPy copies nested records field by field, which is far slower."""
    return state.view(np.uint8).copy().view(STATE)


def _lineup(scenario: Scenario, index: dict[str, int]) -> Lineup:
    trains, cuts = _trains(scenario.trains, scenario.yard, index, first_cut=0)
    announced = trains
    if scenario.announced is not None:
        announced, announced_cuts = _trains(scenario.announced, scenario.yard, index, first_cut=len(cuts))
        due = {train.name: train.due for train in scenario.trains}
        announced["arrives"] = [due.get(train.name, NEVER) for train in scenario.announced]
        cuts = np.concatenate([cuts, announced_cuts])
    return Lineup(trains, announced, cuts, *_EMPTY[3:])


def _trains(
    trains: Sequence[Train], yard: Yard, index: dict[str, int], first_cut: int
) -> tuple[np.ndarray, np.ndarray]:
    consists = [train.cars for train in trains]
    lengths = np.array([*map(len, consists)], dtype=int)
    blocks = np.fromiter(map(index.__getitem__, chain.from_iterable(consists)), np.int32)
    cars = np.fromiter(chain.from_iterable(consist.values() for consist in consists), np.int32)
    owner = np.repeat(np.arange(len(trains)), lengths)
    order = np.argsort(owner * len(index) + blocks, kind="stable")  # so that a file's row order cannot matter
    return _arrays(yard, np.array([train.due for train in trains]), owner, blocks[order], cars[order], first_cut)


def _arrays(
    yard: Yard, due: np.ndarray, owner: np.ndarray, blocks: np.ndarray, cars: np.ndarray, first_cut: int
) -> tuple[np.ndarray, np.ndarray]:
    """TRAIN and CUT records. `owner` (its train), `blocks` and `cars` have a value for each cut, in order."""
    trains, cuts = np.empty(len(due), TRAIN), np.empty(len(blocks), CUT)
    cuts["block"], cuts["cars"] = blocks, cars
    trains["due"] = trains["arrives"] = due
    trains["cars"], lengths = np.bincount(owner, cars, len(due)), np.bincount(owner, minlength=len(due))
    sizes, which = np.unique(trains["cars"], return_inverse=True)
    trains["minutes"] = np.array([yard.hump_minutes(size) for size in sizes.tolist()])[which]
    trains["end_cut"] = first_cut + np.cumsum(lengths)
    trains["first_cut"] = trains["end_cut"] - lengths
    return trains, cuts


@lru_cache(maxsize=32)
def _empty_yard(yard: Yard, blocks: tuple[str, ...], scheduled: frozenset[str]) -> np.ndarray:
    """The bytes of a state with no cars."""
    state = np.zeros(1, STATE)
    s, packed = state[0], state[0]["yard"]
    for name in _TIMINGS:
        packed[name] = getattr(yard, name)
    packed["max_train"], packed["n_engines"], packed["n_blocks"] = yard.longest_train, yard.pull_engines, len(blocks)
    for area, tracks in (("receiving", yard.receiving), ("bowl", yard.classification), ("departure", yard.departure)):
        packed[f"n_{area}"] = len(tracks)
        s[area]["capacity"][: len(tracks)] = tracks
    packed["by_length"][: len(yard.classification)] = np.argsort(yard.classification, kind="stable")
    s["receiving"]["train"] = s["bowl"]["block"] = s["job"]["train"] = NONE
    s["departure"]["run"] = s["blocks"]["last_run"] = NONE
    s["departure"]["departs"] = s["last_departure"] = -NEVER
    s["stop_at"] = s["next_reopening"] = s["closures_change"] = NEVER
    for gate in (s["hump_gate"], *(s[part]["gate"] for part in ("engines", "receiving", "bowl", "departure"))):
        gate["closes_at"], gate["next"] = NEVER, NONE
    packed["outbound_inspection"] = yard.departure_inspection
    packed["priority_after"] = NEVER if yard.priority_after is None else yard.priority_after
    _pack_groups(s, yard, blocks, scheduled)
    return state.view(np.uint8)


def _pack_groups(s: np.void, yard: Yard, blocks: tuple[str, ...], scheduled: frozenset[str]) -> None:
    packed = s["yard"]
    index = {block: number for number, block in enumerate(blocks)}
    members: list[int] = []
    grouped: list[int] = []
    for group in _groups(yard, blocks, scheduled):
        pools = [pool for names in group if (pool := sorted(index[name] for name in names if name in index))]
        if not pools:
            continue
        own, first_pool = sorted(set(chain(*pools))), packed["n_pools"]
        for pool in pools:
            packed["pools"][packed["n_pools"]] = len(members), len(members) + len(pool)
            packed["n_pools"] += 1
            members += pool
        s["blocks"]["group"][own] = packed["n_groups"]
        packed["groups"][packed["n_groups"]] = first_pool, packed["n_pools"], len(grouped), len(grouped) + len(own)
        packed["n_groups"] += 1
        grouped += own
    if own := [index[block] for block in blocks if block in scheduled]:
        s["blocks"]["group"][own], s["blocks"]["scheduled"][own] = packed["n_groups"], 1
        packed["groups"][packed["n_groups"]] = 0, 0, len(grouped), len(grouped) + len(own)
        grouped += own
    packed["members"][: len(members)], packed["grouped"][: len(grouped)] = members, grouped


def _groups(yard: Yard, blocks: tuple[str, ...], scheduled: frozenset[str]) -> list[list[tuple[str, ...]]]:
    """Combinations that are linked by shared blocks, then the blocks that run alone.

    Links count even through blocks that never arrive, so that the grouping tells nothing of later trains.
    """
    groups: list[tuple[set[str], list[tuple[str, ...]]]] = []
    for pool in sorted({tuple(sorted({*combination} - scheduled)) for combination in yard.combinations}):
        linked = [group for group in groups if not group[0].isdisjoint(pool)]
        groups = [group for group in groups if group[0].isdisjoint(pool)]
        groups.append((set(pool).union(*(names for names, _ in linked)), [*chain(*(p for _, p in linked)), pool]))
    listed = scheduled.union(*yard.combinations)
    return [pools for _, pools in groups] + [[(block,)] for block in blocks if block not in listed]
