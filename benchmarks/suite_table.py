"""Print the tables of docs/benchmark.md: `python benchmarks/suite_table.py [FOLDER]`.

FOLDER has the models that stock_ppo.py trains. Without them, the tables have only the shipped dispatchers.
"""

import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

from agents.online import ONLINE
from yard_lab.benchmark import suite
from yard_lab.benchmark.freeze import KEPT_TRIALS
from yard_lab.benchmark.scoring import results, run_suite
from yard_lab.sweeps.cases import Agent
from yard_lab.sweeps.sweeper import Sweeper


def markdown(table: pd.DataFrame, decimals: int) -> str:
    rows = [["dispatcher", *table.columns], ["---", *["---:"] * table.shape[1]]]
    rows += [[str(name), *(f"{figure:z.{decimals}f}" for figure in row)] for name, row in table.iterrows()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main(folder: Path) -> None:
    agents = [replace(Agent.load(name), name=f"`{name}`") for name in ONLINE]
    for model in sorted(folder.glob("seed_*.zip")):
        agents.append(replace(Agent.load(f"sb3:{model}"), name=f"stock PPO, {model.stem.replace('_', ' ')}"))
    runs = run_suite(agents, Sweeper(KEPT_TRIALS))
    if runs["faults"].any():
        sys.exit("a plan breaks the rules")
    found = results(runs)
    scores = found.details["scores"].set_index("agent")[["score", "score_low", "score_high"]]
    waits = found.table.pivot(index="agent", columns="task", values="wait").loc[scores.index, [*suite.TASKS]]
    print(markdown(scores.set_axis(["score", "low", "high"], axis=1), 0), markdown(waits, 1), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "out/stock"))
