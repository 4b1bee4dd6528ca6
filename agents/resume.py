"""The snapshot of anyone's plan, from which a dispatcher can go on."""

from agents.fixed import FixedPlan
from yard_env.errors import InputError
from yard_env.plan.checker import check
from yard_env.plan.cuts import with_ids_of
from yard_env.plan.cutting import counted_on, cut_plan, require_inside
from yard_env.plan.records import Plan
from yard_env.plan.timeline import or_never
from yard_env.scenario.model import Scenario
from yard_env.sim.resuming import counts_of
from yard_env.simulator import Simulator


def snapshot_of(scenario: Scenario, plan: Plan, minute: int) -> Scenario:
    """The yard as a plan leaves it at some minute, with the trains still to come.

    A plan does not say when its dispatcher chose to wait, so the simulator follows it up to that minute to find out.
    If the simulator cannot follow it, the snapshot has the same trains and cars, and every choice is open again.

    Args:
        scenario: The scenario that the plan is for.
        plan: Anyone's legal plan.
        minute: Minutes from day 1, 00:00.

    Raises:
        InputError: The minute is outside the run, or the plan breaks a rule.
    """
    require_inside(scenario, minute)
    if breaches := check(scenario, plan):
        first = breaches[0].describe(scenario)
        raise InputError(f"{scenario.name}: only a legal plan has a snapshot; this one's first breach is: {first}")
    simulator, follow = Simulator(scenario), FixedPlan(plan)
    while simulator.now < minute:
        simulator.step(follow(simulator.decision))
    followed, memory = simulator.history(minute)
    if _past(followed, minute) == _past(plan, minute):
        return cut_plan(scenario, with_ids_of(scenario, plan, followed), minute, memory, so_far=True)
    return cut_plan(scenario, plan, minute, counted_on(scenario, plan, minute, counts_of(scenario)))


def _past(plan: Plan, minute: int) -> dict[tuple[object, ...], int]:
    """What a plan starts before a minute, with the cars that each job moves."""
    humps = {job.train: job for job in plan.inbound if or_never(job.hump_start) < minute}
    pulls = [job for job in plan.outbound if job.pull_start < minute]
    past: dict[tuple[object, ...], int] = {job[:3]: 0 for job in plan.inbound if job.entry < minute}
    past |= dict.fromkeys([*humps.values(), *((*job[:4], job.track) for job in pulls)], 0)
    past |= {(job.train, job.departure): 0 for job in pulls if or_never(job.departure) <= minute}
    started = {(job.train, start) for job in pulls for start in (None, job.pull_start)}
    for way in plan.itineraries:
        if way.inbound is None or way.inbound in humps:
            pull = (way.outbound, way.pull_start)
            key = way.inbound, way.block, way.track, pull if pull in started else None
            past[key] = past.get(key, 0) + way.cars
    return past
