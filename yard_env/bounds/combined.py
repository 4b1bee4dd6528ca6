"""Add the relaxations: each group's wait is split between gathering, and the hump with the pulls that follow it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yard_env.bounds.connections import connections_of
from yard_env.bounds.cuts import Cuts, loaded_wait
from yard_env.bounds.fluid import fluid_ends, fluid_spans
from yard_env.bounds.gathering import gathering_waits
from yard_env.bounds.hump import hump_bound
from yard_env.bounds.pulls import pull_turns, pull_waits
from yard_env.plan.timeline import Ints
from yard_env.scenario.model import Scenario

_WHOLE = 64  # shares are whole numbers of these parts, so that the bound is exact
_STEPS = (16, 16, 8, 8, 4, 4, 2, 2, 1, 1)
_FEW_TRAINS = 100  # too few for the fluid hump to be a sure guide, and few enough to try the hump alone as well


class Group(NamedTuple):
    """Blocks joined by combinations, or one block of the timetable.

    Attributes:
        blocks: The names of the blocks.
        gathering: Their least car-minutes if they wait only for a minimum train, or for their first scheduled one.
        share: How much of that the bound counts, from 0 to 1. The rest of these cars' weight goes to the hump.
    """

    blocks: tuple[str, ...]
    gathering: int
    share: float


@dataclass(frozen=True)
class Bound:
    """A lower bound and its parts, in car-minutes inside the window.

    Attributes:
        car_minutes: The bound.
        free_running: The wait with no queue anywhere. With a timetable, every car leaves on its first train.
        groups: What each group of blocks waits to gather its trains.
    """

    car_minutes: int
    free_running: int
    groups: tuple[Group, ...]

    @property
    def gathering(self) -> int:
        """The bound that gathering gives alone."""
        return sum(group.gathering for group in self.groups)


def lower_bound(scenario: Scenario, *, undersized: bool = False) -> int:
    """A total wait that no legal plan without an undersized train can beat.

    Args:
        scenario: The yard and its traffic, with any timetable and closures.
        undersized: Cover plans with undersized trains too, and so every legal plan.

    Returns:
        Car-minutes inside the scored window.
    """
    return explain_bound(scenario, undersized=undersized).car_minutes


def explain_bound(scenario: Scenario, *, undersized: bool = False) -> Bound:
    """The same bound as `lower_bound`, with its parts.

    Args:
        scenario: The yard and its traffic, with any timetable and closures.
        undersized: Cover plans with undersized trains too, and so every legal plan.
    """
    cuts = Cuts.of(scenario)
    connections, turns = connections_of(scenario, cuts), pull_turns(scenario.yard, len(scenario.blocks))
    gathering = gathering_waits(scenario, cuts, connections, 1 if undersized else scenario.yard.min_train)

    def total(shares: Ints) -> tuple[int, list[int]]:
        weights = cuts.cars * (_WHOLE - shares[cuts.group])
        queueing = hump_bound(scenario, cuts, connections, weights, pull_waits(cuts, weights, turns))
        return int(shares @ gathering) + queueing, shares.tolist()

    tried = [_choose_shares(scenario, cuts, turns, gathering)]
    if len(scenario.trains) <= _FEW_TRAINS and tried[0].any():
        tried.append(np.zeros_like(gathering))
    parts, shares = max(map(total, tried))
    return Bound(
        car_minutes=max(-(-parts // _WHOLE), int(gathering.sum())) + loaded_wait(scenario),
        free_running=int(gathering_waits(scenario, cuts, connections, 1).sum()) + loaded_wait(scenario),
        groups=tuple(map(Group, cuts.groups, gathering.tolist(), (share / _WHOLE for share in shares))),
    )


def _choose_shares(scenario: Scenario, cuts: Cuts, turns: Ints, gathering: Ints) -> Ints:
    """Move each group toward the relaxation in which it waits longer. Any shares give a valid bound."""
    shares = np.full(len(cuts.groups), _WHOLE // 2)
    for step in _STEPS:
        weights = cuts.cars * (_WHOLE - shares[cuts.group])
        sorted_at = fluid_ends(cuts, fluid_spans(cuts, cuts.by_train(weights)))
        gone = sorted_at[cuts.train] + pull_waits(cuts, weights, turns)
        waits = gone.clip(scenario.window_start, scenario.window_end) - cuts.counted_from[cuts.train]
        queueing = np.bincount(cuts.group, cuts.cars * waits, len(shares))
        shares = (shares + np.where(gathering > queueing, step, -step)).clip(0, _WHOLE)
        shares[cuts.timetabled] = 0  # the hump's side counts their wait for a train as well
    return shares
