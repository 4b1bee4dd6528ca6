"""The hand-written rule for timetables: hump by the connections at stake, pull in good time, and then top up."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.observation.outlook import look_ahead
from yard_env.observation.v2.candidates import LEAD, URGENT, nearness
from yard_env.observation.v2.connections import survey_runs
from yard_env.observation.v2.hump_order import price_humps
from yard_env.observation.v2.pull_values import contested, price_pulls
from yard_env.sim.runs import bowl_is_short
from yard_env.sim.state import HUMP, NONE, PULL, Lineup, Record
from yard_env.simulator import Decision

_HASTE = 0.1  # the share of an urgent pull's stake that counts as at risk, since engines may be busy later


def cutoff(decision: Decision) -> int:
    """With no timetable it is the greedy rule, except that it admits the longest train."""
    return _choose_one(decision.states, decision.lineup, decision.scratch)


@kernel
def _choose_one(states: np.ndarray, lineup: Lineup, scratch: np.ndarray) -> int:
    return choose(states[0], lineup, scratch[0])


@kernel
def choose(s: Record, lineup: Lineup, scratch: Record) -> int:
    if not s.yard.timetabled or s.decision not in (HUMP, PULL):
        return s.best
    o, k = scratch.outlook, scratch.connections
    look_ahead(s, lineup, o, False)
    survey_runs(s, lineup, k)
    if s.decision == HUMP:
        return price_humps(s, lineup, o, k)
    price_pulls(s, lineup, o, k)
    return _choose_pull(s, lineup, k)


@kernel
def _choose_pull(s: Record, lineup: Lineup, k: Record) -> int:
    """The pull that saves the most car-minutes by starting now; or the hold, which is last, if none saves any."""
    best, most, short = s.n_candidates - 1, 0.0, bowl_is_short(s, lineup)
    for i in range(s.n_candidates):
        c, option, slack, saves = s.candidates[i], k.options[i], k.options[i].slack, 0.0
        if c.run == NONE:
            saves = c.merit - option.rival_loss
        elif slack <= LEAD and (option.spare_tracks >= 0 or slack <= URGENT):
            at_risk = _HASTE * nearness(slack, URGENT) * (option.stake - option.delay_cost)
            saves = max(option.gain + at_risk - option.rival_loss, contested(option))
        elif short and option.spare_tracks >= 0 and option.rival_loss == 0:
            saves = 1 / (2 + i)  # it makes room in the bowl; any pull that saves time goes first
        if saves > most:
            best, most = i, saves
    return best
