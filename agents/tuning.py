"""Fits the index rule's weights by cross-entropy search, on generated traffic."""

from collections.abc import Callable

import numpy as np

from agents.curriculum import Curriculum
from agents.tuned import IndexRule, Weights, highest, weight_table
from yard_env.compiled import kernel
from yard_env.observation.layouts import Layout
from yard_env.observation.versions import LAYOUTS, new_scratch, observe
from yard_env.sim.clock import step
from yard_env.sim.packing import copy_state
from yard_env.sim.state import FINISHED, Lineup, Record
from yard_env.simulator import Simulator
from yard_env.traffic.generator import split_seed

# The terms of the index, and where the search starts: about the greedy rule, and for timetables the cutoff rule.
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
TIMETABLED_START: Weights = {
    "admit": {"cars": 1, "stake_3h": 0.3},
    "hump": {"connection_cost": -2, "hold": -0.2, "hump_yield": 0, "stake_1h": 0, "scarcity": 0},
    "assign": START["assign"],
    "pull": {
        **{"urgent_gain": 2, "urgent_stake": 2, "rival_loss": -2, "relief": 1, "track_shortage": -0.5},
        **{"slack": -0.6, "for_run": -0.3, "hold": -0.3, "contested": 3},
        **dict.fromkeys(("gain", "stake", "urgent", "last_chance", "pull_yield", "minutes", "delay"), 0),
        **dict.fromkeys(("incoming_1", "hold_if_pull_work_3h"), 0),
    },
}


@kernel
def _finish(s: Record, lineup: Lineup, scratch: Record, observation: np.ndarray, table: np.ndarray, width: int) -> int:
    while s.decision != FINISHED:
        observe(s, lineup, scratch, observation)
        step(s, lineup, highest(table[s.decision], width, s.n_candidates, observation))
    return s.car_minutes


def fit_index_rule(
    generations: int, population: int, scenarios: int, seed: int, progress: Callable[[int, int], None] = lambda *_: None
) -> IndexRule:
    """Fit the weights for yards without a timetable, and then those for yards with one."""
    budget, done = (population, scenarios, seed), iter(range(1, 2 * generations + 1))
    later = -(-generations // 2)  # the timetable's weights start nearer to their best

    def tell() -> None:
        progress(next(done), generations + later)

    plain = fit_weights(START, LAYOUTS[1], Curriculum(), generations, *budget, tell)
    operated = Curriculum(days=5, timetabled=1, disrupted=0.35)
    return IndexRule(plain, 1, fit_weights(TIMETABLED_START, LAYOUTS[2], operated, later, *budget, tell))


def fit_weights(
    start: Weights,
    layout: Layout,
    curriculum: Curriculum,
    generations: int,
    population: int,
    scenarios: int,
    seed: int,
    after_generation: Callable[[], None],
) -> Weights:
    """Each generation is scored on fresh episodes, the same for all of its members."""
    terms = [(kind, name) for kind in start for name in start[kind]]
    mean, spread = np.array([start[kind][name] for kind, name in terms], float), np.full(len(terms), 0.3)
    rng, scratch, observation = np.random.default_rng(seed), new_scratch()[0], np.zeros(layout.size, np.float32)

    def weights(vector: np.ndarray) -> Weights:
        named = dict(zip(terms, vector.round(4).tolist(), strict=True))
        return {kind: {name: named[kind, name] for name in start[kind]} for kind in start}

    def cost(run: Simulator, table: np.ndarray) -> int:
        return _finish(copy_state(run.states)[0], run.lineup, scratch, observation, table, layout.candidate_width)

    for generation in range(generations):
        indices = rng.integers(2**31, size=scenarios).tolist()
        runs = [Simulator(curriculum(split_seed("train", index))) for index in indices]
        offsets = spread * rng.normal(size=((population + 1) // 2, len(terms)))
        members = np.vstack([mean + offsets, mean - offsets])
        costs = [[cost(run, table) for run in runs] for table in (weight_table(weights(m), layout) for m in members)]
        elite = members[np.argsort(np.log1p(costs).mean(axis=1))[: max(2, population // 4)]]
        pace = 0.7 - 0.5 * generation / generations  # later means average more generations, and so more traffic
        spread = 0.8 * spread + 0.2 * np.sqrt(((elite - mean) ** 2).mean(axis=0))
        mean += pace * (elite.mean(axis=0) - mean)
        after_generation()
    return weights(mean)
