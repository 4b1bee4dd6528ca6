from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.network.cases import cars, line, train
from yard_env.errors import InputError
from yard_env.network import assign_blocks, result_tables, simulate
from yard_env.network.model import Route
from yard_env.network.queues import Queue
from yard_env.network.routing import Router


def rows(network, name, columns, days=1):
    return result_tables(simulate(network, days))[name][columns.split()].values.tolist()


def test_priority_cars_board_first_then_the_oldest():
    demand = [cars("AB", 4, 10), cars("AC", 8, 10), cars("AC", 12, 8, priority=True)]
    network = line(demand, [train(1, 12, "AB")], {"1@A": "BC"}, max_train=20)
    # 8 priority, 10 from 04:00, 2 from 08:00. In at 13:30, switched by 14:00.
    assert rows(network, "final_cars", "yard destination ready_time cars priority_cars") == [
        ["A", "C", "08:00", 8, 0],
        ["B", "B", "16:00", 10, 0],
        ["B", "C", "16:00", 10, 8],
    ]


def test_cars_keep_their_priority_at_the_next_yard():
    demand = [cars("AC", 4, 5, priority=True), cars("BC", 4, 10)]
    network = line(demand, [train(1, 4, "AB"), train(2, 12, "BC")], {"1@A": "C", "2@B": "C"}, max_train=7)
    assert rows(network, "final_cars", "yard cars priority_cars") == [["B", 8, 0], ["C", 7, 5]]


def test_a_connection_fills_only_the_room_left():
    demand = [cars("AC", 4, 15), cars("BC", 4, 10, priority=True)]
    network = line(demand, [train(1, 4, "ABC")], {"1@A": "C", "1@B": "C"}, max_train=20)
    assert rows(network, "undelivered", "yard cars") == [["B", 5]]
    assert rows(network, "link_totals", "origin cars") == [["A", 15], ["B", 20]]
    assert simulate(network).measures["car_km"] == 20 * 200


def test_a_short_train_is_cancelled_until_enough_cars_gather():
    network = line([cars("AB", 4, 10)], [train(1, 8, "AB")], {"1@A": "B"}, min_train=30)
    outcome = simulate(network, 7)
    assert [run.cars for run in outcome.runs] == [0, 0, 30, 0, 0, 30, 0]
    assert (outcome.measures["undelivered"], outcome.measures["trains_cancelled"]) == (10, 5)
    assert outcome.measures["trains_per_day"] == pytest.approx(2 / 7, abs=1e-4)
    assert rows(network, "notices", "notice", 2) == [
        ["train 1 is cancelled with fewer than 30 cars: 10 on day 1, 20 on day 2"]
    ]
    assert rows(network, "yard_totals", "origins destinations", 2) == [[0, 0]] * 3


def test_a_week_carries_cars_over_and_keeps_each_trains_days():
    demand = [cars("AC", 20, 10), cars("BC", 4, 100, day=3)]
    trains = [train(1, 23, "AB", every_days=2), train(2, 8, "BC", day=4, every_days=7)]
    network = line(demand, trains, {"1@A": "C", "2@B": "C"})
    # Train 1's cars reach B after midnight, so those of days 1 and 3 make Thursday's train.
    assert rows(network, "train_runs", "train day cars arrival", 7) == [
        ["1", 1, 10, "24:30"],
        ["1", 3, 20, "24:30"],
        ["1", 5, 20, "24:30"],
        ["1", 7, 20, "24:30"],
        ["2", 4, 130, "09:30"],
    ]
    assert rows(network, "final_cars", "yard day ready_time cars", 7) == [
        ["B", 6, "04:00", 20],
        ["B", 8, "04:00", 20],
        ["C", 4, "12:00", 130],
    ]
    assert simulate(network, 7).measures["trains_per_day"] == pytest.approx(1 / 2 + 1 / 7, abs=1e-4)


def test_a_pickup_after_midnight_takes_the_next_days_cars_only_inside_the_horizon():
    network = line([cars("BC", 4, 10)], [train(1, 23, "ABC")], {"1@B": "C"})
    assert [run.cars for run in simulate(network, 1).runs] == [10]
    assert [run.cars for run in simulate(network, 2).runs] == [20, 0]


