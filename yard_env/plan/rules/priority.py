"""A train that has waited `priority_after` is admitted and humped before any younger one, as far as it fits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from yard_env.limits import NEVER
from yard_env.plan.availability import BowlRoom, Closures
from yard_env.plan.breach import Breach, train_label
from yard_env.plan.cuts import Cut
from yard_env.plan.records import UNSTATED, Inbound, Plan
from yard_env.plan.timeline import or_never
from yard_env.scenario.model import Scenario, Train


def priority_breaches(scenario: Scenario, plan: Plan, cuts: Sequence[Cut]) -> Iterator[Breach]:
    if scenario.yard.priority_after is None:
        return
    yard, jobs = scenario.yard, {job.train: job for job in plan.inbound}
    capacities = dict(enumerate(yard.receiving, 1))
    for name, now, older in _overtakings(scenario, {name: job.entry for name, job in jobs.items()}):
        if passed := next((train for train in older if train.size <= capacities.get(jobs[name].track, 0)), None):
            yield _breach(scenario, "admitted", jobs[name], now, passed, "this track")

    if any(cut.track == UNSTATED for cut in cuts):
        return  # the room in the bowl is not known
    closures = Closures(scenario)
    room = BowlRoom(scenario, cuts, closures)

    def could_start(train: Train, now: int, vacated: int) -> bool:
        if train.name not in jobs or now < jobs[train.name].entry + yard.inspection:
            return False
        if (jobs[train.name].entry, jobs[train.name].track) == (now, vacated):
            return False  # with no inspection, it is ready at once, but only because the other train has gone
        closed = closures.forbidding("hump", 1, now, now + yard.hump_minutes(train.size))
        return not closed and room.fits(train, now) is True

    for name, now, older in _overtakings(scenario, {name: or_never(job.hump_start) for name, job in jobs.items()}):
        if passed := next((train for train in older if could_start(train, now, jobs[name].track)), None):
            yield _breach(scenario, "humped", jobs[name], now, passed, "the bowl")


def _overtakings(scenario: Scenario, served: Mapping[str, int]) -> Iterator[tuple[str, int, Iterable[Train]]]:
    """Each train's turn, with the older trains that have priority then and are served later, oldest first."""
    limit, trains = scenario.yard.priority_after or 0, scenario.trains
    turns = sorted((served[train.name], train.due, train.name) for train in trains if train.name in served)
    overdue: list[Train] = []
    listed = 0
    for now, due, name in turns:
        if now == NEVER:
            return
        while listed < len(trains) and trains[listed].due + limit <= now:
            overdue.append(trains[listed])
            listed += 1
        overdue = [train for train in overdue if served.get(train.name, NEVER) > now]
        yield name, now, [train for train in overdue if train.due < due]


def _breach(scenario: Scenario, verb: str, job: Inbound, now: int, passed: Train, place: str) -> Breach:
    detail = f"{train_label(passed.name, scenario)} has waited {now - passed.due:,} min and fits {place}"
    return Breach(f"{verb} before a train with priority", detail, job.train, f"R{job.track}", now)
