"""`yard train` and `yard tune`: fit the PPO dispatcher and the index rule on generated traffic."""

import json
from pathlib import Path
from typing import Annotated

import typer

from yard_env.errors import InputError
from yard_lab.cli._options import InputOptions, JsonOption, parse_settings, takes_input
from yard_lab.cli._running import SchedulerOption, WorkersOption
from yard_lab.compiling import expect_observations


def register(app: typer.Typer) -> None:
    app.command()(train)
    app.command()(tune)


@takes_input
def train(
    given: InputOptions,
    config: Annotated[
        str | None,
        typer.Option("--config", metavar="RECIPE", help="default, quick, fast, shipped, fine-tune or a TOML file."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For checkpoints and TensorBoard logs.")] = Path("runs/ppo"),
    steps: Annotated[int | None, typer.Option(help="Decisions to train on.")] = None,
    seed: Annotated[int | None, typer.Option()] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override a setting of the recipe.")
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="INPUT", help="Fine-tune on traffic generated to be like this input's.")
    ] = None,
    start: Annotated[Path | None, typer.Option(metavar="CHECKPOINT", help="Start from these weights.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the last whole checkpoint in DIR.")] = False,
    seeds: Annotated[int, typer.Option(min=1, max=1000, help="Train this many seeds, each in DIR/seed_N.")] = 1,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Train the PPO dispatcher. DIR/best.safetensors is the checkpoint that did best on the validation seeds."""
    from yard_lab.experiments import training
    from yard_lab.sweeps.workers import Workers

    expect_observations()
    flags = {name: value for name, value in (("steps", steps), ("seed", seed)) if value is not None}
    if given != InputOptions() and not scenario:
        raise InputError("--yard goes with --scenario, as do the other options that say how to read an input")
    own = given.load(scenario) if scenario else None
    request = training.Request(config, parse_settings(settings) | flags, own, start)
    runs = training.resumed_runs(out, request) if resume else training.new_runs(out, request, seeds)
    try:
        cards = training.train_all(runs, Workers(workers, scheduler))
    except KeyboardInterrupt:
        typer.echo(f"Stopped. Go on with: yard train --resume --out {out}", err=True)
        raise typer.Exit(130) from None
    print(json.dumps({"runs": cards} | given.json_keys()) if as_json else training.summary(cards))


def tune(
    output: Annotated[Path, typer.Option("--output", "-o", help="The weights, for --agent.")] = Path("tuned.toml"),
    generations: Annotated[int, typer.Option(min=1)] = 40,
    population: Annotated[int, typer.Option(min=4)] = 48,
    scenarios: Annotated[int, typer.Option(min=1, help="Episodes that each generation is scored on.")] = 16,
    seed: Annotated[int, typer.Option(min=0)] = 0,
) -> None:
    """Fit the weights of the `tuned` index rule on generated traffic. The defaults made the shipped weights."""
    from agents.tuning import fit_index_rule
    from yard_env.files import require_writable
    from yard_lab.sweeps.workers import progress_bar

    if output.suffix != ".toml":
        raise InputError(f"{output}: the weights are written as TOML; end the name with .toml")
    require_writable(output)
    with progress_bar("Tuning") as show:
        rule = fit_index_rule(generations, population, scenarios, seed, show)
    rule.save(output, {"generations": generations, "population": population, "scenarios": scenarios, "seed": seed})
    print(f"Wrote {output}")
