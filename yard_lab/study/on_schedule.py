"""Question 3 for a timetable: how much more traffic fits while trains leave on schedule, and what does delay buy?

With no delay allowed every run is punctual, however many cars it leaves behind. So the yard is on schedule only while
enough cars make their first train and the backlog does not grow.
"""

from typing import Any

import pandas as pd

from yard_env.plan.connections import most_cars
from yard_env.scenario.model import Scenario
from yard_env.traffic.generator import Preset
from yard_env.traffic.growth import has_dated_runs
from yard_lab.report.charts.sweeps import curves
from yard_lab.report.findings import Finding
from yard_lab.study import capacity
from yard_lab.study.capacity import LONG_RUN, UNSTABLE, Limit, crossing, load_text
from yard_lab.study.setting import Study
from yard_lab.sweeps.cases import Source, Trial
from yard_lab.sweeps.statistics import means, stranded_note

_DELAYS = (0, 30, 60, 120)
_MEASURES = ("connections_made", "on_time", "backlog", "mean_wait", "cars_per_day", "hump_utilisation")
_TITLE = "3. Spare capacity on schedule"


def _full_load(scenario: Scenario) -> float:
    """The multiple of today's traffic that would fill the hump or, if that is less, every scheduled train."""
    yard, carried = scenario.yard, {block for row in scenario.departures for block in row.blocks}
    longest = 1 + yard.departure.index(max(yard.departure))
    room = sum(most_cars(yard, run, longest) for run in scenario.runs if run.scheduled < scenario.window_end)
    cars = sum(count for train in scenario.trains for block, count in train.cars.items() if block in carried)
    return min(capacity.full_hump_load(scenario), max(1, room / max(cars, 1)))


def trials(study: Study) -> list[Trial]:
    scenario, found = study.scenario, []
    source = None if has_dated_runs(scenario) else Source(Preset.fit(scenario))
    for load in capacity.loads_up_to(_full_load(scenario)):
        grown: dict[str, Any] = {"growth": ("percent", round(100 * load))}
        if source:
            grown = {"source": source, "load": load, **LONG_RUN}
        for delay in sorted({*_DELAYS, scenario.yard.max_delay}):
            found += study.replicates({"max_delay": delay, "load": load}, settings={"max_delay": delay}, **grown)
    return found + capacity.block_trials(study, settings={"max_delay": 0})


def _ceilings(study: Study) -> dict[str, float]:
    """The most of each measure that is still on schedule. A few dated days cannot show whether a backlog grows."""
    backlog = None if has_dated_runs(study.scenario) else UNSTABLE
    ceilings = {"connections": 1 - study.connections, "backlog": backlog, "mean_wait": study.service_level}
    return {measure: most for measure, most in ceilings.items() if most is not None}


def _definition(study: Study) -> str:
    ceilings = _ceilings(study)
    parts = [f"at least {study.connections * 100:g}% of cars leave on their first train (--connections)"]
    parts += [f"the backlog grows by at most {UNSTABLE:.0%} of the arriving cars"] * ("backlog" in ceilings)
    parts += [f"the mean wait is within {study.service_level} minutes"] * ("mean_wait" in ceilings)
    text = f"On schedule means that no train waits for late cars, and that {' and '.join(parts)}."
    if "mean_wait" not in ceilings:
        text += " The wait depends on the timetable, so it has no limit unless --service-level sets one."
    if "backlog" not in ceilings:
        text += " The timetable is dated, so the input's own trains were copied, over its own days."
    return text


def _with_missed(table: pd.DataFrame) -> pd.DataFrame:
    """`connections` is the share that is missed, which rises with the load as the other measures do."""
    return table.assign(connections=1 - table["connections_made"]).dropna(subset="connections")


def _limit(study: Study, loads: pd.DataFrame) -> tuple[Limit, str]:
    """The load at which a condition first fails, and that condition."""
    found = ((crossing(_with_missed(loads), "load", name, most), name) for name, most in _ceilings(study).items())
    return min(found, key=lambda pair: (pair[0].value, ("under ", "", "over ").index(pair[0].side)))


