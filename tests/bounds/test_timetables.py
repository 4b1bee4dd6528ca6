import json
from collections import Counter
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from random import Random

import pytest

from tests.bounds.yards import YARD, scenario_of
from yard_env import Closure, Departure, Stock
from yard_env.bounds import explain_bound, lower_bound

TIMETABLES = Path(__file__).parents[2] / "examples/timetables"

# A lone train of 30 cars due at 0 is sorted at 75, pulled by 85 and ready to leave at 130.
LONE = (0, {"A": 30})


def leaving_at(*times, blocks="A"):
    return tuple(Departure(f"{blocks}{time}", time, tuple(blocks), day=1) for time in times)


@pytest.mark.parametrize(
    ("times", "settings", "leaves"),
    [
        ((130, 400), {}, 130),
        ((129, 400), {}, 400),
        ((100, 400), {"max_delay": 30}, 130),
        ((100, 400), {"max_delay": 29}, 400),
        ((200,), {"max_delay": 30}, 200),
        ((100, 400), {"outbound_inspection": 15}, 100),
        ((129,), {}, 1000),
        ((1200,), {}, 1000),
    ],
)
def test_a_car_waits_for_the_first_train_it_can_catch(times, settings, leaves):
    assert lower_bound(scenario_of(LONE, yard=replace(YARD, **settings), departures=leaving_at(*times))) == 30 * leaves


def test_a_scheduled_train_needs_no_minimum_and_takes_the_inventory():
    assert lower_bound(scenario_of(inventory=(Stock(1, "A", 4),), departures=leaving_at(54, 55))) == 4 * 55


def test_the_hump_queue_costs_one_train_its_connection():
    departures = leaving_at(130, 200) + leaving_at(160, 900, blocks="B")
    bound = explain_bound(scenario_of(LONE, (0, {"B": 60}), departures=departures))
    assert bound.free_running == 30 * 130 + 60 * 160
    assert bound.car_minutes == 30 * 200 + 60 * 160


def test_other_blocks_gather_without_the_timetabled_ones_and_score_until_they_leave():
    trains, yard = ((0, {"A": 20, "B": 10}), (200, {"B": 15})), replace(YARD, combinations=(("A", "B"),))
    assert lower_bound(scenario_of(*trains, yard=yard, departures=leaving_at(150))) == 20 * 150 + 10 * 315 + 15 * 115


@pytest.mark.parametrize(
    ("closure", "gone"),
    [
        (Closure("hump", 75, 200), 85),
        (Closure("hump", 74, 200), 240),
        (Closure("hump", 0, 45), 85),
        (Closure("hump", 0, 46), 86),
        (Closure("hump", 74, 200, announced=False), 85),
        (Closure("R1", 0, 200), 85),
    ],
)
def test_a_hump_job_fits_around_announced_closures_of_the_hump(closure, gone):
    assert lower_bound(scenario_of(LONE, closures=(closure,))) == 30 * gone


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_is_close_under_the_best_hump_order(seed):
    random = Random(seed)
    trains = [(random.randrange(150), Counter(random.choices("AB", k=random.randint(20, 70)))) for _ in range(5)]
    times = {block: sorted(random.sample(range(100, 900), 6)) for block in "AB"}
    delay, closes, start, end = random.choice((0, 40)), random.randrange(300), random.choice((0, 250)), 700

    def wait(order):
        free = total = 0
        for due, cars in order:
            begins = max(free, due + 45)
            if closes - cars.total() < begins < closes + 30:
                begins = closes + 30
            free, ready = begins + cars.total() + 10, begins + cars.total() + 55
            for block, count in cars.items():
                leaves = min([end, *(max(time, ready) for time in times[block] if ready <= time + delay)])
                total += count * (max(leaves, start) - max(due, start))
        return total

    scenario = scenario_of(
        *trains,
        yard=replace(YARD, max_delay=delay),
        window_start=start,
        window_end=end,
        departures=leaving_at(*times["A"]) + leaving_at(*times["B"], blocks="B"),
        closures=(Closure("hump", closes, closes + 30),),
    )
    best = min(map(wait, permutations(trains)))
    assert 0.9 * best <= lower_bound(scenario) <= best


@pytest.mark.parametrize(
    ("number", "first_trains", "least", "known_plan"),
    [(2, 9_793_510, 1.05, 502.6 / 450), (3, 11_561_890, 1.34, 531.7 / 363), (5, 15_211_750, 1.25, 639.9 / 475)],
)
def test_the_official_sets(yard, shared, number, first_trains, least, known_plan):
    files = shared / f"ras2013/Input_data_set_{number}.xlsx", "--timetable", TIMETABLES / f"set{number}.csv"
    parts = json.loads(yard("bound", *files, "--json")[1])
    assert parts["free_running"] == first_trains
    assert least < parts["lower_bound"] / first_trains < known_plan
