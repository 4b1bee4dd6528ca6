"""Collects what is wrong with an input, so that the user hears of every problem at once."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

from yard_env.errors import InputError, InputWarning

_SHOWN = 20  # problems of one kind in one sheet; the rest are counted
_SHOWN_RUNS = 6
_PARTICULARS = re.compile(r"'[^']*'|\"[^\"]*\"|\d+")


class Place(NamedTuple):
    """Where a problem is. Rows are numbered as a spreadsheet or a text editor shows them."""

    file: str
    sheet: str | None = None
    row: int | None = None

    def at(self, row: int | None) -> "Place":
        return Place(self.file, self.sheet, row)

    def __str__(self) -> str:
        sheet = f", sheet {self.sheet!r}" if self.sheet else ""
        return f"{self.file}{sheet}{f', row {self.row}' if self.row else ''}"


def warn(place: Place, cause: str) -> None:
    """Tell of input that can be used, but may not be what its author meant."""
    warnings.warn(f"{place}: {cause}", InputWarning, stacklevel=2)


class Problems:
    """Call `add` for each problem, then `raise_any`.

    One cause on many rows becomes one line. Causes that differ only in numbers and 'quoted' values are
    of one kind, and only the first few of a kind are spelled out: so write names and values with `!r`.
    """

    def __init__(self) -> None:
        self._rows: dict[tuple[Place | None, str], list[int]] = {}
        self._kinds: Counter[tuple[Place, str]] = Counter()
        self._last_of_kind: dict[tuple[Place, str], tuple[int | None, str]] = {}

    def __bool__(self) -> bool:
        return bool(self._rows)

    def add(self, place: Place, cause: str) -> None:
        sheet = place.at(None)
        if (sheet, cause) not in self._rows:
            kind = sheet, _PARTICULARS.sub("...", cause)
            self._kinds[kind] += 1
            if self._kinds[kind] > _SHOWN:
                self._last_of_kind[kind] = place.row, cause
                return
        self._rows.setdefault((sheet, cause), []).extend([place.row] if place.row else [])

    @contextmanager
    def collect(self, place: Place | None = None) -> Iterator[None]:
        """Keep the problems of an `InputError` raised in the block, and go on. `place` is put before each."""
        try:
            yield
        except InputError as error:
            for cause in error.problems:
                if place:
                    self.add(place, cause)
                else:
                    self._rows[None, cause] = []

    def raise_any(self) -> None:
        if self:
            raise InputError(*self._lines())

    def _lines(self) -> Iterator[str]:
        for (sheet, cause), rows in self._rows.items():
            yield f"{sheet}{_name_rows(sorted(set(rows)))}: {cause}" if sheet else cause
        for kind, (row, cause) in self._last_of_kind.items():
            yield f"{kind[0].at(row)}: {cause} (the last of {self._kinds[kind] - _SHOWN:,} more like this)"


def _name_rows(rows: list[int]) -> str:
    """Such as ", rows 2-71, 90"."""
    if len(rows) < 2:
        return f", row {rows[0]}" if rows else ""
    runs = [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]
    shown = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:_SHOWN_RUNS])
    others = sum(map(len, runs[_SHOWN_RUNS:]))
    return f", rows {shown}" + (f" and {others:,} more" if others else "")
