"""Question 3: how many more trains, blocks and cars can the yard take? `on_schedule` asks it of a timetable.

Trains and cars grow together, as traffic fitted to the input, over a run long enough for queues to settle.
Blocks grow by sorting the input's own cars finer.
"""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yard_env import limits
from yard_env.scenario.model import DAY, Scenario
from yard_env.traffic.generator import Preset, Traffic
from yard_lab.report.charts.sweeps import curves
from yard_lab.report.findings import Finding
from yard_lab.study.setting import SERVICE_LEVEL, Study
from yard_lab.sweeps.cases import Source, Trial
from yard_lab.sweeps.statistics import means

LONG_RUN = {"days": 45, "warm_up": 10, "noise": None}
UNSTABLE = 0.01  # share of the arriving cars by which the backlog grows
_SHARES_OF_FULL = (0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.93, 0.98, 1.03, 1.1)
_MEASURES = ("mean_wait", "p95_wait", "cars_per_day", "backlog", "hump_utilisation", "undersized_trains")


class Limit(NamedTuple):
    value: float
    side: str  # "" if it was found, else "under " or "over " the range tried


def daily_traffic(scenario: Scenario) -> tuple[float, float]:
    """Today's inbound trains and cars a day."""
    trains = sum(Traffic.fit(scenario).trains_by_hour)
    return trains, trains * float(np.mean([train.size for train in scenario.trains]))


def full_hump_load(scenario: Scenario) -> float:
    """The multiple of today's trains that would keep the hump busy all day."""
    yard = scenario.yard
    minutes = np.mean([yard.hump_minutes(train.size) + yard.hump_interval for train in scenario.trains])
    return DAY / float(daily_traffic(scenario)[0] * minutes)


def loads_up_to(full: float) -> list[float]:
    """The loads to try, as multiples of today's: today's own, and from thin traffic to a little over `full`."""
    return sorted({1.0, *(float(f"{share * full:.3g}") for share in _SHARES_OF_FULL)})


def block_trials(study: Study, **changes: Any) -> list[Trial]:
    """From today's blocks to a few more than the bowl has tracks; `changes` are fields of `Case`."""
    today = len(study.scenario.blocks)
    spare = max(0, len(study.scenario.yard.classification) - today)
    most = min(spare + max(2, today // 5), limits.MAX_BLOCKS - today)
    return [
        trial
        for added in sorted({min(spare, most), *np.linspace(0, most, 7).round().astype(int).tolist()})
        for trial in study.replicates({"blocks": today + added}, growth=("blocks", added), **changes)
    ]


def trials(study: Study) -> list[Trial]:
    source, loads = Source(Preset.fit(study.scenario)), loads_up_to(full_hump_load(study.scenario))
    grown = (study.replicates({"load": load}, source=source, load=load, **LONG_RUN) for load in loads)
    return [*chain(*grown), *block_trials(study)]


def with_backlog(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(backlog=1 - runs["cars_processed"] / runs["cars_in"].clip(lower=1))


def load_text(scenario: Scenario, limit: Limit) -> str:
    """Such as "1.20 times today's load (+3.8 trains and +270 cars a day)"."""
    trains, cars = ((limit.value - 1) * count for count in daily_traffic(scenario))
    return f"{limit.side}{limit.value:.2f} times today's load ({trains:+z.1f} trains and {cars:+z,.0f} cars a day)"


def most_blocks(blocks: pd.DataFrame, served: pd.Series, condition: str) -> tuple[int | None, str]:
    """The last count before the first that is not `served` or adds undersized trains, and a sentence on it."""
    fits = served & (blocks["undersized_trains"] <= blocks["undersized_trains"].iloc[0])
    kept = blocks.loc[fits.cummin(), "blocks"]
    if kept.empty:
        return None, ""
    most = int(kept.max())
    count = f"{'at least ' * bool(fits.all())}{most} blocks ({most - int(kept.min()):+})"
    return most, f"Today's cars can be sorted into {count} {condition}."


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
    scenario, level = study.scenario, study.service_level or SERVICE_LEVEL
    runs = with_backlog(runs)
    by_load, by_blocks = (runs.dropna(subset=name) for name in ("load", "blocks"))
    loads, blocks = (
        pd.DataFrame({name: value, **means(own, _MEASURES)} for value, own in part.groupby(name))
        for name, part in (("load", by_load), ("blocks", by_blocks))
    )
    stable, served = crossing(loads, "load", "backlog", UNSTABLE), crossing(loads, "load", "mean_wait", level)
    trains, cars = daily_traffic(scenario)
    sentence = f"Queues are stable up to {load_text(scenario, stable)}. "
    if served.side == "under ":
        sentence += f"No load tried gives a mean wait of {level:g} minutes or less. "
    else:
        sentence += f"The mean wait stays within {level:g} minutes up to {load_text(scenario, served)}. "
    most, finer = most_blocks(
        blocks, blocks["mean_wait"] <= level, "within that wait and with no more undersized trains"
    )
    sentence += finer or f"Today's {len(scenario.blocks)} blocks already wait longer."
    sentence += (
        "\n\nThis input has no timetable, so trains leave whenever they are built. To learn how much fits while trains "
        "leave on schedule, draft a timetable with `yard timetable INPUT`, and give it with --timetable."
    )
    figures = [
        curves(by_load, "load", "backlog", "Growth of the backlog", limit=UNSTABLE),
        curves(by_load, "load", "mean_wait", "Wait against load", limit=level).update_yaxes(type="log"),
        curves(by_blocks, "blocks", "mean_wait", "Wait against blocks", limit=level).update_yaxes(type="log"),
    ]
    answer: dict[str, Any] = {
        "service_level": level,
        "trains_per_day": trains,
        "cars_per_day": cars,
        "blocks": most,
    }
    for name, limit in (("stable_load", stable), ("service_load", served)):
        answer[name] = None if limit.side else limit.value
    return Finding(
        "capacity",
        "3. Spare capacity",
        sentence,
        loads,
        figures,
        answer,
        details={"capacity_in_blocks": blocks},
    )
