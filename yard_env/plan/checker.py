"""Judge any plan by the yard's rules. It sees only scenario and plan, and shares no logic with the simulator."""

from yard_env.plan.breach import Breach
from yard_env.plan.cuts import cuts_of
from yard_env.plan.records import UNSTATED, Plan
from yard_env.plan.rules.bowl import bowl_breaches
from yard_env.plan.rules.cars import conservation_breaches, id_breaches, name_breaches
from yard_env.plan.rules.closures import closure_breaches
from yard_env.plan.rules.departures import departure_breaches
from yard_env.plan.rules.priority import priority_breaches
from yard_env.plan.rules.pulls import pull_breaches
from yard_env.plan.rules.receiving import receiving_breaches
from yard_env.plan.rules.snapshot import not_excused, snapshot_breaches
from yard_env.scenario.model import Scenario

__all__ = ["Breach", "check", "not_judged"]


def check(scenario: Scenario, plan: Plan) -> list[Breach]:
    """Find every breach of a hard rule. Undersized trains are no breach: the score counts them.

    Args:
        scenario: The yard and its trains, with any timetable, closures, priority and snapshot.
        plan: Any plan for that scenario, with times in minutes from day 1, 00:00.

    Returns:
        The breaches in order of time. A legal plan has none.
    """
    cuts = cuts_of(scenario, plan)
    found = (
        *snapshot_breaches(scenario, plan, cuts),
        *name_breaches(scenario, plan),
        *conservation_breaches(scenario, plan),
        *id_breaches(scenario, plan, cuts),
        *receiving_breaches(scenario, plan.inbound),
        *bowl_breaches(scenario, plan, cuts),
        *pull_breaches(scenario, plan, cuts),
        *departure_breaches(scenario, plan, cuts),
        *closure_breaches(scenario, plan, cuts),
        *priority_breaches(scenario, plan, cuts),
    )
    return sorted(
        not_excused(scenario, dict.fromkeys(found)), key=lambda breach: -1 if breach.time is None else breach.time
    )


def not_judged(scenario: Scenario, plan: Plan) -> list[str]:
    """What `check` cannot judge in this plan, and why, in sentences. For a dispatcher's plan there is nothing."""
    gaps = []
    if cars := sum(way.cars for way in plan.itineraries if way.track == UNSTATED):
        priority = "" if scenario.yard.priority_after is None else "priority at the hump, "
        gaps.append(
            f"The itinerary has no classification_track_no, and {cars:,} cars could be on any of several tracks. "
            f"Not judged for them: each track's own capacity and closures, the order of its cars, {priority}"
            "two engines on one track, and the time that a pull needs for a block's further tracks."
        )
    if plan.car_ids and not scenario.has_car_ids:
        gaps.append("The plan has car ids and the input has none, so the ids were not judged.")
    return gaps
