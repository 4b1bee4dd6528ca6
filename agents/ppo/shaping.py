"""The training signal: car-minutes less a reference that no action can change, and hindsight for the critic.

Arrivals cause nearly all of the variance of the raw reward. The reference follows the same arrivals: the queue of
a lone hump that takes the longest train, plus the moving average of whatever else waits under a plain rule.
Only the critic sees the hindsight, so the dispatcher stays online.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from agents.ppo.hindsight import HORIZONS, PROJECTION, project_bowl, queue_excess
from yard_env.batch import Steps, YardBatch, line_of, put_row
from yard_env.compiled import kernel
from yard_env.episodes import ScenarioSource
from yard_env.observation.layout import LIMIT, SIZE
from yard_env.sim.clock import step
from yard_env.sim.journal import blank_journal
from yard_env.sim.lone_hump import lone_hump
from yard_env.sim.packing import copy_state
from yard_env.sim.simulator import Simulator
from yard_env.sim.state import FINISHED, PULLED, Line, Record, record

_N = len(HORIZONS)
HINDSIGHT = 9 + 3 * _N  # values after the observation; the first is the hump queue's excess, in units of reward
_SMOOTHING = 720  # minutes

# The reference at one minute. At each horizon, `ahead` is the discounted excess of the rule over its moving
# average, and `trend` that of the moving average over its present value.
MINUTE = record(
    car_minutes=np.float64, queue=np.float32, rest=np.float32, ahead=(np.float32, _N), trend=(np.float32, _N)
)
EPISODE = record(discount_minutes=np.float64, scale=np.float64, paid=np.float64)


class _References(NamedTuple):
    episodes: np.ndarray  # (yards,) EPISODE
    minutes: np.ndarray  # (yards, minutes) MINUTE
    usual: np.ndarray  # (yards, trains): when the lone hump sorts each
    ends: np.ndarray  # (trains,) scratch
    projection: np.ndarray  # (1,) PROJECTION, scratch


@kernel
def _finish_by_rule(s: Record, line: Line) -> None:
    while s.decision != FINISHED:
        step(s, line, s.best)


@kernel
def _add_hindsight(states: np.ndarray, lines: Line, references: _References, i: int, out: np.ndarray) -> None:
    s, line, p, ends = states[i], line_of(lines, i), references.projection[0], references.ends
    minute, episode = references.minutes[i, s.now], references.episodes[i]
    tau, scale = episode.discount_minutes, episode.scale
    pulling = 0
    for engine in s.engines[: s.yard.n_engines]:
        pulling += engine.cars * (engine.pull_end - s.now)
    cars = scale / 100  # a notable number of them
    out[0] = queue_excess(s, line, references.usual[i], ends, tau, p) / scale
    out[1], out[2] = (s.unsorted - minute.queue) / cars, (s.waiting - s.unsorted - minute.rest) / cars
    out[3], out[4], out[5] = minute.queue / cars / 8, minute.rest / cars / 8, pulling / scale
    out[6], out[7] = math.exp((s.now - s.yard.window_end) / tau), math.exp((s.yard.opens - s.now) / tau)
    out[8] = 5000 / scale
    project_bowl(s, line, ends, minute.rest, p)
    for h in range(_N):
        out[9 + h], out[9 + _N + h] = minute.ahead[h] / scale, minute.trend[h] / scale
        out[9 + 2 * _N + h] = p.bowl[h] / scale / (1 + h)
    for k in range(HINDSIGHT):
        out[k] = min(LIMIT, max(-LIMIT, out[k]))


@kernel
def _shape_all(states: np.ndarray, lines: Line, references: _References, out: Steps) -> None:
    for i in range(len(states)):
        episode, minute = references.episodes[i], references.minutes[i, states[i].now]
        out.rewards[i] = (out.rewards[i] + minute.car_minutes - episode.paid) / episode.scale
        episode.paid = minute.car_minutes
        _add_hindsight(states, lines, references, i, out.observations[i, SIZE:])


def _reference(simulator: Simulator, sorted_at: np.ndarray) -> np.ndarray:
    """Shape (window_end + 1,) MINUTE."""
    scenario, trains = simulator.scenario, simulator.line.trains
    length = scenario.window_end + 1

    def total_by(times: np.ndarray, cars: np.ndarray) -> np.ndarray:
        return np.cumsum(np.bincount(times.clip(0, length), cars, length + 1))[:length]

    def discounted(cars: np.ndarray, horizon: float) -> np.ndarray:
        return lfilter([1.0], [1.0, -math.exp(-1 / horizon)], cars[::-1])[::-1]

    s, journal = copy_state(simulator.states)[0], blank_journal(scenario)
    _finish_by_rule(s, simulator.line._replace(journal=journal))
    pulls = journal[: s["n_entries"]][journal["what"][: s["n_entries"]] == PULLED]
    arrived, pulled = total_by(trains["due"], trains["cars"]), total_by(pulls["until"], pulls["cars"])
    queue = arrived - total_by(sorted_at, trains["cars"])
    rest = arrived - pulled - queue
    rest += s["waiting"] - (arrived - pulled)[-1]  # inventory, less what left before the first decision
    smooth = uniform_filter1d(rest, _SMOOTHING, mode="nearest")

    minutes = np.zeros(length, MINUTE)
    minutes["queue"], minutes["rest"] = queue, smooth
    minutes["car_minutes"][scenario.window_start + 1 :] = np.cumsum((queue + smooth)[scenario.window_start : -1])
    for h, horizon in enumerate(HORIZONS):
        minutes["ahead"][:, h] = discounted(rest - smooth, horizon)
        minutes["trend"][:, h] = horizon * discounted(np.diff(smooth, append=smooth[-1]), horizon)
    return minutes


class ShapedBatch(YardBatch):
    width = SIZE + HINDSIGHT

    def __init__(self, size: int, scenario: ScenarioSource, discount_minutes: float) -> None:
        super().__init__(size, scenario)
        rows = np.zeros((size, 0), MINUTE), np.zeros((size, 0), np.int32)
        self._references = _References(np.zeros(size, EPISODE), *rows, np.zeros(0, np.int32), np.zeros(1, PROJECTION))
        self._references.episodes["discount_minutes"] = discount_minutes

    def restart(self, i: int) -> np.ndarray:
        observation = super().restart(i)
        _add_hindsight(self.states, self.lines, self._references, i, observation[SIZE:])
        return observation

    def step(self, actions: np.ndarray) -> Steps:
        out = super().step(actions)
        _shape_all(self.states, self.lines, self._references, out)
        return out

    def _open(self, i: int) -> tuple[np.ndarray, Line]:
        scenario = self._draw(self._rngs[i])
        simulator, kept = Simulator(scenario), self._references
        sorted_at = np.zeros(len(scenario.trains), np.int32)
        lone_hump(simulator.state, simulator.line, scenario.window_end, sorted_at)
        minutes, usual = _reference(simulator, sorted_at), put_row(kept.usual, i, sorted_at)
        self._references = kept._replace(minutes=put_row(kept.minutes, i, minutes), usual=usual, ends=usual[0].copy())
        level = np.mean(minutes["queue"] + minutes["rest"])  # so that a percent counts about alike in every yard
        kept.episodes["scale"][i], kept.episodes["paid"][i] = 5000 * (max(level, 20) / 350) ** 0.75, 0
        return simulator.states, simulator.line
