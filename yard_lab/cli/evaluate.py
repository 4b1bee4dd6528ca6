"""`yard evaluate`: compare dispatchers."""

from pathlib import Path
from typing import Annotated

import typer

from yard_env.errors import InputError
from yard_lab.cli._options import InputOptions, JsonOption, takes_input
from yard_lab.cli._running import (
    FormatOption,
    IterationsOption,
    ReportOption,
    SchedulerOption,
    TimeLimitOption,
    WorkersOption,
    listed,
    require_outputs,
    sweeper_from,
)

ComparedOption = Annotated[
    str | None,
    typer.Option(
        "--agents",
        metavar="A,B",
        help="Dispatchers, as for `yard plan --agent`. By default fifo, greedy, cutoff (with a timetable), tuned, ppo.",
    ),
]


def register(app: typer.Typer) -> None:
    app.command(epilog="Under arrival noise: `yard robustness`, or `python evaluate.py robustness`.")(evaluate)


@takes_input
def evaluate(
    given: InputOptions,
    sources: Annotated[list[str], typer.Argument(metavar="INPUT...", help="Workbooks, train lists or presets.")],
    agents: ComparedOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For the tables, and the plans or kept trials.")
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(min=1, max=10_000, help="Compare on this many draws of traffic like each input's.")
    ] = None,
    hand_over: Annotated[
        str | None, typer.Option(metavar="RULE", help="Give each kind of the last agent's decisions to RULE in turn.")
    ] = None,
    format: FormatOption = "xlsx",
    report: ReportOption = None,
    time_limit: TimeLimitOption = None,
    iterations: IterationsOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare dispatchers on the same trains and export each plan, or compare them over many seeds."""
    from yard_lab.experiments import evaluation
    from yard_lab.experiments.planners import SEARCH, Planners
    from yard_lab.report import Section
    from yard_lab.report.findings import publish
    from yard_lab.sweeps.cases import Agent

    inputs = [*sources, *given.files]
    require_outputs(out, report, inputs)
    scenarios = [given.load(source) for source in sources]
    names = evaluation.default_agents(scenarios) if agents is None else listed("--agents", agents)
    if SEARCH in names and (seeds or hand_over):
        raise InputError("--seeds and --hand-over are for online dispatchers; leave search out")
    if scheduler and not seeds:
        raise InputError("--scheduler runs sweeps; add --seeds N")
    planners = Planners(given.seed, time_limit, iterations, workers)
    plan_with = planners.load(names)
    handed = evaluation.hand_overs(Agent.load(names[-1]), Agent.load(hand_over)) if hand_over else []

    sections: list[Section] = []
    if seeds:
        trials = evaluation.seed_trials(
            sources, scenarios, [*map(Agent.load, names), *handed], range(given.seed, given.seed + seeds)
        )
        runs = sweeper_from(out, workers, scheduler).run(trials, "Evaluating")
    else:
        plan_with |= {agent.name: planners.online(agent) for agent in handed}
        export = evaluation.Export(out, format, inputs) if out else None
        runs, sections = evaluation.plan_each(scenarios, plan_with, given.seed, export, with_sections=bool(report))
    findings = [evaluation.comparison(runs[~runs["agent"].isin([agent.name for agent in handed])])]
    if handed:
        findings.append(evaluation.worth_of_decisions(runs, names[-1], handed))
    publish(
        "Dispatchers compared",
        findings,
        out=out,
        report=report,
        as_json=as_json,
        inputs=inputs,
        runs=runs,
        sections=sections,
        about=given.json_keys(),
    )
    raise typer.Exit(int(runs["faults"].any()))
