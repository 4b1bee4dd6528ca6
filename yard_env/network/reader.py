"""Read a network from a workbook or a folder of CSV files, reporting every problem at once."""

import warnings
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from yard_env.errors import InputError, InputWarning
from yard_env.network import fields
from yard_env.network.assignment import assign_blocks
from yard_env.network.model import (
    MAX_DAYS,
    MAX_YARDS,
    STAYS,
    WEEK,
    Assignments,
    Demand,
    Network,
    Route,
    ScheduledTrain,
    Terminal,
    path_text,
    pure_blocks,
)
from yard_env.network.settings import FORMAT_VERSION, apply_settings
from yard_env.tables import cells
from yard_env.tables.books import open_book
from yard_env.tables.cells import Cell, key
from yard_env.tables.problems import Place, Problems
from yard_env.tables.reading import Column, find_table, is_empty

_TABLES = ("settings", "yards", "routes", "links", "demand", "blocks", "trains", "assignments")
_KM = Column("km", fields.between(0.001, 50_000), aliases=("length", "distance"))
_PRIORITY = Column("priority", fields.flag, aliases=("special handle",), optional=True, blank=True, default=False)
_DAY = Column("day", fields.weekday, aliases=("weekday",), optional=True, blank=True)
_TRAIN = Column("train", fields.label, aliases=("train id", "train number"))
_BLOCK = Column("block", fields.label)
_YARD_ALIASES = ("yard id", "yard number")


def read_network(path: str | Path, *, schedule: bool = True, assignments: bool = True) -> Network:
    """Read a network and its operations plan.

    Args:
        path: A folder with a CSV file for each table, or a workbook with a sheet for each.
        schedule: False leaves the trains and their assignments unread.
        assignments: False leaves only the assignments unread.

    Raises:
        InputError: The files cannot be used. Every problem is listed.
    """
    reader = _Reader(path)
    settings = reader.settings()
    yards = reader.yards()
    network = Network(
        name=str(path),
        yards=yards,
        routes=tuple(reader.routes()),
        links=tuple(reader.links()),
        demand=tuple(reader.demand()),
        blocks=reader.blocks() or pure_blocks(yards),
        trains=tuple(reader.trains()) if schedule else (),
    )
    assigned = reader.assignments(network) if schedule and assignments else {}
    network = apply_settings(network, settings, reader.problems)
    if not (reader.problems or network.routes or network.links):
        reader.problems.add(reader.book.place, "has no routes and no links; give a table of either")
    reader.problems.raise_any()
    if network.trains and assignments and not assigned:
        _warn(f"{path}: has no assignments; the suggested ones are used")
        assigned = assign_blocks(network)
    return replace(network, assignments=assigned)


