"""Yard parameters by name, as `--set`, the yard file and the Parameters sheet give them."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import cycle, islice
from typing import Any, NamedTuple

from yard_env import limits
from yard_env.errors import InputError
from yard_env.inputs.names import split_blocks
from yard_env.scenario.model import Scenario, Yard
from yard_env.tables import cells
from yard_env.tables.problems import Place, Problems

AREAS = ("receiving", "classification", "departure")
Settings = Mapping[str, Any]  # text, numbers, or lists for capacities and combinations

_OVERRIDES = Place("--set")


class Given(NamedTuple):
    """A parameter's value as the user wrote it, and where."""

    value: Any
    place: Place
    label: str


def with_settings(scenario: Scenario, settings: Settings) -> Scenario:
    """The same traffic in a changed yard.

    Args:
        scenario: The scenario to start from.
        settings: New values by the names that `--set` takes, such as `{"pull_engines": 3}`. Times are minutes and
            sizes are cars. Fewer tracks drop the last ones, and more tracks repeat the area's capacities.
    """
    return replace(scenario, yard=yard_with_settings(scenario.yard, settings)) if settings else scenario


def yard_with_settings(yard: Yard, settings: Settings) -> Yard:
    """A changed yard, such as by `{"pull_engines": 3, "classification_capacity": [40, 60, 80]}`.

    Fewer tracks drop the last ones. More tracks repeat the area's capacities from its first track on.
    """
    problems = Problems()
    given = {setting_name(name): Given(value, _OVERRIDES, name) for name, value in settings.items()}
    changed = _apply(yard, given, _OVERRIDES, problems)
    problems.raise_any()
    return changed


def setting_name(written: str) -> str:
    return re.sub(r"[\s.-]+", "_", written.strip().lower())


def build_yard(given: Mapping[str, Given], place: Place, problems: Problems) -> Yard:
    """The yard that a file describes. What is missing or wrong is left roomy, so that it sets off no false alarms."""
    widest = (limits.MAX_TRACK_CARS,) * limits.MAX_TRACKS
    roomy = Yard(receiving=widest, classification=widest, departure=widest, min_train=1, max_train=limits.MAX_CARS)
    return _apply(roomy, given, place, problems)


def _apply(yard: Yard, given: Mapping[str, Given], place: Place, problems: Problems) -> Yard:
    """Apply one setting at a time, so that each problem is laid at the right place."""
    values = _parse(given, problems)
    # Rules across parameters all involve these two, so they are relaxed first and applied last.
    last = {name: values.pop(name, getattr(yard, name)) for name in ("pull_base", "min_train")}
    yard = replace(yard, pull_base=1, min_train=1)
    for name, value in (values | last).items():
        with problems.collect(given[name].place if name in given else place):
            yard = replace(yard, **_field(yard, name, value, values))
    return yard


def _parse(given: Mapping[str, Given], problems: Problems) -> dict[str, Any]:
    values = {}
    for name, (value, place, label) in given.items():
        if name not in PARSERS:
            problems.add(place, f"{label!r} is not a yard parameter; {_suggestion(name)}")
            continue
        try:
            values[name] = PARSERS[name](value)
        except ValueError as error:
            problems.add(place, f"{label}: {error}")
    return values


def _suggestion(name: str) -> str:
    close = get_close_matches(name, PARSERS, n=1, cutoff=0.75)
    return f"did you mean {close[0]}?" if close else f"they are {', '.join(PARSERS)}"


def _field(yard: Yard, name: str, value: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """The field of `Yard` that a setting changes, with its new value."""
    area, _, aspect = name.partition("_")
    if area not in AREAS:
        return {name: value}
    tracks = getattr(yard, area)
    if aspect == "tracks":
        return {area: tuple(islice(cycle(tracks), value))}
    if isinstance(value, int):
        return {area: (value,) * len(tracks)}
    if (count := values.get(f"{area}_tracks", len(value))) != len(value):
        raise InputError(f"{len(value)} capacities are listed for {count} {area} tracks")
    return {area: value}


def _track_count(value: Any) -> int:
    if (count := cells.positive(value)) > limits.MAX_TRACKS:
        raise ValueError(f"{cells.show(value)} is over the limit of {limits.MAX_TRACKS} tracks")
    return count


def _capacity(value: Any) -> int | tuple[int, ...]:
    """One number for every track, or a list with a number for each."""
    if isinstance(value, str) and not re.fullmatch(r"\s*\d+,00?\s*", value):
        listed = re.findall(r"[^\s,;\[\]()]+", value)
        value = listed if len(listed) > 1 else value
    return tuple(map(cells.positive, value)) if _is_list(value) else cells.positive(value)


def _combinations(value: Any) -> tuple[tuple[str, ...], ...]:
    """A list of lists of blocks, or text such as "A,B; C,D"."""
    listed = [part for part in value.split(";") if part.strip()] if isinstance(value, str) else value
    if not _is_list(listed):
        raise ValueError(f"{cells.show(value)} is not a list of combinations")
    return tuple(tuple(map(cells.text, blocks)) if _is_list(blocks) else split_blocks(blocks) for blocks in listed)


def _minutes_or_none(value: Any) -> int | None:
    return None if value is None or cells.key(value) == "none" else cells.whole(value)


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


PARSERS: Mapping[str, Callable[[Any], Any]] = {
    **{f"{area}_tracks": _track_count for area in AREAS},
    **{f"{area}_capacity": _capacity for area in AREAS},
    "hump_rate": cells.number,
    **dict.fromkeys(("hump_interval", "inspection", "outbound_interval"), cells.whole),
    **dict.fromkeys(("pull_base", "pull_extra_track", "pull_per_cut", "pull_gap"), cells.whole),
    **dict.fromkeys(("pull_engines", "min_train", "max_train"), cells.positive),
    "combinations": _combinations,
    "max_delay": cells.whole,
    **dict.fromkeys(("outbound_inspection", "priority_after"), _minutes_or_none),
}
