"""Many yards stepped and observed in one compiled call. The Gymnasium and SB3 vector environments wrap this."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from gymnasium.utils.seeding import np_random

from yard_env.compiled import kernel
from yard_env.envs import episodes
from yard_env.observation.versions import new_scratch, observation_layout, observe, observe_one
from yard_env.sim.clock import open_run, step
from yard_env.sim.packing import pack, pack_generated
from yard_env.sim.state import FINISHED, LINEUP_TYPES, STATE, Lineup
from yard_env.traffic.presets import presets


class Steps(NamedTuple):
    """Fresh arrays, with a row for each yard."""

    observations: np.ndarray
    rewards: np.ndarray
    finished: np.ndarray
    minutes: np.ndarray
    illegal: np.ndarray


@kernel
def lineup_of(lineups: Lineup, i: int) -> Lineup:
    return Lineup(
        lineups.trains[i],
        lineups.announced[i],
        lineups.cuts[i],
        lineups.runs[i],
        lineups.closures[i],
        lineups.journal[i],
    )


@kernel
def _step_all(
    states: np.ndarray,
    lineups: Lineup,
    scratch: np.ndarray,
    actions: np.ndarray,
    paid: np.ndarray,
    size: int,
    out: Steps,
) -> None:
    for i in range(len(states)):
        s, lineup, before = states[i], lineup_of(lineups, i), states[i].now
        out.illegal[i] = not 0 <= actions[i] < max(1, s.n_candidates)
        if s.decision != FINISHED:
            step(s, lineup, 0 if out.illegal[i] else actions[i])
        out.rewards[i], paid[i] = paid[i] - s.car_minutes, s.car_minutes
        out.finished[i], out.minutes[i] = s.decision == FINISHED, s.now - before
        observe(s, lineup, scratch[0], out.observations[i, :size])


class YardBatch:
    """Yard `i`, reset with seed `k`, gives the same trajectories as a single environment reset with `k`."""

    def __init__(self, size: int, scenario: episodes.ScenarioSource, strict: bool = False, version: int = 1) -> None:
        if size < 1:
            raise ValueError(f"the number of environments is {size}; it must be at least 1")
        self.size, self._strict, self.layout = size, strict, observation_layout(version)
        self.width = self.layout.size  # of an observation; a subclass may add values after the layout's
        self._draw = episodes.scenario_drawer(scenario, version)
        self._preset = presets().get(scenario) if isinstance(scenario, str) else None
        self._rngs = [np_random()[0] for _ in range(size)]
        self._scratch = new_scratch()
        self._paid = np.zeros(size, np.int64)
        self.states = np.zeros(size, STATE)
        self.states["decision"] = FINISHED
        self.lineups = Lineup(*(np.zeros((size, 0), dtype) for dtype in LINEUP_TYPES))  # a row a yard

    def reset(self, seeds: Iterable[int | None]) -> np.ndarray:
        for i, seed in enumerate(seeds):
            if seed is not None:
                self._rngs[i] = np_random(seed)[0]
        return np.stack([self.restart(i) for i in range(self.size)])

    def restart(self, i: int) -> np.ndarray:
        """Start yard `i`'s next episode and give its first observation."""
        state, lineup = self._open(i)
        self.states[i : i + 1].view(np.uint8)[:] = state.view(np.uint8)
        self.lineups = Lineup(*(put_row(rows, i, row) for rows, row in zip(self.lineups, lineup, strict=True)))
        self._paid[i] = 0
        observation = np.empty(self.width, np.float32)
        observe_one(state, lineup, self._scratch, observation[: self.layout.size])
        return observation

    def step(self, actions: np.ndarray) -> Steps:
        """A finished yard stands still until it is restarted."""
        actions = np.ascontiguousarray(actions, np.int64).reshape(self.size)
        if self._strict:
            masked = (actions < 0) | (actions >= self.masks().sum(axis=1))
            if masked.any():
                raise ValueError(f"action {actions[masked][0]} of environment {masked.argmax()} is masked")
        rows = (np.empty(self.size, dtype) for dtype in (np.float64, bool, np.int64, bool))
        out = Steps(np.empty((self.size, self.width), np.float32), *rows)
        _step_all(self.states, self.lineups, self._scratch, actions, self._paid, self.layout.size, out)
        return out

    def masks(self) -> np.ndarray:
        return episodes.action_masks(self.states["n_candidates"])

    def _open(self, i: int) -> tuple[np.ndarray, Lineup]:
        """The state of yard `i`'s next episode at its first decision, and its lineup."""
        rng = self._rngs[i]
        state, lineup = (
            pack_generated(self._preset, episodes.training_seed(rng)) if self._preset else pack(self._draw(rng))
        )
        open_run(state, lineup)
        return state, lineup


def put_row(rows: np.ndarray, i: int, row: np.ndarray) -> np.ndarray:
    """Write the start of row `i`, widening the array first if need be."""
    if len(row) > rows.shape[1]:
        wider = np.zeros((len(rows), len(row) * 5 // 4, *rows.shape[2:]), rows.dtype)
        wider[:, : rows.shape[1]] = rows
        rows = wider
    rows[i, : len(row)] = row
    return rows
