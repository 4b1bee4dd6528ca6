"""`yard snapshot`: the yard as a plan leaves it at some minute, as an input for the other commands."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from yard_env.errors import InputError
from yard_env.files import require_writable
from yard_lab.cli._options import InputArgument, InputOptions, takes_input
from yard_lab.cli.check import PlanArgument


def register(app: typer.Typer) -> None:
    app.command()(snapshot)


@takes_input
def snapshot(
    given: InputOptions,
    source: InputArgument,
    plan_file: PlanArgument,
    at: Annotated[str, typer.Option(metavar="TIME", help='Such as "day 4, 10:17" or, with dates, "2026-03-16 10:17".')],
    output: Annotated[Path, typer.Option("--output", "-o", help="The workbook or, for CSV, the folder to write.")],
    format: Annotated[Literal["xlsx", "csv"], typer.Option(help="A workbook, or a CSV file for each sheet.")] = "xlsx",
) -> None:
    """Write the yard as it stands at one minute of a plan, with the trains still to come, as a new input."""
    from agents.resume import snapshot_of
    from yard_env.inputs.snapshot.cells import read_moment
    from yard_env.inputs.writer import write_scenario
    from yard_env.limits import DAY
    from yard_env.plan.reader import read_plan

    require_writable(output, source, plan_file, *given.files, folder=format == "csv")
    scenario = given.load(source)
    try:
        minute = read_moment(scenario.identity, at, scenario.opens // DAY + 1, -(-scenario.window_end // DAY))
    except ValueError as error:
        raise InputError(f"--at {error}") from None
    plan, disagreements = read_plan(scenario, plan_file)
    if disagreements:
        raise InputError(f"{plan_file}: only a legal plan has a snapshot; {disagreements[0].describe(scenario)}")
    now = snapshot_of(scenario, plan, minute)
    write_scenario(now, output, format)
    coming = [train for train in now.trains if train.due > minute]
    cars = now.cars - sum(train.size for train in coming)
    print(
        f"Wrote {output}: the yard at {now.clock(minute)}, with {cars:,} cars there and {len(coming):,} trains to come"
    )
