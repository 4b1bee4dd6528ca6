"""Reads the closures of the hump, engines and tracks."""

import re
from collections.abc import Iterator
from typing import Any

from yard_env import limits
from yard_env.inputs.operations.schedules import Day, Schedule, day_columns, raw_column
from yard_env.scenario.model import DAY, Scenario, Yard
from yard_env.scenario.operations import Closure
from yard_env.tables import cells
from yard_env.tables.books import Sheet
from yard_env.tables.problems import Problems
from yard_env.tables.reading import Column

_KINDS = {
    "engine ": r"((pull ?back|pull|trim) ?)?(engine|eng|loco|locomotive)s?|pullbacks?|e",
    "R": r"r|rec|receiving|arrival",
    "C": r"c|class|classification|bowl",
    "D": r"d|dep|departure",
}
_FILLERS = re.compile(r"\b(the|all|tracks?|trk|no|nr|number)\b\.?|#")
_STARTS, _ENDS = ("start", "from", "begin", "closed from"), ("end", "to", "until", "finish", "closed until")


def read_closures(sheet: Sheet, scenario: Scenario, order: str | None, problems: Problems) -> tuple[Closure, ...]:
    """A closure for each row, day and resource."""
    resource = ("resources", "what", "asset", "facility", "equipment", "closed", "track", "location")
    columns = (
        Column("resource", lambda cell: [*_resources(cell, scenario.yard)], aliases=resource),
        raw_column("start", *_STARTS, *(f"{word} time" for word in _STARTS), "starts", "begins", "closes"),
        raw_column("end", *_ENDS, *(f"{word} time" for word in _ENDS), "ends", "stop", "till", "reopens"),
        *day_columns(*_STARTS),
        raw_column("end_day", *(f"{word} {unit}" for word in _ENDS for unit in ("day", "date")), optional=True),
        Column("announced", yes_or_no, aliases=("planned",), optional=True, blank=True, default=True),
    )
    schedule = Schedule(sheet, columns, scenario.identity.first_date, order, problems)
    closures: list[Closure] = []
    for row, values in schedule.rows:
        try:
            days, start, end = _span(schedule, values)
        except ValueError as error:
            problems.add(sheet.place.at(row), str(error))
        else:
            closures += (
                Closure(name, start, end, *day, values["announced"]) for day in days for name in values["resource"]
            )
    return tuple(closures)


def _span(schedule: Schedule, values: dict[str, Any]) -> tuple[list[Day], int, int]:
    """The days on which a closure starts, and its start and end in minutes from 00:00 of such a day."""
    days, start = schedule.when("start", values["start"], values["day"], values["date"])
    last, end = schedule.when("end", values["end"], values["end_day"])
    if start >= 2 * DAY:
        raise ValueError(f"start {cells.show(values['start'])} is not under 48:00; write it like 14:30")
    if last == [Day()]:
        end += DAY * (end < start)
    elif days[1:] or last[1:]:
        raise ValueError("a closure with an end day must start on one day and end on one day")
    elif days[0].day is not None and last[0].day is not None:
        end += DAY * (last[0].day - days[0].day)
    elif (first := schedule.weekday_of(days[0]).weekday) is not None and last[0].weekday is not None:
        end += DAY * ((last[0].weekday - first) % 7)
    else:
        raise ValueError("the end has a day, so the start needs one of the same kind")
    if end <= start:
        raise ValueError(f"end {cells.show(values['end'])} is not after the start; a whole day is 00:00 to 24:00")
    if end > (limits.MAX_DAYS if days[0].day is not None else 7 + 2) * DAY:
        raise ValueError(f"end {cells.show(values['end'])} is {end // DAY:,} days on; write a clock time like 14:30")
    return days, start, end


def _resources(cell: cells.Cell, yard: Yard) -> Iterator[str]:
    """Such as "Hump", "all engines", "Engine #2", "bowl track 12", "C1-C4" or "hump and engines"."""
    counts = {"engine ": yard.pull_engines, "R": len(yard.receiving), "C": len(yard.classification)}
    counts["D"], prefix = len(yard.departure), None
    for part in re.split(r"[,;&+/]|\band\b", cells.text(cell).lower().replace("_", " ")):
        found = re.fullmatch(r"([a-z ]*?)[ -]*(?:(\d{1,9})(?: *(?:-|to) *\1? *(\d{1,9}))?)?", _bare(part))
        if found and found[1] in ("hump", "hump engine", "hump lead") and found[2] in (None, "1") and not found[3]:
            prefix = None
            yield "hump"
            continue
        if found and (found[1] or not found[2]):  # a bare number goes on from the part before: "C1, 2"
            prefix = next((prefix for prefix, words in _KINDS.items() if re.fullmatch(words, found[1])), None)
        if not found or not prefix or not (found[2] or (prefix == "engine " and _means_all(part, yard))):
            raise ValueError(f"{cells.show(cell)} is not hump, engines, one such as engine 2, or a track such as C12")
        if not found[2]:
            yield "engines"
            continue
        first, last = int(found[2]), int(found[3] or found[2])
        if not 1 <= first <= last <= counts[prefix]:
            raise ValueError(f"{cells.show(cell)} is not in the yard, which has {prefix}1 to {prefix}{counts[prefix]}")
        yield from (f"{prefix}{number}" for number in range(first, last + 1))


def _bare(part: str) -> str:
    return " ".join(_FILLERS.sub(" ", part).replace("\N{EN DASH}", "-").replace("pull-", "pull").split())


def _means_all(part: str, yard: Yard) -> bool:
    return _bare(part).endswith("s") or yard.pull_engines == 1


def yes_or_no(cell: cells.Cell) -> bool:
    if (written := cells.key(cells.text(cell))) not in ("yes", "y", "true", "1", "no", "n", "false", "0"):
        raise ValueError(f"{cells.show(cell)} is not yes or no")
    return written in ("yes", "y", "true", "1")
