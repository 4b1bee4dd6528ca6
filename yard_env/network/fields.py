"""Parsers for the cells of a network's tables. Each raises ValueError with the cause."""

import re
from collections.abc import Callable, Collection

from yard_env.network.model import DAY, MINUTE, WEEK
from yard_env.tables import cells, times
from yard_env.tables.cells import Cell, key, show

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FLAGS = {"0": False, "no": False, "n": False, "false": False, "1": True, "yes": True, "y": True, "true": True}


def between(low: float, high: float, parse: Callable[[Cell], float] = cells.decimal) -> Callable[[Cell], float]:
    def read(cell: Cell) -> float:
        if not low <= (value := parse(cell)) <= high:
            raise ValueError(f"{show(cell)} must be from {low:,} to {high:,}")
        return value

    return read


def label(cell: Cell) -> str:
    """A name. "2.0" is 2, since a numeric column with blanks is often saved that way."""
    return re.sub(r"^(\d+)[.,]0$", r"\1", cells.text(cell))


def flag(cell: Cell) -> bool:
    if (word := label(cell).casefold()) not in _FLAGS:
        raise ValueError(f"{show(cell)} must be 1 or 0 (yes or no)")
    return _FLAGS[word]


def kind(cell: Cell) -> str:
    if key(cell) not in ("hump", "flat"):
        raise ValueError(f"{show(cell)} must be hump or flat")
    return key(cell)


def weekday(cell: Cell) -> int:
    """1 to 7, or a day's name; Monday is 1."""
    named = [day for day, name in enumerate(_WEEKDAYS, 1) if len(key(cell)) > 2 and name.startswith(key(cell)[:3])]
    try:
        return named[0] if named else int(between(1, WEEK, cells.whole)(cell))
    except ValueError:
        raise ValueError(f"{show(cell)} must be 1 to 7, or Mon to Sun") from None


def time_of_day(cell: Cell) -> int:
    if (seconds := times.minutes(cell) * MINUTE) > DAY:
        raise ValueError(f"{show(cell)} is past 24:00; give a later day in a day column")
    return seconds


def ready_time(cell: Cell) -> int:
    return DAY if key(cell) == "nextday" else time_of_day(cell)


class YardNames:
    """Parsers for cells that name yards."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = set(names)

    def yard(self, cell: Cell) -> str:
        if (name := label(cell)) not in self._names:
            raise ValueError(f"{name!r} is not in the yards table")
        return name

    def connection(self, cell: Cell) -> str | None:
        return None if cell == "-" else self.yard(cell)

    def path(self, cell: Cell) -> tuple[str, ...]:
        """Yards joined by "-", or by ">" where a name has a hyphen."""
        written = cells.text(cell)
        readings = [tuple(name.strip() for name in written.split(mark)) for mark in "->"]
        path = max(readings, key=lambda names: (self._names.issuperset(names), len(names)))
        if len(path) < 2 or len(set(path)) < len(path):
            raise ValueError(f"{written!r} must join different yards, like 1-2 or A>B")
        if unknown := [name for name in path if name not in self._names]:
            raise ValueError(f"{written!r} names {unknown[0]!r}, which is not in the yards table")
        return path
