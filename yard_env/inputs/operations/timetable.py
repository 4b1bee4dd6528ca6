"""Reads the outbound timetable, and tells where it does not fit the traffic."""

from collections import Counter
from collections.abc import Iterable

from yard_env.inputs.names import Spelling, split_at_spaces
from yard_env.inputs.operations.schedules import Day, Schedule, day_columns, raw_column
from yard_env.scenario.model import DAY, Scenario
from yard_env.scenario.operations import Departure, runs_of
from yard_env.tables import cells
from yard_env.tables.books import Sheet
from yard_env.tables.problems import Place, Problems, warn
from yard_env.tables.reading import Column

_LEAVING = ("departure", "depart", "departs", "dep", "dept", "sched dep", "scheduled departure", "scheduled", "sched")
_TRAIN = ("train id", "train no", "train number", "train name", "train symbol", "symbol", "outbound train", "name")
_BLOCKS = ("block", "block list", "blocks carried", "outbound blocks", "destinations", "carries", "classes")
_MAX_CARS = ("max", "maximum cars", "car limit", "limit", "capacity", "max wagons", "max size", "max train")


def read_timetable(
    sheet: Sheet, spelling: Spelling, scenario: Scenario, order: str | None, problems: Problems
) -> tuple[Departure, ...]:
    """A departure for each row and day. Rows that differ only in their blocks are one train."""
    columns = (
        Column("train", spelling.read_block, aliases=(*_TRAIN, "trn", "train nr", "outbound symbol")),
        raw_column("time", *_LEAVING, *(f"{word} time" for word in _LEAVING), "etd", "std", "leaves", "date time"),
        Column("blocks", spelling.read_combination, aliases=_BLOCKS),
        Column("max_cars", cells.positive, aliases=_MAX_CARS, optional=True, blank=True),
        *day_columns(*_LEAVING, "run"),
    )
    schedule = Schedule(sheet, columns, scenario.identity.first_date, order, problems)
    known, found = set(scenario.blocks), dict[tuple[str, Day], tuple[int, Departure]]()
    for row, values in schedule.rows:
        train, blocks = values["train"], split_at_spaces(values["blocks"], known, spelling)
        try:
            days, time = schedule.when("time", values["time"], values["day"], values["date"])
            if time >= 2 * DAY:
                raise ValueError(f"time {cells.show(values['time'])} is not under 48:00; write it like 14:30")
            if not blocks:
                raise ValueError("blocks is blank")
            for day in days:
                new = Departure(train, time, blocks, values["max_cars"], *day)
                first, old = found.setdefault((train, day), (row, new))
                if old is not new:
                    if old._replace(blocks=blocks) != new:
                        raise ValueError(_twice(train, first))
                    found[train, day] = first, old._replace(blocks=(*dict.fromkeys((*old.blocks, *blocks)),))
        except ValueError as error:
            problems.add(sheet.place.at(row), str(error))
    for (train, day), (row, _) in found.items():
        for wider in {Day(), schedule.weekday_of(day)} - {day}:
            if (train, wider) in found:
                problems.add(sheet.place.at(row), _twice(train, found[train, wider][0]))
    return tuple(departure for _, departure in found.values())


def _twice(train: str, other_row: int) -> str:
    return f"train {train!r} also leaves that day in row {other_row}; give each departure of a day its own name"


def warn_of_misfit(scenario: Scenario, place: Place) -> None:
    """Name the timetable's blocks that never come, and those that bring more cars than their trains can take."""
    listed = dict.fromkeys(block for row in scenario.departures for block in row.blocks)
    if absent := [block for block in listed if block not in scenario.blocks]:
        warn(place, f"the timetable has a block that never arrives: {_some(absent)}")
    cars = Counter[str]()
    for train in scenario.trains:
        if train.due >= scenario.opens:  # the others are a snapshot's backlog, not the traffic of this time
            cars.update(train.cars)
    for stock in scenario.inventory:
        cars[stock.block] += stock.cars
    room = _room(scenario)
    for blocks in _overloaded({block: cars[block] for block in listed if cars[block]}, room):
        places = sum(count for carried, count in room.items() if blocks & carried)
        trains = _some(row.train for row in scenario.departures if blocks.intersection(row.blocks))
        amounts = f"{sum(cars[block] for block in blocks):,} cars come, and {trains} can take {places:,} in that time"
        warn(place, f"the timetable cannot carry the traffic of {_some(sorted(blocks))}: {amounts}")


def _room(scenario: Scenario) -> Counter[frozenset[str]]:
    """The cars that the runs of the whole days can take, by their blocks. A recurring train counts at least once."""
    longest, room = min(scenario.yard.max_train, max(scenario.yard.departure)), Counter[frozenset[str]]()
    end = scenario.window_end + (scenario.opens - scenario.window_end) % DAY
    days = range(1, end // DAY + 9)
    for row in scenario.departures:
        due = [run.scheduled for run in runs_of([row], scenario.identity, days) if run.scheduled >= scenario.opens]
        count = max(sum(minute < end for minute in due), len(due[:1]))
        room[frozenset(row.blocks)] += count * min(longest, row.max_cars or longest)
    return room


def _overloaded(cars: dict[str, int], room: Counter[frozenset[str]]) -> list[set[str]]:
    """The sets of blocks that share trains and overfill them however they are loaded: a minimum cut."""
    import networkx as nx

    flow = nx.DiGraph()
    flow.add_nodes_from((0, 1))  # the arrivals and the departures
    flow.add_edges_from((0, block, {"capacity": count}) for block, count in cars.items())
    flow.add_edges_from((block, carried) for carried in room for block in carried)
    flow.add_edges_from((carried, 1, {"capacity": count}) for carried, count in room.items())
    _, (_, stuck) = nx.minimum_cut(flow.reverse(), 1, 0)  # this way round, blocks that just fit are left out
    groups = nx.weakly_connected_components(flow.subgraph(stuck - {0}))
    return sorted(filter(None, (group & cars.keys() for group in groups)), key=min)


def _some(names: Iterable[str]) -> str:
    distinct = [*dict.fromkeys(names)]
    return ", ".join(map(repr, distinct[:10])) + (f" and {len(distinct) - 10} more" if distinct[10:] else "")
