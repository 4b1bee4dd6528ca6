"""Reads the rows of a snapshot's sheets. What they mean is settled later, when the timetable is known."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from yard_env.inputs.names import Spelling
from yard_env.inputs.operations.closures import yes_or_no
from yard_env.inputs.snapshot import cells as sc
from yard_env.inputs.snapshot.cells import Clock
from yard_env.scenario.identity import Identity
from yard_env.tables import cells
from yard_env.tables.books import Book, Sheet
from yard_env.tables.cells import Cell
from yard_env.tables.problems import Place, Problems, warn
from yard_env.tables.reading import Column, find_table, is_empty

Rows = list[tuple[Place, list[Any]]]
Parser = Callable[[Cell], Any]

_OPTIONAL = {
    sc.TRAINS: ("entered", "leaves", "ready"),
    sc.CARS: ("moved_by", "due", "inbound_train", "car_ids"),
    sc.JOBS: ("train", "start", "end"),
    sc.MEMORY: ("block",),
}
_ALIASES = {
    "name": ("parameter", "setting"),
    "train": ("train id", "symbol"),
    "entered": ("entry", "entered at"),
    "leaves": ("departs", "departure", "leaves at"),
    "cars": ("number of cars", "count"),
    "car_ids": ("ids", "car id"),
    "inbound_train": ("inbound", "from train"),
    "engine": ("job",),
    "cars_a_day": ("cars", "cars per day"),
}


@dataclass(frozen=True)
class SnapshotRows:
    place: Place  # of the row that gives `now`
    now: int
    next_number: int
    noisy: bool  # only the trains that are listed as announced are, even if there are none
    rows: Mapping[str, Rows]  # by sheet, with values in the order of its headers

    @property
    def blocks(self) -> set[str]:
        named = ((sheet, sc.HEADERS[sheet].index("block")) for sheet in (sc.CARS, sc.USUAL, sc.MEMORY, sc.ANNOUNCED))
        return {values[column] for sheet, column in named for _, values in self.rows[sheet]} - {None}


def snapshot_sheets(book: Book) -> dict[str, Sheet]:
    found = {name: book.find(name) for name in sc.HEADERS} if len(book.sheets) > 1 else {}
    return {name: sheet for name, sheet in found.items() if sheet}


def read_snapshot_rows(
    book: Book, spelling: Spelling, identity: Identity, days: tuple[int, int], problems: Problems
) -> SnapshotRows | None:
    """None if the book has no snapshot, or if its `now` cannot be read. `days` are the first and last with trains."""
    sheets = snapshot_sheets(book)

    def rows(name: str, *parsers: Parser) -> Rows:
        with problems.collect():
            return [*_rows(sheets[name], name, parsers, problems)] if name in sheets else []
        return []

    parsers: dict[str, Parser] = {"format": _format, "next_train_number": cells.positive, "noisy": yes_or_no}
    parsers["now"] = lambda cell: _from_day_1(sc.read_moment(identity, cell, *days), cell)
    given = rows(sc.HEAD, str, _as_is)
    head = {name: (place, value) for place, (name, _, value) in _named(given, parsers, problems)}
    clock, block, train = (
        Clock(identity, head["now"][1] if "now" in head else 0),
        spelling.read_block,
        spelling.read_train,
    )

    def past(cell: Cell) -> int:
        return _from_day_1(clock.read(cell), cell)

    def coming(cell: Cell) -> int:
        return _from_day_1(clock.read(cell, sc.COMING), cell)

    def either(cell: Cell) -> tuple[str, str]:
        """The name as that of an inbound train, and of an outbound one."""
        return train(cell), block(cell)

    if "now" not in head:
        listed = given or any(_has_rows(sheet) for name, sheet in sheets.items() if name != sc.HEAD)
        if listed and not any(cells.key(name) == "now" for _, (name, _) in given):
            place = sheets[sc.HEAD].place if sc.HEAD in sheets else book.place
            problems.add(place, f"a snapshot needs a sheet {sc.HEAD!r} with the row 'now', such as 'day 4, 10:17'")
        return None
    remembered: dict[str, Parser] = dict.fromkeys(("taken_at", "counted_from"), clock.read)
    remembered |= dict.fromkeys(("pulls_held_until", "gives_up_at"), coming)
    remembered |= dict.fromkeys(("arrived", "stocked", "trains", "engine_minutes"), cells.whole)
    remembered |= dict.fromkeys(("hump_held", "settled"), yes_or_no)
    stands, lies = (lambda c: sc.read_track(c, "R", "D", sc.OUTSIDE, sc.LEFT)), (lambda c: sc.read_track(c, "C", "D"))
    ids = partial(sc.read_ids, spelling)
    found = {
        sc.TRAINS: rows(sc.TRAINS, either, stands, past, coming, coming),
        sc.CARS: rows(sc.CARS, lies, block, cells.whole, sc.read_engine, clock.read, train, ids),
        sc.JOBS: rows(sc.JOBS, sc.read_engine, either, past, coming),
        sc.USUAL: rows(sc.USUAL, block, cells.decimal),
        sc.MEMORY: [*_named(rows(sc.MEMORY, str, block, _as_is), remembered, problems)],
        sc.ANNOUNCED: rows(sc.ANNOUNCED, train, coming, block, cells.positive),
    }
    values = {name: value for name, (_, value) in head.items()}
    return SnapshotRows(*head["now"], values.get("next_train_number", 1), values.get("noisy", False), found)


def _rows(
    sheet: Sheet, name: str, parsers: tuple[Parser, ...], problems: Problems
) -> Iterator[tuple[Place, list[Any]]]:
    if is_empty(sheet):
        return
    optional, headers = _OPTIONAL.get(name, ()), sc.HEADERS[name]
    columns = [
        Column(header, parse, aliases=_ALIASES.get(header, ()), optional=header in optional, blank=header in optional)
        for header, parse in zip(headers, parsers, strict=True)
    ]
    table = find_table(sheet, columns)
    for position, header in enumerate(table.header):
        remarks = cells.is_blank(header) or cells.key(header).startswith(("note", "remark"))
        if position not in table.positions.values() and not remarks:
            cause = f"the column {cells.show(header)} is not read; the columns are {', '.join(headers)}"
            warn(sheet.place.at(table.header_row), cause)
    yield from ((sheet.place.at(row), values) for row, values in table.records(problems))


def _named(rows: Rows, parsers: Mapping[str, Parser], problems: Problems) -> Iterator[tuple[Place, list[Any]]]:
    """Rows of a name, perhaps a block, and a value that is parsed according to the name."""
    known, seen = {cells.key(name): name for name in parsers}, set()
    for place, (written, *block, value) in rows:
        name, of_block = known.get(cells.key(written)), block[0] if block else None
        if name is None:
            problems.add(place, f"{cells.show(written)} is not known; the names are {', '.join(parsers)}")
        elif (name, of_block) in seen:
            problems.add(place, f"{name} is given twice")
        elif (name in ("arrived", "stocked")) != (of_block is not None):
            problems.add(place, f"{name} {'has no block' if of_block else 'needs a block'}")
        else:
            seen.add((name, of_block))
            try:
                yield place, [name, of_block, parsers[name](value)]
            except ValueError as error:
                problems.add(place, f"{name} {error}")


def _has_rows(sheet: Sheet) -> bool:
    """Whether there is more than a header."""
    return sum(not all(map(cells.is_blank, row)) for _, row in sheet.rows(sheet.separators[0])) > 1


def _as_is(cell: Cell) -> Cell:
    return cell


def _format(cell: Cell) -> int:
    if (version := cells.positive(cell)) > sc.FORMAT:
        raise ValueError(f"{version} is newer than this release reads, which is {sc.FORMAT}; upgrade hump-yard")
    return version


def _from_day_1(minute: int, cell: Cell) -> int:
    if minute < 0:
        raise ValueError(f"{cells.show(cell)} is before day 1, from which the inbound trains are counted")
    return minute
