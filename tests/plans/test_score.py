"""Measures of the worked example, each worked out from the statement's tables."""

import json
from dataclasses import replace

import pytest

from tests.plans.example import LEGAL, PRINTED, at, inbound
from yard_env.plan.records import Itinerary, Plan
from yard_env.plan.score import score


def test_the_printed_plan(example):
    measured = score(example, PRINTED)
    assert (measured.car_minutes, measured.cars) == (35_543, 293)
    assert measured.min_wait == at("10:28") - at("9:10")  # i2's cars on o1
    assert measured.max_wait == at("12:30") - at("9:42")  # i4's cars that stay
    assert measured.cars_processed == 39 + 38 + 37 + 30 + 37 + 37
    assert measured.cars_per_day == pytest.approx(218 * 1440 / 210)
    assert measured.trains_per_day == pytest.approx(6 * 1440 / 210)
    assert (measured.trains, measured.undersized_trains, measured.held_trains) == (6, 0, 0)
    on_departure_tracks = 39 * 32 + 38 * 31 + 37 * 42 + 30 * 33 + 37 * 40 + 37 * 44
    assert measured.mean_dwell == pytest.approx((35_543 + on_departure_tracks) / 293)


def test_the_stages_add_up(example):
    stages = score(example, PRINTED).stage_car_minutes
    assert stages["inspection"] == 223 * 30
    assert stages["hump_queue"] == 37 * 8 + 40 * 21 + 38 * 25 + 37 * 37 + 35 * 47 + 36 * 59
    assert stages["humping"] == 37 * 15 + 40 * 16 + 38 * 16 + 37 * 15 + 35 * 14 + 36 * 15
    still_on_the_hump = 11 * 6  # the plan's breach: o4 starts six minutes before 11 of its cars are sorted
    assert stages["pull"] == 39 * 6 + 38 * 6 + 37 * 9 + 30 * 12 + 37 * 20 + 37 * 6 - still_on_the_hump
    assert sum(stages.values()) == 35_543


def test_utilisation_counts_compulsory_rests(example):
    assert score(example, PRINTED).utilisation == pytest.approx(
        {
            "hump": (91 + 6 * 8) / 210,
            "engines": (59 + 6 * 5) / 210,
            "receiving": (38 + 51 + 55 + 67 + 77 + 89) / (4 * 210),
            "classification": 1,
            "departure": (38 + 37 + 51 + 45 + 60 + 50) / (4 * 210),
        }
    )


def test_a_held_train_waits_from_its_due_time(example):
    before, held = score(example, LEGAL), score(example, inbound(LEGAL, "i6", entry="10:25"))
    assert held.car_minutes == before.car_minutes
    assert (held.held_trains, held.held_minutes, held.max_held) == (1, 20, 20)
    assert held.stage_car_minutes["held"] == 36 * 20


def test_only_the_window_counts(example):
    measured = score(replace(example, window_start=at("10:28"), window_end=at("10:39")), PRINTED)
    assert measured.cars == 293 - 39  # o1's pull ends as the window starts
    assert measured.car_minutes == measured.cars * 11
    assert measured.cars_processed == 38  # o2's ends as it closes


def test_trains_that_never_enter(example):
    ways = (Itinerary(t.name, block, cars, None, None) for t in example.trains for block, cars in t.cars.items())
    measured = score(replace(example, inventory=()), Plan((), (), (), tuple(ways)))
    total = 37 * 210 + 40 * 200 + 38 * 180 + 37 * 168 + 35 * 155 + 36 * 145
    assert measured.car_minutes == measured.stage_car_minutes["held"] == total
    assert (measured.held_trains, measured.min_wait, measured.p95_wait) == (6, 145, 210)


def test_as_dict_is_flat_json(example):
    flat = json.loads(json.dumps(score(example, PRINTED).as_dict()))
    assert all(isinstance(value, int | float) for value in flat.values())
    assert (flat["mean_wait"], flat["inspection_car_minutes"], flat["hump_utilisation"]) == (121.31, 6690, 0.6619)
