"""The run as a dispatcher may believe it to be: the yard as it stands, the announced trains and nothing after them."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.sim.closures import apply_closures
from yard_env.sim.receiving import announced_end, is_expected
from yard_env.sim.state import NOTICE, Lineup, Record

OVERDUE = NOTICE // 4  # minutes after which a train that is late is taken to come, as the observation takes it


@kernel
def believe(s: Record, lineup: Lineup, trains: np.ndarray, announced: np.ndarray) -> Lineup:
    """Cut the state `s`, which must be a copy, off from the truth. Gives its lineup, which is in the two arrays."""
    for i in range(s.n_arrived):
        trains[i] = lineup.trains[i]
    n = 0
    for train in lineup.announced[s.first_expected : announced_end(s, lineup)]:
        if is_expected(s, train):
            announced[n] = train
            announced[n].arrives = arrives = train.due if train.due > s.now else s.now + OVERDUE
            i = s.n_arrived + n
            while i > s.n_arrived and trains[i - 1].due > arrives:
                trains[i] = trains[i - 1]
                i -= 1
            trains[i] = announced[n]
            trains[i].due = arrives
            n += 1
    s.first_expected, s.yard.n_announced, s.yard.n_trains = 0, n, s.n_arrived + n
    believed = Lineup(trains, announced, lineup.cuts, lineup.runs, lineup.closures, lineup.journal)
    s.yard.no_more_breakdowns = 1
    apply_closures(s, believed)
    return believed
