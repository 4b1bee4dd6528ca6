"""Suggest which blocks each train collects, and flag doubtful assignments."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from yard_env.network.model import STAYS, Assignments, Network, ScheduledTrain, by_number
from yard_env.network.routing import Router


def assign_blocks(network: Network, pooled: Assignments | None = None) -> Assignments:
    """The three steps. Blocks in `pooled` are settled already, so the third leaves them alone."""
    router = Router(network)
    chosen = defaultdict(set, {pickup: set(blocks) for pickup, blocks in (pooled or {}).items()})
    calling: dict[tuple[str, int], dict[ScheduledTrain, float]] = defaultdict(dict)  # (yard, stop) -> km to go
    for train in network.trains:
        legs = router.legs(train.stops)
        for stop, yard in enumerate(train.stops[:-1]):
            if legs:
                calling[yard, stop][train] = sum(leg.km for leg in legs[stop:])
            # Steps 1 and 2: a destination is in one block, whether pure or mixed.
            if legs and (block := network.blocks.get((yard, train.stops[-1]), STAYS)) != STAYS:
                chosen[train.name, yard].add(block)
    settled = {(yard, block) for (_, yard), blocks in chosen.items() for block in blocks}
    for (yard, block), destinations in network.destinations.items():
        if (yard, block) not in settled:
            distances = [km for end in destinations if (km := router.distance(yard, end)) < math.inf]
            for train in _closest(calling[yard, 0] or calling[yard, 1], distances):
                chosen[train.name, yard].add(block)
    return {pickup: tuple(sorted(blocks, key=by_number)) for pickup, blocks in chosen.items()}


def _closest(trains: dict[ScheduledTrain, float], distances: list[float]) -> list[ScheduledTrain]:
    """Step 3: the train with the nearest distance to go, and those with the same stops."""
    if not trains or not distances:
        return []
    own = fmean(distances)
    best = min(trains, key=lambda train: round(abs(trains[train] - own), 6))
    return [train for train in trains if train.stops == best.stops]


def conflicts(network: Network) -> Iterator[str]:
    """Describe each mixed block that is assigned to trains bound for different yards."""
    carriers = defaultdict(list)
    for train in network.trains:
        for yard in train.stops[:-1]:
            for block in network.assignments.get((train.name, yard), ()):
                carriers[yard, block].append(train)
    for (yard, block), trains in carriers.items():
        if len(network.destinations.get((yard, block), ())) > 1 and len({train.stops[-1] for train in trains}) > 1:
            named = ", ".join(f"train {train.name} to {train.stops[-1]}" for train in trains)
            yield f"mixed block {block} of yard {yard} is assigned to trains that part ways: {named}"
