"""Scenarios to work out by hand, and seeded random ones with warm-ups, inventory and uneven tracks."""

from collections import Counter
from random import Random

from yard_env.scenario.model import Scenario, Stock, Train, Yard

YARD = Yard(hump_rate=1)  # 45 min to inspect, 10 between hump jobs, 10 to pull, 10 to rest; 2 engines; 25 cars or more


def scenario_of(*trains, yard=YARD, window_end=1000, **more):
    named = tuple(Train(f"i{number}", due, cars) for number, (due, cars) in enumerate(trains, 1))
    return Scenario(yard=yard, trains=named, window_end=window_end, **more)


def random_scenario(seed, *, trains=3, cars=3, blocks=2, tracks=3, minutes=2, horizon=10):
    """Each keyword is an upper limit. The defaults are small enough for brute force."""
    random = Random(seed)
    between, names = random.randint, [f"B{number}" for number in range(blocks)]
    smallest = between(1, cars)
    yard = Yard(
        receiving=(cars, between(1, cars))[: between(1, 2)],
        classification=tuple(between((cars + 1) // 2, cars + 1) for _ in range(between(blocks, tracks))),
        departure=(smallest + between(0, cars), between(1, cars))[: between(1, 2)],
        hump_rate=random.choice((0.7, 1, 2.2)) * cars / minutes,
        hump_interval=between(0, minutes),
        inspection=between(0, minutes),
        pull_engines=between(1, 2),
        pull_base=(base := between(0, minutes)),
        pull_extra_track=between(0, minutes),
        pull_per_cut=between(not base, 1),
        pull_gap=between(0, minutes),
        outbound_interval=between(0, 2 * minutes),
        min_train=smallest,
        max_train=smallest + between(0, cars),
        combinations=tuple(random.sample(names, between(2, blocks)) for _ in range(between(0, 2))),
    )
    opens = between(0, minutes)
    return Scenario(
        yard=yard,
        trains=tuple(
            Train(f"i{number}", between(0, horizon // 3), Counter(random.choices(names, k=between(1, cars))))
            for number in range(1, between(trains // 2 + 1, trains) + 1)
        ),
        opens=opens,
        window_start=opens + random.choice((0, between(0, horizon // 3))),
        window_end=between(2 * horizon // 3, horizon),
        inventory=tuple(
            Stock(track, random.choice(names), between(1, room))
            for track, room in enumerate(yard.classification, 1)
            if random.random() < 0.25
        ),
    )
