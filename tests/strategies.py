"""Random small scenarios for property tests."""

from dataclasses import replace

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from yard_env import Closure, Departure, Scenario, Stock, Train, Yard


def quick(examples):
    """Seeded, and without shrinking, which takes minutes on a whole scenario."""
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )


@st.composite
def scenarios(draw):
    """Tight and uneven yards are common, and so are bowls with fewer tracks than blocks."""

    def number(low, high):
        return draw(st.integers(low, high))

    def tracks(most, shortest, longest):
        return draw(st.lists(st.integers(shortest, longest), min_size=1, max_size=most))

    blocks = [f"B{i}" for i in range(number(1, 7))]
    block, least, per_cut = st.sampled_from(blocks), number(1, 15), number(0, 2)
    yard = Yard(
        receiving=[45, *tracks(3, 5, 50)][: number(1, 4)],
        classification=tracks(10, 4, 40),
        departure=[least + number(0, 30), *tracks(2, 3, 50)][: number(1, 3)],
        hump_rate=number(5, 40) / 10,
        hump_interval=number(0, 10),
        inspection=number(0, 40),
        pull_engines=number(1, 3),
        pull_base=number(0 if per_cut else 1, 12),
        pull_extra_track=number(0, 15),
        pull_per_cut=per_cut,
        pull_gap=number(0, 10),
        outbound_interval=number(0, 25),
        min_train=least,
        max_train=least + number(0, 25),
        combinations=draw(st.lists(st.lists(block, min_size=2, max_size=6), max_size=3)),
    )
    consist = st.dictionaries(block, st.integers(1, 15), min_size=1, max_size=3)
    opens = number(0, 100)
    start = opens + number(0, 200)
    trains = [Train(f"i{i + 1}", opens + number(0, 900), draw(consist)) for i in range(number(3, 25))]
    stocked = list(enumerate(yard.classification, 1))[: number(0, 3)]
    return Scenario(
        yard=yard,
        trains=[Train("i0", opens, draw(consist)), *trains],
        opens=opens,
        window_start=start,
        window_end=start + number(300, 1800),
        inventory=[Stock(track, draw(block), number(1, capacity)) for track, capacity in stocked],
    )


@st.composite
def operated_scenarios(draw):
    """With a timetable for some or all blocks, closures, breakdowns and priority, each there or not."""

    def number(low, high):
        return draw(st.integers(low, high))

    def maybe(low, high):
        return draw(st.none() | st.integers(low, high))

    scenario = draw(scenarios())
    yard = replace(scenario.yard, outbound_inspection=maybe(0, 60), priority_after=maybe(0, 200))
    carried = st.lists(st.sampled_from([*scenario.blocks, "NEVER"]), min_size=1, max_size=4, unique=True)
    departures = [
        Departure(f"S{i}", number(0, 143) * 10, draw(carried), maybe(1, 40), maybe(1, 2))
        for i in range(draw(st.sampled_from([8, 20, 3, 0])))
    ]
    counts = {"engine ": yard.pull_engines, "R": len(yard.receiving), "C": len(yard.classification)}
    named = [
        f"{prefix}{n + 1}" for prefix, count in (counts | {"D": len(yard.departure)}).items() for n in range(count)
    ]
    resource = st.sampled_from(["hump", "engines"]) | st.sampled_from(named)
    closures = [
        Closure(draw(resource), start := number(0, 1439), start + number(1, 300), maybe(1, 2), None, number(0, 3) > 0)
        for _ in range(number(0, 8))
    ]
    return replace(scenario, yard=replace(yard, max_delay=maybe(0, 120) or 0), departures=departures, closures=closures)
