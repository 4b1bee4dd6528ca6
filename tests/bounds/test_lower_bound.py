from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

import agents
from tests.bounds.yards import YARD, random_scenario, scenario_of
from tests.strategies import operated_scenarios, quick
from yard_env.bounds import explain_bound, lower_bound
from yard_env.bounds.pulls import pull_turns
from yard_env.errors import InputError
from yard_env.inputs.loading import load_scenario
from yard_env.plan.score import score
from yard_env.scenario.model import Stock, Yard
from yard_env.traffic.presets import presets


def test_a_lone_train_is_inspected_humped_and_pulled():
    assert lower_bound(scenario_of((7, {"A": 30}))) == 30 * (45 + 30 + 10)


def test_an_empty_yard_scores_nothing():
    assert lower_bound(scenario_of()) == 0


def test_the_longer_of_two_trains_is_humped_first():
    bound = explain_bound(scenario_of((0, {"A": 30}), (0, {"B": 60})))
    assert bound.free_running == 30 * 85 + 60 * 115
    assert bound.car_minutes == 60 * 115 + 30 * (45 + 60 + 10 + 30 + 10)


def test_the_third_block_of_a_train_waits_for_an_engine():
    assert lower_bound(scenario_of((0, {"A": 25, "B": 40, "C": 30}))) == 95 * (45 + 95) + 70 * 10 + 25 * 30


def test_cars_wait_for_a_minimum_train_unless_it_may_be_undersized():
    scenario = scenario_of((0, {"A": 10}), (200, {"A": 15}))
    assert lower_bound(scenario) == 10 * 270 + 15 * 70
    assert lower_bound(scenario, undersized=True) == 10 * 65 + 15 * 70


def test_a_train_may_leave_cars_behind_to_fill_the_next():
    assert lower_bound(scenario_of((0, {"A": 30}), (200, {"A": 20}))) == 25 * 85 + 5 * 275 + 20 * 75


def test_gathering_in_one_group_adds_to_the_hump_queue_of_others():
    queueing, gathering = ((0, {"A": 30}), (0, {"B": 60})), ((300, {"C": 10}), (500, {"C": 15}))
    apart = lower_bound(scenario_of(*queueing)) + lower_bound(scenario_of(*gathering))
    assert lower_bound(scenario_of(*queueing, *gathering)) == apart


def test_combinations_chain_into_groups_only_through_blocks_that_arrive():
    yard = replace(YARD, combinations=(("A", "B"), ("B", "C"), ("C", "X"), ("X", "D")))
    bound = explain_bound(scenario_of((0, dict.fromkeys("ABCD", 5)), yard=yard))
    assert [group.blocks for group in bound.groups] == [("A", "B", "C"), ("D",)]


@pytest.mark.parametrize(
    ("window", "minutes"),
    [
        ({"window_start": 80}, 5),
        ({"window_start": 85}, 0),
        ({"window_end": 50}, 50),
        ({"opens": 9, "window_start": 9}, 85),
    ],
)
def test_only_the_window_counts(window, minutes):
    assert lower_bound(scenario_of((0, {"A": 30}), **window)) == 30 * minutes


def test_inventory_needs_only_a_pull_and_stands_if_it_is_too_few():
    assert lower_bound(scenario_of(inventory=(Stock(1, "A", 30), Stock(2, "B", 4)))) == 30 * 10 + 4 * 1000


def test_pull_turns_use_a_combined_pull_where_it_pays():
    assert pull_turns(YARD, 6).tolist() == [10, 10, 30, 30, 50, 50]
    # Five blocks: two at 25, then 45, 65, 85 make 245, against 250 one by one.
    assert pull_turns(Yard(pull_engines=1, combinations=(("A", "B"),)), 5).tolist() == [10, 30, 50, 70, 85]


@pytest.mark.parametrize("seed", range(12))
def test_with_one_block_the_bound_is_close_under_the_best_hump_order(seed):
    rng = np.random.default_rng(seed)
    trains = [(int(due), {"A": int(cars)}) for due, cars in rng.integers((0, 25), (150, 90), (6, 2))]

    def wait(order):
        free = total = 0
        for due, cars in order:
            free = max(free, due + 45) + cars["A"] + 10  # the interval is as long as the pull
            total += cars["A"] * (free - due)
        return total

    best = min(map(wait, permutations(trains)))
    assert 0.98 * best <= lower_bound(scenario_of(*trains)) <= best


def holds_under_every_dispatcher(scenario):
    bounds = {undersized: lower_bound(scenario, undersized=undersized) for undersized in (False, True)}
    for name in agents.ONLINE:
        try:
            measured = score(scenario, agents.dispatch(scenario, name))
        except InputError as refusal:
            assert name in ("tuned", "ppo") and "observation version 1 cannot show" in str(refusal)
            continue
        assert bounds[measured.undersized_trains > 0] <= measured.car_minutes, name


@pytest.mark.parametrize("seed", range(30))
def test_no_dispatcher_beats_the_bound_on_a_random_yard(seed):
    holds_under_every_dispatcher(random_scenario(seed, trains=12, cars=20, blocks=5, tracks=12, minutes=8, horizon=400))


@quick(60)
@given(operated_scenarios())
def test_no_dispatcher_beats_the_bound_with_a_timetable_closures_or_priority(scenario):
    holds_under_every_dispatcher(scenario)


@pytest.mark.parametrize(("name", "load"), [*((name, 1) for name in presets()), ("like-set5", 1.6)])
def test_no_dispatcher_beats_the_bound_on_a_preset(name, load):
    holds_under_every_dispatcher(presets()[name].generate(days=3, load=load))


@pytest.mark.parametrize(
    ("number", "cars", "gathering", "least", "known_plan"),
    [
        (2, 21579, 119, 162, 207.5),
        (3, 31589, 111, 268, 305.8),
        (4, 21593, 163, 221, 303.6),
        (5, 31720, 140, 307, 385.2),
    ],
)
def test_the_official_sets(shared, number, cars, gathering, least, known_plan):
    bound = explain_bound(load_scenario(shared / "ras2013" / f"Input_data_set_{number}.xlsx"))
    assert round(bound.gathering / cars) == gathering
    assert least < bound.car_minutes / cars < known_plan
