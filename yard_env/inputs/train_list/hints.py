"""What the user says about a train list, where the list itself leaves a doubt."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any
from zoneinfo import ZoneInfo

from yard_env.tables import cells
from yard_env.tables.problems import Place, Problems
from yard_env.tables.time_formats import TimeFormat

PARTS = ("train", "symbol", "date", "day", "weekday", "time", "zone", "block", "cars", "car_id", "car_initial")

_PART_OF = {cells.key(part): part for part in PARTS}
_PART_OF |= {"trainid": "train", "arrival": "time", "count": "cars", "car": "car_id", "carnumber": "car_id"}


@dataclass(frozen=True)
class Hints:
    """The options of `load_scenario` that bear the same names, parsed."""

    columns: Mapping[str, str] = field(default_factory=dict)  # the header of each part; "none" for no column
    time_format: TimeFormat = field(default_factory=TimeFormat)
    encoding: str | None = None
    time_zone: ZoneInfo | None = None


def parse_hints(given: Mapping[str, Any], problems: Problems) -> dict[str, Any]:
    """The fields of `Hints` among a caller's options. Problems name the flags."""
    parsed = {}
    for name, value in given.items():
        try:
            if value:
                parsed[name] = HINT_PARSERS[name](value)
        except ValueError as error:
            problems.add(Place(f"--{name.replace('_', '-').removesuffix('s')}"), str(error))
    return parsed


def merge_hints(from_file: Mapping[str, Any], from_caller: Mapping[str, Any]) -> Hints:
    """The caller's outrank the yard file's, column by column."""
    columns = {**from_file.get("columns", {}), **from_caller.get("columns", {})}
    return Hints(**{**from_file, **from_caller, "columns": columns})


def _columns(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise ValueError('must give a header for each part, such as { block = "Class Code" }')
    for part in value:
        if cells.key(part) not in _PART_OF:
            raise ValueError(f"{cells.show(part)} is not a part of a train list; they are {', '.join(PARTS)}")
    return {_PART_OF[cells.key(part)]: str(header or "none").strip() for part, header in value.items()}


def _encoding(value: Any) -> str:
    try:
        "a".encode(value)
    except (LookupError, TypeError, ValueError):
        raise ValueError(f"{cells.show(value)} is not an encoding, such as cp1252 or gbk") from None
    return str(value)


def _time_zone(value: Any) -> ZoneInfo:
    try:
        return ZoneInfo(str(value))
    except (KeyError, ValueError, OSError):
        raise ValueError(f"{cells.show(value)} is not the name of a time zone, such as America/Chicago") from None


HINT_PARSERS: Mapping[str, Callable[[Any], Any]] = {
    "columns": _columns,
    "time_format": TimeFormat.parse,
    "encoding": _encoding,
    "time_zone": _time_zone,
}
