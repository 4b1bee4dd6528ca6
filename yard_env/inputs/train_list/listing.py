"""The raw columns of a train list, from one sheet or from a sheet a day."""

import sys
from array import array
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product

from yard_env import limits
from yard_env.errors import InputError
from yard_env.inputs.train_list.headers import LIKELY, rank
from yard_env.tables.books import Sheet
from yard_env.tables.cells import Cell, is_blank, key, show
from yard_env.tables.problems import Place, Problems
from yard_env.tables.reading import Table, header_candidates

_REQUIRED = {"train": "train", "time": "when", "block": "block"}
_CHUNK = 256


@dataclass
class Listing:
    """The rows under the header, column by column. A row goes by its index in the columns."""

    tables: Sequence[Table]
    header: list[Cell]
    columns: list[list[Cell]]
    numbers: "array[int]" = field(default_factory=lambda: array("l"))  # of each row, in its sheet
    starts: list[int] = field(default_factory=list)  # the index of each sheet's first row
    notes: list[str] = field(default_factory=list)  # for the reading
    _samples: dict[int, list[Cell]] = field(default_factory=dict)

    @property
    def place(self) -> Place:
        return self.tables[0].place if len(self.tables) == 1 else Place(self.tables[0].place.file)

    @property
    def header_place(self) -> Place:
        return self.tables[0].place.at(self.tables[0].header_row)

    def sheet_of(self, index: int) -> int:
        return bisect_right(self.starts, index) - 1

    def at(self, index: int) -> Place:
        return self.tables[self.sheet_of(index)].place.at(self.numbers[index])

    def name(self, position: int) -> str:
        """A column as `--column` names it: by its header, or by its number if no header is its alone."""
        header = self.header[position]
        alone = key(header) and [key(other) for other in self.header].count(key(header)) == 1
        return " ".join(str(header).split()) if alone else f"column {position + 1}"

    def sample(self, position: int) -> list[Cell]:
        """Some filled cells from all along a column."""
        if position not in self._samples:
            column = self.columns[position]
            spread = [cell for cell in column[:: len(column) // 100 + 1] if not is_blank(cell)]
            self._samples[position] = spread or [*islice((cell for cell in column if not is_blank(cell)), 100)]
        return self._samples[position]


def positions_named(header: Sequence[Cell], name: str) -> list[int]:
    """The columns that a user means by a header, or by a number such as "3" or "column 3"."""
    exact = [n for n, cell in enumerate(header) if str(cell).strip() == name]
    alike = [n for n, cell in enumerate(header) if key(cell) == key(name) != ""]
    return exact or alike or [n for n in range(len(header)) if key(name).removeprefix("column") == str(n + 1)]


def find_header(sheet: Sheet, named: Mapping[str, str]) -> Table:
    """The table under the first row that could head a train, a time and a block; else an `InputError`."""
    best: tuple[tuple[int, int], Table, list[str]] | None = None
    for table in header_candidates(sheet, ()):
        ranks = {part: _ranks(table.header, part, named) for part in _REQUIRED}
        missing = [part for part, found in ranks.items() if not found]
        options = [[*islice(found.items(), 8)] for found in ranks.values() if found]
        apart = [choice for choice in product(*options) if len(dict(choice)) == len(choice)]
        if table.separator == " " and apart and len(next(table.rows(), (0, table.header))[1]) != len(table.header):
            apart = apart if best is None or best[0][0] < 2 else []  # the words of a title, above another header
        clear = max((sum(value >= LIKELY for _, value in choice) for choice in apart), default=0)
        if clear == len(_REQUIRED):
            return table
        score = (len(options) if apart else 0, clear)
        if best is None or score > best[0]:
            best = score, table, missing
    if best is None:
        raise InputError(f"{sheet.place}: is empty")
    (found, _), table, missing = best
    if found == len(_REQUIRED):
        return table
    if not found:
        remedy = 'if it has them under other headers, name each like --column block="Class Code"'
        raise InputError(f"{sheet.place}: has no header row with the columns train, time, block; {remedy}")
    raise InputError(*(no_column(table, part, named.get(part)) for part in missing))


def no_column(table: Table, part: str, name: str | None = None) -> str:
    seen = ", ".join(show(cell) for cell in table.header[:20] if cell != "")
    remedy = f"correct --column {part}" if name else f"name it with --column {part}=HEADER"
    return f"{table.place.at(table.header_row)}: has no column {name or part!r}; its headers are {seen}; {remedy}"


def _ranks(header: Sequence[Cell], part: str, named: Mapping[str, str]) -> dict[int, float]:
    if part in named:
        return dict.fromkeys(positions_named(header, named[part]), LIKELY)
    found = {n: value for n, cell in enumerate(header) if cell != "" and (value := rank(cell, _REQUIRED[part]))}
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def read_listing(sheets: Sequence[Sheet], named: Mapping[str, str], problems: Problems) -> Listing:
    """Several sheets must have the same headers, in any order."""
    tables = [find_header(sheet, named) for sheet in sheets]
    listing = Listing(tables, [*tables[0].header], [[] for _ in tables[0].header])
    for table in tables:
        order = _aligned(table, tables[0])
        listing.starts.append(len(listing.numbers))
        rows = _even_rows(table, problems)
        while chunk := [*islice(rows, _CHUNK)]:
            numbers, lines = zip(*chunk, strict=True)
            listing.numbers.extend(numbers)
            if len(listing.numbers) > 2 * limits.MAX_CARS:
                raise InputError(f"{table.place}: the list passes the limit of {limits.MAX_CARS:,} cars")
            cells = [*zip(*lines, strict=True), [""] * len(chunk)]
            for column, position in zip(listing.columns, order, strict=True):
                column += map(sys.intern, cells[position]) if table.separator else cells[position]
    return listing


def _aligned(table: Table, first: Table) -> list[int]:
    """Where each column of the first sheet is on this one; -1 for a column without a header that is not there."""
    own, wanted = ([key(cell) for cell in each.header] for each in (table, first))
    if own == wanted:
        return [*range(len(own))]
    if sorted(filter(None, own)) != sorted({*wanted} - {""}):
        remedy = "give each day's sheet the same, or call the one to read 'trains'"
        raise InputError(f"{table.place}: lists trains under other headers than {first.sheet.name!r}; {remedy}")
    return [own.index(name) if name else -1 for name in wanted]


def _even_rows(table: Table, problems: Problems) -> Iterator[tuple[int, Sequence[Cell]]]:
    width = len(table.header)
    for row, cells in table.rows():
        if len(cells) == width or (cells := table.to_width(row, cells, problems)):
            yield row, cells
