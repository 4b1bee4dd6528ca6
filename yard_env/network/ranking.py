"""Rank operations plans against each other."""

import math
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence

import pandas as pd

from yard_env.errors import InputError, InputWarning
from yard_env.network.simulation import Outcome

CRITERIA = ("trains_per_day", "switches", "car_km")


def rank_plans(outcomes: Mapping[str, Outcome], weights: Sequence[float] = (3, 2, 1)) -> pd.DataFrame:
    """A row for each plan, best first, with its undelivered cars beside its rank."""
    (first, reference), *others = outcomes.items()
    for name, outcome in others:
        if _traffic(outcome) != _traffic(reference):
            message = f"{name} has other demand or days than {first}, so their ranks do not compare like with like"
            warnings.warn(message, InputWarning, stacklevel=2)
    measures = pd.DataFrame([{"plan": name, **outcome.measures} for name, outcome in outcomes.items()])
    return rank_measures(measures, weights)


def rank_measures(measures: pd.DataFrame, weights: Sequence[float]) -> pd.DataFrame:
    """On each criterion 1 is best and a tie shares the worse rank.

    The lowest weighted total wins, but a plan that moves no car comes last.
    """
    if len(weights) != len(CRITERIA) or not all(0 <= weight < math.inf for weight in weights) or not any(weights):
        raise InputError(f"give three weights, for {', '.join(CRITERIA)}: none negative and not all 0")
    ranks = measures[list(CRITERIA)].rank(method="max").astype(int)
    total = ranks.dot(list(weights)).round(6)
    table = measures[["plan", "undelivered"]].assign(total=total)
    table.insert(1, "rank", total.where(measures["switches"] > 0, math.inf).rank(method="min").astype(int))
    for criterion in CRITERIA:
        table[criterion], table[f"{criterion}_rank"] = measures[criterion], ranks[criterion]
    return table.sort_values(["rank", "undelivered"], kind="stable", ignore_index=True)


def verdict(ranking: pd.DataFrame) -> str:
    """Who wins, and whether it does so while leaving more cars behind than another plan."""
    best, fullest = ranking.iloc[0], ranking.loc[ranking["undelivered"].idxmin()]
    lead = "shares first place" if (ranking["rank"] == 1).sum() > 1 else "ranks first"
    if best["undelivered"] == fullest["undelivered"]:
        return f"{best['plan']} {lead}, and no plan leaves fewer cars undelivered ({best['undelivered']:,})."
    return (
        f"{best['plan']} {lead}, but leaves {best['undelivered']:,} cars undelivered "
        f"against {fullest['undelivered']:,} for {fullest['plan']}: it may be cheaper only because it moves less."
    )


def _traffic(outcome: Outcome) -> Counter[tuple[str, str]]:
    cars: Counter[tuple[str, str]] = Counter()
    for demand in outcome.network.demand:
        cars[demand.origin, demand.destination] += demand.cars * len(demand.days(outcome.days))
    return cars
