"""Many yards stepped and observed in one compiled call. The Gymnasium and SB3 vector environments wrap this."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.utils.seeding import np_random

from yard_env.compiled import kernel
from yard_env.envs import episodes
from yard_env.envs.sharing import claim, hand_in, share, threads_for
from yard_env.observation.versions import new_scratch, observation_layout, observe, observe_one
from yard_env.sim.clock import open_run, step
from yard_env.sim.packing import pack, pack_generated
from yard_env.sim.state import FINISHED, LINEUP_TYPES, STATE, Lineup, record
from yard_env.simulator import mean_wait_of
from yard_env.traffic.generator import Preset
from yard_env.traffic.presets import presets

_TALLY = record(
    paid=np.int64,  # car-minutes that rewards have included
    taken=np.int64,  # actions in this episode
    n_candidates=np.int64,  # in the last observation
)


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
    claims: np.ndarray,
    order: np.ndarray,
    scratch: np.ndarray,
    states: np.ndarray,
    lineups: Lineup,
    tallies: np.ndarray,
    history: np.ndarray,
    actions: np.ndarray,
    size: int,
    out: Steps,
) -> bool:
    worked = 0
    for i in order:
        if not claim(claims, i):
            continue
        s, lineup, tally, before = states[i], lineup_of(lineups, i), tallies[i], states[i].now
        out.illegal[i] = not 0 <= actions[i] < max(1, s.n_candidates)
        if s.decision != FINISHED:
            history[i, tally.taken] = action = 0 if out.illegal[i] else actions[i]
            tally.taken += 1
            step(s, lineup, action)
        out.rewards[i], tally.paid, tally.n_candidates = tally.paid - s.car_minutes, s.car_minutes, s.n_candidates
        out.finished[i], out.minutes[i] = s.decision == FINISHED, s.now - before
        observe(s, lineup, scratch[0], out.observations[i, :size])
        worked += 1
    return hand_in(claims, order, worked)


class YardBatch:
    """Yard `i`, reset with seed `k`, gives the same trajectories as a single environment reset with `k`."""

    def __init__(self, size: int, scenario: episodes.ScenarioSource, strict: bool = False, version: int = 1) -> None:
        if size < 1:
            raise ValueError(f"the number of environments is {size}; it must be at least 1")
        self.size, self._strict, self.layout = size, strict, observation_layout(version)
        self.width = self.layout.size  # of an observation; a subclass may add values after the layout's
        self.truncates = episodes.ends_by_truncation(version)
        self._sources = episodes.Sources(scenario, version)
        self._drawn: dict[int, episodes.Replay] = {}
        self._actions = np.zeros((size, 256), np.uint8)  # those of each yard's episode, in the first `taken` columns
        self._tallies = np.zeros(size, _TALLY)
        self._room = 0  # steps for which `_actions` is sure to be wide enough
        self._rngs = [np_random()[0] for _ in range(size)]
        self._scratch = [new_scratch() for _ in range(threads_for(size))]
        self.states = np.zeros(size, STATE)
        self.states["decision"] = FINISHED
        self.lineups = Lineup(*(np.zeros((size, 0), dtype) for dtype in LINEUP_TYPES))  # a row a yard

    @property
    def taken(self) -> np.ndarray:
        """The number of actions in each yard's episode."""
        return self._tallies["taken"]

    def seed(self, seeds: Iterable[int | None]) -> None:
        for i, seed in enumerate(seeds):
            if seed is not None:
                self._rngs[i] = np_random(int(seed))[0]

    def restart(self, i: int, sources: episodes.Sources | None = None) -> np.ndarray:
        """Start yard `i`'s next episode, from `sources` if they are given. Gives its first observation."""
        self._drawn[i] = (sources or self._sources).draw(self._rngs[i])
        state, lineup = self._open(i, self._drawn[i])
        self.states[i : i + 1].view(np.uint8)[:] = state.view(np.uint8)
        self.lineups = Lineup(*(put_row(rows, i, row) for rows, row in zip(self.lineups, lineup, strict=True)))
        self._tallies[i] = 0
        return self.observe(i)

    def observe(self, i: int) -> np.ndarray:
        observation = np.empty(self.width, np.float32)
        state, lineup = self.states[i : i + 1], Lineup(*(rows[i] for rows in self.lineups))
        seen = state, lineup, self._scratch[0], observation[: self.layout.size]
        if self.truncates and state["decision"][0] == FINISHED:
            self._tallies["n_candidates"][i] = episodes.observe_past_the_end(*seen)
        else:
            observe_one(*seen)
            self._tallies["n_candidates"][i] = state["n_candidates"][0]
        return observation

    def step(self, actions: np.ndarray) -> Steps:
        """A finished yard stands still until it is restarted."""
        if len(self._drawn) < self.size:
            raise ResetNeeded("call reset() first")
        actions = np.ascontiguousarray(actions, np.int64).reshape(self.size)
        if self._strict:
            masked = (actions < 0) | (actions >= self.masks().sum(axis=1))
            if masked.any():
                raise ValueError(f"action {actions[masked][0]} of environment {masked.argmax()} is masked")
        if not self._room:
            if 2 * self.taken.max() > self._actions.shape[1]:
                self._actions = np.hstack([self._actions, self._actions])
            self._room = self._actions.shape[1] // 2
        self._room -= 1
        rows = [np.empty(self.size, dtype) for dtype in (np.float64, bool, np.int64, bool)]
        out = Steps(np.empty((self.size, self.width), np.float32), *rows)
        yards = self.states, self.lineups, self._tallies, self._actions
        share(_step_all, self.size, self._scratch, *yards, actions, self.layout.size, out)
        for i in out.finished.nonzero()[0].tolist() if self.truncates else ():
            out.observations[i] = self.observe(i)
        return out

    def masks(self) -> np.ndarray:
        return episodes.action_masks(self._tallies["n_candidates"])

    def replay(self, i: int) -> episodes.Replay:
        """Yard `i`'s episode so far."""
        if i not in self._drawn:
            raise ResetNeeded("call reset() first")
        return replace(self._drawn[i], actions=self._actions[i, : self.taken[i]].tobytes())

    def last_info(self, i: int) -> dict[str, Any]:
        """What the `info` of a finished yard has besides the usual."""
        return {"mean_wait": mean_wait_of(self.states[i]), "replay": self.replay(i)}

    def _open(self, i: int, drawn: episodes.Replay) -> tuple[np.ndarray, Lineup]:
        """The state of yard `i`'s next episode at its first decision, and its lineup."""
        if isinstance(drawn.source, Preset) and drawn.source == presets().get(drawn.source.name):
            state, lineup = pack_generated(drawn.source, drawn.seed)
        else:
            state, lineup = pack(drawn.scenario)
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
