"""Reads a table out of a sheet: finds its header under any title rows, and parses its cells.

problems = Problems()
book = open_book(path)
columns = (
    Column("train", cells.text, aliases=("train id",)),
    Column("time", times.minutes),
    Column("cars", cells.whole, optional=True, default=1),
)
with problems.collect():  # a missing sheet or column is an InputError
    table = find_table(book.require("trains"), columns)
    for row, (train, time, cars) in table.records(problems):
        if cars > 200:
            problems.add(table.place.at(row), f"train {train!r} is too long")
problems.raise_any()
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

from yard_env.errors import InputError
from yard_env.tables.books import Rows, Sheet
from yard_env.tables.cells import Cell, is_blank, key, show
from yard_env.tables.problems import Place, Problems

_HEADER_WITHIN = 50  # rows that are not empty
_REMARK = re.compile(r"\(.*\)|\[.*\]")


@dataclass(frozen=True)
class Column:
    """A column to look for. Its header is `name` or an alias, in any case and spacing, perhaps with "(a remark)"."""

    name: str
    parse: Callable[[Any], Any]  # from `cells` or `times`, or any function that raises ValueError(cause)
    _: KW_ONLY
    aliases: Sequence[str] = ()
    optional: bool = False  # the column may be absent; every row then has `default`
    blank: bool = False  # a cell may be blank; it then reads as `default`
    default: Any = None

    @cached_property
    def _keys(self) -> set[str]:
        return {key(name) for name in (self.name, *self.aliases)}

    def positions(self, header: Sequence[Cell]) -> list[int]:
        """The cells that could head this column. Its own name outranks an alias, and both outrank a remark."""
        filled = [(position, str(cell)) for position, cell in enumerate(header) if cell != ""]
        exact = [(position, key(cell)) for position, cell in filled]
        bare = [(position, key(_REMARK.sub("", cell))) for position, cell in filled]
        for keys, wanted in ((exact, {key(self.name)}), (exact, self._keys), (bare, self._keys)):
            if found := [position for position, name in keys if name in wanted]:
                return found
        return []


@dataclass(frozen=True)
class Table:
    """A sheet whose header has been found. `name in table` tells whether an optional column is there."""

    sheet: Sheet
    columns: Sequence[Column]
    separator: str
    header_row: int
    header: Sequence[Cell]
    positions: Mapping[str, int]  # of the columns that are there, by name

    @property
    def place(self) -> Place:
        return self.sheet.place

    def __contains__(self, name: str) -> bool:
        return name in self.positions

    def rows(self) -> Rows:
        """The raw rows under the header, without empty rows and repeats of the header."""
        for row, cells in _filled(self.sheet.rows(self.separator)):
            if row > self.header_row and cells != self.header:
                yield row, cells

    def to_width(self, row: int, cells: Sequence[Cell], problems: Problems) -> Sequence[Cell]:
        """A short or long row with a cell for each header; or no cells and a problem, if they may have shifted."""
        width = len(self.header)
        if self.separator != " " and all(map(is_blank, cells[width:])):
            return [*cells, *[""] * width][:width]
        cause = f"has {len(cells)} cells under {width} headers; quote any value that has the separator in it"
        problems.add(self.place.at(row), cause)
        return ()

    def records(self, problems: Problems) -> Iterator[tuple[int, list[Any]]]:
        """Each row's number and values, in the order of `columns`. A row with a bad cell goes to `problems` instead."""
        readers = [
            (_reader(column, column.name in self), self.positions.get(column.name, 0)) for column in self.columns
        ]
        width = len(self.header)
        for row, cells in self.rows():
            if len(cells) != width and not (cells := self.to_width(row, cells, problems)):
                continue
            try:
                values = [read(cells[position]) for read, position in readers]
            except ValueError:
                for read, position in readers:
                    try:
                        read(cells[position])
                    except ValueError as error:
                        problems.add(self.place.at(row), str(error))
            else:
                yield row, values


def find_table(sheet: Sheet, columns: Sequence[Column]) -> Table:
    """The table under the first row that heads every column that is not optional; else an `InputError`.

    A text file's separator is the one that gives such a row, so title rows and decimal commas do not mislead.
    """
    best: Table | None = None
    for table in header_candidates(sheet, columns):
        if not _missing(table):
            _refuse_doubles(table)
            return table
        if best is None or len(table.positions) > len(best.positions):
            best = table
    if best is None:
        raise InputError(f"{sheet.place}: is empty")
    if not best.positions:
        raise InputError(f"{sheet.place}: has no header row with the columns {', '.join(_missing(best))}")
    place, seen = sheet.place.at(best.header_row), ", ".join(show(cell) for cell in best.header[:20] if cell != "")
    raise InputError(*(f"{place}: has no column {name!r}; its headers are {seen}" for name in _missing(best)))


def is_empty(sheet: Sheet) -> bool:
    return next(_filled(sheet.rows(sheet.separators[0])), None) is None


def header_candidates(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Table]:
    """Each of the first rows as the header, under each separator that splits the file that far."""
    failures = []
    for separator in sheet.separators:
        try:
            for row, header in islice(_filled(sheet.rows(separator)), _HEADER_WITHIN):
                positions = {column.name: found[0] for column in columns if (found := column.positions(header))}
                yield Table(sheet, columns, separator, row, header, positions)
        except InputError as error:
            failures.append(error)
    if len(failures) == len(sheet.separators):
        raise failures[0]


def _filled(rows: Rows) -> Rows:
    """The first cell nearly always tells, and asking it alone is much quicker."""
    return (
        row
        for row in rows
        if row[1] and (not isinstance(first := row[1][0], str) or first.strip() or not all(map(is_blank, row[1])))
    )


def _missing(table: Table) -> list[str]:
    return [column.name for column in table.columns if not column.optional and column.name not in table]


def _refuse_doubles(table: Table) -> None:
    problems = Problems()
    for column in table.columns:
        if len(found := column.positions(table.header)) > 1:
            headers = " and ".join(show(table.header[position]) for position in found)
            problems.add(
                table.place.at(table.header_row), f"{headers} could each be the {column.name} column; keep one"
            )
    problems.raise_any()


def _reader(column: Column, present: bool) -> Callable[[Cell], Any]:
    """The column's parser, remembering its answers: a long table has few distinct cells."""

    @lru_cache(maxsize=1 << 14, typed=True)
    def read(cell: Cell) -> Any:
        if not present or (column.blank and is_blank(cell)):
            return column.default
        if is_blank(cell):
            raise ValueError(f"{column.name} is blank")
        try:
            return column.parse(cell)
        except ValueError as error:
            raise ValueError(f"{column.name} {error}") from None

    return read
