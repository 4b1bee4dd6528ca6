"""The plan that the RAS 2013 problem statement prints for its worked example (Tables 5-7), and ways to edit it."""

from collections import Counter
from dataclasses import replace

from yard_env.plan.records import Assignment, Inbound, Itinerary, Outbound, Plan
from yard_env.scenario.example import worked_example
from yard_env.scenario.model import Train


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


def same_plan(first, second):
    """Equal, up to the order of itineraries."""
    return replace(first, itineraries=Counter(first.itineraries)) == replace(
        second, itineraries=Counter(second.itineraries)
    )


def _mapped(rows, change, *fields):
    return tuple(
        row._replace(**{f: change(getattr(row, f)) for f in fields if getattr(row, f) is not None}) for row in rows
    )


def shifted(plan, minutes):
    """The example and a plan for it, some minutes later."""
    example = worked_example()

    def later(time):
        return time + minutes

    window = {name: later(getattr(example, name)) for name in ("opens", "window_start", "window_end")}
    return replace(example, trains=_mapped(example.trains, later, "due"), **window), Plan(
        _mapped(plan.inbound, later, "entry", "hump_start", "hump_end"),
        _mapped(plan.outbound, later, "pull_start", "pull_end", "departure"),
        _mapped(plan.assignments, later, "start", "end"),
        plan.itineraries,
    )


def renamed(plan, names):
    """The example and a plan for it, with these six names for the blocks and for the inbound trains."""
    example = worked_example()

    def new(name):
        return names[int(name[1]) - 1]

    trains = (Train(new(t.name), t.due, {new(block): cars for block, cars in t.cars.items()}) for t in example.trains)
    scenario = replace(
        example,
        yard=replace(example.yard, combinations=((new("B5"), new("B6")),)),
        trains=tuple(trains),
        inventory=_mapped(example.inventory, new, "block"),
    )
    return scenario, Plan(
        _mapped(plan.inbound, new, "train"),
        plan.outbound,
        _mapped(plan.assignments, new, "block"),
        _mapped(plan.itineraries, new, "inbound", "block"),
    )


# The printed plan with its one breach mended: o4 waits for i4's cars, and the pulls after it wait for the engine.
LEGAL = outbound(PRINTED, "o4", pull_start="11:04", pull_end="11:16", departure="11:46")
LEGAL = outbound(LEGAL, "o5", pull_start="11:21", pull_end="11:41")
LEGAL = outbound(LEGAL, "o6", pull_start="11:46", pull_end="11:52")


def _cut(train, block, **changes):
    return edit(LEGAL, "itineraries", {"inbound": train, "block": block}, **changes)


def _assigned(number, **changes):
    return edit(LEGAL, "assignments", {"track": number}, **changes)


def _plus(table, row):
    return replace(LEGAL, **{table: (*getattr(LEGAL, table), row)})


BROKEN = [  # (plan, the rule that it breaks, train, track, time)
    (_cut("i1", "B1", cars=29), "cars lost", "i1", None, "9:00"),
    (_cut("i6", "B6", cars=8), "cars invented", "i6", None, "10:05"),
    (_cut(None, "B2", track=1), "cars lost", None, "C2", "9:00"),
    (_plus("inbound", LEGAL.inbound[0]), "train listed twice", "i1", None, None),
    (_plus("inbound", Inbound("i7", 3, at("12:00"), None, None)), "unknown train", "i7", "R3", "12:00"),
    (_cut("i6", "B6", outbound="o9"), "unknown train", "o9", None, None),
    (inbound(LEGAL, "i2", entry="9:09"), "enters before it is due", "i2", "R2", "9:09"),
    (inbound(LEGAL, "i2", track=5), "unknown track", "i2", "R5", "9:10"),
    (inbound(LEGAL, "i5", track=2), "receiving track conflict", "i5", "R2", "9:55"),
    (inbound(LEGAL, "i1", hump_start="9:29"), "humped before inspection ends", "i1", "R1", "9:29"),
    (inbound(LEGAL, "i1", hump_end="9:52"), "humped too fast", "i1", "R1", "9:38"),
    (inbound(LEGAL, "i2", hump_start="10:00"), "hump conflict", "i2", "R2", "10:00"),
    (inbound(LEGAL, "i6", hump_end=None), "incomplete job", "i6", "R2", "11:34"),
    (_cut("i6", "B6", track=None), "humped onto no track", "i6", None, "11:34"),
    (_cut("i6", "B6", track=7), "unknown track", "i6", "C7", "11:34"),
    (_cut("i6", "B6", track=4), "track not assigned to the block", "i6", "C4", "11:34"),
    (_assigned(1, start="9:01"), "track not assigned to the block", None, "C1", "9:00"),
    (_assigned(1, end="11:51"), "track not assigned to the block", "i5", "C1", "11:12"),
    (_assigned(1, end="8:30"), "ends before it starts", None, "C1", "9:00"),
    (
        _plus("assignments", Assignment(1, "B2", at("12:29"), at("12:30"))),
        "block assignment conflict",
        None,
        "C1",
        "12:29",
    ),
    (_cut(None, "B3", outbound=None), "pulled past cars in front", "o1", "C3", "10:22"),
    (outbound(LEGAL, "o1", pull_start="10:16"), "pulled before its cars are sorted", "o1", "C3", "10:16"),
    (outbound(LEGAL, "o5", pull_end="11:40"), "pulled too fast", "o5", "D1", "11:21"),
    (outbound(LEGAL, "o2", pull_start="10:32"), "pull engine conflict", "o2", "D2", "10:32"),
    (outbound(LEGAL, "o2", engine=2), "unknown engine", "o2", "D2", "10:33"),
    (outbound(LEGAL, "o2", track=5), "unknown track", "o2", "D5", "10:33"),
    (outbound(LEGAL, "o2", track=1), "departure track conflict", "o2", "D1", "10:33"),
    (outbound(LEGAL, "o1", departure="10:57"), "leaves before inspection ends", "o1", "D1", "10:57"),
    (outbound(LEGAL, "o1", departure="11:03"), "departures too close", "o2", "D2", "11:10"),
    (outbound(LEGAL, "o6", departure=None), "incomplete job", "o6", "D2", "11:46"),
    (_cut("i5", "B2", outbound="o6"), "train too long", "o6", "D2", "11:46"),
    (_cut("i4", "B3", outbound="o6"), "blocks may not share a train", "o6", "D2", "11:46"),
    (
        _plus("outbound", Outbound("o7", 1, at("12:10"), at("12:20"), at("12:50"), 3)),
        "empty train",
        "o7",
        "D3",
        "12:10",
    ),
]
