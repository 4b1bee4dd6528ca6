"""The cars standing in the network's yards."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from yard_env.network.model import DAY, STAYS, Network, next_slot


class Lot(NamedTuple):
    """Cars at one yard that are alike."""

    ready: int  # a slot
    destination: str
    yard: str
    priority: bool
    cars: int


class Stock:
    """Starts with the demand of the whole horizon; a lot cannot be taken before its slot."""

    def __init__(self, network: Network, days: int) -> None:
        self._blocks = network.blocks
        self._piles: dict[tuple[str, str, bool], list[Lot]] = defaultdict(list)  # heaps, oldest first
        for demand in network.demand:
            slot = next_slot(demand.ready)
            self.add(
                Lot((day - 1) * DAY + slot, demand.destination, demand.origin, demand.priority, demand.cars)
                for day in demand.days(days)
            )

    def add(self, lots: Iterable[Lot]) -> None:
        for lot in lots:
            if lot.cars:
                block = self._blocks.get((lot.yard, lot.destination), STAYS)
                heappush(self._piles[lot.yard, block, lot.priority], lot)

    def take(self, yard: str, blocks: tuple[str, ...], through: int, room: int) -> list[Lot]:
        """Remove up to `room` cars of these blocks that are ready by `through`: priority first, then oldest."""
        taken = []
        for priority in (True, False):
            piles = (self._piles.get((yard, block, priority)) for block in blocks)
            heads = [(pile[0], pile) for pile in piles if pile]
            heapify(heads)
            while room and heads and heads[0][0].ready <= through:
                _, pile = heappop(heads)
                lot = heappop(pile)
                if lot.cars > room:
                    heappush(pile, lot._replace(cars=lot.cars - room))
                    lot = lot._replace(cars=room)
                taken.append(lot)
                room -= lot.cars
                if pile:
                    heappush(heads, (pile[0], pile))
        return taken

    def lots(self) -> tuple[Lot, ...]:
        """Everything in stock, like lots merged."""
        merged: Counter[tuple[int, str, str, bool]] = Counter()
        for pile in self._piles.values():
            for lot in pile:
                merged[lot[:4]] += lot.cars
        return tuple(Lot(*alike, cars) for alike, cars in merged.items())
