"""One way in for every kind of scenario: a workbook, a CSV folder, a train list, a preset or the worked example."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from yard_env.errors import InputError
from yard_env.inputs import layout, names
from yard_env.inputs.assembly import assemble
from yard_env.inputs.settings import Settings, build_yard, yard_with_settings
from yard_env.inputs.site import Site, Window
from yard_env.inputs.train_list import TrainList, lists_trains, read_trains
from yard_env.inputs.yard_file import read_yard_file
from yard_env.inputs.yard_sheets import read_site
from yard_env.scenario.example import worked_example
from yard_env.scenario.model import DAY, Scenario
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
) -> Scenario:
    """Read or generate a scenario. An `InputError` lists every problem found; doubts are `InputWarning`s.

    Args:
        source: A workbook, a folder of CSV files or a train list; a preset's name; "example"; or a scenario.
        seed: Of a preset's traffic.
        yard: A TOML file, a workbook or a preset's name. It replaces the source's yard, and also its window
            and its inventory where it has its own. A train list needs one.
        settings: Yard parameters to override before the trains are checked against the yard; see `with_settings`.
    """
    if isinstance(source, str) and source in built_in_names():
        source = worked_example() if source == EXAMPLE else presets()[source].generate(seed)
    if isinstance(source, Scenario) and yard is None and not settings:
        return source

    problems = Problems()
    if isinstance(source, Scenario):
        name, site, listed = source.name, *_take_apart(source)
    else:
        path = _existing(source)
        name = path.resolve().name if path.is_dir() else path.stem
        site, listed = _read(path, problems, needs_yard=yard is None)
    if yard is not None:
        site = _replace_yard(site, yard, problems)
    if site.spelling is names.PLAIN:
        site = _split_at_spaces(site, listed)
    if settings:
        with problems.collect():
            site = replace(site, yard=yard_with_settings(site.yard, settings))
    scenario = assemble(name, site, listed, problems)
    return replace(scenario, announced=source.announced) if isinstance(source, Scenario) else scenario


def built_in_names() -> tuple[str, ...]:
    return (*presets(), EXAMPLE)


def _existing(source: str | Path) -> Path:
    if not os.path.exists(source):
        raise InputError(f"{source}: no such file, folder or preset; the presets are {', '.join(built_in_names())}")
    return Path(source)


def _take_apart(scenario: Scenario) -> tuple[Site, TrainList]:
    place = Place(scenario.name)
    window = Window(scenario.window_start, scenario.window_end, scenario.opens)
    site = Site(scenario.yard, place, window, tuple((place, stock) for stock in scenario.inventory))
    return site, TrainList(scenario.trains, place, {}, scenario.opens // DAY + 1, -(-scenario.window_end // DAY))


def _read(path: Path, problems: Problems, needs_yard: bool) -> tuple[Site, TrainList]:
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path}: a yard file has no trains; give a train list or a preset, and this file as --yard")
    book = open_book(path)
    has_yard = book.find(*layout.PARAMETERS) is not None and len(book.sheets) > 1
    site = read_site(book, problems) if has_yard else _no_site(book.place)
    listed = TrainList((), book.place, {})
    with problems.collect():
        listed = read_trains(_train_sheet(book, has_yard), site.spelling or names.PLAIN, problems)
    if needs_yard and not has_yard and (listed.trains or len(book.sheets) > 1):
        cause = (
            f"has no sheet {layout.PARAMETERS[0]!r}; give the yard with --yard (a TOML file, a workbook or a preset)"
        )
        problems.add(book.place, cause)
    return site, listed


def _no_site(place: Place) -> Site:
    """Stands in for a yard that could not be read, so that the trains are still checked."""
    return Site(build_yard({}, place, Problems()), place)


def _train_sheet(book: Book, has_yard: bool) -> Sheet:
    """The sheet with the trains. It may have any name if no other sheet has a train list's columns."""
    if len(book.sheets) == 1:
        return book.sheets[0]
    trains = book.find(*layout.TRAINS)
    known = [book.find(*titles) for titles in (layout.PARAMETERS, layout.COMBINATIONS, layout.INVENTORY) if has_yard]
    others = [sheet for sheet in book.sheets if sheet not in (trains, *known) and _has_content(sheet)]
    if trains is None:
        fitting = [sheet for sheet in others if lists_trains(sheet)] or (others if not has_yard else [])
        trains = fitting[0] if len(fitting) == 1 else book.require(*layout.TRAINS)
    for sheet in others:
        if sheet is not trains:
            warn(sheet.place, "is not one of the sheets that are read")
    return trains


def _has_content(sheet: Sheet) -> bool:
    with suppress(InputError):
        return not is_empty(sheet)
    return True


def _split_at_spaces(site: Site, listed: TrainList) -> Site:
    """In a combination, "AD AF" is two blocks if both arrive and no block has the whole name."""
    blocks = {stock.block for _, stock in site.inventory}.union(*(train.cars for train in listed.trains))

    def parts(name: str) -> list[str]:
        return name.split() if name not in blocks and blocks.issuperset(name.split()) else [name]

    combinations = tuple(
        tuple(part for name in combined for part in parts(name)) for combined in site.yard.combinations
    )
    return replace(site, yard=replace(site.yard, combinations=combinations))


def _replace_yard(own: Site, yard: str | Path, problems: Problems) -> Site:
    site = _no_site(own.place)
    with problems.collect():
        if yard == EXAMPLE:
            site = _take_apart(worked_example())[0]
        elif isinstance(yard, str) and yard in presets():
            site = Site(presets()[yard].yard, Place(yard))
        elif (path := _existing(yard)).suffix.lower() == ".toml":
            site = read_yard_file(path, problems)
        else:
            site = read_site(open_book(path), problems)
    return replace(site, window=site.window or own.window, inventory=site.inventory or own.inventory)
