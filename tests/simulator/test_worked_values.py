from dataclasses import replace

import pytest

from agents import dispatch
from yard_env import InputError, Scenario, Simulator, Stock, Train, Yard, check, score
from yard_env.plan.records import Inbound, Outbound


def scenario(*trains, inventory=(), end=1000, **yard):
    numbered = [Train(f"i{number}", due, cars) for number, (due, cars) in enumerate(trains, 1)]
    return Scenario(yard=Yard(**yard), trains=numbered, window_end=end, inventory=inventory)


def run_to(simulator, kind):
    while simulator.decision.kind != kind:
        simulator.step(0)
    return simulator.decision.candidates


def test_one_train_goes_through_on_the_rules_times():
    case = scenario((10, {"A": 55}))
    plan = dispatch(case, "fifo")
    assert plan.inbound == (Inbound("i1", 1, 10, 55, 80),)  # 55 cars at 2.2 take exactly 25 minutes
    assert plan.outbound == (Outbound("o1", 1, 80, 90, 135, 1),)
    assert score(case, plan).car_minutes == 55 * 80


def test_a_receiving_track_is_free_when_its_hump_job_starts():
    plan = dispatch(scenario((0, {"A": 30}), (5, {"A": 30}), receiving=(100,)), "fifo")
    assert [job.entry for job in plan.inbound] == [0, 45]


def test_pull_time_counts_tracks_and_cuts():
    stock = [Stock(1, "A", 10), Stock(2, "B", 5)]
    case = scenario((0, {"A": 11}), inventory=stock, combinations=[("A", "B")], pull_base=0, pull_per_cut=3)
    [train] = dispatch(case, "fifo").outbound
    assert (train.pull_start, train.pull_end) == (50, 50 + 15 + 3 * 3)


def test_departures_keep_their_interval():
    plan = dispatch(scenario(inventory=[Stock(1, "A", 30), Stock(2, "B", 30)]), "greedy")
    assert [train.departure for train in plan.outbound] == [55, 65]


def test_combinations_do_not_chain():
    stock = [Stock(1, "A", 10), Stock(2, "B", 10), Stock(3, "C", 10)]
    assert not dispatch(scenario(inventory=stock, combinations=[("A", "B"), ("B", "C")]), "fifo").outbound
    assert dispatch(scenario(inventory=stock, combinations=[("A", "B", "C")]), "fifo").outbound


def test_any_held_train_may_be_admitted():
    simulator = Simulator(scenario((0, {"A": 30}), (1, {"A": 31}), (2, {"A": 32}), receiving=(100,)))
    assert [(c.train, c.size) for c in run_to(simulator, "admit")] == [("i2", 31), ("i3", 32)]


def test_a_cut_may_open_a_track_of_each_length():
    simulator = Simulator(scenario((0, {"A": 30}), classification=(20, 40, 40, 60)))
    assert [(c.tracks, c.cars) for c in run_to(simulator, "assign")] == [
        ((1,), {"A": 20}),
        ((2,), {"A": 30}),
        ((4,), {"A": 30}),
    ]


def test_a_track_that_would_strand_another_block_is_not_offered():
    case = scenario((0, {"A": 30, "B": 35, "C": 31}), classification=(30, 35, 36))
    assert {c.tracks for c in run_to(Simulator(case), "assign")} == {(2,), (3,)}


def test_an_undersized_train_runs_only_when_the_yard_is_stuck_for_good():
    stuck = scenario((0, {"A": 10}), (0, {"B": 30}), classification=(60,))
    plan = dispatch(stuck, "fifo")
    assert (score(stuck, plan).undersized_trains, len(plan.outbound)) == (1, 2)
    rescued = replace(stuck, trains=(*stuck.trains, Train("i3", 250, {"A": 15})))
    plan = dispatch(rescued, "fifo")
    assert (score(rescued, plan).undersized_trains, len(plan.outbound)) == (0, 2)


def test_a_thirty_block_combination_has_few_candidates_and_keeps_the_largest():
    blocks = [f"B{i}" for i in range(30)]
    stock = [Stock(track, block, 4) for track, block in enumerate(blocks, 1)]
    candidates = Simulator(scenario(inventory=stock, combinations=[blocks])).decision.candidates
    assert len(candidates) <= 32
    assert max(c.size for c in candidates) == 120


def test_a_full_candidate_list_keeps_the_oldest_and_the_longest_train():
    trains = [(0, {"A": 50})] + [(1 + i // 20, {"A": 5 + i}) for i in range(50)]
    simulator = Simulator(scenario(*trains, receiving=(100,) * 60, hump_interval=100))
    while simulator.now < 100:
        simulator.step(0)
    sizes = [c.size for c in run_to(simulator, "hump")]
    assert (len(sizes), min(sizes), max(sizes)) == (31, 5, 54)


def test_always_holding_still_reaches_the_end():
    case = scenario(*((20 * i, {"A": 20, "B": 20}) for i in range(20)), end=5000)
    plan = dispatch(case, lambda decision: len(decision) - 1)
    assert not check(case, plan)
    assert score(case, plan).cars_processed > 700


def test_a_copy_goes_its_own_way():
    simulator = Simulator(scenario((0, {"A": 30}), (0, {"B": 60})))
    twin = simulator.copy()
    for run, action in ((simulator, 0), (twin, 1)):
        run.step(action)
        while not run.finished:
            run.step(0)
    assert [min(run.plan().inbound, key=lambda job: job.hump_start).train for run in (simulator, twin)] == ["i1", "i2"]


def test_misuse_is_named():
    simulator = Simulator(scenario((0, {"A": 30}), (0, {"B": 60})))
    with pytest.raises(ValueError, match="action 5 is not one of the 2"):
        simulator.step(5)
    with pytest.raises(RuntimeError, match="only when it is finished"):
        simulator.plan()


def test_a_refused_action_changes_nothing():
    case = scenario((0, {"A": 30}), (0, {"B": 60}))
    simulator = Simulator(case)
    with pytest.raises(TypeError):
        simulator.step(1.0)
    while not simulator.finished:
        simulator.step(0)
    assert simulator.plan() == dispatch(case, lambda decision: 0)


def test_a_kept_decision_goes_on_showing_its_own_moment():
    case = scenario((0, {"A": 30}), (0, {"B": 60}), (100, {"A": 40}), (100, {"B": 35}))
    simulator, still = Simulator(case), Simulator(case).decision
    kept = simulator.decision
    while simulator.now < 100:
        simulator.step(0)
    assert (kept.now, kept.kind, kept.candidates) == (still.now, still.kind, still.candidates)
    assert (kept.observation == still.observation).all()


def test_a_time_between_two_minutes_is_refused():
    with pytest.raises(InputError, match=r"10\.5"):
        scenario((10.5, {"A": 30}))
