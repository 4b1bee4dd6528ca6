"""The run as a dispatcher may believe it to be: the yard as it stands, the announced trains and nothing after them."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.sim.closures import apply_closures
from yard_env.sim.pulls import scrambled
from yard_env.sim.receiving import announced_end, is_expected
from yard_env.sim.state import NOTICE, Lineup, Record

OVERDUE = NOTICE // 4  # minutes after which a train that is late is taken to come, as the observation takes it
_REMEMBERED = 30  # announced trains by which punctuality is judged
_PLACES = 64  # that a train's arrival can take within its range


@kernel
def straying(s: Record, lineup: Lineup) -> int:
    """The minutes by which the latest trains that have come were early or late, on average."""
    end, total, count = announced_end(s, lineup), 0, 0
    for train in lineup.announced[max(0, end - _REMEMBERED) : end]:
        if train.arrives <= s.now:
            total, count = total + abs(train.arrives - train.due), count + 1
    return total // max(1, count)


@kernel
def believe(s: Record, lineup: Lineup, trains: np.ndarray, announced: np.ndarray, strays: int, guess: int) -> Lineup:
    """Cut the state `s`, which must be a copy, off from the truth. Gives its lineup, which is in the two arrays.

    If trains have been straying, each `guess` spreads the arrivals anew, so that they stray about as much.
    """
    for i in range(s.n_arrived):
        trains[i] = lineup.trains[i]
    n = 0
    for train in lineup.announced[s.first_expected : announced_end(s, lineup)]:
        if is_expected(s, train):
            announced[n] = train
            arrives = train.due if train.due > s.now else s.now + OVERDUE
            if strays:
                first, last = max(s.now, train.due - 2 * strays), max(s.now, train.due) + 2 * strays
                place = scrambled(scrambled(train.due + train.cars) + guess // 2) % _PLACES
                arrives = first + 1 + (last - first) * (_PLACES - place if guess % 2 else place) // _PLACES
            announced[n].arrives = arrives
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
