"""Run dispatchers on the suite, and score them against its frozen waits."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from yard_env.decision import UnseenTimetableError
from yard_env.errors import RunError
from yard_lab.benchmark import suite
from yard_lab.report.findings import Finding
from yard_lab.sweeps.cases import Agent
from yard_lab.sweeps.statistics import half_width
from yard_lab.sweeps.sweeper import Sweeper

_TIMETABLED = "timetabled"


def run_suite(agents: Sequence[Agent], sweeper: Sweeper) -> pd.DataFrame:
    """A row for each agent, task and seed. An agent that cannot see a timetable has none for that task."""
    frozen = suite.read_frozen()["tasks"]
    if changed := [task for task in suite.TASKS if suite.traffic_digest(task) != frozen[task]["traffic"]]:
        raise RunError(
            f"this installation generates other trains for {', '.join(changed)} than suite {suite.VERSION} was frozen "
            "with, so its scores would not compare; install the NumPy version that constraints.txt pins"
        )
    runs = []
    for agent in agents:
        plain = [trial for task in suite.TASKS if task != _TIMETABLED for trial in suite.trials(task, agent)]
        runs.append(sweeper.run(plain, agent.name))
        with suppress(UnseenTimetableError):
            runs.append(sweeper.run(suite.trials(_TIMETABLED, agent), f"{agent.name}, {_TIMETABLED}"))
    return pd.concat(runs, ignore_index=True)


def results(runs: pd.DataFrame) -> Finding:
    """Each task's wait and score, and each agent's score over all tasks."""
    frozen, rows, totals = suite.read_frozen()["tasks"], [], []
    for agent, own in runs.groupby("agent", sort=False):
        points = {}  # of each task, on each seed
        for task, seeds in own.groupby("task", sort=False):
            waits = seeds.set_index("seed")["mean_wait"].round(4)
            zero, hundred = (pd.Series(frozen[task][name], suite.SEEDS) for name in (suite.ZERO, suite.HUNDRED))
            points[task] = 100 * (zero - waits) / (zero - hundred).mean()
            rows.append(
                {"task": task, "agent": agent, **_interval("wait", waits), **_interval("score", points[task])}
                | {suite.ZERO: zero.mean(), suite.HUNDRED: hundred.mean(), "faults": int(seeds["faults"].sum())}
            )
        by_seed = pd.DataFrame(points).reindex(columns=[*suite.TASKS])
        totals.append(
            {"agent": agent, **_interval("score", by_seed.mean(axis=1, skipna=False))}
            | {"without_timetable": by_seed.drop(columns=_TIMETABLED).mean(axis=None), "faults": own["faults"].sum()}
        )
    return Finding(
        "benchmark",
        f"Benchmark, suite {suite.VERSION}",
        "\n\n".join([*map(_sentence, totals), _LEGEND]),
        pd.DataFrame(rows),
        answer={"suite": suite.VERSION},
        shown=("task", "agent", "wait", "wait_low", "wait_high", "score", "score_low", "score_high"),
        details={"scores": pd.DataFrame(totals)},
    )


_LEGEND = (
    f"Waits are in minutes per car. On each task {suite.ZERO} scores 0 and {suite.HUNDRED} 100, as frozen with the "
    f"suite. Low and high bound the 95% interval over {len(suite.SEEDS)} seeds."
)


def _interval(name: str, values: pd.Series) -> dict[str, float]:
    mean, width = float(values.mean()), half_width(values)
    return {name: mean, f"{name}_low": mean - width, f"{name}_high": mean + width}


def _sentence(total: dict[str, Any]) -> str:
    faults = f" Its plans break the rules {total['faults']} times, so this does not count." if total["faults"] else ""
    if math.isnan(total["score"]):
        return (
            f"{total['agent']} has no score: it observes version 1, which cannot show a timetable, so it cannot do "
            f"the timetabled task. Its mean over the other tasks is {total['without_timetable']:z.1f}.{faults}"
        )
    interval = f"{total['score_low']:z.1f} to {total['score_high']:z.1f}"
    return f"{total['agent']} scores {total['score']:z.1f} ({interval}).{faults}"
