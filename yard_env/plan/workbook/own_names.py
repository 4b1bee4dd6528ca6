"""The columns that follow the official ones, with the railroad's own car ids, train symbols and dates."""

from collections.abc import Iterable, Sequence

import pandas as pd

from yard_env.plan.workbook import layout
from yard_env.scenario.model import DAY, Scenario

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


def with_own_names(scenario: Scenario, sheet: str, table: pd.DataFrame) -> pd.DataFrame:
    """A sheet with train symbols and dates added. An input with neither car ids nor dates adds nothing."""
    identity, added = scenario.identity, {}
    if sheet in _INBOUND_TRAIN and (identity.car_ids or identity.first_date):
        trains = table[_INBOUND_TRAIN[sheet]]
        added["train_symbol"] = trains.map(lambda name: identity.symbols.get(name, name), na_action="ignore")
        if identity.first_date:
            added["due_at"] = _local(scenario, trains.map({train.name: train.due for train in scenario.trains}))
    if identity.first_date:
        for header, (day, time) in _DATED[sheet].items():
            minutes = (table[day].astype("Float64") - 1) * DAY + table[time].dt.total_seconds() / 60
            added[header] = _local(scenario, minutes)
    return table.assign(**added)


def id_column(groups: Iterable[tuple[int, Sequence[str]]]) -> list[str | None]:
    """A cell for each car, from the number of cars and the known ids of each group."""
    return [car or None for cars, ids in groups for car in (*ids, *[""] * cars)[:cars]]


def _local(scenario: Scenario, minutes: pd.Series) -> pd.Series:
    times = [None if pd.isna(minute) else scenario.identity.local_time(round(minute)) for minute in minutes]
    return pd.Series(times, minutes.index, "datetime64[s]")
