"""`yard timetable`: draft an outbound timetable from a scenario's traffic."""

from pathlib import Path
from typing import Annotated

import typer

from yard_env.errors import InputError
from yard_env.files import require_writable
from yard_lab.cli._options import InputArgument, InputOptions, takes_input


def register(app: typer.Typer) -> None:
    app.command()(timetable)


@takes_input
def timetable(
    given: InputOptions,
    source: InputArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv or .xlsx file. Without it, the draft is printed.")
    ] = None,
) -> None:
    """Draft a daily outbound timetable that carries the input's traffic. Edit it, and give it as --timetable."""
    from yard_env.inputs import layout
    from yard_env.inputs.writer import plain_timetable
    from yard_env.tables.writing import write_csv, write_workbook
    from yard_env.traffic.timetables import draft_timetable

    if output:
        if output.suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"{output}: a timetable's name must end in .csv or .xlsx")
        require_writable(output, source, *given.files)
    scenario = given.load(source)
    if not (departures := draft_timetable(scenario)):
        raise InputError(f"{source}: has no cars, so there is no timetable to draft")
    table = plain_timetable(departures, source)
    if not output:
        print(table.to_csv(index=False, lineterminator="\n"), end="")
        return
    if output.suffix.lower() == ".csv":
        write_csv(output, table)
    else:
        write_workbook(output, {layout.TIMETABLE[0]: table})
    print(f"Wrote {output}: {len(departures)} trains a day for {len(scenario.blocks)} blocks")
