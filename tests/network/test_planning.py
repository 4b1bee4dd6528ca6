"""Suggested assignments and schedules, and the ranking of plans."""

from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.network.cases import EIGHT, THREE, cars, line, train
from yard_env.errors import InputWarning
from yard_env.network import assign_blocks, rank_plans, read_network, simulate, suggest_plan
from yard_env.network.assignment import conflicts
from yard_env.network.model import clock
from yard_env.network.ranking import CRITERIA, rank_measures, verdict


def assigned(network):
    return {"@".join(pickup): "".join(blocks) for pickup, blocks in assign_blocks(network).items()}


def drafted(network, count):
    trains = suggest_plan(network, speed_kmh=100).trains[:count]
    return [("".join(train.stops), clock(train.build_time), train.every_days) for train in trains]


def test_the_three_steps_give_the_published_assignments():
    network = read_network(THREE)
    assert assign_blocks(network) == network.assignments


def test_a_leftover_block_goes_by_distance_to_the_lowest_number_and_its_twins():
    trains = [train(10, 8, "AD"), train(9, 8, "AB"), train(11, 20, "AB"), train(12, 8, "ACE")]
    # C is 200 km from A: trains 9 (100 km) and 10 (300 km) tie. Yard C has only a connecting train.
    assert assigned(line(trains=trains, yards="ABCDE")) == {
        "9@A": "BC",
        "10@A": "D",
        "11@A": "BC",
        "12@A": "E",
        "12@C": "ABDE",
    }


def test_a_mixed_block_goes_to_each_destinations_train_and_is_flagged():
    network = line(trains=[train(1, 8, "AB"), train(2, 8, "AC")], blocks={("A", "B"): "M", ("A", "C"): "M"})
    assert assigned(network) == {"1@A": "M", "2@A": "M"}
    assert list(conflicts(replace(network, assignments=assign_blocks(network)))) == [
        "mixed block M of yard A is assigned to trains that part ways: train 1 to B, train 2 to C"
    ]


def test_a_large_flow_gets_direct_trains_as_its_cars_are_ready():
    demand = [cars("AC", 8, 100), cars("AC", 16, 100), cars("CA", 12, 70)]
    assert drafted(line(demand), 3) == [("AC", "08:00", 1), ("AC", "16:00", 1), ("CA", "12:00", 1)]


def test_a_small_flow_becomes_a_connection():
    assert drafted(line([cars("AC", 8, 70), cars("BC", 12, 10)]), 1) == [("ABC", "12:00", 1)]


def test_a_small_flow_is_pooled_with_others_heading_its_way():
    plan = suggest_plan(
        line([cars("AB", 4, 70), cars("BD", 16, 70), cars("CD", 16, 9), cars("AD", 4, 5)], yards="ABCD")
    )
    assert [train.stops for train in plan.trains[:2]] == [tuple("AB"), tuple("BCD")]
    assert [run.cars for run in simulate(plan).runs[:2]] == [75, 84]


def test_a_thin_flow_runs_every_few_days():
    assert drafted(line([cars("AB", 8, 25)]), 1) == [("AB", "08:00", 3)]


def test_cars_are_relayed_where_no_route_goes_all_the_way():
    network = line([cars("AC", 4, 70)])
    plan = suggest_plan(replace(network, routes=network.links, links=()))
    assert [train.stops for train in plan.trains[:2]] == [tuple("AB"), tuple("BC")]
    assert simulate(plan, 7).measures["undelivered"] == 70  # the last day's, at B


FLOWS = st.tuples(st.sampled_from("ABCDE"), st.sampled_from("ABCDE"))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.builds(cars, FLOWS, st.floats(0, 24), st.integers(1, 200), day=st.just(1)), max_size=12))
def test_a_suggested_plan_reaches_every_yard_and_delivers_every_car_in_the_end(demand):
    plan = suggest_plan(line(demand, yards="ABCDE"))
    assert {yard for train in plan.trains for yard in train.stops[:-1]} == set("ABCDE")
    assert {train.stops[-1] for train in plan.trains} == set("ABCDE")
    once = replace(plan, demand=tuple(row._replace(day=6) for row in demand))
    daily = replace(once, trains=tuple(train._replace(every_days=1) for train in plan.trains))
    assert simulate(daily, 12).measures["undelivered"] == 0  # the demand of day 6 comes again on day 13


def test_the_suggested_eight_yard_plan_against_the_published_one():
    published = read_network(EIGHT)
    ranking = rank_plans({"published": simulate(published), "suggested": simulate(suggest_plan(published))})
    assert ranking[["plan", "rank", "undelivered", *CRITERIA]].values.tolist() == [
        ["suggested", 1, 38, 22.1667, 2083, 870_925],
        ["published", 1, 107, 21.5, 2086, 920_300],
    ]


def test_the_thesis_ranking_example():
    plans = [("1", 0, 10, 275, 1980), ("2", 0, 8, 268, 1895), ("3", 0, 9, 268, 1830)]
    measures = pd.DataFrame(plans, columns=["plan", "undelivered", *CRITERIA])
    weighted = rank_measures(measures, (3, 2, 1))
    assert weighted[["plan", "total", "switches_rank"]].values.tolist() == [["2", 9, 2], ["3", 11, 2], ["1", 18, 3]]
    assert rank_measures(measures, (1, 1, 1))["rank"].tolist() == [1, 1, 3]


def test_moving_less_is_called_out_and_moving_nothing_comes_last():
    full = read_network(THREE)
    plans = {"full": full, "idle": replace(full, trains=()), "half": replace(full, trains=full.trains[2:])}
    ranking = rank_plans({name: simulate(plan) for name, plan in plans.items()})
    assert ranking[["plan", "undelivered"]].values.tolist() == [["half", 30], ["full", 0], ["idle", 60]]
    assert "half ranks first, but leaves 30 cars undelivered against 0 for full" in verdict(ranking)


def test_plans_for_different_demand_get_a_warning():
    with pytest.warns(InputWarning, match="other demand"):
        rank_plans({"three": simulate(read_network(THREE)), "eight": simulate(read_network(EIGHT))})
