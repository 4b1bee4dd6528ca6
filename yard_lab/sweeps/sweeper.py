"""Run many trials, keeping each finished one so that an interrupted sweep resumes."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from yard_env.files import write_atomic
from yard_lab.compiling import compile_simulator
from yard_lab.sweeps.cases import Trial
from yard_lab.sweeps.workers import Workers, progress_bar


@dataclass(frozen=True)
class Sweeper:
    folder: Path | None = None  # a file for each trial, named by a hash of its case, weights and code
    workers: Workers = field(default_factory=Workers)

    def run(self, trials: Sequence[Trial], title: str) -> pd.DataFrame:
        """A row for each trial, in order: its labels, `agent`, `seed` and measures."""
        keys = [trial.key or number for number, trial in enumerate(trials)]
        distinct = dict(zip(keys, trials, strict=True))
        results = {key: kept for key in distinct if (kept := self._kept(key))}
        jobs = {key: trial.run for key, trial in distinct.items() if key not in results}
        here = {key: jobs.pop(key) for key in [*jobs] if isinstance(key, int)}
        if jobs and not self.workers.scheduler:
            compile_simulator(distinct[next(iter(jobs))].case.scenario())
        with progress_bar(title) as show:
            note = f"({len(results):,} of {len(distinct):,} kept from before)" if results else ""
            show(len(results), len(distinct), note)
            for key, result in chain(Workers(1).run(here), self.workers.run(jobs)):
                results[key] = result
                if self.folder and isinstance(key, str):
                    write_atomic(self.folder / f"{key}.json", json.dumps(result))
                show(len(results), len(distinct), note)
        return pd.DataFrame(
            {**trial.labels, "agent": trial.agent.name, "seed": trial.case.seed, **results[key]}
            for key, trial in zip(keys, trials, strict=True)
        )

    def _kept(self, key: str | int) -> dict[str, Any] | None:
        if self.folder and isinstance(key, str):
            with suppress(OSError, ValueError):  # missing or damaged: run it again
                kept = json.loads((self.folder / f"{key}.json").read_bytes())
                return kept if isinstance(kept, dict) and "cars_in" in kept else None
        return None