def _delay_row(study: Study, loads: pd.DataFrame, limit: Limit, cause: str) -> dict[str, Any]:
    """The limit, if it is inside the loads tried, and the measures at today's load."""
    load = float("nan") if limit.side else limit.value
    trains, cars = ((load - 1) * count for count in capacity.daily_traffic(study.scenario))
    row = {"on_schedule_load": load, "more_trains_per_day": trains, "more_cars_per_day": cars}
    today = means(loads[loads["load"] == 1], ("connections_made", "on_time", "mean_wait"))
    return row | {"limited_by": None if limit.side == "over " else cause} | today


def _sentences(study: Study, limits: dict[int, Limit], delays: pd.DataFrame) -> list[str]:
    def reach(limit: Limit) -> str:
        return "at no load tried" if limit.side == "under " else f"up to {load_text(study.scenario, limit)}"

    found = []
    for row in delays.to_dict("records"):
        delay, limit = row["max_delay"], limits[row["max_delay"]]
        today = f"At today's load, {row['connections_made']:.1%} of connections are made"
        if delay == 0:
            found.append(f"The yard stays on schedule {reach(limit)}. {today}.")
            continue
        gain = "" if limit.side or limits[0].side else f", a change of {limit.value - limits[0].value:+z.2f}"
        found.append(
            f"If trains may wait {delay} minutes{' (as today)' * (delay == study.scenario.yard.max_delay)}, the other "
            f"conditions hold {reach(limit)}{gain}. {today} and {row['on_time']:.1%} of trains leave on time."
        )
    return found


def finding(study: Study, runs: pd.DataFrame) -> Finding:
    scenario, ceilings = study.scenario, _ceilings(study)
    if "connections_made" not in runs or runs.dropna(subset=["load", "connections_made"]).empty:
        sentence = "This cannot be answered: no car has a scheduled train inside the scored window."
        return Finding("capacity", _TITLE, sentence, pd.DataFrame(), answer={"applies": False})
    runs = runs.assign(on_time=runs.get("on_time", float("nan")))
    runs = capacity.with_backlog(runs) if "backlog" in ceilings else runs
    by_load, by_blocks = (runs.dropna(subset=name) for name in ("load", "blocks"))
    loads = pd.DataFrame(
        {"max_delay": delay, "load": load, **means(own, _MEASURES)}
        for (delay, load), own in by_load.groupby(["max_delay", "load"])
    )
    blocks = pd.DataFrame(
        {"blocks": count, **means(own, ("connections_made", "mean_wait", "undersized_trains"))}
        for count, own in by_blocks.groupby("blocks")
    )
    limits, rows = {}, []
    for delay in loads["max_delay"].unique().tolist():
        own = loads[loads["max_delay"] == delay]
        limits[delay], cause = _limit(study, own)
        rows.append({"max_delay": delay} | _delay_row(study, own, limits[delay], cause))
    delays = pd.DataFrame(rows)

    served = (blocks["connections_made"] >= study.connections) & (
        blocks["mean_wait"] <= ceilings.get("mean_wait", float("inf"))
    )
    most, finer = capacity.most_blocks(blocks, served, "on schedule")
    finer = finer or f"With the input's own trains, today's {len(scenario.blocks)} blocks are not on schedule."
    sentence = "\n\n".join([_definition(study) + stranded_note(runs), *_sentences(study, limits, delays), finer])
    lines = by_load.assign(allowed=[f"max_delay {delay}" for delay in by_load["max_delay"]])
    figures = [
        curves(lines, "load", "connections_made", "Connections against load", "allowed", study.connections),
        curves(lines, "load", "mean_wait", "Wait against load", "allowed", study.service_level),
        curves(by_blocks, "blocks", "connections_made", "Connections against blocks", limit=study.connections),
    ]
    if "backlog" in ceilings:
        figures.insert(1, curves(lines, "load", "backlog", "Growth of the backlog", "allowed", UNSTABLE))
    trains, cars = capacity.daily_traffic(scenario)
    answer = {
        "connections_level": study.connections,
        "service_level": study.service_level,
        "trains_per_day": trains,
        "cars_per_day": cars,
        "on_schedule_load": None if limits[0].side else limits[0].value,
        "blocks": most,
    }
    details = {"capacity_by_delay": delays, "capacity_in_blocks": blocks}
    return Finding("capacity", _TITLE, sentence, loads, figures, answer, details=details)
