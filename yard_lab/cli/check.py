"""`yard check` and `yard report`: the commands that take a finished plan."""

import json
from pathlib import Path
from typing import Annotated

import typer

from yard_lab.cli._options import InputArgument, InputOptions, JsonOption, takes_input

PlanArgument = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan workbook, or a folder with a CSV a sheet.")]


def register(app: typer.Typer) -> None:
    app.command()(check)
    app.command()(report)


@takes_input
def check(
    given: InputOptions,
    source: InputArgument,
    plan_file: PlanArgument,
    as_json: JsonOption = False,
) -> None:
    """Judge anyone's plan by every rule, and score it. Exits with 1 on any breach."""
    from yard_lab.verdict import judge_file, print_verdict

    scenario = given.load(source)
    _, verdict = judge_file(scenario, plan_file)
    if as_json:
        print(json.dumps({"scenario": scenario.name, **verdict.as_json()}))
    else:
        print_verdict(verdict, f"{plan_file} for {scenario.name}")
    raise typer.Exit(0 if verdict.legal else 1)


@takes_input
def report(
    given: InputOptions,
    source: InputArgument,
    plan_file: PlanArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The page to write.")] = Path("report.html"),
) -> None:
    """Write a page about a plan that works offline, and its tables as CSV."""
    from yard_lab.report import plan_sections, require_report_writable, tables_folder, write_report
    from yard_lab.verdict import judge_file, printable

    require_report_writable(output, source, plan_file, *given.files)
    scenario = given.load(source)
    plan, verdict = judge_file(scenario, plan_file)
    write_report(output, f"Plan {plan_file.name} for {scenario.name}", plan_sections(scenario, plan, verdict))
    print(*map(printable, verdict.notes), verdict.summary, sep="\n")
    print(f"Wrote {output}, and its tables to {tables_folder(output)}")
