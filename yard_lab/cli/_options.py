"""Options that several commands share."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Annotated, Any

import typer

from yard_env.errors import InputError, InputWarning
from yard_lab.compiling import expect_scenario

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

_Command = Callable[..., None]


def parse_settings(settings: Sequence[str] | None, option: str = "--set") -> dict[str, str]:
    """The values of `--set`, by name. The last one given for a name holds."""
    parts = [setting.partition("=") for setting in settings or ()]
    if problems := [f"{option} {name!r}: write it as name=value" for name, equals, _ in parts if not equals]:
        raise InputError(*problems)
    return {name.strip(): value for name, _, value in parts}


def _option(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Reading the input")


@dataclass
class InputOptions:
    """How to read a command's inputs. Each field that `__init__` takes is an option; see `takes_input`."""

    seed: SeedOption = 0
    yard: YardOption = None
    settings: SetOption = None
    timetable: Annotated[str | None, _option("--timetable", "FILE", "The outbound trains: train, time, blocks.")] = None
    closures: Annotated[str | None, _option("--closures", "FILE", "What is closed when: resource, start, end.")] = None
    columns: Annotated[
        list[str] | None,
        _option("--column", "PART=HEADER", 'The column of a train list for a part, as block="Class Code". Repeatable.'),
    ] = None
    time_format: Annotated[
        str | None, _option("--time-format", "FORMAT", "Such as hhmm, hours, day-first or '%d/%m/%Y %H%M'.")
    ] = None
    time_zone: Annotated[str | None, _option("--time-zone", "ZONE", "The yard's, such as America/Chicago.")] = None
    encoding: Annotated[str | None, _option("--encoding", "NAME", "Of text that is not UTF-8, such as cp1250.")] = None
    _readings: dict[str, Any] = field(default_factory=dict, init=False)

    @property
    def files(self) -> list[str]:
        """The input files that the options name. No output may overwrite one of them."""
        return [given for given in (self.yard, self.timetable, self.closures) if given]

    def load(self, source: str) -> "Scenario":
        """The scenario that INPUT and the options describe. How a train list was read goes to standard error."""
        from yard_env.inputs.loading import load_scenario

        scenario = load_scenario(
            source,
            seed=self.seed,
            yard=self.yard,
            settings=parse_settings(self.settings),
            timetable=self.timetable,
            closures=self.closures,
            columns=parse_settings(self.columns, "--column"),
            time_format=self.time_format,
            time_zone=self.time_zone,
            encoding=self.encoding,
        )
        expect_scenario(scenario)
        if scenario.reading:
            print(*scenario.reading.lines(), sep="\n", file=sys.stderr)
            self._readings[source] = scenario.reading.as_dict()
        return scenario

    def json_keys(self) -> dict[str, Any]:
        """For `--json`: the `reading` of the one train list that was loaded, or the `readings` of several."""
        found = [*self._readings.values()]
        return {"readings": found} if found[1:] else {"reading": found[0]} if found else {}


def takes_input(command: _Command) -> _Command:
    """Offer the fields of `InputOptions` as options, in place of the command's parameter `given`.

    An option that the command declares itself, as `yard train` does `--seed` and `--set`, stays its own.
    """
    own = inspect.signature(command).parameters
    shared = [
        inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=option.type)
        for option in fields(InputOptions)
        if option.init and option.name not in own
    ]

    @functools.wraps(command)
    def with_options(**values: Any) -> None:
        given = InputOptions(**{option.name: values.pop(option.name) for option in shared})
        if "seed" not in own:
            warn_of_seen_seeds(given.seed, values.get("seeds") or 1)
        command(**values, given=given)

    parameters = [*(parameter for name, parameter in own.items() if name != "given"), *shared]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_options


def warn_of_seen_seeds(first: int, count: int) -> None:
    if first + count > 10**9:
        cause = "seeds from 1,000,000,000 up drew the validation and training traffic, so results on them may flatter"
        warnings.warn(f"--seed {first}: {cause} the trained dispatchers", InputWarning, stacklevel=1)
