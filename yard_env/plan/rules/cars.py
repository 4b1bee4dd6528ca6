"""Every train has one row, and every car one itinerary under its own id."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from yard_env.plan.breach import Breach, clock, some_ids
from yard_env.plan.cuts import Cut, bowl_label
from yard_env.plan.records import UNSTATED, Plan
from yard_env.scenario.model import Scenario


def name_breaches(scenario: Scenario, plan: Plan) -> Iterator[Breach]:
    runs, pulls = {run.name for run in scenario.runs}, Counter(job.train for job in plan.outbound)
    for name, count in Counter(job.train for job in plan.inbound).items():
        if count > 1:
            yield Breach("train listed twice", f"the plan has {count} rows for it", name)
    for name, count in pulls.items():
        if count > 1 and name not in runs:
            detail = f"the plan has {count} rows for it, and only a run of the timetable may have several pulls"
            yield Breach("train listed twice", detail, name)
    due = {train.name for train in scenario.trains}
    for job in plan.inbound:
        if job.train not in due:
            detail = "no such train is due before the window ends"
            yield Breach("unknown train", detail, job.train, f"R{job.track}", job.entry)
    starts = {(job.train, job.pull_start) for job in plan.outbound}
    for way in plan.itineraries:
        if way.outbound is None:
            continue
        if way.outbound not in pulls:
            yield Breach("unknown train", "cars leave on it, but no pull job builds it", way.outbound)
        elif way.pull_start is None:
            if pulls[way.outbound] > 1 and way.outbound in runs:
                yield Breach("unknown pull", "cars leave on it without saying which pull takes them", way.outbound)
        elif (way.outbound, way.pull_start) not in starts:
            detail = f"cars leave on it, but none of its pulls starts at {clock(way.pull_start, scenario)}"
            yield Breach("unknown pull", detail, way.outbound, None, way.pull_start)


def conservation_breaches(scenario: Scenario, plan: Plan) -> Iterator[Breach]:
    """Every car has one itinerary. Inbound cars are counted by train, initial inventory by track."""
    missing: Counter[tuple[str | None, int | None, str]] = Counter()
    missing.update({(train.name, None, block): cars for train in scenario.trains for block, cars in train.cars.items()})
    vague = {way.block for way in plan.itineraries if way.inbound is None and way.track == UNSTATED}
    for cut in scenario.snapshot.aboard if scenario.snapshot else ():
        missing[None, None, cut.block] += cut.cars
    for stock in scenario.stock:
        missing[None, UNSTATED if stock.block in vague else stock.track, stock.block] += stock.cars
    for way in plan.itineraries:
        missing[way.inbound, way.track if way.inbound is None else None, way.block] -= way.cars
        if way.cars < 1:
            yield Breach("cars invented", f"an itinerary of block {way.block} has {way.cars} cars", way.inbound)
    due: dict[str | None, int] = {train.name: train.due for train in scenario.trains}
    unplanned = _unplanned_ids(scenario, plan)
    for (train, track, block), cars in missing.items():
        if cars:
            what = f"{abs(cars)} cars of block {block}{' in the initial inventory' if train is None else ''}"
            where = train, bowl_label(track), scenario.opens if train is None else due.get(train)
            if cars > 0:
                yield Breach(
                    "cars lost", f"{what}{some_ids(unplanned.get((train, block), ()))} have no itinerary", *where
                )
            else:
                yield Breach("cars invented", f"{what} are not in the scenario", *where)


def _unplanned_ids(scenario: Scenario, plan: Plan) -> dict[tuple[str | None, str], list[str]]:
    """The scenario's ids that a plan with ids of its own leaves out, by train and block."""
    if not plan.car_ids:
        return {}
    stated = {(way.inbound, car) for way, ids in plan.car_ids.items() for car in ids}
    return {
        (train, block): [car for car in ids if (train, car) not in stated]
        for train, blocks in scenario.identity.car_ids.items()
        for block, ids in blocks.items()
    }


def id_breaches(scenario: Scenario, plan: Plan, cuts: Sequence[Cut]) -> Iterator[Breach]:
    """The ids that a plan states are those of the input. Cars whose id the input does not give are not judged."""
    if not plan.car_ids:
        return
    groups: dict[tuple[str | None, str], list[Cut]] = defaultdict(list)
    for cut in cuts:
        groups[cut.inbound, cut.block].append(cut)
    for train in scenario.trains:
        if not (consist := scenario.identity.car_ids.get(train.name)):
            continue
        for block, cars in train.cars.items():
            listed, group = consist.get(block, ()), groups[train.name, block]
            known, stated = Counter(filter(None, listed)), Counter(car for cut in group for car in cut.ids if car)
            surplus, where = stated - known, (train.name, None, train.due)
            if twice := [car for car in surplus if car in known]:
                yield Breach("car listed twice", f"cars of block {block}{some_ids(twice)} have too many rows", *where)
            if len(strange := [car for car in surplus if car not in known]) > max(cars - known.total(), 0):
                detail = f"the input gives it no such cars of block {block}{some_ids(strange)}"
                yield Breach("unknown car", detail, *where)
            if not surplus and max(known.values(), default=0) == 1:
                yield from _out_of_order(listed, group)


def _out_of_order(listed: Sequence[str], cuts: Sequence[Cut]) -> Iterator[Breach]:
    """One train's cars of one block stand on a track in the order in which the input lists them."""
    cut_of = {car: cut for cut in cuts for car in cut.ids if car and cut.track not in (None, UNSTATED)}
    last: dict[int | None, str] = {}
    for car in filter(cut_of.__contains__, listed):
        cut = cut_of[car]
        front = last.get(cut.track, car)
        if cut.pulled < cut_of[front].pulled:
            detail = f"it takes car {car}, which stands behind {front}"
            yield Breach("cars out of order", detail, cut.outbound, bowl_label(cut.track), cut.pulled)
        last[cut.track] = car
