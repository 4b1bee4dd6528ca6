"""Options that several commands share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from yard_env.errors import InputError

if TYPE_CHECKING:
    from yard_env.scenario.model import Scenario

InputArgument = Annotated[
    str,
    typer.Argument(metavar="INPUT", help="A workbook, a folder of CSV files, a train list, a preset or 'example'."),
]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="Seed of generated traffic and other random draws.")]
YardOption = Annotated[
    str | None,
    typer.Option("--yard", metavar="YARD", help="The yard, given apart: a TOML file, a workbook or a preset."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Override a yard parameter, such as pull_engines=3. Repeatable."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]


def parse_settings(settings: Sequence[str] | None, option: str = "--set") -> dict[str, str]:
    """The values of `--set`, by name. The last one given for a name holds."""
    parts = [setting.partition("=") for setting in settings or ()]
    if problems := [f"{option} {name!r}: write it as name=value" for name, equals, _ in parts if not equals]:
        raise InputError(*problems)
    return {name.strip(): value for name, _, value in parts}


def scenario_from(source: str, seed: int, yard: str | None, settings: Sequence[str] | None) -> "Scenario":
    """The scenario that INPUT, `--seed`, `--yard` and `--set` describe."""
    from yard_env.inputs.loading import load_scenario

    return load_scenario(source, seed=seed, yard=yard, settings=parse_settings(settings))
