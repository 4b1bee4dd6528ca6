"""Means and paired comparisons over seeds."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from scipy.special import stdtrit

from agents.online import RULES

TIMETABLE_MEASURES = ("connections_made", "on_time", "annulled", "stranded_cars")
_SUMMED = ("faults", "undersized_trains")


def half_width(values: pd.Series) -> float:
    """Of the 95% Student interval of the mean. One value has none."""
    return float(stdtrit(len(values) - 1, 0.975) * values.sem()) if len(values) > 1 else math.nan


def paired(runs: pd.DataFrame, base: pd.DataFrame, measure: str = "mean_wait") -> dict[str, Any]:
    """`runs` less `base`, seed by seed: the mean difference, its 95% interval and the seeds where it is lower."""
    differences = runs.set_index("seed")[measure] - base.set_index("seed")[measure]
    mean, width = float(differences.mean()), half_width(differences)
    return {"difference": mean, "low": mean - width, "high": mean + width, "wins": int((differences < 0).sum())}


def means(runs: pd.DataFrame, measures: Sequence[str]) -> dict[str, Any]:
    """Over seeds. Faults and undersized trains are totals. A measure that is not a column is left out."""

    def of(values: pd.Series) -> float:
        if values.isna().all():
            return math.nan
        return values.sum().item() if len(values) == 1 or values.name in _SUMMED else values.mean()

    return {name: of(runs[name]) for name in measures if name in runs}


def against_best_rule(runs: pd.DataFrame, by: str, measures: Sequence[str]) -> pd.DataFrame:
    """A row for each value of `by` and each agent, paired against the rule that waits least there.

    If no rule took part, the first agent is the base.
    """
    rows = []
    for value, group in runs.groupby(by, sort=False):
        agents = dict(iter(group.groupby("agent", sort=False)))
        rules = [name for name in agents if name in RULES] or [next(iter(agents))]
        best = min(rules, key=lambda name: agents[name]["mean_wait"].mean())
        rows += [
            {by: value, "agent": name, "seeds": len(own), **means(own, measures), "against": best}
            | paired(own, agents[best])
            for name, own in agents.items()
        ]
    return pd.DataFrame(rows)


def stranded_note(runs: pd.DataFrame) -> str:
    """A sentence, with a space before it, on the cars that the connections leave out; or nothing."""
    if "stranded_cars" not in runs or not runs["stranded_cars"].any():
        return ""
    return (
        f" Connections leave out stranded cars, up to {runs['stranded_cars'].max():,.0f} in a simulation, which come "
        "too late for the last train with their block and never leave."
    )


def interval_text(row: Any) -> str:
    """Such as "-4.1 (-4.5 to -3.7)"."""
    interval = f" ({row['low']:+z.1f} to {row['high']:+z.1f})" if row["low"] < row["high"] else ""
    return f"{row['difference']:+z.1f}{interval}"
