"""The plan that the RAS 2013 problem statement prints for its worked example (Tables 5-7), and ways to edit it."""

from dataclasses import replace

from yard_env.plan.records import Assignment, Inbound, Itinerary, Outbound, Plan


def at(clock):
    """A time on day 3."""
    hours, minutes = clock.split(":")
    return 2 * 1440 + 60 * int(hours) + int(minutes)


_INBOUND = [
    ("i1", 1, "9:00", "9:38", "9:53"),
    ("i2", 2, "9:10", "10:01", "10:17"),
    ("i3", 3, "9:30", "10:25", "10:41"),
    ("i4", 4, "9:42", "10:49", "11:04"),
    ("i5", 1, "9:55", "11:12", "11:26"),
    ("i6", 2, "10:05", "11:34", "11:49"),
]
_OUTBOUND = [
    ("o1", "10:22", "10:28", "11:00", 1),
    ("o2", "10:33", "10:39", "11:10", 2),
    ("o3", "10:44", "10:53", "11:35", 3),
    ("o4", "10:58", "11:10", "11:43", 4),
    ("o5", "11:15", "11:35", "12:15", 1),
    ("o6", "11:40", "11:46", "12:30", 2),
]
_CONSISTS = {  # (inbound train, track, cars); track N holds block BN
    "o1": [(None, 3, 9), ("i2", 3, 30)],
    "o2": [(None, 1, 8), ("i1", 1, 30)],
    "o3": [(None, 2, 14), ("i1", 2, 5), ("i3", 2, 18)],
    "o4": [(None, 4, 11), ("i2", 4, 5), ("i3", 4, 3), ("i4", 4, 11)],
    "o5": [(None, 5, 10), ("i1", 5, 2), ("i2", 5, 5), (None, 6, 18), ("i4", 6, 2)],
    "o6": [("i3", 1, 17), ("i5", 1, 20)],
    None: [("i4", 3, 24), ("i5", 2, 15), ("i6", 3, 10), ("i6", 5, 19), ("i6", 6, 7)],
}

PRINTED = Plan(
    inbound=tuple(Inbound(train, track, *map(at, times)) for train, track, *times in _INBOUND),
    outbound=tuple(Outbound(train, 1, *map(at, times), track) for train, *times, track in _OUTBOUND),
    assignments=tuple(Assignment(track, f"B{track}", at("9:00"), at("12:30")) for track in range(1, 7)),
    itineraries=tuple(
        Itinerary(inbound, f"B{track}", cars, track, outbound)
        for outbound, cuts in _CONSISTS.items()
        for inbound, track, cars in cuts
    ),
)


def edit(plan, table, where, **changes):
    """Change the rows of a table whose fields match `where`. A time may be given as "10:58"."""
    changes = {name: at(value) if ":" in str(value) else value for name, value in changes.items()}
    rows = getattr(plan, table)
    assert any(where.items() <= row._asdict().items() for row in rows)
    edited = (row._replace(**changes) if where.items() <= row._asdict().items() else row for row in rows)
    return replace(plan, **{table: tuple(edited)})


def inbound(plan, name, **changes):
    return edit(plan, "inbound", {"train": name}, **changes)


def outbound(plan, name, **changes):
    return edit(plan, "outbound", {"train": name}, **changes)


# The printed plan with its one breach mended: o4 waits for i4's cars, and the pulls after it wait for the engine.
LEGAL = outbound(PRINTED, "o4", pull_start="11:04", pull_end="11:16", departure="11:46")
LEGAL = outbound(LEGAL, "o5", pull_start="11:21", pull_end="11:41")
LEGAL = outbound(LEGAL, "o6", pull_start="11:46", pull_end="11:52")
