"""One way in for every kind of scenario: a workbook, a CSV folder, a train list, a preset or the worked example."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from yard_env.errors import InputError
from yard_env.inputs import layout, names
from yard_env.inputs.assembly import add_operations, assemble
from yard_env.inputs.settings import Settings, build_yard, yard_with_settings
from yard_env.inputs.site import Site, Unread, Window, show_day_and_time
from yard_env.inputs.snapshot.reader import with_snapshot
from yard_env.inputs.snapshot.sheets import SnapshotRows, read_snapshot_rows, snapshot_sheets
from yard_env.inputs.train_list.hints import Hints, merge_hints, parse_hints
from yard_env.inputs.train_list.reader import TrainList, lists_trains, read_trains
from yard_env.inputs.yard_file import read_yard_file
from yard_env.inputs.yard_sheets import read_site
from yard_env.scenario.example import worked_example
from yard_env.scenario.model import DAY, Scenario
from yard_env.scenario.snapshot import Snapshot
from yard_env.tables.books import Book, Sheet, open_book
from yard_env.tables.problems import Place, Problems, warn
from yard_env.tables.reading import is_empty
from yard_env.traffic.presets import presets

EXAMPLE = "example"


def load_scenario(
    source: str | Path | Scenario,
    *,
    seed: int = 0,
    yard: str | Path | None = None,
    settings: Settings | None = None,
    timetable: str | Path | None = None,
    closures: str | Path | None = None,
    columns: Mapping[str, str] | None = None,
    time_format: str | None = None,
    time_zone: str | None = None,
    encoding: str | None = None,
) -> Scenario:
    """Read or generate a scenario. An `InputError` lists every problem found; doubts are `InputWarning`s.

    Args:
        source: A workbook, a folder of CSV files or a train list; a preset's name; "example"; or a scenario.
        seed: Of a preset's traffic.
        yard: A TOML file, a workbook or a preset's name. It replaces the source's yard, and also its window,
            inventory, timetable and closures where it has its own. A train list needs one.
        settings: Yard parameters to override before the trains are checked against the yard; see `with_settings`.
        timetable: A file of outbound trains. It replaces any other timetable.
        closures: A file of closures. It replaces any other closures.
        columns: The header that gives a part of the train list, such as `{"block": "Class Code"}`, or "none".
        time_format: How the train list writes times, such as "hhmm", "day-first" or "%d/%m/%Y %H%M".
        time_zone: The yard's, such as "America/Chicago", for a train list with dates.
        encoding: Of text files that are not UTF-8, such as "cp1250".
    """
    problems = Problems()
    options = {"columns": columns, "time_format": time_format, "time_zone": time_zone}
    asked = parse_hints(options | {"encoding": encoding}, problems)
    problems.raise_any()
    if isinstance(source, str) and source in built_in_names():
        source = worked_example() if source == EXAMPLE else presets()[source].generate(seed)
    if isinstance(source, Scenario) and (columns or time_zone):
        raise InputError(f"{source.name}: --column and --time-zone are for a train list in a file")
    if isinstance(source, Scenario) and not settings and yard is timetable is closures is None:
        return source

    other = None if yard is None else _read_yard(yard, asked.get("encoding"), problems)
    hints = merge_hints(other.hints if other else {}, asked)
    if isinstance(source, Scenario):
        name, site, listed = source.name, *_take_apart(source)
        rows, now = None, (source.opens, source.snapshot.blocks) if source.snapshot else None
    else:
        path = _existing(source)
        name = path.resolve().name if path.is_dir() else path.stem
        site, listed, rows = _read(path, hints, problems, needs_yard=other is None)
        now = (rows.now, rows.blocks) if rows else None
    if other:
        kept = ("window", "inventory", "timetable", "closures")
        site = replace(other, calendar=site.calendar, **{n: getattr(other, n) or getattr(site, n) for n in kept})
    site = _split_at_spaces(_opening_at(site, listed, *now, problems) if now else site, listed)
    with problems.collect():
        site = replace(site, yard=yard_with_settings(site.yard, settings)) if settings else site
    with problems.collect():
        site = replace(site, timetable=_sheet_of(timetable, (*layout.TIMETABLE, "timetable"), hints) or site.timetable)
    with problems.collect():
        site = replace(site, closures=_sheet_of(closures, layout.CLOSURES, hints) or site.closures)
    scenario = assemble(name, site, listed, problems)
    if isinstance(source, Scenario):
        scenario = replace(scenario, announced=source.announced, identity=source.identity)
    scenario = add_operations(scenario, site, hints)
    if isinstance(source, Scenario) and source.snapshot:
        return replace(scenario, snapshot=source.snapshot)
    return with_snapshot(scenario, rows) if rows else scenario


def built_in_names() -> tuple[str, ...]:
    return (*presets(), EXAMPLE)


def _existing(source: str | Path) -> Path:
    if not os.path.exists(source):
        raise InputError(f"{source}: no such file, folder or preset; the presets are {', '.join(built_in_names())}")
    return Path(source)


def _take_apart(scenario: Scenario) -> tuple[Site, TrainList]:
    place = Place(scenario.name)
    window = Window(scenario.window_start, scenario.window_end, scenario.opens)
    inventory = tuple((place, stock) for stock in scenario.inventory)
    site = Site(scenario.yard, place, window, inventory, timetable=scenario.departures, closures=scenario.closures)
    days = scenario.opens // DAY + 1, -(-scenario.window_end // DAY)
    return site, TrainList(scenario.trains, place, {}, *days, scenario.identity, scenario.reading)


def _opening_at(site: Site, listed: TrainList, now: int, blocks: set[str], problems: Problems) -> Site:
    """A snapshot opens the run. It is checked last, so until then a stand-in only names its blocks."""
    window = site.window or Window()
    end = max(listed.identity.minute_of(listed.last_day + 1, 0), now + DAY) if window.end is None else window.end
    if end <= now:
        times = f"{show_day_and_time(end)}, and the snapshot is of {show_day_and_time(now)}"
        problems.add(site.place, f"the window must end after the snapshot; it ends on {times}")
    for place, _ in site.inventory[:1]:
        problems.add(
            place, "there is a snapshot, so there can be no initial inventory; list these cars in the snapshot"
        )
    window = Window(max(now, window.start or 0), max(end, now + 1), now)
    return replace(site, window=window, snapshot=Snapshot(usual_cars=dict.fromkeys(blocks, 0)))


def _read(
    path: Path, hints: Hints, problems: Problems, needs_yard: bool
) -> tuple[Site, TrainList, SnapshotRows | None]:
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path}: a yard file has no trains; give a train list or a preset, and this file as --yard")
    book = open_book(path, hints.encoding)
    has_yard = book.find(*layout.PARAMETERS) is not None and len(book.sheets) > 1
    site = _with_operations(read_site(book, problems) if has_yard else _no_site(book.place), book)
    listed = TrainList((), book.place, {})
    with problems.collect():
        listed = read_trains(_train_sheets(book, has_yard, hints), site.spelling or names.PLAIN, hints, problems)
    if needs_yard and not has_yard and (listed.trains or len(book.sheets) > 1):
        cause = (
            f"has no sheet {layout.PARAMETERS[0]!r}; give the yard with --yard (a TOML file, a workbook or a preset)"
        )
        problems.add(book.place, cause)
    calendar = listed.identity if listed.identity.first_date else site.calendar or listed.identity
    days = listed.first_day, listed.last_day
    return site, listed, read_snapshot_rows(book, site.spelling or names.PLAIN, calendar, days, problems)


def _no_site(place: Place) -> Site:
    """Stands in for a yard that could not be read, so that the trains are still checked."""
    return Site(build_yard({}, place, Problems()), place)


def _with_operations(site: Site, book: Book) -> Site:
    def unread(titles: tuple[str, ...]) -> Unread | tuple[()]:
        sheet = book.find(*titles) if len(book.sheets) > 1 else None
        return Unread(sheet, site.spelling or names.PLAIN) if sheet and _has_content(sheet) else ()

    return replace(site, timetable=unread(layout.TIMETABLE), closures=unread(layout.CLOSURES))


def _sheet_of(path: str | Path | None, titles: tuple[str, ...], hints: Hints) -> Unread | None:
    """The timetable or the closures in a file that is given apart."""
    if path is None:
        return None
    book = open_book(path, hints.encoding)
    filled = [sheet for sheet in book.sheets if _has_content(sheet)] or book.sheets[:1]
    return Unread(filled[0] if len(filled) == 1 else book.require(*titles), names.PLAIN, alone=True)


def _train_sheets(book: Book, has_yard: bool, hints: Hints) -> list[Sheet]:
    """The sheet that is named for the trains; or else each that has a train list's columns, such as one a day."""
    if len(book.sheets) == 1:
        return [*book.sheets]
    named = book.find(*layout.TRAINS)
    of_yard = (layout.PARAMETERS, layout.COMBINATIONS, layout.INVENTORY) if has_yard else ()
    known = [book.find(*titles) for titles in (*of_yard, layout.TIMETABLE, layout.CLOSURES)]
    known += snapshot_sheets(book).values()
    others = [sheet for sheet in book.sheets if sheet not in (named, *known) and _has_content(sheet)]
    trains = [named] if named else [sheet for sheet in others if lists_trains(sheet, hints)]
    if not trains and others and not has_yard:  # so that the fullest sheet says which column it lacks
        trains = [max(others, key=lambda sheet: sum(1 for _ in sheet.rows(sheet.separators[0])))]
    trains = trains or [book.require(*layout.TRAINS)]
    for sheet in others:
        if sheet not in trains:
            warn(sheet.place, "is not one of the sheets that are read")
    return trains


def _has_content(sheet: Sheet) -> bool:
    with suppress(InputError):
        return not is_empty(sheet)
    return True


def _split_at_spaces(site: Site, listed: TrainList) -> Site:
    blocks = {stock.block for _, stock in site.inventory}.union(*(train.cars for train in listed.trains))
    blocks |= site.snapshot.blocks if site.snapshot else set()
    combinations = tuple(names.split_at_spaces(combined, blocks, site.spelling) for combined in site.yard.combinations)
    return replace(site, yard=replace(site.yard, combinations=combinations))


def _read_yard(yard: str | Path, encoding: str | None, problems: Problems) -> Site:
    with problems.collect():
        if yard == EXAMPLE:
            return _take_apart(worked_example())[0]
        if isinstance(yard, str) and (preset := presets().get(yard)):
            return Site(preset.yard, Place(yard), timetable=preset.departures, closures=preset.closures)
        if (path := _existing(yard)).suffix.lower() == ".toml":
            return read_yard_file(path, problems)
        book = open_book(path, encoding)
        return _with_operations(read_site(book, problems), book)
    return _no_site(Place(str(yard)))
