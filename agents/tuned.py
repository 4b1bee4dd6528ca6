"""The tuned index rule: a weighted sum of the values that PPO observes, fitted by cross-entropy search."""

import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import tomli_w

from agents.curriculum import Curriculum
from yard_env.compiled import kernel
from yard_env.errors import InputError
from yard_env.files import write_atomic
from yard_env.observation.layouts import DECISIONS
from yard_env.observation.versions import LAYOUTS, new_outlook, observe
from yard_env.sim.clock import step
from yard_env.sim.packing import copy_state
from yard_env.sim.state import FINISHED, MAX_CANDIDATES, Lineup, Record
from yard_env.simulator import Decision, Simulator
from yard_env.traffic.generator import split_seed

FORMAT_VERSION = 1
Weights = Mapping[str, Mapping[str, float]]  # by decision, then by candidate value or, as `hold_if_NAME`, yard value

# The terms of the index, and where the search starts: about the greedy rule.
START: Weights = {
    "admit": {"cars": 1, "waited": 0},
    "hump": {
        **{"hold": -0.5, "queue_cost": -1, "hump_yield": 0.5},
        **dict.fromkeys(("gather", "made_ready", "full_tracks", "scarcity"), 0),
    },
    "assign": {
        **{"joins": 1.5, "length_rank": 0.3, "cars_after": 0.3},
        **dict.fromkeys(("left_over", "rate_fit", "holds_train", "overflow_all"), 0),
    },
    "pull": {
        "pull_yield": 1,
        **dict.fromkeys(("hold", "cars", "tracks", "batch", "rate", "incoming_1", "near_full_1", "scarcity"), 0),
        **dict.fromkeys(("gather_0", "gather_2", "foregone_0", "wait_gain", "engine_delay"), 0),
        **dict.fromkeys(("hold_if_eta_1", "hold_if_next_engine", "hold_if_ready_groups_0"), 0),
    },
}


@kernel(fastmath=True)
def _highest(weights: np.ndarray, columns: int, n: int, observation: np.ndarray) -> int:
    """`weights` are for a candidate row's `columns`, and then for the yard's values."""
    best, highest = 0, -1e30
    for c in range(n):
        row, index = observation[len(observation) - (MAX_CANDIDATES - c) * columns :], 0.0
        for j in range(columns):
            index += weights[j] * row[j]
        if row[0]:  # the hold
            for j in range(len(weights) - columns):
                index += weights[columns + j] * observation[j]
        if index > highest:
            best, highest = c, index
    return best


@kernel
def _finish(s: Record, lineup: Lineup, o: Record, observation: np.ndarray, table: np.ndarray, columns: int) -> int:
    while s.decision != FINISHED:
        observe(s, lineup, o, observation)
        step(s, lineup, _highest(table[s.decision], columns, s.n_candidates, observation))
    return s.car_minutes


class IndexRule:
    """Takes the candidate with the highest index."""

    def __init__(self, weights: Weights, version: int = 1) -> None:
        self.weights, self.layout = weights, LAYOUTS[version]
        columns, yard = self.layout.candidate_width, self.layout.yard
        self.table = np.zeros((len(DECISIONS), columns + len(yard)), np.float32)
        for kind, terms in weights.items():
            places = {name: place for place, name in enumerate(self.layout.candidate[kind])}
            places |= {f"hold_if_{name}": place for place, name in enumerate(yard, columns)}
            for name, weight in terms.items():
                self.table[DECISIONS.index(kind), places[name]] = weight

    def __call__(self, decision: Decision) -> int:
        weights, layout = self.table[decision.state["decision"]], self.layout
        return _highest(weights, layout.candidate_width, len(decision), decision.observe(layout.version))

    @classmethod
    def load(cls, path: str | Path) -> "IndexRule":
        try:
            saved = tomllib.loads(Path(path).read_text(encoding="utf-8"))
            form, version = saved["format_version"], saved["observation_version"]
            if form != FORMAT_VERSION or version not in LAYOUTS:
                raise ValueError(f"its format and observation versions are {form!r} and {version!r}")
            return cls({kind: saved[kind] for kind in DECISIONS}, version)
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{path}: not index weights from `yard tune` that this release reads: {error}") from error

    def save(self, path: str | Path, fitted_with: Mapping[str, int]) -> None:
        versions = {"format_version": FORMAT_VERSION, "observation_version": self.layout.version}
        write_atomic(path, tomli_w.dumps({**versions, "fitted_with": fitted_with, **self.weights}))


def fit_index_rule(
    generations: int, population: int, scenarios: int, seed: int, progress: Callable[[int, int], None] = lambda *_: None
) -> IndexRule:
    """Each generation is scored on fresh episodes of the default `Curriculum`, the same for all of its members."""
    terms = [(kind, name) for kind in START for name in START[kind]]
    mean, spread = np.array([START[kind][name] for kind, name in terms], float), np.full(len(terms), 0.3)
    rng, curriculum = np.random.default_rng(seed), Curriculum()
    layout = LAYOUTS[1]
    outlook, observation = new_outlook()[0], np.zeros(layout.size, np.float32)

    def rule(vector: np.ndarray) -> IndexRule:
        named = dict(zip(terms, vector.round(4).tolist(), strict=True))
        return IndexRule({kind: {name: named[kind, name] for name in START[kind]} for kind in START})

    for generation in range(generations):
        runs = [
            Simulator(curriculum(split_seed("train", index))) for index in rng.integers(2**31, size=scenarios).tolist()
        ]
        offsets = spread * rng.normal(size=((population + 1) // 2, len(terms)))
        members = np.vstack([mean + offsets, mean - offsets])
        costs = [
            [
                _finish(copy_state(run.states)[0], run.lineup, outlook, observation, table, layout.candidate_width)
                for run in runs
            ]
            for table in (rule(member).table for member in members)
        ]
        elite = members[np.argsort(np.log1p(costs).mean(axis=1))[: max(2, population // 4)]]
        pace = 0.7 - 0.5 * generation / generations  # later means average more generations, and so more traffic
        spread = 0.8 * spread + 0.2 * np.sqrt(((elite - mean) ** 2).mean(axis=0))
        mean += pace * (elite.mean(axis=0) - mean)
        progress(generation + 1, generations)
    return rule(mean)
