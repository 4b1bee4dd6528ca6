"""Add the relaxations: each group's wait is split between gathering, and the hump with the pulls that follow it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yard_env.bounds.cuts import Cuts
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
    """Blocks joined by combinations."""

    blocks: tuple[str, ...]
    gathering: int  # the least car-minutes of these blocks, by gathering alone
    share: float  # how much of that the bound counts; the rest of these cars' weight goes to the hump


@dataclass(frozen=True)
class Bound:
    """A lower bound and its parts, in car-minutes inside the window."""

    car_minutes: int
    free_running: int  # inspection, humping and the shortest pull, with no queue anywhere
    groups: tuple[Group, ...]

    @property
    def gathering(self) -> int:
        """The bound that gathering gives alone."""
        return sum(group.gathering for group in self.groups)


def lower_bound(scenario: Scenario, *, undersized: bool = False) -> int:
    """Car-minutes that no legal plan without an undersized train can beat; with `undersized`, no legal plan at all."""
    return explain_bound(scenario, undersized=undersized).car_minutes


def explain_bound(scenario: Scenario, *, undersized: bool = False) -> Bound:
    """The same bound as `lower_bound`, with its parts."""
    cuts = Cuts.of(scenario)
    turns = pull_turns(scenario.yard, len(scenario.blocks))
    gathering = gathering_waits(scenario, cuts, 1 if undersized else scenario.yard.min_train)

    def total(shares: Ints) -> tuple[int, list[int]]:
        weights = cuts.cars * (_WHOLE - shares[cuts.group])
        queueing = hump_bound(scenario, cuts, weights, pull_waits(cuts, weights, turns))
        return int(shares @ gathering) + queueing, shares.tolist()

    tried = [_choose_shares(scenario, cuts, turns, gathering)]
    if len(scenario.trains) <= _FEW_TRAINS and tried[0].any():
        tried.append(np.zeros_like(gathering))
    parts, shares = max(map(total, tried))
    return Bound(
        car_minutes=max(-(-parts // _WHOLE), int(gathering.sum())),
        free_running=int(gathering_waits(scenario, cuts, 1).sum()),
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
    return shares
