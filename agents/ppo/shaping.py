"""The training signal: the relative reward, and hindsight for the critic.

Only the critic sees the hindsight, so the dispatcher stays online.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from agents.ppo.hindsight import HORIZONS, PROJECTION, project_bowl, queue_excess
from yard_env.compiled import kernel
from yard_env.envs.batch import Steps, lineup_of, put_row
from yard_env.envs.episodes import ScenarioSource
from yard_env.envs.relative import USUAL_SCALE, RelativeBatch
from yard_env.observation.layouts import LIMIT
from yard_env.reference.usual import UsualWait
from yard_env.sim.state import Lineup, record
from yard_env.simulator import Simulator

_N = len(HORIZONS)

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
    queue=np.float32,  # cars that wait for the lone hump
    rest=np.float32,  # the moving average of the other cars that wait
    ahead=(np.float32, _N),  # at each horizon, the discounted car-minutes of the rule above that average
    trend=(np.float32, _N),  # at each horizon, those of the average above its present value
)


class _References(NamedTuple):
    discount_minutes: float  # a reward this far off counts 1/e
    accounts: np.ndarray  # (yards,): the ledger's
    minutes: np.ndarray  # (yards, minutes) MINUTE
    usual: np.ndarray  # (yards, trains): when the lone hump sorts each
    ends: np.ndarray  # (trains,) scratch
    projection: np.ndarray  # (1,) PROJECTION, scratch


@kernel
def _add_hindsight(states: np.ndarray, lineups: Lineup, references: _References, i: int, out: np.ndarray) -> None:
    s, lineup, p, ends = states[i], lineup_of(lineups, i), references.projection[0], references.ends
    minute, tau, scale = references.minutes[i, s.now], references.discount_minutes, references.accounts[i].scale
    pulling = 0
    for engine in s.engines[: s.yard.n_engines]:
        pulling += engine.cars * (engine.pull_end - s.now)
    slots, cars = out.view(SLOTS)[0], scale / 100  # a notable number of cars
    slots.queue_excess = queue_excess(s, lineup, references.usual[i], ends, tau, p) / scale
    slots.extra_unsorted = (s.unsorted - minute.queue) / cars
    slots.extra_sorted = (s.waiting - s.unsorted - minute.rest) / cars
    slots.usual_unsorted, slots.usual_sorted = minute.queue / cars / 8, minute.rest / cars / 8
    slots.pulling, slots.lightness = pulling / scale, USUAL_SCALE / scale
    slots.near_end = math.exp((s.now - s.yard.window_end) / tau)
    slots.near_start = math.exp((s.yard.opens - s.now) / tau)
    if not s.yard.timetabled:
        project_bowl(s, lineup, ends, minute.rest, p)
    for h in range(_N):
        slots.ahead[h], slots.trend[h] = minute.ahead[h] / scale, minute.trend[h] / scale
        slots.bowl[h] = p.bowl[h] / scale / (1 + h)
    if s.yard.timetabled:  # its reward has charged for the cars in the bowl already
        slots.extra_sorted = slots.queue_excess = slots.pulling = 0
        slots.ahead[:] = slots.trend[:] = slots.bowl[:] = 0
    for k in range(HINDSIGHT):
        out[k] = min(LIMIT, max(-LIMIT, out[k]))


@kernel
def _add_all(states: np.ndarray, lineups: Lineup, references: _References, observations: np.ndarray) -> None:
    for i in range(len(states)):
        _add_hindsight(states, lineups, references, i, observations[i, -HINDSIGHT:])


def _minutes(usual: UsualWait) -> np.ndarray:
    """Shape (window_end + 1,) MINUTE."""

    def discounted(cars: np.ndarray, horizon: float) -> np.ndarray:
        return lfilter([1.0], [1.0, -math.exp(-1 / horizon)], cars[::-1])[::-1]

    minutes = np.zeros(len(usual.queue), MINUTE)
    minutes["queue"], minutes["rest"] = usual.queue, usual.smooth
    for h, horizon in enumerate(HORIZONS):
        minutes["ahead"][:, h] = discounted(usual.rest - usual.smooth, horizon)
        minutes["trend"][:, h] = horizon * discounted(np.diff(usual.smooth, append=usual.smooth[-1]), horizon)
    return minutes


class ShapedBatch(RelativeBatch):
    def __init__(self, size: int, scenario: ScenarioSource, version: int, discount_minutes: float) -> None:
        super().__init__(size, scenario, version=version)
        self.width += HINDSIGHT
        self.truncates = False  # the policy learns to make use of the window's end, after which nothing is scored
        rows = np.zeros((size, 0), MINUTE), np.zeros((size, 0), np.int32)
        scratch = np.zeros(0, np.int32), np.zeros(1, PROJECTION)
        self._references = _References(float(discount_minutes), self.ledger.accounts, *rows, *scratch)

    def observe(self, i: int) -> np.ndarray:
        observation = super().observe(i)
        _add_hindsight(self.states, self.lineups, self._references, i, observation[-HINDSIGHT:])
        return observation

    def step(self, actions: np.ndarray) -> Steps:
        out = super().step(actions)
        _add_all(self.states, self.lineups, self._references, out.observations)
        return out

    def _take_reference(self, i: int, simulator: Simulator) -> UsualWait:
        usual, kept = super()._take_reference(i, simulator), self._references
        minutes, sorted_at = put_row(kept.minutes, i, _minutes(usual)), put_row(kept.usual, i, usual.sorted_at)
        self._references = kept._replace(minutes=minutes, usual=sorted_at, ends=sorted_at[0].copy())
        return usual
