"""The worked example of the INFORMS RAS 2013 problem statement (section 3, Tables 1-3)."""

from yard_env.scenario.model import DAY, Scenario, Stock, Train, Yard

_NINE = 2 * DAY + 9 * 60  # day 3, 09:00


def worked_example() -> Scenario:
    yard = Yard(
        receiving=(40,) * 4,
        classification=(50,) * 6,
        departure=(40,) * 4,
        hump_rate=2.5,
        hump_interval=8,
        inspection=30,
        pull_engines=1,
        pull_base=0,
        pull_extra_track=5,
        pull_per_cut=3,
        pull_gap=5,
        outbound_interval=8,
        min_train=30,
        max_train=40,
        combinations=(("B5", "B6"),),
    )
    trains = (
        Train("i1", _NINE, {"B1": 30, "B2": 5, "B5": 2}),
        Train("i2", _NINE + 10, {"B3": 30, "B4": 5, "B5": 5}),
        Train("i3", _NINE + 30, {"B1": 17, "B2": 18, "B4": 3}),
        Train("i4", _NINE + 42, {"B3": 24, "B4": 11, "B6": 2}),
        Train("i5", _NINE + 55, {"B1": 20, "B2": 15}),
        Train("i6", _NINE + 65, {"B3": 10, "B5": 19, "B6": 7}),
    )
    inventory = tuple(Stock(track, f"B{track}", cars) for track, cars in enumerate((8, 14, 9, 11, 10, 18), 1))
    return Scenario(
        name="example",
        yard=yard,
        trains=trains,
        opens=_NINE,
        window_start=_NINE,
        window_end=_NINE + 210,
        inventory=inventory,
    )
