"""Question 1: how do fluctuations in arrivals change the number of departing trains?"""

import pandas as pd

from yard_env.traffic.noise import Noise
from yard_lab.report.charts.sweeps import curves
from yard_lab.report.findings import Finding
from yard_lab.study.setting import Study, summary
from yard_lab.sweeps.cases import Trial
from yard_lab.sweeps.statistics import interval_text, stranded_note

_LEVELS = (0, 30, 60, 120, 240)
_TIMING, _ALL = "early and late", "all disturbances"


def trials(study: Study) -> list[Trial]:
    return [
        trial
        for level in _LEVELS
        for kind, noise in ((_TIMING, Noise(deviation=level)), (_ALL, Noise.at_level(level)))
        for trial in study.replicates({"noise": kind, "deviation": level}, noise=noise)
    ]


def finding(study: Study, runs: pd.DataFrame) -> Finding:
    calm = runs[(runs["noise"] == _TIMING) & (runs["deviation"] == 0)]
    measures = ("trains_per_day", "cars_per_day", "mean_wait")
    table = summary(runs, ("noise", "deviation"), measures, calm, "trains_per_day").sort_values("noise", kind="stable")
    timing, everything = (table[(table["noise"] == k) & (table["deviation"] == 120)].iloc[0] for k in (_TIMING, _ALL))
    on_time = float(calm["trains_per_day"].mean())
    opening, closures = (
        ("With punctual arrivals", "line closures") if study.scenario.departures else ("On time", "closures")
    )
    sentence = (
        f"{opening}, {on_time:.1f} trains leave a day. Early and late arrivals with a standard deviation of "
        f"120 minutes change that by {interval_text(timing)}; with {closures}, cancelled and extra trains and "
        f"changed consists too, by {interval_text(everything)}."
    )
    figures = [curves(runs, "deviation", "trains_per_day", "Departing trains", by="noise")]
    if "connections_made" in runs:
        sentence += (
            " A scheduled train goes whenever it has cars, so fluctuation shows in the connections made: they go from "
            f"{calm['connections_made'].mean():.1%} to {timing['connections_made']:.1%} and "
            f"{everything['connections_made']:.1%}.{stranded_note(runs)}"
        )
        figures.append(curves(runs, "deviation", "connections_made", "Connections made", by="noise"))
    answer = {"trains_per_day": on_time, "change_at_120": timing["difference"]}
    shown = ("noise", "deviation", "trains_per_day", "difference", *measures[1:], "connections_made", "stranded_cars")
    return Finding(
        "fluctuation", "1. Fluctuating arrivals and departing trains", sentence, table, figures, answer, shown
    )
