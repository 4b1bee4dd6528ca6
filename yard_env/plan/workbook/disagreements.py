"""The breaches that only a plan's file can show: its sheets repeat each other, and may disagree."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from yard_env.plan.breach import Breach, clock
from yard_env.plan.records import BEFORE, Outbound, Plan, pulls_taken
from yard_env.plan.workbook import layout
from yard_env.plan.workbook.sheets import Row
from yard_env.scenario.model import Scenario


def disagreements(scenario: Scenario, plan: Plan, sheets: Mapping[str, Sequence[Row]]) -> list[Breach]:
    breaches = (*_repeated_cells(scenario, sheets), *_stated_loads(scenario, plan, sheets[layout.OUTBOUND]))
    return list(dict.fromkeys(breaches))


def _repeated_cells(scenario: Scenario, sheets: Mapping[str, Sequence[Row]]) -> Iterator[Breach]:
    """Itinerary cells that differ from the train sheet's cells which they repeat."""
    for sheet, named_by, headers in (
        (layout.INBOUND, "inbound_train_No", layout.ARRIVAL),
        (layout.OUTBOUND, "outbound_train_no", (*layout.PULL, "departure_track_no")),
    ):
        trains = {row.values[named_by.lower()]: row.values for row in sheets[sheet]}
        pulls = {(row.values[named_by.lower()], row.values.get(layout.PULL_START)): row.values for row in sheets[sheet]}
        for _, car, _ in sheets[layout.ITINERARY]:
            train = pulls.get((car[named_by], car.get(layout.PULL_START))) or trains.get(car[named_by], {})
            if wrong := [header for header in headers if header in car and car[header] != train.get(header)]:
                yield _difference(scenario, sheet, car[named_by], wrong[0], car, train)


def _difference(
    scenario: Scenario, sheet: str, name: str | None, header: str, car: Mapping[str, Any], train: Mapping[str, Any]
) -> Breach:
    def show(value: int | None) -> str:
        return "blank" if value is None else clock(value, scenario) if layout.is_time(header) else str(value)

    area, track, time = (
        ("R", "receiving_track_no", "arriving_time_at_receiving_area")
        if sheet == layout.INBOUND
        else ("D", "departure_track_no", "starting_time_of_pullback_job")
    )
    stated = f"{show(train.get(header))} in {sheet}" if train else f"{sheet} has no such train"
    source = train or car
    label = None if source.get(track) is None else f"{area}{source[track]}"
    detail = f"{header} is {show(car[header])} in the itinerary, but {stated}"
    return Breach(f"itinerary differs from {sheet}", detail, name, label, source.get(time))


def _stated_loads(scenario: Scenario, plan: Plan, rows: Sequence[Row]) -> Iterator[Breach]:
    """Hold each outbound row's size and blocks against each other and against the itinerary."""
    listed: dict[int | None, Counter[str]] = defaultdict(Counter)
    for way, pull in zip(plan.itineraries, pulls_taken(plan), strict=True):
        listed[pull][way.block] += way.cars
    loads = []
    for pull, (job, (_, values, _)) in enumerate(zip(plan.outbound, rows, strict=True)):
        where = job.train, f"D{job.track}", job.pull_start
        size, cars, stated = values.get("number_of_railcars"), listed[pull], Counter[str]()
        for block, count in values.get(layout.CONSIST) or ():
            stated[block] += count
        if stated and size not in (None, stated.total()):
            detail = f"number_of_railcars is {size}, but its blocks add up to {stated.total()}"
            yield Breach("train size differs from its blocks", detail, *where)
        if stated and stated != cars:
            detail = f"it is said to take {_spelled(stated)}; the itinerary gives it {_spelled(cars)}"
            yield Breach("train differs from the itinerary", detail, *where)
        elif not stated and size not in (None, cars.total()):
            detail = f"it is said to take {size} cars; the itinerary gives it {cars.total()}"
            yield Breach("train differs from the itinerary", detail, *where)
        if job.pull_end != BEFORE:
            loads.append((job, stated or cars, bool(stated) and stated != cars))
    if any(unlisted for _, _, unlisted in loads):
        yield from _short_supply(scenario, plan, loads)


def _short_supply(scenario: Scenario, plan: Plan, loads: list[tuple[Outbound, Counter[str], bool]]) -> Iterator[Breach]:
    """Where the itinerary does not list a train's cars, its stated load still shows a pull that comes too early."""
    consists = {train.name: train.cars for train in scenario.trains}
    humps = [(job.hump_end, job.train) for job in plan.inbound if job.hump_end is not None and job.train in consists]
    humps.sort(reverse=True)
    bowl: Counter[str] = Counter()
    for stock in scenario.stock:
        bowl[stock.block] += stock.cars
    for job, load, unlisted in sorted(loads, key=lambda entry: entry[0].pull_start):
        while humps and humps[-1][0] <= job.pull_start:
            bowl.update(consists[humps.pop()[1]])
        for block, cars in load.items():
            if unlisted and cars > bowl[block]:
                detail = f"it is said to take {cars} cars of block {block}, and {max(bowl[block], 0)} are sorted"
                yield Breach("pulled before its cars are sorted", detail, job.train, f"D{job.track}", job.pull_start)
        bowl.subtract(load)


def _spelled(blocks: Counter[str]) -> str:
    return ", ".join(f"{block}({cars})" for block, cars in sorted(blocks.items())) or "no cars"
