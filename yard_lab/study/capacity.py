"""Question 3: how many more trains, blocks and cars can the yard take?

Trains and cars grow together, as traffic fitted to the input, over a run long enough for queues to settle.
Blocks grow by sorting the input's own cars finer.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yard_env import limits
from yard_env.scenario.model import DAY
from yard_env.traffic.generator import Preset
from yard_lab.report.charts.sweeps import curves
from yard_lab.report.findings import Finding
from yard_lab.study.setting import Study
from yard_lab.sweeps.cases import Source, Trial
from yard_lab.sweeps.statistics import means

_DAYS, _WARM_UP = 45, 10
_UNSTABLE = 0.01  # share of the arriving cars by which the backlog grows
_HUMP_LOADS = (0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.93, 0.98, 1.03, 1.1)
_MEASURES = ("mean_wait", "p95_wait", "cars_per_day", "backlog", "hump_utilisation", "undersized_trains")


class Limit(NamedTuple):
    value: float
    side: str  # "" if it was found, else "under " or "over " the range tried


def trials(study: Study) -> list[Trial]:
    scenario, family = study.scenario, Preset.fit(study.scenario)
    yard, source = scenario.yard, Source(family)
    hump_minutes = np.mean([yard.hump_minutes(train.size) + yard.hump_interval for train in scenario.trains])
    hump_load = sum(family.traffic.trains_by_hour) * hump_minutes / DAY
    loads = sorted({1.0, *(float(f"{share / hump_load:.3g}") for share in _HUMP_LOADS)})
    found = [
        trial
        for load in loads
        for trial in study.replicates(
            {"load": load}, source=source, load=load, days=_DAYS, warm_up=_WARM_UP, noise=None
        )
    ]
    spare = max(0, len(yard.classification) - len(scenario.blocks))
    most = min(spare + max(2, len(scenario.blocks) // 5), limits.MAX_BLOCKS - len(scenario.blocks))
    for added in sorted({min(spare, most), *np.linspace(0, most, 7).round().astype(int).tolist()}):
        found += study.replicates({"blocks": len(scenario.blocks) + added}, growth=("blocks", added))
    return found


def crossing(table: pd.DataFrame, x: str, y: str, ceiling: float) -> Limit:
    """Where `y` rises through the ceiling for good, by linear interpolation. Thin traffic can wait long too."""
    xs, ys = table[x].to_numpy(float), table[y].to_numpy(float)
    within = np.flatnonzero(ys <= ceiling)
    if not len(within):
        return Limit(xs[0], "under ")
    if (last := within[-1]) == len(xs) - 1:
        return Limit(xs[-1], "over ")
    return Limit(float(np.interp(ceiling, ys[last : last + 2], xs[last : last + 2])), "")


def finding(study: Study, runs: pd.DataFrame) -> Finding:
    scenario, level = study.scenario, study.service_level
    runs = runs.assign(backlog=1 - runs["cars_processed"] / runs["cars_in"].clip(lower=1))
    by_load, by_blocks = (runs.dropna(subset=name) for name in ("load", "blocks"))
    loads, blocks = (
        pd.DataFrame({name: value, **means(own, _MEASURES)} for value, own in part.groupby(name))
        for name, part in (("load", by_load), ("blocks", by_blocks))
    )
    stable, served = crossing(loads, "load", "backlog", _UNSTABLE), crossing(loads, "load", "mean_wait", level)
    trains = sum(Preset.fit(scenario).traffic.trains_by_hour)
    cars = trains * float(np.mean([train.size for train in scenario.trains]))

    def at(limit: Limit) -> str:
        more = f"{(limit.value - 1) * trains:+.1f} trains and {(limit.value - 1) * cars:+,.0f} cars a day"
        return f"{limit.side}{limit.value:.2f} times today's load ({more})"

    sentence = f"Queues are stable up to {at(stable)}. "
    if served.side == "under ":
        sentence += f"No load tried gives a mean wait of {level:g} minutes or less. "
    else:
        sentence += f"The mean wait stays within {level:g} minutes up to {at(served)}. "
    fitting = blocks[
        (blocks["mean_wait"] <= level) & (blocks["undersized_trains"] <= blocks["undersized_trains"].iloc[0])
    ]
    kept = fitting[fitting.index == np.arange(len(fitting))]  # up to the first count that fails
    most_blocks = int(kept["blocks"].max()) if len(kept) else None
    if most_blocks is not None:
        sentence += (
            f"Today's cars can be sorted into {'at least ' * (len(kept) == len(blocks))}{most_blocks} blocks "
            f"({most_blocks - len(scenario.blocks):+}) within that wait and with no more undersized trains."
        )
    else:
        sentence += f"Today's {len(scenario.blocks)} blocks already wait longer."
    figures = [
        curves(by_load, "load", "backlog", "Growth of the backlog", limit=_UNSTABLE),
        curves(by_load, "load", "mean_wait", "Wait against load", limit=level).update_yaxes(type="log"),
        curves(by_blocks, "blocks", "mean_wait", "Wait against blocks", limit=level).update_yaxes(type="log"),
    ]
    answer: dict[str, Any] = {
        "service_level": level,
        "trains_per_day": trains,
        "cars_per_day": cars,
        "blocks": most_blocks,
    }
    for name, limit in (("stable_load", stable), ("service_load", served)):
        answer[name] = None if limit.side else limit.value
    return Finding(
        "capacity",
        "3. Spare capacity",
        sentence.strip(),
        loads,
        figures,
        answer,
        details={"capacity_in_blocks": blocks},
    )
