"""Puts trains and a yard together into a scenario, and tells what does not fit."""

import unicodedata
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from yard_env.inputs.operations.closures import read_closures
from yard_env.inputs.operations.timetable import read_timetable, warn_of_misfit
from yard_env.inputs.site import Site, Unread, Window, show_day_and_time
from yard_env.inputs.train_list.hints import Hints
from yard_env.inputs.train_list.reader import SPILL, TrainList
from yard_env.scenario.identity import Identity
from yard_env.scenario.model import DAY, Scenario, Train
from yard_env.tables.problems import Problems, warn


def assemble(name: str, site: Site, listed: TrainList, problems: Problems) -> Scenario:
    """The scenario; or an `InputError` with the problems found so far and those found here."""
    window = site.window or Window()
    opens, start, end = window.settle(listed.first_day, listed.last_day)
    if window.end is None:
        end = listed.identity.minute_of(listed.last_day + 1, 0)  # midnight, whatever the clocks have done
    if not opens <= start < end:
        moments = f"opens {show_day_and_time(opens)}, start {show_day_and_time(start)}, end {show_day_and_time(end)}"
        problems.add(site.place, f"the window is out of order: {moments}")
    if not listed.trains and window.opens is None and not problems:
        problems.add(listed.place, "lists no trains")
    _check_lengths(site, listed, problems)
    _check_inventory(site, problems)
    problems.raise_any()

    scenario = Scenario(
        name=listed.place.file,
        yard=site.yard,
        trains=tuple(listed.trains),
        opens=opens,
        window_start=start,
        window_end=end,
        inventory=tuple(stock for _, stock in site.inventory),
        identity=_identity(site, listed, end),
        reading=listed.reading,
        snapshot=site.snapshot,
    )
    _warn_of_window(scenario, listed, window)
    _warn_of_unhumpable(scenario, listed)
    _warn_of_absent_blocks(scenario, site)
    _warn_of_look_alikes(scenario, listed)
    return replace(scenario, name=name)


def add_operations(scenario: Scenario, site: Site, hints: Hints) -> Scenario:
    """The scenario with the site's timetable and closures; or an `InputError` with the problems of both."""
    problems, order, place = Problems(), hints.time_format.order, site.place
    departures = () if isinstance(site.timetable, Unread) else site.timetable
    closures = () if isinstance(site.closures, Unread) else site.closures
    if isinstance(site.timetable, Unread):
        sheet, spelling, alone = site.timetable
        with problems.collect():
            place, departures = sheet.place, read_timetable(sheet, spelling, scenario, order, problems)
        if alone and not departures and not problems:
            problems.add(place, "lists no trains")
    if isinstance(site.closures, Unread):
        with problems.collect():
            closures = read_closures(site.closures.sheet, scenario, order, problems)
    problems.raise_any()
    if departures or closures:
        scenario = replace(scenario, departures=departures, closures=closures)
    if departures:
        warn_of_misfit(scenario, place)
    if (
        isinstance(site.closures, Unread)
        and closures
        and not any(s.start < scenario.window_end for s in scenario.closed)
    ):
        warn(site.closures.sheet.place, "no closure falls on the days of the trains")
    return scenario


def _identity(site: Site, listed: TrainList, end: int) -> Identity:
    """The list's, with a workbook's dates if the list has none, and without the trains that are left out."""
    own, late = listed.identity, {train.name for train in listed.trains if train.due >= end}
    return replace(
        own if own.first_date else site.calendar or own,
        symbols={name: symbol for name, symbol in own.symbols.items() if name not in late},
        car_ids={name: ids for name, ids in own.car_ids.items() if name not in late},
    )


def _check_lengths(site: Site, listed: TrainList, problems: Problems) -> None:
    longest = max(site.yard.receiving)
    for train in listed.trains:
        if train.size > longest:
            cause = f"train {train.name!r} has {train.size} cars; the longest receiving track holds {longest}"
            problems.add(listed.rows.get(train.name, listed.place), cause)


def _check_inventory(site: Site, problems: Problems) -> None:
    bowl, stocked = site.yard.classification, set()
    for place, (track, _, cars) in site.inventory:
        if track > len(bowl):
            problems.add(place, f"the inventory is on track C{track}; the yard has C1 to C{len(bowl)}")
        elif track in stocked:
            problems.add(place, f"the inventory lists track C{track} twice; a track holds one block")
        elif cars > bowl[track - 1]:
            problems.add(place, f"the inventory of {cars} cars on C{track} is above its capacity of {bowl[track - 1]}")
        stocked.add(track)


def _warn_of_window(scenario: Scenario, listed: TrainList, window: Window) -> None:
    end = scenario.window_end
    late = [train for train in listed.trains if train.due >= end]
    usual_spill = window.end is not None and end % DAY == 0 and all(train.due < end + SPILL for train in late)
    if not usual_spill:
        _warn_of(late, listed, f"left out, due at or after the window's end ({show_day_and_time(end)})")
    if scenario.snapshot:
        return
    early = [train for train in scenario.trains if train.due < scenario.opens]
    _warn_of(early, listed, f"held outside until the run opens ({show_day_and_time(scenario.opens)})")
    if scenario.trains and scenario.trains[-1].due < scenario.window_start:
        warn(listed.place, f"every train is due before scoring starts ({show_day_and_time(scenario.window_start)})")


def _warn_of_unhumpable(scenario: Scenario, listed: TrainList) -> None:
    room = [0, *accumulate(sorted(scenario.yard.classification, reverse=True))]
    stuck = [train for train in scenario.trains if _fewest_tracks(train, room) >= len(room)]
    _warn_of(stuck, listed, f"can never be humped, needing more than the {len(room) - 1} classification tracks")


def _fewest_tracks(train: Train, room: Sequence[int]) -> int:
    """A lower bound, exact for equal tracks. `room[n]` is what the n longest tracks hold.

    The largest blocks need at least the tracks that their cars need together, and each other block its own.
    """
    cuts = sorted(train.cars.values(), reverse=True)
    alone = [bisect_left(room, cars) for cars in cuts]
    others = (sum(alone) - taken for taken in accumulate(alone))
    return max(bisect_left(room, cars) + rest for cars, rest in zip(accumulate(cuts), others, strict=True))


def _warn_of_absent_blocks(scenario: Scenario, site: Site) -> None:
    combined = dict.fromkeys(block for blocks in scenario.yard.combinations for block in blocks)
    if absent := [block for block in combined if block not in scenario.blocks]:
        named = ", ".join(map(repr, absent[:10])) + (f" and {len(absent) - 10} more" if absent[10:] else "")
        warn(site.listed_at.get(absent[0], site.place), f"a combination has a block that never arrives: {named}")


def _warn_of_look_alikes(scenario: Scenario, listed: TrainList) -> None:
    seen: dict[str, str] = {}
    for block in scenario.blocks:
        first = seen.setdefault("".join(unicodedata.normalize("NFKC", block).casefold().split()).rstrip("."), block)
        if first != block:
            warn(listed.place, f"{first!r} and {block!r} are read as two blocks; if they are one, spell them alike")


def _warn_of(trains: Sequence[Train], listed: TrainList, cause: str) -> None:
    if trains:
        first = min(trains, key=lambda train: train.due)
        others = f" and {len(trains) - 1:,} more" if trains[1:] else ""
        warn(listed.rows.get(first.name, listed.place), f"train {first.name!r}{others}: {cause}")
