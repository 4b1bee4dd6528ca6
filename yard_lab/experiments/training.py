"""One or several training runs, here or on a cluster."""

import statistics
import tempfile
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from agents.ppo.checkpoint import SHIPPED, read_checkpoint
from agents.ppo.recipe import load_recipe
from agents.ppo.training import BEST, LAST, Run, train
from yard_env.errors import InputError
from yard_env.files import write_atomic
from yard_env.scenario.model import Scenario
from yard_env.traffic.generator import Preset
from yard_lab.sweeps.cases import code_digest, require_same_code
from yard_lab.sweeps.workers import Workers, progress_bar

_ONE_AT_A_TIME = threading.Lock()  # torch has one random generator for all of a cluster worker's threads


@dataclass(frozen=True)
class Request:
    """What the command line asks for."""

    config: str | None
    overrides: Mapping[str, Any]
    own: Scenario | None
    start: Path | None


def new_runs(out: Path, request: Request, seeds: int) -> list[Run]:
    """Each run's folder gets its settings at once, so that `--resume` finds even the runs that never started."""
    recipe = load_recipe(request.config or ("fine-tune" if request.own else "default"), request.overrides)
    start = read_checkpoint(request.start or SHIPPED) if request.start or request.own else None
    if start:
        version = max(recipe.observation_version, start.layout.version)
        recipe = replace(recipe, width=start.recipe.width, critic_width=start.recipe.critic_width)
        recipe = replace(recipe, observation_version=version)
    own = Preset.fit(request.own) if request.own else None
    if _run_folders(out):
        raise InputError(f"{out}: already holds a run; go on with --resume, or choose another --out")
    return [
        Run.create(out / f"seed_{seed}" if seeds > 1 else out, replace(recipe, seed=seed), own, start)
        for seed in range(recipe.seed, recipe.seed + seeds)
    ]


def resumed_runs(out: Path, request: Request) -> list[Run]:
    """A run keeps its settings. They may be given again, but only `steps` may change."""
    runs = [Run.open(folder) for folder in _run_folders(out)]
    if not runs:
        raise InputError(f"{out}: nothing to resume: there is no {LAST}")
    kept = runs[0].recipe
    asked = load_recipe(request.config, request.overrides) if request.config else kept.changed(request.overrides)
    if changed := [name for name, value in vars(asked).items() if name != "steps" and value != getattr(kept, name)]:
        raise InputError(f"{out}: a resumed run keeps its settings, but these differ: {', '.join(changed)}")
    if request.own and Preset.fit(request.own).yard != (runs[0].own and runs[0].own.yard):
        raise InputError(f"{out}: this run was not started with the yard of {request.own.name}")
    return [replace(run, recipe=replace(run.recipe, steps=asked.steps)) for run in runs]


def _run_folders(out: Path) -> list[Path]:
    found = [*out.glob(LAST), *out.glob(f"seed_*/{LAST}")]
    return sorted((path.parent for path in found), key=lambda folder: (len(folder.name), folder.name))


def train_all(runs: Sequence[Run], workers: Workers) -> dict[str, Mapping[str, Any]]:
    """The card of each run's best checkpoint, by its path."""
    with progress_bar("Training") as show:
        if len(runs) == 1 and not workers.scheduler:
            train(runs[0], lambda done, total, best: show(done, total, f"(best: {best:.1%} of greedy's wait)"))
        else:
            job = partial(_train_elsewhere, code_digest()) if workers.scheduler else train
            jobs = {run.folder: partial(job, run) for run in runs if not run.finished}
            show(0, len(jobs))
            for done, (folder, files) in enumerate(workers.run(jobs), 1):
                for name in sorted(files or (), key=lambda name: name == LAST):  # LAST marks the run as finished
                    write_atomic(folder / name, files[name])
                show(done, len(jobs))
    return {str(run.folder / BEST): read_checkpoint(run.folder / BEST).card for run in runs}


def _train_elsewhere(code: str, run: Run) -> dict[str, bytes]:
    """Train in a folder of the worker's own, and give back its files."""
    require_same_code(code)
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory() as scratch:
        train(replace(run, folder=Path(scratch)))
        files = filter(Path.is_file, Path(scratch).rglob("*"))
        return {file.relative_to(scratch).as_posix(): file.read_bytes() for file in files}


def summary(cards: Mapping[str, Mapping[str, Any]]) -> str:
    lines = []
    for path, card in cards.items():
        validation = card["validation"]
        lines.append(f"{path}: {validation['share_of_greedy']:.2%} of greedy's wait after {card['steps']:,} steps")
        for kind, waits in validation["mean_wait"].items():
            lines.append(f"  {kind:<10} " + "  ".join(f"{agent} {wait:6.1f}" for agent, wait in waits.items()))
    if len(cards) > 1:
        shares = [card["validation"]["share_of_greedy"] for card in cards.values()]
        lines.append(
            f"Over {len(cards)} seeds: mean {statistics.mean(shares):.2%}, from {min(shares):.2%} to {max(shares):.2%}"
        )
    return "\n".join(lines)
