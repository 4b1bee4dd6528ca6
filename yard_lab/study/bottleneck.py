"""Question 2: where is the bottleneck?"""

import pandas as pd

from yard_env import limits
from yard_env.inputs.settings import AREAS, Settings
from yard_env.scenario.model import Scenario
from yard_lab.report.charts.sweeps import bars
from yard_lab.report.findings import Finding
from yard_lab.study.setting import Study, summary
from yard_lab.sweeps.cases import Trial
from yard_lab.sweeps.statistics import interval_text
from yard_lab.verdict import STAGE_LABELS, TIMETABLE_STAGE_LABELS

_TODAY = "none"


def _inspections(scenario: Scenario) -> dict[str, Settings]:
    """With a timetable the outbound inspection counts in the wait too, so each is shortened alone."""
    inbound, outbound = scenario.yard.inspection, scenario.yard.departure_inspection
    if not scenario.departures:
        return {"a third less inspection": {"inspection": inbound * 2 // 3}}
    return {
        "a third less inbound inspection": {"inspection": inbound * 2 // 3, "outbound_inspection": outbound},
        "a third less outbound inspection": {"outbound_inspection": outbound * 2 // 3},
    }


def _changes(scenario: Scenario) -> dict[str, Settings]:
    yard = scenario.yard
    tracks = {area: len(getattr(yard, area)) for area in AREAS}
    return {
        _TODAY: {},
        "one more pull engine": {"pull_engines": min(yard.pull_engines + 1, limits.MAX_ENGINES)},
        **{f"one more {a} track": {f"{a}_tracks": min(n + 1, limits.MAX_TRACKS)} for a, n in tracks.items()},
        "a 10% faster hump": {"hump_rate": min(round(yard.hump_rate * 1.1, 4), 1000)},
        **_inspections(scenario),
    }


def trials(study: Study) -> list[Trial]:
    changes = _changes(study.scenario)
    return [trial for name in changes for trial in study.replicates({"change": name}, settings=changes[name])]


def finding(study: Study, runs: pd.DataFrame) -> Finding:
    today = runs[runs["change"] == _TODAY]
    table = summary(runs, ("change",), ("mean_wait", "cars_per_day"), today)
    labels = TIMETABLE_STAGE_LABELS if study.scenario.departures else STAGE_LABELS
    minutes = [(today[f"{stage}_car_minutes"] / today["cars"].clip(lower=1)).mean() for stage in labels]
    stages = pd.DataFrame({"stage": labels.values(), "minutes": minutes})
    stages["share"] = stages["minutes"] / max(sum(minutes), 1)
    use = today.filter(like="_utilisation").mean().rename(lambda name: name.removesuffix("_utilisation"))
    resources = pd.DataFrame({"resource": use.index, "utilisation": use.to_numpy()})

    longest, busiest = stages.loc[stages["minutes"].idxmax()], use.idxmax()
    inspections = table["change"].isin([*_inspections(study.scenario)])
    best = table[~inspections & (table["change"] != _TODAY)].sort_values("difference").iloc[0]
    shorter = " and ".join(f"{row['change']} gives {interval_text(row)}" for _, row in table[inspections].iterrows())
    helps = f"Of the resources, {best['change']} helps most, {interval_text(best)} minutes a car"
    if study.scenario.departures and best["difference"] >= 0:
        helps = "No added resource shortens the wait"
    sentence = (
        f"Of the {sum(minutes):.1f} minutes that a car waits, the most is in the stage '{longest['stage']}': "
        f"{longest['minutes']:.1f}. The busiest resource is '{busiest}', at {use[busiest]:.0%}. "
        f"{helps}; {shorter}."
    )
    if study.scenario.departures:
        sentence += (
            " The stages 'bowl' and 'departure track' include the wait for the scheduled train, which no resource "
            "shortens, so judge the bottleneck by the gains."
        )
    figures = [
        bars(stages, "stage", "minutes", "Wait by stage", "minutes a car"),
        bars(resources, "resource", "utilisation", "Utilisation", "share of the window"),
        bars(table.iloc[1:], "change", "difference", "Change in the wait", "minutes a car"),
    ]
    answer = {
        "stage": longest["stage"],
        "resource": busiest,
        "best_change": best["change"],
        "gain": -best["difference"],
    }
    details = {"wait_by_stage": stages, "utilisation": resources}
    shown = ("change", "mean_wait", "difference", "connections_made", "cars_per_day")
    return Finding("bottleneck", "2. The bottleneck", sentence, table, figures, answer, shown, details)
