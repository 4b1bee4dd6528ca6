"""Reads a yard from a TOML file. Its parameters have the names that `--set` takes."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from yard_env.errors import InputError
from yard_env.inputs.settings import AREAS, PARSERS, Given, build_yard, setting_name
from yard_env.inputs.site import Site, Window, day_and_time, track_number
from yard_env.inputs.train_list.hints import HINT_PARSERS
from yard_env.scenario.model import Stock
from yard_env.tables import cells
from yard_env.tables.delimited import read_utf8
from yard_env.tables.problems import Place, Problems

FORMAT = 1

_OPTIONAL = {"pull_per_cut", "pull_gap", "combinations", "outbound_inspection", "max_delay", "priority_after"}
_WINDOW = dict.fromkeys(("opens", "start", "end"), day_and_time)
_STOCK = {"track": track_number, "block": cells.text, "cars": cells.whole}


def read_yard_file(path: Path, problems: Problems) -> Site:
    """The file's yard. It is of use only when no problem was added."""
    given = _read_keys(path, problems)
    place = Place(str(path))
    version = given.pop("format", None)
    if version and cells.show(version.value) != cells.show(FORMAT):
        raise InputError(
            f"{version.place}: format {cells.show(version.value)} is not known; this version reads {FORMAT}"
        )
    window, inventory = given.pop("window", None), given.pop("inventory", None)
    hints = given.pop("train_list", None)
    counted = {f"{area}_tracks" for area in AREAS if _is_listed(given.get(f"{area}_capacity"))}
    for name in PARSERS:
        if name not in {*given, *_OPTIONAL, *counted}:
            problems.add(place, f"the parameter {name} is missing")
    return Site(
        build_yard(given, place, problems),
        place,
        Window(**_fields(window, _WINDOW, problems)) if window else None,
        tuple(_inventory(inventory, problems)) if inventory else (),
        hints=_fields(hints, HINT_PARSERS, problems) if hints else {},
    )


def _read_keys(path: Path, problems: Problems) -> dict[str, Given]:
    """The top-level keys, each with the line that names it."""
    content = read_utf8(path).decode().replace("\r\n", "\n").replace("\r", "\n")
    try:
        document = tomllib.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from error
    if not document:
        raise InputError(f"{path}: the file is empty")
    lines: dict[str, int] = {}
    for number, line in enumerate(content.split("\n"), 1):
        lines.setdefault(re.split(r"[=\]]", line)[0].strip("[\"' \t"), number)
    given: dict[str, Given] = {}
    for label, value in document.items():
        entry = Given(value, Place(str(path), row=lines.get(label)), label)
        if given.setdefault(setting_name(label), entry) is not entry:
            problems.add(entry.place, f"{label!r} is given twice")
    return given


def _is_listed(capacity: Given | None) -> bool:
    return capacity is not None and isinstance(capacity.value, list)


def _fields(table: Given, parsers: Mapping[str, Callable[[Any], Any]], problems: Problems) -> dict[str, Any]:
    """The parsed keys of a TOML table."""
    if not isinstance(table.value, dict):
        problems.add(table.place, f"{table.label} must be a table with the keys {', '.join(parsers)}")
        return {}
    fields = {}
    for label, value in table.value.items():
        try:
            if (name := setting_name(label)) not in parsers:
                raise ValueError(f"is not one of {', '.join(parsers)}; yard parameters go above the first [table]")
            fields[name] = parsers[name](value)
        except ValueError as error:
            problems.add(table.place, f"{table.label}: {label!r} {error}")
    return fields


def _inventory(inventory: Given, problems: Problems) -> Iterator[tuple[Place, Stock]]:
    for number, entry in enumerate(inventory.value if isinstance(inventory.value, list) else [inventory.value], 1):
        fields = _fields(Given(entry, inventory.place, f"inventory entry {number}"), _STOCK, problems)
        if len(fields) < len(_STOCK):
            problems.add(inventory.place, f"inventory entry {number} needs a track, a block and cars")
        elif fields["cars"]:
            yield inventory.place, Stock(**fields)
