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

from agents.lone_hump import lone_hump
from agents.ppo.hindsight import HORIZONS, PROJECTION, project_bowl, queue_excess
from yard_env.compiled import kernel
from yard_env.envs.batch import Steps, YardBatch, lineup_of, put_row
from yard_env.envs.episodes import ScenarioSource
from yard_env.observation.layouts import LIMIT
from yard_env.sim.clock import step
from yard_env.sim.journal import blank_journal
from yard_env.sim.packing import copy_state
from yard_env.sim.state import FINISHED, PULLED, Lineup, Record, record
from yard_env.simulator import Simulator

_N = len(HORIZONS)
_USUAL_SCALE = 5000  # car-minutes in one unit of reward, in a yard where `_USUAL_LEVEL` cars wait
_USUAL_LEVEL = 350
_SMOOTHING = 720  # minutes

SLOTS = record(  # what the critic sees after the observation; car-minutes are in units of reward
    queue_excess=np.float32,  # discounted car-minutes that the hump queue will cost beyond the reference's
    extra_unsorted=np.float32,  # unsorted cars beyond the reference's
    extra_sorted=np.float32,  # sorted cars beyond the reference's
    usual_unsorted=np.float32,  # the reference's unsorted cars
    usual_sorted=np.float32,  # the reference's sorted cars
    pulling=np.float32,  # car-minutes left in running pulls
    near_end=np.float32,  # the discount from now to the window's end
    near_start=np.float32,  # the discount from the run's opening to now
    lightness=np.float32,  # the usual unit of reward over this episode's
    ahead=(np.float32, _N),  # as in MINUTE
    trend=(np.float32, _N),  # as in MINUTE
    bowl=(np.float32, _N),  # the projected bowl's discounted car-minutes above the reference's, at each horizon
)
HINDSIGHT = SLOTS.itemsize // 4  # values
MINUTE = record(  # the reference at one minute
    car_minutes=np.float64,  # scored so far
    queue=np.float32,  # cars that wait for the lone hump
    rest=np.float32,  # the moving average of the other cars that wait
    ahead=(np.float32, _N),  # at each horizon, the discounted car-minutes of the rule above that average
    trend=(np.float32, _N),  # at each horizon, those of the average above its present value
)
EPISODE = record(
    discount_minutes=np.float64,  # a reward this far off counts 1/e
    scale=np.float64,  # car-minutes in one unit of reward
    paid=np.float64,  # the reference's car-minutes that rewards have included
)


class _References(NamedTuple):
    episodes: np.ndarray  # (yards,) EPISODE
    minutes: np.ndarray  # (yards, minutes) MINUTE
    usual: np.ndarray  # (yards, trains): when the lone hump sorts each
    ends: np.ndarray  # (trains,) scratch
    projection: np.ndarray  # (1,) PROJECTION, scratch


@kernel
def _finish_by_rule(s: Record, lineup: Lineup) -> None:
    while s.decision != FINISHED:
        step(s, lineup, s.best)


@kernel
def _add_hindsight(states: np.ndarray, lineups: Lineup, references: _References, i: int, out: np.ndarray) -> None:
    s, lineup, p, ends = states[i], lineup_of(lineups, i), references.projection[0], references.ends
    minute, episode = references.minutes[i, s.now], references.episodes[i]
    tau, scale = episode.discount_minutes, episode.scale
    pulling = 0
    for engine in s.engines[: s.yard.n_engines]:
        pulling += engine.cars * (engine.pull_end - s.now)
    slots, cars = out.view(SLOTS)[0], scale / 100  # a notable number of cars
    slots.queue_excess = queue_excess(s, lineup, references.usual[i], ends, tau, p) / scale
    slots.extra_unsorted = (s.unsorted - minute.queue) / cars
    slots.extra_sorted = (s.waiting - s.unsorted - minute.rest) / cars
    slots.usual_unsorted, slots.usual_sorted = minute.queue / cars / 8, minute.rest / cars / 8
    slots.pulling, slots.lightness = pulling / scale, _USUAL_SCALE / scale
    slots.near_end = math.exp((s.now - s.yard.window_end) / tau)
    slots.near_start = math.exp((s.yard.opens - s.now) / tau)
    project_bowl(s, lineup, ends, minute.rest, p)
    for h in range(_N):
        slots.ahead[h], slots.trend[h] = minute.ahead[h] / scale, minute.trend[h] / scale
        slots.bowl[h] = p.bowl[h] / scale / (1 + h)
    for k in range(HINDSIGHT):
        out[k] = min(LIMIT, max(-LIMIT, out[k]))


@kernel
def _shape_all(states: np.ndarray, lineups: Lineup, references: _References, out: Steps) -> None:
    for i in range(len(states)):
        episode, minute = references.episodes[i], references.minutes[i, states[i].now]
        out.rewards[i] = (out.rewards[i] + minute.car_minutes - episode.paid) / episode.scale
        episode.paid = minute.car_minutes
        _add_hindsight(states, lineups, references, i, out.observations[i, -HINDSIGHT:])


def _reference(simulator: Simulator, sorted_at: np.ndarray) -> np.ndarray:
    """Shape (window_end + 1,) MINUTE."""
    scenario, trains = simulator.scenario, simulator.lineup.trains
    length = scenario.window_end + 1

    def total_by(times: np.ndarray, cars: np.ndarray) -> np.ndarray:
        return np.cumsum(np.bincount(times.clip(0, length), cars, length + 1))[:length]

    def discounted(cars: np.ndarray, horizon: float) -> np.ndarray:
        return lfilter([1.0], [1.0, -math.exp(-1 / horizon)], cars[::-1])[::-1]

    s, journal = copy_state(simulator.states)[0], blank_journal(scenario)
    _finish_by_rule(s, simulator.lineup._replace(journal=journal))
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
    def __init__(self, size: int, scenario: ScenarioSource, version: int, discount_minutes: float) -> None:
        super().__init__(size, scenario, version=version)
        self.width += HINDSIGHT
        rows = np.zeros((size, 0), MINUTE), np.zeros((size, 0), np.int32)
        self._references = _References(np.zeros(size, EPISODE), *rows, np.zeros(0, np.int32), np.zeros(1, PROJECTION))
        self._references.episodes["discount_minutes"] = discount_minutes

    def restart(self, i: int) -> np.ndarray:
        observation = super().restart(i)
        _add_hindsight(self.states, self.lineups, self._references, i, observation[-HINDSIGHT:])
        return observation

    def step(self, actions: np.ndarray) -> Steps:
        out = super().step(actions)
        _shape_all(self.states, self.lineups, self._references, out)
        return out

    def _open(self, i: int) -> tuple[np.ndarray, Lineup]:
        scenario = self._draw(self._rngs[i])
        simulator, kept = Simulator(scenario), self._references
        sorted_at = np.zeros(len(scenario.trains), np.int32)
        lone_hump(simulator.state, simulator.lineup, scenario.window_end, sorted_at)
        minutes, usual = _reference(simulator, sorted_at), put_row(kept.usual, i, sorted_at)
        self._references = kept._replace(minutes=put_row(kept.minutes, i, minutes), usual=usual, ends=usual[0].copy())
        level = np.mean(minutes["queue"] + minutes["rest"])  # so that a percent counts about alike in every yard
        kept.episodes["scale"][i] = _USUAL_SCALE * (max(level, 20) / _USUAL_LEVEL) ** 0.75
        kept.episodes["paid"][i] = 0
        return simulator.states, simulator.lineup
