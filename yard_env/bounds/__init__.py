"""Lower bounds on a scenario's score."""

from yard_env.scenario.model import Scenario


def lower_bound(scenario: Scenario, *, undersized: bool = False) -> int:
    """Car-minutes that no plan can beat: every car is inspected, humped and pulled."""
    yard, start, end = scenario.yard, scenario.window_start, scenario.window_end
    total = 0
    for train in scenario.trains:
        gone = train.due + yard.inspection + yard.hump_minutes(train.size) + yard.pull_base + yard.pull_per_cut
        total += train.size * max(0, min(gone, end) - max(train.due, start))
    return total
