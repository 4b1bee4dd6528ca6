"""Writes a scenario in the competition's input layout, so that it reads back the same."""

from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Literal

import pandas as pd

from yard_env.errors import InputError
from yard_env.inputs import layout, names
from yard_env.inputs.settings import AREAS, PARSERS
from yard_env.inputs.site import Window, show_clock, show_day_and_time
from yard_env.inputs.snapshot.cells import CARS, HEAD, JOBS, TRAINS, read_ids, write_ids
from yard_env.inputs.snapshot.writer import snapshot_tables
from yard_env.scenario.model import DAY, Scenario, Yard
from yard_env.scenario.operations import Closure, Departure
from yard_env.tables.cells import Cell
from yard_env.tables.dates import WEEKDAYS
from yard_env.tables.writing import require_rows_fit, write_csv_folder, write_workbook


def write_scenario(scenario: Scenario, path: str | Path, format: Literal["xlsx", "csv"] = "xlsx") -> None:
    """Write a scenario so that it reads back equal, except that only a snapshot keeps its announced trains.

    Args:
        scenario: The scenario to write.
        path: The workbook, or the folder that gets a CSV file for each sheet.
        format: "xlsx" or "csv".
    """
    if format == "xlsx":
        if Path(path).suffix.lower() != ".xlsx":
            raise InputError(f"{path}: a workbook's name must end in .xlsx; for a folder of CSV files use --format csv")
        require_rows_fit(path, layout.TRAINS[0], sum(train.size for train in scenario.trains))
    spelling = names.PLAIN if _has_plain_names(scenario) else names.JSON
    values = _yard_values(scenario.yard) | _window_values(scenario) | {"source": repr(scenario.name)[1:-1] or "-"}
    if spelling is names.JSON:
        values["spelling"] = "JSON"
    parameters = [(row.label, values[name]) for name, row in layout.ROWS.items() if name in values]
    combinations = [spelling.write_combination(blocks) for blocks in scenario.yard.combinations]
    inventory = [(f"C{track}", spelling.write_block(block), cars) for track, block, cars in scenario.inventory]
    sheets = {
        layout.PARAMETERS[0]: pd.DataFrame(parameters, columns=["Parameter", "Value"]),
        layout.COMBINATIONS[0]: pd.DataFrame({"combination": combinations}),
        layout.TRAINS[0]: _trains(scenario, spelling),
    }
    if inventory or format == "csv":  # in a folder, an older inventory file must not outlive its scenario
        sheets[layout.INVENTORY[0]] = pd.DataFrame(inventory, columns=["track", "block", "cars"])
    operations = {
        layout.TIMETABLE[0]: _timetable(scenario.departures, spelling, scenario),
        layout.CLOSURES[0]: _closures(scenario),
        **snapshot_tables(scenario, spelling),
    }
    if scenario.snapshot:  # even when empty, to be filled in
        sheets |= {name: operations[name] for name in (HEAD, TRAINS, CARS, JOBS)}
    sheets |= {name: rows for name, rows in operations.items() if len(rows) or Path(path, f"{name}.csv").exists()}
    (write_workbook if format == "xlsx" else write_csv_folder)(path, sheets)


def plain_timetable(departures: Sequence[Departure], source: str) -> pd.DataFrame:
    """Daily departures as the table of a timetable file, with an empty `max_cars` to fill in."""
    for block in {block for row in departures for block in row.blocks}:
        if not _reads_back(names.PLAIN.read_combination, block, (block,)):
            raise InputError(f"{source}: block {block!r} cannot stand in a timetable's list of blocks; rename it")
    rows = [(row.train, show_clock(row.time), ", ".join(row.blocks), row.max_cars) for row in departures]
    return pd.DataFrame(rows, columns=["train", "time", "blocks", "max_cars"], dtype=object)


def _timetable(departures: Sequence[Departure], spelling: names.Spelling, scenario: Scenario) -> pd.DataFrame:
    rows = [
        (
            spelling.write_block(row.train),
            _day(row, scenario),
            show_clock(row.time),
            spelling.write_combination(row.blocks),
            row.max_cars,
        )
        for row in departures
    ]
    return pd.DataFrame(rows, columns=["train", "day", "time", "blocks", "max_cars"], dtype=object)


def _closures(scenario: Scenario) -> pd.DataFrame:
    rows = [
        (
            row.resource,
            _day(row, scenario),
            show_clock(row.start),
            show_clock(row.end),
            "yes" if row.announced else "no",
        )
        for row in scenario.closures
    ]
    return pd.DataFrame(rows, columns=["resource", "day", "start", "end", "announced"], dtype=object)


def _day(row: Departure | Closure, scenario: Scenario) -> Cell | None:
    if row.day is None:
        return None if row.weekday is None else WEEKDAYS[row.weekday]
    if row.day >= 1:
        return row.day
    if not (first_date := scenario.identity.first_date):
        raise InputError(f"{scenario.name}: {row[0]} is on day {row.day}; without dates, days are written from 1")
    return str(first_date + timedelta(row.day - 1))