class _Reader:
    def __init__(self, path: str | Path) -> None:
        self.book, self.problems = open_book(path), Problems()
        self._first_rows: dict[tuple[Place, Hashable], int | None] = {}
        self._names = fields.YardNames(())
        self._damaged: set[str] = set()  # tables with rows missing, so not to be checked against
        for sheet in self.book.sheets:
            close = get_close_matches(key(sheet.name), _TABLES, 1, 0.8)
            if close and not self.book.find(close[0], close[0].removesuffix("s")):
                _warn(f"{sheet.place}: is not read; did you mean to call it {close[0]!r}?")

    def settings(self) -> list[tuple[Place, str, Cell]]:
        """The rows to apply. A newer format is refused first, as its other tables may not read."""
        rows = []
        columns = Column("setting", cells.text, aliases=("name", "parameter")), Column("value", lambda cell: cell)
        for place, (name, value) in self._rows("settings", *columns):
            if key(name) == "formatversion":
                _require_known_format(place, value)
            elif key(name).startswith("closed") or self._is_new(place, key(name), f"setting {name!r}"):
                rows.append((place, name, value))
        return rows

    def yards(self) -> dict[str, Terminal]:
        """Every yard that is named, so that a bad number here does not make it unknown in other tables."""
        name = Column("yard", fields.label, aliases=_YARD_ALIASES)
        minutes = fields.between(0, 10_000)
        columns = (
            Column("type", fields.kind, optional=True, blank=True, default=""),
            *(Column(duration, minutes) for duration in ("prep_min", "switch_min_per_car", "build_min")),
        )
        yards = {
            yard: Terminal("", 0, 0, 0)
            for place, (yard,) in self._rows("yards", name, required=True)
            if self._is_new(place, yard, f"yard {yard!r}")
        }
        if not 2 <= len(yards) <= MAX_YARDS:
            if "yards" not in self._damaged:
                self.problems.add(self.book.place, f"has {len(yards)} yards; it must have from 2 to {MAX_YARDS}")
            self.problems.raise_any()
        self._names = fields.YardNames(yards)
        return yards | {yard: Terminal(*values) for _, (yard, *values) in self._rows("yards", name, *columns)}

    def routes(self) -> Iterator[Route]:
        path = Column("path", self._names.path, aliases=("route path",))
        for place, (yards, km, *ends) in self._rows("routes", path, _KM, *self._ends(optional=True)):
            for end, given, verb in zip((yards[0], yards[-1]), ends, ("start", "end"), strict=True):
                if given not in (None, end):
                    self.problems.add(place, f"path {path_text(yards)!r} does not {verb} at yard {given!r}")
            yield Route(yards, km)

    def links(self) -> Iterator[Route]:
        one_way = Column("one_way", fields.flag, optional=True, blank=True, default=False)
        found: dict[tuple[str, ...], float] = {}
        for place, (origin, destination, km, single) in self._rows("links", *self._ends(), _KM, one_way):
            if origin == destination:
                self.problems.add(place, f"the link joins yard {origin!r} to itself")
            for path in ((origin, destination), (destination, origin))[: 1 if single else 2]:
                if found.setdefault(path, km) != km:
                    cause = f"link {path_text((origin, destination))!r} is also listed with {found[path]:g} km"
                    self.problems.add(place, f"{cause}; keep one, or mark both one_way")
        return (Route(path, km) for path, km in found.items())

    def demand(self) -> Iterator[Demand]:
        ready = Column("ready_time", fields.ready_time, aliases=("ready", "time", "slot"))
        cars = Column("cars", fields.between(0, 1_000_000, cells.whole))
        seen, repeats = set(), []
        for place, values in self._rows("demand", *self._ends(), ready, cars, _PRIORITY, _DAY, required=True):
            demand = Demand(*values)
            if (alike := demand._replace(cars=0)) in seen:
                repeats.append(place)
            seen.add(alike)
            yield demand
        if repeats:
            others = f" (as do {len(repeats) - 1:,} more)" if repeats[1:] else ""
            _warn(f"{repeats[0]}: repeats an earlier row's yards and time{others}; the cars are added up")

    def blocks(self) -> dict[tuple[str, str], str]:
        blocks = {}
        columns = self._yard(), self._ends()[1], _BLOCK
        for place, (yard, destination, block) in self._rows("blocks", *columns):
            if yard == destination and block != STAYS:
                self.problems.add(place, f"cars for yard {yard!r} have arrived there; their block must be {STAYS}")
            if self._is_new(place, (yard, destination), f"destination {destination!r} at yard {yard!r}"):
                blocks[yard, destination] = block
        return blocks

    def trains(self) -> Iterator[ScheduledTrain]:
        origin, destination = self._ends()
        columns = (
            Column("build_time", fields.time_of_day, aliases=("scheduled build time", "time")),
            origin,
            Column("connection", self._names.connection, aliases=("connection yard",), optional=True, blank=True),
            destination,
            Column("speed_kmh", fields.between(1, 500), aliases=("speed",)),
            _PRIORITY,
            Column("every_days", fields.between(1, MAX_DAYS, cells.whole), optional=True, blank=True),
            _DAY,
        )
        rows = self._rows("trains", _TRAIN, *columns, required=True)
        for place, (name, time, *yards, speed, priority, every_days, day) in rows:
            stops = tuple(yard for yard in yards if yard is not None)
            if len(set(stops)) < len(stops):
                self.problems.add(place, f"train {name!r} stops at one yard twice")
                self._damaged.add("trains")
            elif self._is_new(place, name, f"train {name!r}"):
                yield ScheduledTrain(name, time, stops, speed, priority, every_days or (WEEK if day else 1), day or 1)

    def assignments(self, network: Network) -> Assignments:
        trains = {train.name: train for train in network.trains}
        found: dict[tuple[str, str], tuple[str, ...]] = {}
        for place, (train, yard, block) in self._rows("assignments", _TRAIN, self._yard(), _BLOCK):
            self._check_pickup(place, trains, train, yard)
            if block == STAYS:
                self.problems.add(place, f"block {STAYS} stays in its yard; no train can collect it")
            elif (yard, block) not in network.destinations and "blocks" not in self._damaged:
                self.problems.add(place, f"yard {yard!r} has no block {block!r}")
            if self._is_new(place, (train, yard, block), f"block {block!r} of yard {yard!r} on train {train!r}"):
                found[train, yard] = (*found.get((train, yard), ()), block)
        return found

    def _check_pickup(self, place: Place, trains: Mapping[str, ScheduledTrain], train: str, yard: str) -> None:
        if train in trains and yard not in trains[train].stops[:-1]:
            self.problems.add(place, f"train {train!r} does not start or connect at yard {yard!r}")
        elif train not in trains and "trains" not in self._damaged:
            self.problems.add(place, f"train {train!r} is not in the trains table")

    def _yard(self) -> Column:
        return Column("yard", self._names.yard, aliases=_YARD_ALIASES)

    def _ends(self, optional: bool = False) -> tuple[Column, Column]:
        return (
            Column("origin", self._names.yard, aliases=("from", "origin yard"), optional=optional),
            Column("destination", self._names.yard, aliases=("to", "destination yard"), optional=optional),
        )

    def _rows(self, table: str, *columns: Column, required: bool = False) -> list[tuple[Place, list[Any]]]:
        """The rows that parse. The others, and a missing table or column, go to `problems`."""
        rows, complete = [], False
        with self.problems.collect():
            names = table, table.removesuffix("s")
            sheet = self.book.require(*names) if required else self.book.find(*names)
            if sheet is None or (not required and is_empty(sheet)):
                return []
            found = find_table(sheet, columns)
            rows = [(found.place.at(row), values) for row, values in found.records(self.problems)]
            complete = len(rows) == sum(1 for _ in found.rows())
        if not complete:
            self._damaged.add(table)
        return rows

    def _is_new(self, place: Place, identity: Hashable, what: str) -> bool:
        first = self._first_rows.setdefault((place.at(None), identity), place.row)
        if first != place.row:
            self.problems.add(place, f"{what} is already on row {first}")
        return first == place.row


def _require_known_format(place: Place, cell: Cell) -> None:
    try:
        version = cells.positive(cell)
    except ValueError as error:
        raise InputError(f"{place}: format_version {error}") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place}: the network is in format {version}, and this release reads up to {FORMAT_VERSION}; "
            "upgrade hump-yard"
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
