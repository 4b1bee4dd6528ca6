"""The rows of a plan's four required sheets, parsed, with times as minutes from day 1, 00:00."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from yard_env.errors import InputError
from yard_env.plan.connections import shortest_pull
from yard_env.plan.workbook import layout
from yard_env.plan.workbook.names import Names, consist_parser, label_parser
from yard_env.plan.workbook.time_cells import HOUR, Time, read_day, read_time, unit_of
from yard_env.scenario.model import DAY, Scenario
from yard_env.scenario.snapshot import Snapshot
from yard_env.tables import cells
from yard_env.tables.books import Book, open_book
from yard_env.tables.cells import Cell
from yard_env.tables.problems import Place, Problems, warn
from yard_env.tables.reading import Column, Table, find_table

_DAYS = ("day_no", "arrival_day_no", "departure_day_no")
_UNREAD = {"car_no", "number_of_blocks"}
_NOTHING = {"nan", "nat", "none", "null", "n/a", "-"}  # how programs write a blank time or number
_ALIASES = {"day_no": ("day",), layout.CONSIST: ("destination_of_blocks",)}
# By sheet: the columns that must be there, and those of them that may have blank cells.
_REQUIRED = {
    layout.ASSIGNMENTS: (layout.HEADERS[layout.ASSIGNMENTS], ("ending_time",)),
    layout.INBOUND: (layout.HEADERS[layout.INBOUND], ("day_no", *layout.ARRIVAL)),
    layout.OUTBOUND: (("outbound_train_no", "day_no", *layout.PULL, "departure_track_no"), (layout.PULL[-1],)),
    layout.ITINERARY: (
        ("destination_of_block", "inbound_train_No", "outbound_train_no"),
        ("inbound_train_No", "outbound_train_no"),
    ),
}
# What a sheet's name has in it, if it is not the official one.
_NAME_PARTS = {
    layout.ASSIGNMENTS: "assign|block|classif",
    layout.INBOUND: "inbound|arriv",
    layout.OUTBOUND: "outbound|depart",
    layout.ITINERARY: "itiner|car",
}


class Row(NamedTuple):
    """A row's values by header; a column that the sheet lacks is left out.

    Itinerary rows that differ only in their car's id come as one, with an id, or "", for each.
    """

    place: Place
    values: dict[str, Any]
    cars: list[str]


class _ByColumn(Problems):
    """Keeps a table's problems, each of which starts with its column's name, to tell of a bad column once."""

    def __init__(self) -> None:
        super().__init__()
        self._found: dict[tuple[Place, str], list[tuple[Place, str]]] = defaultdict(list)

    def add(self, place: Place, cause: str) -> None:
        self._found[place.at(None), cause.split()[0]].append((place, cause))

    def tell(self, problems: Problems) -> None:
        for found in sorted(self._found.values(), key=lambda found: found[0][0].row or 0):
            (place, cause), more = found[0], len(found) - 1
            problems.add(place, f"{cause} (the first of {more + 1:,} such rows)" if more else cause)


def read_sheets(scenario: Scenario, path: str | Path) -> dict[str, list[Row]]:
    """Rows by sheet name. All that cannot be read is raised together, as one `InputError`."""
    book, problems, parsers = open_book(path), Problems(), _parsers(scenario)
    found, faults = {}, {sheet: _ByColumn() for sheet in _REQUIRED}
    for sheet in _REQUIRED:
        with problems.collect():
            table = _find(book, sheet, list(_columns(sheet, parsers, bool(scenario.snapshot))))
            found[sheet] = list(_rows(table, faults[sheet], merge=sheet == layout.ITINERARY))
    unit = HOUR
    try:
        unit = _unit(scenario, found)
    except ValueError as error:
        problems.add(book.place, str(error))
    for sheet, rows in found.items():
        for row in rows:
            try:
                _settle_times(row.values, unit)
            except ValueError as error:
                faults[sheet].add(row.place, str(error))
        faults[sheet].tell(problems)
    problems.raise_any()
    if unit == DAY:
        warn(book.place, "its times are bare numbers that fit as fractions of a day, so 0.5 is read as 12:00")
    return found


def _columns(sheet: str, parsers: Mapping[str, Callable[[Cell], Any]], snapshot: bool) -> Iterator[Column]:
    required, blank = _REQUIRED[sheet]
    blank = (*blank, *layout.PULL) if snapshot else blank  # the pulls that ended before it are not known
    for header in (*layout.HEADERS[sheet], *[layout.CAR_ID] * (sheet == layout.ITINERARY)):
        if header not in _UNREAD:
            parse = parsers["time" if layout.is_time(header) else header.lower()]
            may_be_blank = header not in required or header in blank
            if may_be_blank and not isinstance(parse, Names):
                parse = partial(_unless_nothing, parse)
            aliases = _ALIASES.get(header, ())
            yield Column(header, parse, aliases=aliases, optional=header not in required, blank=may_be_blank)


def _unless_nothing(parse: Callable[[Cell], Any], cell: Cell) -> Any:
    return None if isinstance(cell, str) and cell.strip().casefold() in _NOTHING else parse(cell)


def _find(book: Book, name: str, columns: list[Column]) -> Table:
    """The table on the sheet of this name or, failing that, on the one sheet of a like name that has its columns."""
    if sheet := book.find(name):
        return find_table(sheet, columns)
    official = {cells.key(other) for other in layout.HEADERS}
    alike = [
        s for s in book.sheets if cells.key(s.name) not in official and re.search(_NAME_PARTS[name], cells.key(s.name))
    ]
    tables = []
    for sheet in alike:
        with suppress(InputError):
            tables.append(find_table(sheet, columns))
    if len(tables) > 1:
        names = " and ".join(repr(table.sheet.name) for table in tables)
        raise InputError(f"{book.place}: {names} could each be the sheet {name!r}; give the right one that name")
    return tables[0] if tables else find_table(alike[0] if len(alike) == 1 else book.require(name), columns)


def _rows(table: Table, problems: Problems, merge: bool) -> Iterator[Row]:
    rows: dict[Any, Row] = {}
    headers = [column.name for column in table.columns]
    for number, values in table.records(problems):
        car = values.pop() if merge else None
        if (key := tuple(values) if merge else number) not in rows:
            given = {h: value for h, value in zip(headers, values, strict=False) if h in table or h in _DAYS}
            rows[key] = Row(table.place.at(number), _dated_only(table, given), [])
        rows[key].cars.append(car or "")
    yield from rows.values()


def _dated_only(table: Table, values: dict[str, Any]) -> dict[str, Any]:
    """Without the times whose day column the sheet lacks, unless they bring their own day."""
    kept, dated = {}, True
    for header, value in values.items():
        dated = header in table if header in _DAYS else dated
        if dated or not layout.is_time(header) or (value and value.kind == "absolute"):
            kept[header] = value
    return kept


def _unit(scenario: Scenario, sheets: Mapping[str, list[Row]]) -> int:
    every = (value for rows in sheets.values() for row in rows for value in row.values.values())
    numbers = {time.value for time in every if isinstance(time, Time) and time.kind == "number"}
    yard, jobs = scenario.yard, []
    humping = {train.name: yard.hump_minutes(train.size) for train in scenario.trains}
    for _, values, _ in sheets.get(layout.INBOUND, ()):
        jobs.append((values[layout.ARRIVAL[2]], values[layout.ARRIVAL[3]], humping.get(values["inbound_train_no"], 0)))
    for _, values, _ in sheets.get(layout.OUTBOUND, ()):
        jobs.append((values[layout.PULL[1]], values[layout.PULL[2]], shortest_pull(yard)))
    return unit_of(numbers, [job for job in jobs if all(job)])


def _settle_times(values: dict[str, Any], unit: int) -> None:
    """Turn a row's times into minutes. Each day column dates the times that follow it, and is then dropped."""
    day_header, day, latest = "", None, 0
    for header, value in list(values.items()):
        if header in _DAYS:
            day_header, day, latest = header, values.pop(header), 0
        elif isinstance(value, Time):
            if day is None and value.kind != "absolute":
                raise ValueError(f"{day_header} is blank, but {header} is not")
            values[header] = latest = value.minute(((day or 1) - 1) * DAY, latest, unit)


