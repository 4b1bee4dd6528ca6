"""A yard resource that serves one train at a time."""

from bisect import bisect_right
from typing import NamedTuple

GRID = 30  # seconds


class Booking(NamedTuple):
    yard: str
    queue: str  # "building", "connecting" or "switching"
    requested: int
    start: int
    end: int


class Queue:
    """Gives each request the earliest unbroken gap, and keeps one grid step clear after it."""

    def __init__(self, yard: str, name: str) -> None:
        self._label = yard, name
        self._starts: list[int] = []  # busy stretches in grid steps: sorted, with room between them
        self._ends: list[int] = []

    def book(self, requested: int, duration: int) -> Booking:
        first, steps = requested // GRID, -(-duration // GRID) + 1
        place = bisect_right(self._ends, first)
        while place < len(self._starts) and self._starts[place] < first + steps:
            first = self._ends[place]
            place += 1
        self._occupy(place, first, first + steps)
        start = max(requested, first * GRID)
        return Booking(*self._label, requested, start, start + duration)

    def _occupy(self, place: int, first: int, end: int) -> None:
        """Touching stretches are joined, so a saturated queue is skipped in one step."""
        low = high = place
        if place and self._ends[place - 1] == first:
            low, first = place - 1, self._starts[place - 1]
        if place < len(self._starts) and self._starts[place] == end:
            high, end = place + 1, self._ends[place]
        self._starts[low:high], self._ends[low:high] = [first], [end]
