"""The `yard` command as a script sees it: flags, arguments and JSON keys."""

import io
import json
import shlex
import shutil
from contextlib import chdir, redirect_stdout

import typer

from tests.release.pinned import FIXTURES
from yard_lab.cli import build_app, main

_SWEEP = "--seeds 2 --workers 1"
JSON_CALLS = (
    "plan example --agent greedy -o new.xlsx",
    "plan example --agent search --iterations 50 --workers 1",
    "check scenario.xlsx plan.xlsx --set inspection=40",
    "bound example",
    "bound few_trains.csv --yard examples/yard.toml --thorough",
    "evaluate example --agents fifo,greedy --hand-over fifo --out compared",
    f"evaluate scenario.xlsx --agents fifo,greedy {_SWEEP}",
    f"robustness example --agents fifo,greedy --levels 0,60 {_SWEEP}",
    f"study examples/trains.csv --yard examples/yard.toml --agent greedy {_SWEEP}",
    "train --config recipe.toml --steps 256 --out new_run",
    "train --config recipe.toml --steps 256 --out new_run --scenario scenario.xlsx --start run/best.safetensors",
    "network run examples/network/eight_yards --close-link 1-7",
    "network compare examples/network/three_yards network",
)


def run(line):
    """Run the words after `yard` in this process; gives the exit status and standard output."""
    with redirect_stdout(io.StringIO()) as output:
        try:
            main(shlex.split(line, comments=True))
        except SystemExit as stop:
            return stop.code or 0, output.getvalue()
    return 0, output.getvalue()


def json_answer(call, folder):
    """The exit status and every key, from a call among copies of the fixtures in the empty `folder`."""
    shutil.copytree(FIXTURES, folder, dirs_exist_ok=True)
    with chdir(folder):
        status, output = run(f"{call} --json")
    return {"status": status, "keys": sorted(set(_keys(json.loads(output))))}


def _keys(data, path=""):
    if isinstance(data, dict):
        for key, value in data.items():
            yield f"{path}.{key}"
            yield from _keys(value, f"{path}.{key}")
    elif isinstance(data, list):
        for item in data:
            yield from _keys(item, f"{path}[]")


def interface(command=None, name="yard"):
    """Each command's parameters: a flag under each of its spellings, and an argument under its position."""
    command = command or typer.main.get_command(build_app())
    arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
    flags = [parameter for parameter in command.params if parameter.param_type_name == "option"]
    parameters = {f"argument {place}": _described(argument) for place, argument in enumerate(arguments, 1)}
    parameters |= {spelling: _described(flag) for flag in flags for spelling in (*flag.opts, *flag.secondary_opts)}
    found = {name: parameters}
    for word, subcommand in getattr(command, "commands", {}).items():
        found |= interface(subcommand, f"{name} {word}")
    return found


def _described(parameter):
    return {
        "default": json.loads(json.dumps(parameter.default, default=str)),
        "required": parameter.required,
        "takes_value": not getattr(parameter, "is_flag", False),
        "repeats": parameter.multiple or parameter.nargs == -1,
    }