def test_a_priority_train_books_first_and_others_take_the_earliest_whole_gap():
    trains = [train(1, 8, "AB"), train(2, 8.25, "AB", priority=True), train(3, 7, "AB"), train(10, 8, "AB")]
    assert rows(line(trains=trains), "train_runs", "build_start wait_min") == [
        ["08:45", 45.5],
        ["08:15", 0],
        ["07:00", 0],
        ["09:16", 76],
    ]


def test_switching_queues_use_the_real_loads():
    network = line(
        [cars("AB", 4, 20), cars("CB", 4, 5)], [train(1, 4, "AB"), train(2, 4, "CB")], {"1@A": "B", "2@C": "B"}
    )
    assert rows(network, "train_runs", "arrival switching") == [["05:30", "00:30"], ["06:00", "00:15"]]


def test_a_listed_route_beats_links_and_the_first_wins_a_tie():
    routes = (Route(tuple("AC"), 400), Route(tuple("ADC"), 300), Route(tuple("ABC"), 300))
    router = Router(replace(line(yards="ABCD"), routes=routes))
    assert router.route("A", "C") == routes[1]
    assert router.route("D", "A") == Route(tuple("DCBA"), 300)


def test_closures_reroute_or_skip_trains():
    trains = [train(1, 8, "AC"), train(2, 8, "AB"), train(3, 8, "CD")]
    closed = {"closed_yards": frozenset("B"), "closed_links": frozenset([frozenset("CD")])}
    network = line([cars("AB", 4, 9)], trains, {"2@A": "B"}, yards="ABCD", **closed)
    network = replace(network, links=(*network.links, Route(tuple("AC"), 500)))
    assert rows(network, "train_runs", "status km") == [["ran", 500], ["no route", 0], ["no route", 0]]
    assert rows(network, "notices", "notice") == [
        ["train 2 is skipped: yard B is closed"],
        ["train 3 is skipped: there is no route for C-D"],
    ]
    assert rows(network, "undelivered", "cars reason") == [[9, "its trains did not run"]]


def test_undelivered_cars_have_a_reason():
    demand = [cars("AB", 20, 3), cars("AC", 4, 2), cars("BC", 4, 1)]
    network = line(demand, [train(1, 8, "AB")], {"1@A": "B"}, {("B", "C"): "0"})
    reasons = [["waits for a later train"], ["is on no train"], ["is in no block that leaves"]]
    assert rows(network, "undelivered", "reason") == reasons


def test_too_long_a_run_is_refused():
    with pytest.raises(InputError, match="from 1 to 366"):
        simulate(line(), 367)
    with pytest.raises(InputError, match="732,000 train runs"):
        simulate(line(trains=[train(number, 8, "AB") for number in range(2000)]), 366)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 12)), max_size=20))
def test_a_queue_agrees_with_a_cell_by_cell_search(requests):
    queue, busy = Queue("A", "building"), set()
    for first, length in requests:
        free = next(cell for cell in range(first, 1000) if busy.isdisjoint(range(cell, cell + length + 1)))
        busy.update(range(free, free + length + 1))
        assert queue.book(30 * first, 30 * length).start == 30 * free


YARDS, HOURS = st.sampled_from("ABCD"), st.floats(0, 24)
DEMAND = st.builds(cars, st.tuples(YARDS, YARDS), HOURS, st.integers(0, 60), priority=st.booleans())
RUNS = st.tuples(HOURS, st.lists(YARDS, min_size=2, max_size=3, unique=True), st.booleans(), st.integers(1, 3))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(DEMAND, max_size=12), st.lists(RUNS, max_size=10), st.integers(0, 30), st.integers(1, 7))
def test_cars_are_conserved_limits_hold_and_queues_do_not_overlap(demand, runs, least, days):
    trains = [train(n, hour, stops, priority=first, every_days=k) for n, (hour, stops, first, k) in enumerate(runs)]
    network = line(demand, trains, yards="ABCD", min_train=least, max_train=50)
    outcome = simulate(replace(network, assignments=assign_blocks(network)), days)
    balance = Counter()
    for row in demand:
        balance[row.destination, row.priority] += row.cars * days
    for lot in outcome.stock:
        balance[lot.destination, lot.priority] -= lot.cars
    assert not any(balance.values())
    assert all(least <= run.cars <= 50 for run in outcome.runs if run.ran)
    bookings = sorted((b.yard, b.queue, b.start, b.end) for run in outcome.runs for b in run.bookings)
    assert all(one[:2] != after[:2] or one[3] < after[2] for one, after in pairwise(bookings))
