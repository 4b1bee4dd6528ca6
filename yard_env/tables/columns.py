"""Tables that are to be written, and their cells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Repeated:
    """A column in which each value fills several rows."""

    values: Sequence[Any]
    rows: np.ndarray  # for each value

    def __len__(self) -> int:
        return int(self.rows.sum())


# Plain columns, with `None` for a blank, spare a command the third of a second that importing pandas takes.
Columns: TypeAlias = "pd.DataFrame | Mapping[str, Sequence[Any] | Repeated]"

_NEVER_CONFUSED = {type(None), str, int, timedelta, datetime}  # a set would take 1, 1.0 and True for one value


def row_count(table: Columns) -> int:
    return max((len(column) for _, column in table.items()), default=0)


def converted(column: Any, convert: Callable[[Any], str], blank: str) -> list[str]:
    """The text of each cell of a column. A long column has few distinct values, and each is converted once."""
    if isinstance(column, Repeated):
        return np.array(converted(column.values, convert, blank), object).repeat(column.rows).tolist()
    if not isinstance(column, Sequence):
        if column.dtype != object:
            codes, values = column.factorize()
            texts = [*map(convert, values.tolist()), blank]  # a missing value has the code -1
            return [*map(texts.__getitem__, codes.tolist())]
        column = [None if missing else value for value, missing in zip(column, column.isna(), strict=True)]
    if not isinstance(column, range) and {*map(type, column)} <= _NEVER_CONFUSED:
        known = {value: blank if value is None else convert(value) for value in {*column}}
        return [*map(known.__getitem__, column)]
    return [blank if value is None else convert(value) for value in column]
