"""Reads the yard out of a workbook: the parameters, combinations and initial inventory."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from yard_env.inputs import layout, names
from yard_env.inputs.settings import PARSERS, Given, build_yard
from yard_env.inputs.site import Site, Window, day_and_time, track_number
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY, Stock
from yard_env.tables import cells, times
from yard_env.tables.books import Book, Sheet
from yard_env.tables.cells import Cell
from yard_env.tables.problems import Place, Problems, warn
from yard_env.tables.reading import Column, find_table, is_empty

_PARAMETER_COLUMNS = (
    Column("parameter", str, aliases=("parameters", "name", "setting"), blank=True, default=""),
    Column("value", lambda cell: cell, aliases=("values",), blank=True),
)
_COMBINATION = Column("combination", str, aliases=("combinations", "sequence", "pattern", "blocks", "block 1"))
_OPENINGS = {cells.key("".join(row.label.split()[: row.opening_words])): name for name, row in layout.ROWS.items()}
_OTHER_UNIT = re.compile(r"[(/\[]\s*(h|hrs?|hours?|s|secs?|seconds?|m|meters|metres|ft|feet)\s*[)\]]", re.IGNORECASE)


def read_site(book: Book, problems: Problems) -> Site:
    """The workbook's yard. It is of use only when no problem was added."""
    given: dict[str, Given] = {}
    place = book.place
    with problems.collect():
        sheet = book.require(*layout.PARAMETERS)
        place, given = sheet.place, _read_parameters(sheet, problems)
    _value(given, "humps", _one_hump, problems)
    spelling = _value(given, "spelling", _spelling, problems) or names.PLAIN
    yard = build_yard(_settings(given, problems), place, problems)

    combinations, inventory = [], []
    with problems.collect():
        combinations = list(_read_combinations(book, spelling, problems))
    with problems.collect():
        inventory = list(_read_inventory(book, spelling, problems))
    with problems.collect(book.place):
        yard = replace(yard, combinations=tuple(blocks for _, blocks in combinations))
    listed_at = {block: where for where, blocks in reversed(combinations) for block in blocks}
    calendar = Identity(
        first_date=_value(given, "first_date", _date, problems),
        clock_changes=_value(given, "clock_changes", _clock_changes, problems) or (),
    )
    return Site(yard, place, _window(given, problems), tuple(inventory), listed_at, spelling, calendar=calendar)


def _read_parameters(sheet: Sheet, problems: Problems) -> dict[str, Given]:
    given: dict[str, Given] = {}
    named = set()
    for row, (label, value) in find_table(sheet, _PARAMETER_COLUMNS).records(problems):
        place, label = sheet.place.at(row), " ".join(label.split())
        named.add(name := _row_name(label))
        if name is None:
            if value is not None:
                warn(place, f"{cells.show(label)} is not a known parameter and is not used")
        elif value is None:
            problems.add(place, f"{label!r} has no value")
        elif _OTHER_UNIT.search(label):
            problems.add(place, f"{label!r} is in another unit; give it as {layout.ROWS[name].label!r}")
        else:
            _add(given, name, Given(value, place, repr(label)), problems)
    for name, (label, _, optional) in layout.ROWS.items():
        if not optional and name not in named:
            problems.add(sheet.place, f"the parameter {label!r} is missing")
    return given


def _row_name(label: str) -> str | None:
    """A row goes by its official label or by its setting's name."""
    key = cells.key(label)
    official = (name for opening, name in _OPENINGS.items() if key.startswith(opening))
    return next(official, None) or next((name for name in layout.ROWS if cells.key(name) == key), None)


def _add(given: dict[str, Given], name: str, new: Given, problems: Problems) -> None:
    first = given.setdefault(name, new)
    if cells.show(first.value) != cells.show(new.value):
        both = f"{cells.show(new.value)}, but row {first.place.row} gives it as {cells.show(first.value)}"
        problems.add(new.place, f"{new.label} is {both}")


def _value(given: dict[str, Given], name: str, parse: Callable[[Cell], Any], problems: Problems) -> Any:
    """A row's parsed value; `None` if it is absent or wrong."""
    if name in given:
        value, place, label = given[name]
        try:
            return parse(value)
        except ValueError as error:
            problems.add(place, f"{label}: {error}")
    return None


def _settings(given: dict[str, Given], problems: Problems) -> dict[str, Given]:
    settings = {name: entry for name, entry in given.items() if name in PARSERS}
    if single := given.get("single_pull"):
        per_cut = _value(given, "pull_per_cut", cells.whole, Problems())  # `build_yard` reports a bad one
        meaning, implied, value = layout.pull_rule(per_cut or 0)
        _add(settings, meaning, single, problems)
        settings.setdefault(implied, single._replace(value=value))
    return settings


