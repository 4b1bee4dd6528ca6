"""For maintainers: `python -m yard_lab.benchmark.freeze` measures the waits that fix the score's scale.

A released suite is never frozen again, since that would change published scores. Raise `suite.VERSION` first.
"""

import json
from pathlib import Path
from typing import Any

from agents.lookahead import DEFAULT_EFFORT
from agents.ppo.checkpoint import read_checkpoint
from yard_env.errors import RunError
from yard_env.files import write_atomic
from yard_lab.benchmark import suite
from yard_lab.sweeps.cases import Agent
from yard_lab.sweeps.sweeper import Sweeper

KEPT_TRIALS = Path("out/benchmark/cells")  # benchmarks/suite_table.py finds the look-ahead's runs here


def freeze(sweeper: Sweeper) -> None:
    tasks: dict[str, Any] = {task: {"traffic": suite.traffic_digest(task)} for task in suite.TASKS}
    for agent in map(Agent.load, (suite.ZERO, suite.HUNDRED)):
        runs = sweeper.run([trial for task in tasks for trial in suite.trials(task, agent)], agent.name)
        if runs["faults"].any():
            raise RunError(f"{agent.name} breaks the rules, so its waits cannot be frozen")
        for task, own in runs.groupby("task"):
            tasks[str(task)][agent.name] = own["mean_wait"].round(4).tolist()
    if level := [task for task, waits in tasks.items() if sum(waits[suite.HUNDRED]) >= sum(waits[suite.ZERO])]:
        raise RunError(f"{suite.HUNDRED} does not beat {suite.ZERO} on {', '.join(level)}, so there is no scale")
    made_with = {"checkpoint": read_checkpoint().card["sha256"], "effort": DEFAULT_EFFORT}
    write_atomic(suite.FROZEN, json.dumps({"suite": suite.VERSION, **made_with, "tasks": tasks}, indent=1) + "\n")


if __name__ == "__main__":
    freeze(Sweeper(KEPT_TRIALS))
