"""Turn a scenario's timetable and closures into the simulator's arrays."""

from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from yard_env.scenario.model import Scenario
from yard_env.sim.closures import KINDS
from yard_env.sim.state import CLOSURE, CUT, NONE, RUN, Lineup

_PARTS = {"engine": "engines", "receiving": "receiving", "classification": "bowl", "departure": "departure"}


def with_operations(lineup: Lineup, scenario: Scenario, index: Mapping[str, int]) -> Lineup:
    """`index` numbers the blocks. Runs with the same blocks share a span of cuts."""
    if not (scenario.departures or scenario.closures):
        return lineup
    carried = {row.blocks: sorted({index[b] for b in row.blocks if b in index}) for row in scenario.departures}
    ends = accumulate(map(len, carried.values()), initial=len(lineup.cuts))
    first = dict(zip(carried, ends, strict=False))
    longest = min(scenario.yard.max_train, max(scenario.yard.departure))
    runs = [
        (scheduled, min(max_cars or longest, longest), first[blocks], first[blocks] + len(carried[blocks]))
        for _, _, scheduled, blocks, max_cars in scenario.runs
    ]
    cuts = np.array([(0, block) for blocks in carried.values() for block in blocks], CUT)
    return lineup._replace(
        cuts=np.concatenate([lineup.cuts, cuts], dtype=CUT), runs=np.array(runs, RUN), closures=_closures(scenario)
    )


def _closures(scenario: Scenario) -> np.ndarray:
    rows: list[list[int]] = []
    latest: dict[tuple[str, int], list[int]] = {}  # each resource's last announced closure so far
    for start, end, kind, number, announced in scenario.closed:
        before = latest.get((kind, number)) if announced else None
        if before and start <= before[1]:
            before[1] = max(before[1], end)
            continue
        if before:
            before[-1] = len(rows)
        rows.append([start, end, KINDS.index(kind), number - 1, announced, NONE])
        if announced:
            latest[kind, number] = rows[-1]
    return np.array([*map(tuple, rows)], CLOSURE)


def set_operations(s: np.void, lineup: Lineup, scenario: Scenario) -> None:
    """Point the opening state at the lineup's runs and closures."""
    settings = s["yard"]
    settings["timetabled"], settings["plans_closures"] = bool(scenario.departures), lineup.closures["announced"].any()
    settings["n_runs"], settings["n_closures"] = len(lineup.runs), len(lineup.closures)
    last_runs = {span: r for r, span in enumerate(lineup.runs[["first_cut", "end_cut"]].tolist())}
    for (first, end), r in last_runs.items():
        np.maximum.at(s["blocks"]["last_run"], lineup.cuts["block"][first:end], r)
    firsts = {(c[2], c[3]): (c[0], i) for i, c in reversed([*enumerate(lineup.closures.tolist())]) if c[4]}
    for (kind, number), (start, i) in firsts.items():
        gate = s["hump_gate"] if KINDS[kind] == "hump" else s[_PARTS[KINDS[kind]]][number]["gate"]
        gate["closes_at"], gate["next"] = start, i
    if len(lineup.closures):
        s["closures_change"] = scenario.opens
