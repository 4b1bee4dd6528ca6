"""No job overlaps an announced closure, and none starts during a breakdown."""

from collections.abc import Iterator, Sequence

from yard_env.plan.availability import Closures
from yard_env.plan.breach import Breach, clock
from yard_env.plan.cuts import Cut
from yard_env.plan.records import Plan
from yard_env.scenario.model import Scenario


def closure_breaches(scenario: Scenario, plan: Plan, cuts: Sequence[Cut]) -> Iterator[Breach]:
    if not scenario.closures:
        return
    closures = Closures(scenario)
    for kind, number, start, end, train, track in _uses(plan, cuts):
        if closed := closures.forbidding(kind, number, start, end):
            rule, what = {"hump": ("hump", "the hump"), "engine": ("engine", f"engine {number}")}.get(
                kind, (f"{kind} track", track)
            )
            detail = f"{what} is closed from {clock(closed[0], scenario)} to {clock(closed[1], scenario)}"
            yield Breach(f"{rule} closed", detail, train, track, start)


def _uses(plan: Plan, cuts: Sequence[Cut]) -> Iterator[tuple[str, int, int, int, str, str]]:
    """Each use of something that can close: its kind and number, the start and end, and the train and its track."""
    for train, track, entry, start, end in plan.inbound:
        yield "receiving", track, entry, entry, train, f"R{track}"
        if start is not None and end is not None:
            yield "hump", 1, start, end, train, f"R{track}"
    for cut in cuts:
        if cut.inbound is not None and cut.track is not None:
            yield "classification", cut.track, cut.humped, cut.sorted, cut.inbound, f"C{cut.track}"
    for train, engine, start, end, _, track in plan.outbound:
        yield "engine", engine, start, end, train, f"D{track}"
        yield "departure", track, start, end, train, f"D{track}"
