"""The `yard` command. Each public module here adds its commands in `register(app)` and imports heavy code late."""

import sys
import warnings
from importlib.metadata import version
from typing import Annotated

import typer

from yard_env.errors import InputError, InputWarning, RunError
from yard_lab import compiling
from yard_lab.cli import advise, bound, check, evaluate, generate, network, plan, snapshot, study, timetable, train
from yard_lab.cli._hidden import only_our_agents


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hump-yard {version('hump-yard')}")
        raise typer.Exit


def _top_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Plan, check and study a railroad hump yard.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(_top_options)
    for module in (plan, check, advise, snapshot, evaluate, study, bound, generate, timetable, train, network):
        module.register(app)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Bad input exits with status 2, and a `RunError` with status 3. Neither shows a traceback."""
    with warnings.catch_warnings(), only_our_agents(), compiling.watching():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
        try:
            build_app()(arguments, prog_name="yard")
        except InputError as error:
            for problem in error.problems:
                print(f"error: {problem}", file=sys.stderr)
            sys.exit(2)
        except (RunError, MemoryError) as error:
            print(f"error: {error if isinstance(error, RunError) else 'out of memory'}", file=sys.stderr)
            sys.exit(3)
