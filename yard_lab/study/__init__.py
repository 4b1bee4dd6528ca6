"""The planner's questions, from section 5 of the INFORMS RAS 2013 problem statement, answered by simulation."""

import pandas as pd

from yard_lab.report.findings import Finding
from yard_lab.study import bottleneck, capacity, fluctuation, on_schedule, train_size, volume
from yard_lab.study.setting import Study
from yard_lab.sweeps.sweeper import Sweeper

QUESTIONS = {
    "fluctuation": fluctuation,
    "bottleneck": bottleneck,
    "capacity": capacity,
    "volume": volume,
    "train_size": train_size,
}


def run_study(study: Study, sweeper: Sweeper, questions: list[str]) -> tuple[list[Finding], pd.DataFrame]:
    """The answers, and a row for each simulation behind them."""
    asked = QUESTIONS | ({"capacity": on_schedule} if study.scenario.departures else {})
    trials = {name: asked[name].trials(study) for name in questions}
    runs = sweeper.run([trial for own in trials.values() for trial in own], "Study")
    runs.insert(0, "question", [name for name, own in trials.items() for _ in own])
    return [asked[name].finding(study, _runs_of(name, runs)) for name in trials], runs


def _runs_of(question: str, runs: pd.DataFrame) -> pd.DataFrame:
    """Without the other questions' columns, and with whole numbers whole again."""
    own = runs[runs["question"] == question].dropna(axis=1, how="all").convert_dtypes()
    return own.astype(dict.fromkeys(own.select_dtypes("Float64"), float))
