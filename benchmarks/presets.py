"""Prints the tables of docs/results.md that compare the dispatchers on generated traffic, with paired 95% intervals."""

import argparse
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from agents.online import RULES, load_dispatcher, simulate
from yard_env import Noise, Scenario
from yard_env.limits import DAY
from yard_env.traffic.generator import split_seed
from yard_env.traffic.presets import presets
from yard_lab.sweeps.statistics import half_width
from yard_lab.sweeps.workers import Workers

DAYS, SHIFT = 9, 8 * 60  # two days of warm-up and a week; the minutes that follow a snapshot
named = cache(load_dispatcher)


def scenario_of(table: str, preset: str, seed: int) -> Scenario:
    if table == "snapshot":  # the yard as the `cutoff` rule has it at some minute of the fourth day
        now = 3 * DAY + int(np.random.default_rng(seed).integers(DAY))
        before = replace(presets()[preset].generate(seed, 5), window_end=now + SHIFT)
        return simulate(before, named("cutoff")).snapshot(now)
    scenario = presets()[preset].generate(seed, DAYS)
    return Noise.at_level(120).disturb(scenario, seed) if table == "noise" else scenario


def waits(table: str, preset: str, seed: int, agents: list[str]) -> list[float]:
    scenario = scenario_of(table, preset, seed)
    return [simulate(scenario, named(agent)).mean_wait for agent in agents]


def paired(differences: np.ndarray) -> list[str]:
    return [f"{differences.mean():+z.1f}", f"{half_width(pd.Series(differences)):.1f}"]


def show(table: str, names: list[str], seeds: list[int], compared: list[str]) -> None:
    agents = [*RULES, *compared]
    heads = ["preset", "best rule", "its wait"]
    for agent, before in zip(compared, ("it", *(f"`{agent}`" for agent in compared)), strict=False):
        heads += [f"`{agent}` against {before}", "±"]
    print(f"\n{table}\n\n| {' | '.join(heads)} |\n|---|---|{'---:|' * (len(heads) - 2)}")
    for name in names:
        found = dict(Workers().run({seed: partial(waits, table, name, seed, agents) for seed in seeds}))
        columns = np.array([found[seed] for seed in seeds]).T
        best = int(columns[: len(RULES)].mean(axis=1).argmin())
        steps = np.diff([columns[best], *columns[len(RULES) :]], axis=0)
        cells = [f"`{name}`", f"`{agents[best]}`", f"{columns[best].mean():.1f}"]
        print(f"| {' | '.join(cells + [cell for step in steps for cell in paired(step)])} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", default=(tables := ["week", "noise", "snapshot"]), choices=tables)
    parser.add_argument("--agents", nargs="+", default=["ppo", "lookahead"], help="each against the one before it")
    parser.add_argument("--presets", nargs="+", default=[*presets()], choices=presets(), metavar="PRESET")
    parser.add_argument("--split", default="test", choices=["test", "validation"])
    parser.add_argument("--seeds", type=int, default=30)
    options = parser.parse_args()
    for asked in options.tables:
        drawn = [split_seed(options.split, index) for index in range(options.seeds)]
        show(asked, options.presets, drawn, options.agents)
