"""The `yard` command. Each public module here adds its commands in `register(app)` and imports heavy code late."""

import atexit
import gc
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from yard_env.errors import InputError, InputWarning, RunError
from yard_lab import compiling
from yard_lab.cli._hidden import only_our_agents

_MODULES = (
    "plan",
    "check",
    "advise",
    "snapshot",
    "evaluate",
    "benchmark",
    "study",
    "bound",
    "generate",
    "timetable",
    "train",
    "network",
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"hump-yard {version('hump-yard')}")
        raise typer.Exit


def _top_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def build_app(command: str | None = None) -> typer.Typer:
    """With every command, or only with those of the module that is named `command`."""
    app = typer.Typer(
        help="Plan, check and study a railroad hump yard.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(_top_options)
    for module in [command] if command in _MODULES else _MODULES:
        import_module(f"{__name__}.{module}").register(app)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Bad input exits with status 2, and a `RunError` with status 3. Neither shows a traceback."""
    if arguments is None:  # the process is ours
        arguments = sys.argv[1:]
        gc.set_threshold(100_000)  # looking for garbage among the imports would take a fifth of a short run
        atexit.register(gc.freeze)
    with warnings.catch_warnings(), only_our_agents(), compiling.watching():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
        try:
            build_app(arguments[0] if arguments else None)(arguments, prog_name="yard")
        except InputError as error:
            for problem in error.problems:
                print(f"error: {problem}", file=sys.stderr)
            sys.exit(2)
        except (RunError, MemoryError) as error:
            print(f"error: {error if isinstance(error, RunError) else 'out of memory'}", file=sys.stderr)
            sys.exit(3)
