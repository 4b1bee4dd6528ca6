"""Dispatchers under growing arrival noise, on common random numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from yard_env.scenario.model import Scenario
from yard_env.traffic.noise import Noise
from yard_lab.experiments.evaluation import long_holds
from yard_lab.report.charts.sweeps import curves
from yard_lab.report.findings import Finding
from yard_lab.sweeps.cases import Agent, Case, Source, Trial
from yard_lab.sweeps.statistics import TIMETABLE_MEASURES, against_best_rule, interval_text, paired, stranded_note

_MEASURES = (
    "mean_wait",
    *TIMETABLE_MEASURES,
    "p95_wait",
    "trains_per_day",
    "cars_per_day",
    "held_trains",
    "undersized_trains",
    "faults",
    "lower_bound",
    "gap",
)


def robustness_trials(
    scenario: Scenario, agents: Sequence[Agent], levels: Sequence[int], seeds: range, fixed_noise: Mapping[str, float]
) -> list[Trial]:
    """The last agent also makes the fixed plan. `fixed_noise` holds parts of the noise still at every level."""
    source, everyone = Source(scenario), [*agents, agents[-1].as_fixed_plan()]
    return [
        Trial(
            Case(source, seed, noise=replace(Noise.at_level(level), **fixed_noise)),
            agent,
            {"deviation": level},
            bounded=True,
        )
        for level in levels
        for seed in (seeds if level or fixed_noise else seeds[:1])  # with no noise, every seed is the same run
        for agent in everyone
    ]


def robustness_finding(runs: pd.DataFrame, subject: str, name: str) -> Finding:
    table = against_best_rule(runs, "deviation", _MEASURES)
    own = table[table["agent"] == subject].set_index("deviation").sort_index()
    ahead = own["high"].fillna(own["difference"]) < 0
    top = runs[runs["deviation"] == own.index[-1]]
    reacting = paired(top[top["agent"] == "fixed plan"], top[top["agent"] == subject])
    first, last = own.iloc[0], own.iloc[-1]
    sentence = (
        f"With {subject}, the mean wait goes from {first['mean_wait']:.1f} to {last['mean_wait']:.1f} minutes as the "
        f"standard deviation of arrivals goes from {own.index[0]} to {own.index[-1]} minutes. "
    )
    if "connections_made" in own:
        sentence += f"Connections made go from {first['connections_made']:.1%} to {last['connections_made']:.1%}. "
    if (own["against"] != subject).any():
        where = "at every level" if ahead.all() else f"at {ahead.sum()} of {len(own)} levels"
        sentence += f"It is ahead of the best rule {where}; at the highest, {interval_text(last)} minutes a car. "
    sentence += f"Following its fixed plan instead of reacting changes the wait there by {interval_text(reacting)}."
    figures = [
        curves(runs, "deviation", "mean_wait", "Mean wait"),
        curves(runs, "deviation", "p95_wait", "95th-percentile wait"),
    ]
    if "connections_made" in own:
        figures.append(curves(runs, "deviation", "connections_made", "Connections made"))
    sentence = "\n\n".join([sentence + stranded_note(runs), *long_holds(runs)])
    answer = {"ahead_at_every_level": bool(ahead.all()), "worth_of_reacting": reacting["difference"]}
    shown = ("deviation", "agent", "mean_wait", "difference", "wins", *_MEASURES[1:])
    return Finding("robustness", f"Robustness of {name}", sentence, table, figures, answer, shown)
