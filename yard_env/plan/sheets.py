"""The rows of a plan's four required sheets, parsed, with times as minutes from day 1, 00:00."""

import datetime as dt
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from yard_env import limits
from yard_env.plan import layout
from yard_env.scenario.model import DAY, Scenario
from yard_env.tables import cells, times
from yard_env.tables.books import open_book
from yard_env.tables.cells import Cell
from yard_env.tables.problems import Place, Problems
from yard_env.tables.reading import Column, Table, find_table

_LAST_DAY = 10 * limits.MAX_DAYS
_SLIP = 60  # a clock time this little before the one to its left is a fault of the plan, not the next day
_CONSIST_BREAK = re.compile(r"(?<=\d\)) *[;,]")
_CONSIST_ENTRY = re.compile(r"(.+)\( *(\d{1,9}) *\)")
_DAYS = ("day_no", "arrival_day_no", "departure_day_no")
_UNREAD = {"car_no", "number_of_blocks"}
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


class Row(NamedTuple):
    """A row's values by header; a column that the sheet lacks is left out. Equal itinerary rows come as one."""

    place: Place
    values: dict[str, Any]
    copies: int = 1


class _Time(NamedTuple):
    minutes: int
    plain: bool  # a clock time, which starts again at midnight; not a duration


@dataclass(frozen=True)
class _Names:
    """Finds the scenario's name for a cell, whatever a spreadsheet or an author did to its case and spacing."""

    exact: frozenset[str]
    loose: dict[str, str]

    @classmethod
    def of(cls, names: Iterable[str], number_prefix: str = "") -> "_Names":
        exact = frozenset(names)
        spellings = [(_squeezed(name), name) for name in exact]
        if number_prefix:
            spellings += [(name[1:], name) for name in exact if re.fullmatch(rf"{number_prefix}\d+", name)]
        uses = Counter(spelling for spelling, _ in spellings)
        return cls(exact, {spelling: name for spelling, name in spellings if uses[spelling] == 1})

    def __call__(self, cell: Cell) -> str:
        return cell if isinstance(cell, str) and cell in self.exact else self.find(cells.text(cell))

    def find(self, name: str) -> str:
        return name if name in self.exact else self.loose.get(_squeezed(name), name)


def read_sheets(scenario: Scenario, path: str | Path) -> dict[str, list[Row]]:
    """Rows by sheet name. All that cannot be read is raised together, as one `InputError`."""
    book, problems, parsers = open_book(path), Problems(), _parsers(scenario)
    found = {}
    for sheet, (required, blank) in _REQUIRED.items():
        columns = [
            Column(
                header,
                _time if layout.is_time(header) else parsers[header.lower()],
                aliases=("day",) * (header == "day_no") + ("destination_of_blocks",) * (header == layout.CONSIST),
                optional=header not in required,
                blank=header not in required or header in blank,
            )
            for header in layout.HEADERS[sheet]
            if header not in _UNREAD
        ]
        with problems.collect():
            table = find_table(book.require(sheet), columns)
            found[sheet] = list(_rows(table, problems, merge=sheet == layout.ITINERARY))
    problems.raise_any()
    return found


def _rows(table: Table, problems: Problems, merge: bool) -> Iterator[Row]:
    numbers: dict[tuple[Any, ...], list[int]] = {}
    for number, values in table.records(problems):
        numbers.setdefault((0 if merge else number, *values), []).append(number)
    headers = [column.name for column in table.columns]
    for (_, *values), equal in numbers.items():
        place = table.place.at(equal[0])
        try:
            yield Row(place, _with_absolute_times(table, zip(headers, values, strict=True)), len(equal))
        except ValueError as error:
            problems.add(place, str(error))


def _with_absolute_times(table: Table, row: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Each day column dates the times that follow it. A plain clock time that steps back has passed midnight."""
    values: dict[str, Any] = {}
    day_header, midnight, latest = "", None, 0
    for header, value in row:
        if header in _DAYS:
            day_header, midnight, latest = header, None if value is None else (value - 1) * DAY, 0
        elif header not in table or (layout.is_time(header) and day_header not in table):
            continue
        elif isinstance(value, _Time):
            if midnight is None:
                raise ValueError(f"{day_header} is blank, but {header} is not")
            time = midnight + value.minutes
            while value.plain and time < latest - _SLIP:
                time += DAY
            values[header] = latest = time
        else:
            values[header] = value
    return values


def _parsers(scenario: Scenario) -> dict[str, Callable[[Cell], Any]]:
    block = _Names.of(scenario.blocks)
    return dict.fromkeys(_DAYS, _day) | {
        "block": block,
        "destination_of_block": block,
        "inbound_train_no": _Names.of((train.name for train in scenario.trains), number_prefix="i"),
        "outbound_train_no": cells.text,
        "receiving_track_no": _label("R", "r|receiving|track"),
        "track": _label("C", "c|classification|track"),
        "classification_track_no": _label("C", "c|classification|track"),
        "departure_track_no": _label("D", "d|departure|track"),
        "pullback_engine_no": _label("", "[a-z]+"),
        "number_of_railcars": cells.whole,
        layout.CONSIST: _consist_parser(block),
    }


def _squeezed(name: str) -> str:
    return "".join(unicodedata.normalize("NFC", name).split()).lstrip("'").casefold()


def _day(cell: Cell) -> int:
    if (day := cells.positive(cell)) > _LAST_DAY:
        raise ValueError(f"{cells.show(cell)} is past day {_LAST_DAY:,}; days are numbered from 1")
    return day


def _time(cell: Cell) -> _Time:
    if (minutes := times.minutes(cell)) > _LAST_DAY * DAY:
        raise ValueError(f"{cells.show(cell)} is too large")
    return _Time(minutes, minutes < DAY and not isinstance(cell, dt.timedelta))


def _label(letter: str, prefixes: str) -> Callable[[Cell], int]:
    pattern = re.compile(rf"(?:{prefixes})?(?:track)?[-_#]?(\d{{1,9}})")

    def parse(cell: Cell) -> int:
        if found := pattern.fullmatch(_squeezed(cells.text(cell))):
            return int(found[1])
        raise ValueError(f"{cells.show(cell)} is not a label like {letter}1")

    return parse


def _consist_parser(block: _Names) -> Callable[[Cell], tuple[tuple[str, int], ...]]:
    """Reads "B5(17); B6(20)" as pairs. The column is a summary, so what reads otherwise, or two ways, gives none."""
    ambiguous = any(re.search(r"\(\s*\d+\s*\)", name) for name in block.exact)

    def parse(cell: Cell) -> tuple[tuple[str, int], ...]:
        entries = [_CONSIST_ENTRY.fullmatch(entry) for entry in _CONSIST_BREAK.split(str(cell).strip()) if entry]
        pairs = tuple((block.find(entry[1]), int(entry[2])) for entry in entries if entry)
        readable = len(pairs) == len(entries) and all(name in block.exact for name, _ in pairs)
        return pairs if readable and not ambiguous else ()

    return parse
