"""Question 4: longer inbound blocks, or more trains of the same kind, at equal added volume?"""

import pandas as pd

from yard_env.traffic.growth import spare_length
from yard_lab.report.charts.sweeps import curves
from yard_lab.report.findings import Finding
from yard_lab.study.setting import Study, summary
from yard_lab.sweeps.cases import Trial
from yard_lab.sweeps.statistics import interval_text, paired

_SHARES = (0, 0.05, 0.1, 0.2)
_LONGER, _MORE = "longer blocks", "more trains"


def trials(study: Study) -> list[Trial]:
    spare = int(spare_length(study.scenario).sum())
    return [
        trial
        for cars in sorted({min(spare, round(share * study.scenario.cars)) for share in _SHARES})
        for way, kind in ((_LONGER, "cars"), (_MORE, "trains"))
        for trial in study.replicates({"way": way, "added_cars": cars}, growth=(kind, cars))
    ]


def finding(study: Study, runs: pd.DataFrame) -> Finding:
    today = runs[(runs["way"] == _MORE) & (runs["added_cars"] == 0)]
    measures = ("mean_wait", "cars_per_day", "hump_utilisation", "held_trains")
    table = summary(runs, ("way", "added_cars"), measures, today).sort_values("way", kind="stable")
    cars = int(runs["added_cars"].max())
    longer, more = (runs[(runs["way"] == way) & (runs["added_cars"] == cars)] for way in (_LONGER, _MORE))
    gap = paired(longer, more)
    sentence = (
        f"With {cars:,} more cars ({cars / study.scenario.cars:.0%}), the mean wait goes from "
        f"{today['mean_wait'].mean():.1f} minutes to {longer['mean_wait'].mean():.1f} with {_LONGER} and to "
        f"{more['mean_wait'].mean():.1f} with {_MORE}: {interval_text(gap)} for {_LONGER}."
    )
    if "connections_made" in runs:
        made = [f"{own['connections_made'].mean():.1%}" for own in (today, longer, more)]
        sentence += f" On the same timetable, connections made go from {made[0]} to {made[1]} and {made[2]}."
    if cars == 0:
        sentence = "Every train already fills the longest receiving track, so only more trains can add cars."
    figure = curves(runs, "added_cars", "mean_wait", "Wait against added volume", by="way")
    answer = {"added_cars": cars, "longer_less_more": gap["difference"]}
    shown = ("way", "added_cars", "mean_wait", "difference", "connections_made", *measures[1:])
    return Finding("volume", "4. Longer blocks or more trains", sentence, table, [figure], answer, shown)