def _parsers(scenario: Scenario) -> dict[str, Callable[[Cell], Any]]:
    identity, block, trains = scenario.identity, Names(scenario.blocks), [train.name for train in scenario.trains]
    numbers = ((name[1:], name) for name in trains if re.fullmatch(r"i\d+", name))
    symbols = ((identity.symbols[name], name) for name in trains if name in identity.symbols)
    snapshot = scenario.snapshot or Snapshot()
    cars = [car for cut in (*snapshot.bowl, *snapshot.aboard) for car in cut.ids]
    cars += (car for blocks in identity.car_ids.values() for ids in blocks.values() for car in ids)
    return dict.fromkeys(_DAYS, partial(read_day, identity)) | {
        "time": partial(read_time, identity),
        "block": block,
        "destination_of_block": block,
        "inbound_train_no": Names(trains, (*numbers, *symbols)),
        "outbound_train_no": Names([*scenario.scheduled, *(train.train for train in snapshot.outbound)]),
        "receiving_track_no": label_parser("R", "r|receiving|track"),
        "track": label_parser("C", "c|classification|track"),
        "classification_track_no": label_parser("C", "c|classification|track"),
        "departure_track_no": label_parser("D", "d|departure|track"),
        "pullback_engine_no": label_parser("", "[a-z]+"),
        "number_of_railcars": cells.whole,
        layout.CONSIST: consist_parser(block),
        layout.CAR_ID: Names(cars),
    }
