"""The cost of humping each candidate first, counting the connections of every known train."""

from yard_env.compiled import kernel
from yard_env.observation.outlook import next_known
from yard_env.observation.v2.connections import STEP, STEPS, minutes_lost
from yard_env.sim.closures import first_start
from yard_env.sim.state import NONE, Lineup, Record

_REORDERED = 6  # places at the front of the queue that trains are moved to and from
_SPREAD = 4  # steps before a cut-off over which cars grow likely to miss it, since one top-up cannot reach every track
_USEFUL_DELAY = 30  # minutes by which it mostly pays to hold a run for more cars
_UNKNOWN_CARS = 100  # taken to queue behind the known trains, so that an idle hump is never free


@kernel
def order_trains(s: Record, lineup: Lineup, o: Record, k: Record) -> float:
    """Fill in the known trains' `curves` and a good `order` for them. Gives its cost."""
    draw_curves(s, lineup, o, k)
    n, at = o.n_known, max(s.now, s.hump_ready)
    for place in range(n):
        o.known[place].done = 0
    for place in range(n):
        k.order[place] = i = next_known(o, at)
        at, o.known[i].done = max(at, o.known[i].ready) + o.known[i].minutes + s.yard.hump_interval, 1
    _improve(s, lineup, o, k, k.order[:n], 0, _REORDERED)
    return _improve(s, lineup, o, k, k.order[:n], 0, _REORDERED)


@kernel
def price_humps(s: Record, lineup: Lineup, o: Record, k: Record) -> int:
    """Fill in each candidate's `cost`. Gives the cheapest candidate."""
    order_trains(s, lineup, o, k)
    best, n = 0, o.n_known
    for c in range(s.n_candidates):
        trial, first = k.trial[:n], NONE
        for place in range(n):
            trial[place] = k.order[place]
            known = o.known[trial[place]]
            waited_for = s.candidates[c].hold != 0 and first == NONE and known.ready > s.now
            if known.train != NONE and (known.train == s.candidates[c].train or waited_for):
                first = place
        _move(trial, max(first, 0), 0)
        k.options[c].cost = _improve(s, lineup, o, k, trial, 1, 2) * (2 if first == NONE else 1)
        best = c if k.options[c].cost < k.options[best].cost else best
    return best


@kernel
def draw_curves(s: Record, lineup: Lineup, o: Record, k: Record) -> None:
    """The car-minutes that each known train loses as its hump job ends later than now."""
    late = min(s.yard.max_delay, _USEFUL_DELAY)
    for i in range(o.n_known):
        curve, steady = k.curves[i], 0.0
        curve[:] = 0
        for cut in lineup.cuts[o.known[i].first_cut : o.known[i].end_cut]:
            steady += cut.cars * STEP * (1 - s.blocks[cut.block].scheduled)
            for j in range(k.n_chances[cut.block]):
                chance = k.chances[cut.block, j]
                missed = (chance.sort_by + late - s.now) // STEP + 1
                if not chance.full and missed - _SPREAD < STEPS:
                    lost = cut.cars * minutes_lost(k, cut.block, chance.run, chance.leaves) / (_SPREAD + 2)
                    for step in range(max(0, missed - _SPREAD), min(STEPS, missed + 1)):
                        curve[step] += lost * (2 if step == missed else 1)
        for step in range(1, STEPS):
            curve[step] += curve[step - 1] + steady


@kernel
def cost_at(k: Record, i: int, cars: int, minutes: int) -> float:
    """Known train `i`'s car-minutes if it is sorted this long from now. Past its curve, each minute costs its cars."""
    step = min(minutes // STEP, STEPS - 2)
    slope = (k.curves[i, step + 1] - k.curves[i, step]) / STEP if step < STEPS - 2 else cars
    return k.curves[i, step] + slope * (minutes - step * STEP)


@kernel
def _cost(s: Record, lineup: Lineup, o: Record, k: Record, order: Record) -> float:
    at, cost = max(s.now, s.hump_ready), 0.0
    for i in order:
        known = o.known[i]
        at = max(at, known.ready)
        if at + known.minutes > s.hump_gate.closes_at:
            at = first_start(s.hump_gate, lineup, at, known.minutes)
        cost += cost_at(k, i, known.cars, at + known.minutes - s.now)
        at += known.minutes + s.yard.hump_interval
    return cost + _UNKNOWN_CARS * (at - s.now)


@kernel
def _move(order: Record, source: int, target: int) -> None:
    moved, step = order[source], 1 if target > source else -1
    for place in range(source, target, step):
        order[place] = order[place + step]
    order[target] = moved


@kernel
def _improve(s: Record, lineup: Lineup, o: Record, k: Record, order: Record, first: int, end: int) -> float:
    """Move trains to and from the places from `first` up to `end` wherever that is cheaper. Gives the cost."""
    least = _cost(s, lineup, o, k, order)
    for near in range(first, min(end, len(order))):
        for far in range(near + 1, len(order)):
            for source, target in ((far, near), (near, far)):
                _move(order, source, target)
                cost = _cost(s, lineup, o, k, order)
                if cost < least:
                    least = cost
                else:
                    _move(order, target, source)
    return least
