"""The reference of a yard with no timetable.

It is the queue of a lone hump that takes the longest train, plus the moving average of whatever else waits under
the greedy rule.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from yard_env.compiled import kernel
from yard_env.reference.lone_hump import lone_hump
from yard_env.sim.clock import step
from yard_env.sim.journal import blank_journal
from yard_env.sim.packing import copy_state
from yard_env.sim.state import FINISHED, PULLED, Lineup, Record
from yard_env.simulator import Simulator

_SMOOTHING = 720  # minutes


class UsualWait(NamedTuple):
    """All but `sorted_at` have a value for each minute up to the window's end."""

    sorted_at: np.ndarray  # (trains,) the minute at which the lone hump has sorted each
    queue: np.ndarray  # cars that wait for the lone hump
    rest: np.ndarray  # the other cars that wait under the rule
    smooth: np.ndarray  # their moving average
    car_minutes: np.ndarray  # of `queue` and `smooth` inside the window so far


@kernel
def _finish_by_rule(s: Record, lineup: Lineup) -> None:
    while s.decision != FINISHED:
        step(s, lineup, s.best)


def usual_wait(simulator: Simulator) -> UsualWait:
    """For a run that stands at its first decision."""
    scenario, trains = simulator.scenario, simulator.lineup.trains
    length, sorted_at = scenario.window_end + 1, np.zeros(len(trains), np.int32)
    lone_hump(simulator.state, simulator.lineup, scenario.window_end, sorted_at)

    def total_by(times: np.ndarray, cars: np.ndarray) -> np.ndarray:
        return np.cumsum(np.bincount(times.clip(0, length), cars, length + 1))[:length]

    s, journal = copy_state(simulator.states)[0], blank_journal(scenario)
    _finish_by_rule(s, simulator.lineup._replace(journal=journal))
    pulls = journal[: s["n_entries"]][journal["what"][: s["n_entries"]] == PULLED]
    arrived, pulled = total_by(trains["due"], trains["cars"]), total_by(pulls["until"], pulls["cars"])
    queue = arrived - total_by(sorted_at, trains["cars"])
    rest = arrived - pulled - queue
    rest += s["waiting"] - (arrived - pulled)[-1]  # inventory, less what left before the first decision
    smooth, car_minutes = uniform_filter1d(rest, _SMOOTHING, mode="nearest"), np.zeros(length)
    car_minutes[scenario.window_start + 1 :] = np.cumsum((queue + smooth)[scenario.window_start : -1])
    return UsualWait(sorted_at, queue, rest, smooth, car_minutes)
