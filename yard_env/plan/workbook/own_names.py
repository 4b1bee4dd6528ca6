"""The columns that follow the official ones, with the railroad's own car ids, train symbols and dates."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from yard_env.plan.workbook import layout
from yard_env.scenario.model import DAY, Scenario

Sheet = dict[str, Sequence[Any]]  # columns by header, with `None` for a blank

# By sheet: each added column of dates and times, with the official columns of the day and the time that it repeats.
_DATED = {
    layout.ASSIGNMENTS: {"starts_at": ("day_no", "starting_time"), "ends_at": ("day_no", "ending_time")},
    layout.INBOUND: {
        "enters_at": ("day_no", layout.ARRIVAL[0]),
        "hump_starts_at": ("day_no", layout.ARRIVAL[2]),
        "hump_ends_at": ("day_no", layout.ARRIVAL[3]),
    },
    layout.OUTBOUND: {
        "pull_starts_at": ("day_no", layout.PULL[1]),
        "pull_ends_at": ("day_no", layout.PULL[2]),
        "departs_at": ("day_no", layout.PULL[3]),
    },
    layout.ITINERARY: {"departs_at": ("departure_day_no", layout.PULL[3])},
    layout.HUMP_ENGINE: {"changes_at": ("day_no", "time_in_min")},
    layout.PULL_ENGINES: {"changes_at": ("day_no", "time_in_min")},
}
_INBOUND_TRAIN = {layout.INBOUND: "inbound_train_no", layout.ITINERARY: "inbound_train_No"}


def own_columns(scenario: Scenario, name: str, sheet: Sheet) -> Sheet:
    """Train symbols and dates for a sheet with times in minutes. An input with neither car ids nor dates adds none."""
    identity, local_time, added = scenario.identity, cache(scenario.identity.local_time), Sheet()
    if name in _INBOUND_TRAIN and (identity.car_ids or identity.first_date):
        trains = sheet[_INBOUND_TRAIN[name]]
        added["train_symbol"] = [identity.symbols.get(train, train) for train in trains]
        if identity.first_date:
            added["due_at"] = [*map({train.name: local_time(train.due) for train in scenario.trains}.get, trains)]
    if identity.first_date:
        for header, (days, times) in _DATED[name].items():
            added[header] = [
                None if day is None or time is None else local_time((day - 1) * DAY + time)
                for day, time in zip(sheet[days], sheet[times], strict=True)
            ]
    return added


def id_column(groups: Iterable[tuple[int, Sequence[str]]]) -> list[str | None]:
    """A cell for each car, from the number of cars and the known ids of each group."""
    return [car or None for cars, ids in groups for car in (*ids, *[""] * cars)[:cars]]
