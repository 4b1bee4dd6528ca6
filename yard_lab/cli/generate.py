"""`yard generate`: write a built-in scenario as an input workbook."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from yard_env.errors import InputError
from yard_env.files import require_writable
from yard_lab.cli._options import SeedOption, SetOption, parse_settings, warn_of_seen_seeds


def register(app: typer.Typer) -> None:
    app.command()(generate)


def generate(
    preset: Annotated[str, typer.Argument(metavar="PRESET", help="A preset such as like-set2, or 'example'.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The workbook to write, or the folder for CSV.")],
    seed: SeedOption = 0,
    days: Annotated[int, typer.Option(help="Days of traffic.")] = 18,
    load: Annotated[float, typer.Option(help="Arrival rate, as a multiple of the preset's.")] = 1.0,
    settings: SetOption = None,
    format: Annotated[Literal["xlsx", "csv"], typer.Option(help="A workbook, or a CSV file a sheet.")] = "xlsx",
) -> None:
    """Write generated traffic, or the worked example, as an input workbook in the official layout."""
    from yard_env.inputs.loading import EXAMPLE, built_in_names, load_scenario
    from yard_env.inputs.writer import write_scenario
    from yard_env.traffic.presets import presets

    if preset not in built_in_names():
        raise InputError(f"{preset}: no such preset; the presets are {', '.join(built_in_names())}")
    require_writable(output, folder=format == "csv")
    if preset == EXAMPLE:
        if (days, load) != (18, 1.0):
            raise InputError(f"{EXAMPLE}: its trains are fixed; --days and --load are for the generated presets")
        scenario = load_scenario(EXAMPLE)
    else:
        warn_of_seen_seeds(seed, 1)
        name = f"{preset} (generated, seed {seed}, {days} days, load {load:g})"
        scenario = replace(presets()[preset].generate(seed, days, load), name=name)
    scenario = load_scenario(scenario, settings=parse_settings(settings))
    write_scenario(scenario, output, format)
    print(f"Wrote {output}: {scenario.name}, {len(scenario.trains):,} trains, {scenario.cars:,} cars")