def _yard_values(yard: Yard) -> dict[str, Cell]:
    values: dict[str, Cell] = {name: getattr(yard, name) for name in PARSERS if hasattr(yard, name)} | {"humps": 1}
    for area in AREAS:
        tracks = getattr(yard, area)
        values[f"{area}_tracks"] = len(tracks)
        values[f"{area}_capacity"] = tracks[0] if len(set(tracks)) == 1 else "; ".join(map(str, tracks))
    meaning, implied, value = layout.pull_rule(yard.pull_per_cut)
    values["single_pull"] = values.pop(meaning)
    if values[implied] == value:
        del values[implied]
    for name in ("pull_per_cut", "outbound_inspection", "max_delay", "priority_after"):
        if getattr(yard, name) == getattr(Yard, name):
            del values[name]
    if float(f"{yard.hump_rate:.15g}") != yard.hump_rate:  # more digits than a workbook keeps of a number
        values["hump_rate"] = str(yard.hump_rate)
    return values


def _window_values(scenario: Scenario) -> dict[str, Cell]:
    start, end = scenario.window_start, scenario.window_end
    first, last = start // DAY + 1, -(-end // DAY)
    values: dict[str, Cell] = {
        "horizon": f"{show_clock(start % DAY)}-{show_clock(end - (last - 1) * DAY)}",
        "warm_up": f"{first - 1} days",
        "evaluation": f"day {first}" if first == last else f"day {first}-day {last}",
    }
    official = Window(start, end, opening_time=start % DAY)
    implied = scenario.trains and official.settle(scenario.trains[0].due // DAY + 1, last)[0] == scenario.opens
    if not (implied or scenario.snapshot):
        values["opens"] = show_day_and_time(scenario.opens)
    if scenario.identity.first_date:
        values["first_date"] = str(scenario.identity.first_date)
    if changes := scenario.identity.clock_changes:
        values["clock_changes"] = "; ".join(f"{forward:+} at {show_day_and_time(at)}" for at, forward in changes)
    return values


def _trains(scenario: Scenario, spelling: names.Spelling) -> pd.DataFrame:
    """A row a car. Symbols and car ids follow the official columns, where the scenario has any."""
    table = pd.DataFrame(_cars(scenario, spelling), columns=["day", "train_id", "time", "block", "seq_nr"])
    identity, symbols, ids = scenario.identity, list[str](), list[str]()
    if not (identity.symbols or identity.car_ids):
        return table
    for train in scenario.trains:
        symbols += [identity.symbols.get(train.name, "")] * train.size
        for block, cars in train.cars.items():
            ids += [*identity.car_ids.get(train.name, {}).get(block, ()), *[""] * cars][:cars]
    added = {"symbol": symbols, "car_id": ids}
    return table.assign(
        **{key: [spelling.write_block(n) if n else None for n in cells] for key, cells in added.items()}
    )


def _cars(scenario: Scenario, spelling: names.Spelling) -> Iterator[tuple[Cell, ...]]:
    for train in scenario.trains:
        day, clock = divmod(train.due, DAY)
        arrival = day + 1, spelling.write_train(train.name), timedelta(minutes=clock)
        blocks = (name for block, cars in train.cars.items() for name in [spelling.write_block(block)] * cars)
        yield from ((*arrival, block, position) for position, block in enumerate(blocks, 1))


def _has_plain_names(scenario: Scenario) -> bool:
    """Whether every name reads back unchanged from a plain cell."""
    plain, trains, identity = names.PLAIN, [train.name for train in scenario.trains], scenario.identity
    lists = {*scenario.yard.combinations, *(row.blocks for row in scenario.departures)}
    combined = {block for blocks in lists for block in blocks}
    ids = (car for consist in identity.car_ids.values() for cars in consist.values() for car in cars if car)
    others = {*scenario.blocks, *(row.train for row in scenario.departures), *identity.symbols.values(), *ids}
    cuts = (*scenario.snapshot.bowl, *scenario.snapshot.aboard) if scenario.snapshot else ()
    if snapshot := scenario.snapshot:
        trains += [*{cut.inbound for cut in cuts if cut.inbound}, *(train.name for train in scenario.expected)]
        others |= {*snapshot.left, *(t.train for t in snapshot.outbound), *(c for cut in cuts for c in cut.ids if c)}
    return (
        all(name.isprintable() and "_x" not in name for name in (*trains, *others, *combined))
        and all(_reads_back(plain.read_train, plain.write_train(name), name) for name in trains)
        and all(_reads_back(plain.read_block, name, name) for name in others)
        and all(_reads_back(plain.read_combination, plain.write_combination(blocks), blocks) for blocks in lists)
        and all(_reads_back(partial(read_ids, plain), write_ids(plain, cut.ids), cut.ids) for cut in cuts if cut.ids)
        and not any(" " in block for block in combined.difference(scenario.blocks))
    )


def _reads_back(read: Callable[[Cell], object], cell: Cell, value: object) -> bool:
    try:
        return read(cell) == value
    except ValueError:
        return False
