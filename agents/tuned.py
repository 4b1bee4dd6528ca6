"""The tuned index rule: it takes the candidate with the highest weighted sum of the values that PPO observes."""

import tomllib
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import tomli_w

from yard_env.compiled import kernel
from yard_env.errors import InputError
from yard_env.files import write_atomic
from yard_env.observation.layouts import DECISIONS, Layout
from yard_env.observation.versions import LAYOUTS
from yard_env.sim.state import MAX_CANDIDATES
from yard_env.simulator import Decision

FORMAT_VERSION = 2  # version 1 has no weights for timetables
Weights = Mapping[str, Mapping[str, float]]  # by decision, then by candidate value or, as `hold_if_NAME`, yard value


@kernel(fastmath=True)
def highest(weights: np.ndarray, columns: int, n: int, observation: np.ndarray) -> int:
    """The best of `n` candidates. `weights` are for a candidate row's `columns`, and then for the yard's values."""
    best, most = 0, -1e30
    for c in range(n):
        row, index = observation[len(observation) - (MAX_CANDIDATES - c) * columns :], 0.0
        for j in range(columns):
            index += weights[j] * row[j]
        if row[0]:  # the hold
            for j in range(len(weights) - columns):
                index += weights[columns + j] * observation[j]
        if index > most:
            best, most = c, index
    return best


def weight_table(weights: Weights, layout: Layout) -> np.ndarray:
    """A row of `highest`'s weights for each kind of decision."""
    table = np.zeros((len(DECISIONS), layout.candidate_width + len(layout.yard)), np.float32)
    for kind, terms in weights.items():
        places = {name: place for place, name in enumerate(layout.candidate[kind])}
        places |= {f"hold_if_{name}": place for place, name in enumerate(layout.yard, layout.candidate_width)}
        for name, weight in terms.items():
            table[DECISIONS.index(kind), places[name]] = weight
    return table


class IndexRule:
    """`weights` are on observation `version`. A yard with a timetable uses `timetabled` instead, on version 2."""

    def __init__(self, weights: Weights, version: int = 1, timetabled: Weights | None = None) -> None:
        self.weights, self.timetabled = weights, timetabled
        self.layouts = LAYOUTS[version], LAYOUTS[2 if timetabled else version]
        self.tables = (*map(weight_table, (weights, timetabled or weights), self.layouts),)

    def __call__(self, decision: Decision) -> int:
        which = len(decision.lineup.runs) > 0
        weights, layout = self.tables[which][decision.state["decision"]], self.layouts[which]
        return highest(weights, layout.candidate_width, len(decision), decision.observe(layout.version))

    @classmethod
    def load(cls, path: str | Path) -> "IndexRule":
        try:
            saved = tomllib.loads(Path(path).read_text(encoding="utf-8"))
            form, version = saved["format_version"], saved["observation_version"]
            if form not in (1, FORMAT_VERSION) or version not in LAYOUTS:
                raise ValueError(f"its format and observation versions are {form!r} and {version!r}")
            return cls({kind: saved[kind] for kind in DECISIONS}, version, saved.get("timetabled"))
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{path}: not index weights from `yard tune` that this release reads: {error}") from error

    def save(self, path: str | Path, fitted_with: Mapping[str, int]) -> None:
        head = {"format_version": FORMAT_VERSION, "observation_version": self.layouts[0].version}
        timetabled = {"timetabled": self.timetabled} if self.timetabled else {}
        write_atomic(path, tomli_w.dumps({**head, "fitted_with": fitted_with, **self.weights, **timetabled}))
