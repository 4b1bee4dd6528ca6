"""The training signal: car-minutes less a reference that no action can change, and hindsight for the critic.

Arrivals cause nearly all of the variance of the raw reward. The reference follows the same arrivals: the queue of
a lone hump that takes the longest train, plus the moving average of whatever else waits under a plain rule.
Only the critic sees the hindsight, so the dispatcher stays online.
"""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from yard_env.batch import Steps, YardBatch, line_of, put_row
from yard_env.compiled import kernel
from yard_env.episodes import ScenarioSource
from yard_env.observation.layout import LIMIT, SIZE
from yard_env.scenario.model import Scenario
from yard_env.sim.clock import step
from yard_env.sim.journal import blank_journal
from yard_env.sim.lone_hump import lone_hump
from yard_env.sim.packing import copy_state
from yard_env.sim.simulator import Simulator
from yard_env.sim.state import FINISHED, PULLED, Line, Record, record

HINDSIGHT = 12  # values after the observation
_SMOOTHING = 720  # minutes
_FORESIGHT = 2160
_HORIZONS = (100, 300, 1000)

# One for each minute. `ahead` is the rule's discounted excess over the reference at each horizon.
MINUTE = record(car_minutes=np.float64, queue=np.float32, rest=np.float32, ahead=(np.float32, len(_HORIZONS)))
EPISODE = record(discount_minutes=np.float64, scale=np.float64, paid=np.float64)


@kernel
def _finish_by_rule(s: Record, line: Line) -> None:
    while s.decision != FINISHED:
        step(s, line, s.best)


@kernel(fastmath=True)
def _queue_excess(s: Record, line: Line, usual: np.ndarray, ends: np.ndarray, tau: float) -> float:
    """Discounted car-minutes that a lone hump would lose from here, against one that sorts at the `usual` times."""
    until = min(s.now + _FORESIGHT, s.yard.window_end)
    excess = 0.0
    for i in range(lone_hump(s, line, until, ends)):
        own, other = min(max(ends[i], s.now), until), min(max(usual[i], s.now), until)
        if own != other:
            excess += line.trains[i].cars * tau * (math.exp((s.now - other) / tau) - math.exp((s.now - own) / tau))
    return excess


@kernel
def _add_hindsight(
    s: Record, line: Line, episode: Record, minute: Record, usual: np.ndarray, ends: np.ndarray, out: np.ndarray
) -> None:
    tau, scale = episode.discount_minutes, episode.scale
    pulling = 0
    for engine in s.engines[: s.yard.n_engines]:
        pulling += engine.cars * (engine.pull_end - s.now)
    cars = scale / 100  # a notable number of them
    out[0] = _queue_excess(s, line, usual, ends, tau) / scale
    out[1], out[2] = (s.unsorted - minute.queue) / cars, (s.waiting - s.unsorted - minute.rest) / cars
    out[3], out[4], out[5] = minute.queue / cars / 8, minute.rest / cars / 8, pulling / scale
    out[6], out[7] = math.exp((s.now - s.yard.window_end) / tau), math.exp((s.yard.opens - s.now) / tau)
    out[8] = 5000 / scale
    for k in range(len(_HORIZONS)):
        out[9 + k] = minute.ahead[k] / scale
    for k in range(HINDSIGHT):
        out[k] = min(LIMIT, max(-LIMIT, out[k]))


@kernel
def _shape_all(
    states: np.ndarray, lines: Line, episodes: Record, minutes: Record, usual: np.ndarray, ends: np.ndarray, out: Steps
) -> None:
    for i in range(len(states)):
        s, episode, minute = states[i], episodes[i], minutes[i, states[i].now]
        out.rewards[i] = (out.rewards[i] + minute.car_minutes - episode.paid) / episode.scale
        episode.paid = minute.car_minutes
        _add_hindsight(s, line_of(lines, i), episode, minute, usual[i], ends, out.observations[i, SIZE:])


def _reference(simulator: Simulator, sorted_at: np.ndarray) -> np.ndarray:
    """Shape (window_end + 1,) MINUTE."""
    scenario, trains = simulator.scenario, simulator.line.trains
    length = scenario.window_end + 1

    def total_by(times: np.ndarray, cars: np.ndarray) -> np.ndarray:
        return np.cumsum(np.bincount(times.clip(0, length), cars, length + 1))[:length]

    s, journal = copy_state(simulator.states)[0], blank_journal(scenario)
    _finish_by_rule(s, simulator.line._replace(journal=journal))
    pulls = journal[: s["n_entries"]][journal["what"][: s["n_entries"]] == PULLED]
    arrived = total_by(trains["due"], trains["cars"])
    queue = arrived - total_by(sorted_at, trains["cars"])
    pulled = total_by(pulls["until"], pulls["cars"])
    rest = arrived - pulled - queue
    rest += s["waiting"] - (arrived - pulled)[-1]  # inventory, less what left before the first decision
    smooth = uniform_filter1d(rest, _SMOOTHING, mode="nearest")

    minutes = np.zeros(length, MINUTE)
    minutes["queue"], minutes["rest"] = queue, smooth
    minutes["car_minutes"][scenario.window_start + 1 :] = np.cumsum((queue + smooth)[scenario.window_start : -1])
    for k, horizon in enumerate(_HORIZONS):
        minutes["ahead"][:, k] = lfilter([1.0], [1.0, -math.exp(-1 / horizon)], (rest - smooth)[::-1])[::-1]
    return minutes


class ShapedBatch(YardBatch):
    width = SIZE + HINDSIGHT

    def __init__(self, size: int, scenario: ScenarioSource, discount_minutes: float) -> None:
        super().__init__(size, scenario)
        self._episodes = np.zeros(size, EPISODE)
        self._episodes["discount_minutes"] = discount_minutes
        self._minutes = np.zeros((size, 0), MINUTE)
        self._usual = np.zeros((size, 0), np.int32)  # when the lone hump sorts each train
        self._ends = np.zeros(0, np.int32)  # scratch

    def restart(self, i: int) -> np.ndarray:
        observation = np.concatenate([super().restart(i), np.empty(HINDSIGHT, np.float32)])
        s, line = self.states[i], Line(*(rows[i] for rows in self.lines))
        minute = self._minutes[i, s["now"]]
        _add_hindsight(s, line, self._episodes[i], minute, self._usual[i], self._ends, observation[SIZE:])
        return observation

    def step(self, actions: np.ndarray) -> Steps:
        out = super().step(actions)
        _shape_all(self.states, self.lines, self._episodes, self._minutes, self._usual, self._ends, out)
        return out

    def _load(self, i: int, scenario: Scenario) -> Simulator:
        simulator = super()._load(i, scenario)
        sorted_at = np.zeros(len(scenario.trains), np.int32)
        lone_hump(simulator.state, simulator.line, scenario.window_end, sorted_at)
        minutes = _reference(simulator, sorted_at)
        self._minutes, self._usual = put_row(self._minutes, i, minutes), put_row(self._usual, i, sorted_at)
        self._ends = np.zeros(self._usual.shape[1], np.int32)
        level = np.mean(minutes["queue"] + minutes["rest"])  # so that a percent counts about alike in every yard
        self._episodes["scale"][i], self._episodes["paid"][i] = 5000 * (max(level, 20) / 350) ** 0.75, 0
        return simulator
