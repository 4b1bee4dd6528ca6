"""`yard plan`: dispatch one scenario, check the plan and write it."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated

import typer

from yard_lab.cli._options import InputArgument, InputOptions, JsonOption, takes_input
from yard_lab.cli._running import (
    AGENTS,
    FormatOption,
    IterationsOption,
    ReportOption,
    TimeLimitOption,
    WorkersOption,
    require_outputs,
)


def register(app: typer.Typer) -> None:
    app.command()(plan)


@takes_input
def plan(
    given: InputOptions,
    source: InputArgument,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The plan to write.")] = None,
    agent: Annotated[str, typer.Option(help=f"{AGENTS}; or search, which sees all.")] = "ppo",
    format: FormatOption = "xlsx",
    report: ReportOption = None,
    time_limit: TimeLimitOption = None,
    iterations: IterationsOption = None,
    workers: WorkersOption = None,
    as_json: JsonOption = False,
) -> None:
    """Dispatch a scenario, check the plan, print its measures and write it in the competition's format."""
    from yard_env.bounds import lower_bound
    from yard_env.errors import InputError
    from yard_env.plan.writer import require_plan_writable, write_plan
    from yard_lab.experiments.planners import SEARCH, Planners
    from yard_lab.verdict import judge, print_verdict

    inputs = [source, agent, *given.files]
    require_outputs(None, report, inputs)
    if output and report and output.resolve() == report.resolve():
        raise InputError(f"{output}: the plan and the report need a file each")
    planners = Planners(given.seed, time_limit, iterations, workers)
    [(label, planner)] = planners.load([agent]).items()
    scenario = given.load(source)
    if output:
        require_plan_writable(scenario, output, format, *inputs)

    with ThreadPoolExecutor(1) as second_core:
        bound = second_core.submit(lower_bound, scenario)
        made, proven = planner(scenario)
        verdict = judge(scenario, made, bound=lambda: max(proven, bound.result()))
    title = f"{scenario.name}, planned by {label}"
    if output and verdict.legal:
        write_plan(scenario, made, output, format)
    if report:
        from yard_lab.report import plan_sections, write_report

        write_report(report, title, plan_sections(scenario, made, verdict))
    if as_json:
        about = {"scenario": scenario.name, "agent": agent, "knows_future": agent == SEARCH}
        print(json.dumps(about | verdict.as_json()))
    else:
        print_verdict(verdict, title)
        for path in filter(None, (verdict.legal and output, report)):
            print(f"Wrote {path}")
    raise typer.Exit(0 if verdict.legal else 1)
