"""`yard benchmark`: score a dispatcher on the fixed suite."""

from pathlib import Path
from typing import Annotated

import typer

from yard_lab.cli._options import JsonOption
from yard_lab.cli._running import SchedulerOption, WorkersOption, require_outputs, sweeper_from


def register(app: typer.Typer) -> None:
    app.command()(benchmark)


def benchmark(
    names: Annotated[
        list[str] | None,
        typer.Option("--agent", help="As for `yard plan`, such as sb3:model.zip; ppo by default. May be repeated."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="For the tables, and the kept trials.")] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score a dispatcher on a fixed suite of six tasks, where greedy scores 0 and the look-ahead 100."""
    from yard_env.errors import InputError
    from yard_lab.benchmark.scoring import results, run_suite
    from yard_lab.experiments.planners import SEARCH
    from yard_lab.report.findings import publish
    from yard_lab.sweeps.cases import Agent

    names = [*dict.fromkeys(names or ["ppo"])]
    if SEARCH in names:
        raise InputError("the benchmark is for online dispatchers, and search knows the future")
    require_outputs(out, None, [])
    runs = run_suite([*map(Agent.load, names)], sweeper_from(out, workers, scheduler))
    finding = results(runs)
    publish(finding.title, [finding], out=out, report=None, as_json=as_json, inputs=[], runs=runs)
    raise typer.Exit(int(runs["faults"].any()))