def _window(given: dict[str, Given], problems: Problems) -> Window | None:
    hours = _value(given, "horizon", _horizon, problems)
    days = _value(given, "evaluation", _days, problems)
    opens = _value(given, "opens", day_and_time, problems)
    if not (hours and days):
        return None
    start, end = (days[0] - 1) * DAY + hours[0], (days[-1] - 1) * DAY + hours[1]
    if end <= start:
        problems.add(given["evaluation"].place, "the evaluation period, at the planning horizon's times, has no length")
        return None
    with suppress(KeyError, ValueError):
        if cells.whole(str(given["warm_up"].value).lower().partition("d")[0]) != days[0] - 1:
            warn(given["warm_up"].place, f"the warm up period is not used; scoring starts on day {days[0]}")
    return Window(start, end, opens, opening_time=hours[0])


def _horizon(cell: Cell) -> tuple[int, int]:
    clocks = re.split(r"[-\u2010-\u2015~]|\bto\b", re.sub(r"[,(]?\s*day\s*\d+[,)]?", "", str(cell).lower()))
    if len(clocks) != 2:
        raise ValueError(f"{cells.show(cell)} is not two times, such as '00:00-24:00'")
    return times.minutes(clocks[0]), times.minutes(clocks[1])


def _days(cell: Cell) -> list[int]:
    day = r"(?:days?)?\s*(\d+)"
    found = re.fullmatch(rf"{day}(?:\s*(?:[-\u2010-\u2015~]|to)\s*{day})?", cells.text(cell).lower())
    if not found:
        raise ValueError(f"{cells.show(cell)} is not a day or a span of days, such as 'day 3-day 18'")
    return [cells.positive(number) for number in found.groups() if number]


def _date(cell: Cell) -> dt.date:
    if not (date := times.moment(cell).date):
        raise ValueError(f"{cells.show(cell)} is not a date")
    return times.settle_dates([date])[date]


def _clock_changes(cell: Cell) -> tuple[tuple[int, int], ...]:
    found = [re.fullmatch(r"([+-]\d{1,3}) at (.+)", part.strip()) for part in str(cell).split(";")]
    if not all(found):
        raise ValueError(f"{cells.show(cell)} is not a list of changes such as '+60 at day 2, 02:00'")
    return tuple(sorted((day_and_time(change[2]), int(change[1])) for change in found if change))


def _one_hump(cell: Cell) -> None:
    if cells.whole(cell) != 1:
        raise ValueError(f"{cells.show(cell)} humps cannot be planned; there must be one")


def _spelling(cell: Cell) -> names.Spelling:
    if cells.key(cell) != "json":
        raise ValueError(f"{cells.show(cell)} is not known; write JSON or remove the row")
    return names.JSON


def _read_combinations(
    book: Book, spelling: names.Spelling, problems: Problems
) -> Iterator[tuple[Place, tuple[str, ...]]]:
    """A row is one combination: in one cell, or spread over the next columns if these have no header of their own."""
    sheet = book.find(*layout.COMBINATIONS)
    if sheet is None or is_empty(sheet):
        warn(book.place, f"the sheet {layout.COMBINATIONS[0]!r} is missing or empty, so no two blocks share a train")
        return
    table = find_table(sheet, [_COMBINATION])
    first = table.positions[_COMBINATION.name]
    others = {n for n, header in enumerate(table.header) if not re.fullmatch(r"(block\d+)?", cells.key(header))}
    for row, entries in table.rows():
        listed = [cell for n, cell in enumerate(entries) if n == first or (n > first and n not in others)]
        listed = [cell for cell in listed if not cells.is_blank(cell)]
        if listed and not (len(listed) == 1 and str(listed[0]).isalpha() and _COMBINATION.positions(listed)):
            try:
                yield sheet.place.at(row), tuple(block for cell in listed for block in spelling.read_combination(cell))
            except ValueError as error:
                problems.add(sheet.place.at(row), f"combination {error}")


def _read_inventory(book: Book, spelling: names.Spelling, problems: Problems) -> Iterator[tuple[Place, Stock]]:
    sheet = book.find(*layout.INVENTORY)
    if sheet is None or is_empty(sheet):
        return
    columns = (
        Column("track", track_number, aliases=("track no", "classification track", "classification track no")),
        Column("block", spelling.read_block, aliases=("destination",)),
        Column("cars", cells.whole, aliases=("number of cars", "number of railcars", "railcars")),
    )
    for row, stock in find_table(sheet, columns).records(problems):
        if stock[-1]:
            yield sheet.place.at(row), Stock(*stock)
