"""Resources that serve one train or block at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from yard_env.limits import NEVER
from yard_env.plan.breach import clock
from yard_env.scenario.model import Scenario


class Use(NamedTuple):
    """A span in which one train or block has a resource to itself."""

    resource: int
    start: int
    end: int
    user: str


def clashes(scenario: Scenario, uses: Iterable[Use], gap: int = 0) -> Iterator[tuple[Use, str]]:
    """Each use that starts before its resource is free and has rested for `gap`, with what is in its way."""
    holders: dict[int, Use] = {}
    for use in sorted(uses):
        holder = holders.setdefault(use.resource, use)
        if holder is not use and use.start < holder.end + gap:
            until = "for good" if holder.end == NEVER else f"until {clock(holder.end + gap, scenario)}"
            yield use, f"it is taken by {holder.user} {until}"
        if use.end >= holder.end:
            holders[use.resource] = use
