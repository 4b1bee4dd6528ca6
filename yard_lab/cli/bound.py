"""`yard bound`: how low a scenario's score could be."""

import json
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from yard_env.errors import InputWarning
from yard_lab.cli._options import InputArgument, InputOptions, JsonOption, takes_input

if TYPE_CHECKING:
    from yard_env.scenario.model import Scenario

_SOLVER_WORK = 6.0  # deterministic seconds


def register(app: typer.Typer) -> None:
    app.command()(bound)


@takes_input
def bound(
    given: InputOptions,
    source: InputArgument,
    thorough: Annotated[bool, typer.Option("--thorough", help="Also solve a small scenario exactly.")] = False,
    undersized: Annotated[bool, typer.Option("--undersized", help="Cover plans with undersized trains too.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Print a total wait that no legal plan can beat, and its parts."""
    from yard_env.bounds import explain_bound

    scenario = given.load(source)
    found = explain_bound(scenario, undersized=undersized)
    parts: dict[str, Any] = {
        "scenario": scenario.name,
        "undersized": undersized,
        "lower_bound": found.car_minutes,
        "free_running": found.free_running,
        "gathering": found.gathering,
        "combined": found.car_minutes,
        "groups": [group._asdict() for group in found.groups],
    }
    if thorough:
        parts |= _solved(scenario, undersized)
    print(json.dumps(parts | given.json_keys()) if as_json else _in_words(parts, bool(scenario.departures)))


def _solved(scenario: "Scenario", undersized: bool) -> dict[str, Any]:
    from agents.exact import is_small, solve
    from agents.exact.solver import refusal

    if undersized:
        scenario = replace(scenario, yard=replace(scenario.yard, min_train=1))
    if is_small(scenario) and (solution := solve(scenario, work=_SOLVER_WORK)):
        return {"lower_bound": solution.bound, "best_plan": solution.car_minutes, "proven": solution.proven}
    reason = refusal(scenario) or "not solved exactly"
    warnings.warn(f"{scenario.name}: {reason}, so --thorough adds nothing", InputWarning, stacklevel=1)
    return {}


def _in_words(parts: dict[str, Any], timetabled: bool) -> str:
    from yard_lab.verdict import printable

    labels = {
        "free_running": "With no queue anywhere",
        "gathering": "Gathering trains",
        "combined": "With hump and pulls",
        "best_plan": "Best plan, proven" if parts.get("proven") else "Best plan found",
    }
    plans = "legal plan" if parts["undersized"] else "legal plan without an undersized train"
    first_train = ["A block in the timetable gathers until its first train leaves."] if timetabled else []
    lines = [
        f"{parts['scenario']}, in car-minutes",
        *(f"{label:<24}{parts[key]:>14,}" for key, label in labels.items() if key in parts),
        "",
        f"{'Gathering':>14}  Counted  Blocks",
        *(f"{g['gathering']:>14,}  {g['share']:>7.0%}  {', '.join(g['blocks'])}" for g in parts["groups"]),
        *first_train,
        "",
        f"No {plans} scores under {parts['lower_bound']:,} car-minutes.",
    ]
    return "\n".join(map(printable, lines))
