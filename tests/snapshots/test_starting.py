"""What the checker, the environment, noise and the solver make of a snapshot."""

from dataclasses import replace

import gymnasium
import numpy as np
import pytest

from agents import dispatch, exact
from agents.resume import snapshot_of
from yard_env import Closure, InputError, Noise, Simulator, StandingCut, check, write_plan
from yard_env.observation.v1.layout import YARD


def changed(scenario, **parts):
    return replace(scenario, snapshot=replace(scenario.snapshot, **parts))


def rules(scenario, plan):
    return {breach.rule for breach in check(scenario, plan)}


def test_the_checker_holds_a_plan_to_the_snapshot(typed):
    now = typed()
    plan, (humping, waiting), (pull,) = dispatch(now, "greedy"), now.snapshot.received, now.snapshot.pulls
    for parts in (
        {"received": (humping, waiting._replace(entry=590))},
        {"received": (humping._replace(hump_end=626), waiting)},
        {"incoming": (StandingCut(4, "STL", 14),)},
        {"pulls": (pull._replace(end=623),)},
        {"hump_rests_until": 700},
        {"left": {"o1": 600}},
        {"aboard": (StandingCut(1, "CHI", 26),)},
    ):
        assert "contradicts the snapshot" in rules(changed(now, **parts), plan), parts
    early = tuple(job._replace(departure=630) if job.train == "X1" else job for job in plan.outbound)
    assert rules(now, replace(plan, outbound=early)) == {"leaves before inspection ends"}
    swapped = {way: ("TTX 80553",) for way in plan.itineraries if way.outbound == "X2"}
    assert rules(now, replace(plan, car_ids=swapped)) == set()  # those cars' ids are not known
    known = changed(
        now, bowl=[cut._replace(ids=[f"{i}-{n}" for n in range(cut.cars)]) for i, cut in enumerate(now.snapshot.bowl)]
    )
    assert rules(known, replace(plan, car_ids=swapped)) == {"contradicts the snapshot"}


def test_each_standing_cut_costs_its_time_in_a_pull(typed):
    now = typed(settings={"pull_per_cut": 3})
    parted = changed(now, bowl=(StandingCut(1, "CHI", 6), StandingCut(1, "CHI", 6), *now.snapshot.bowl[1:]))
    assert rules(parted, dispatch(parted, "greedy")) == set()
    assert rules(parted, dispatch(now, "greedy")) == {"pulled too fast"}


def test_what_has_happened_is_no_breach(typed):
    now = typed(settings={"hump_rate": 0.5, "inspection": 90, "pull_base": 30})
    now = replace(now, closures=[Closure(name, 600, 640) for name in ("hump", "engines", "C3", "D2")])
    assert check(now, dispatch(now, "greedy")) == []


def test_unknown_times_are_blank_in_a_plan(typed, tmp_path):
    now = typed()
    write_plan(now, dispatch(now, "greedy"), tmp_path / "plan", "csv")
    assert "X1,1,,,,10:40,D1,1,26,DET(26)" in (tmp_path / "plan/outbound_train_info.csv").read_text()


def test_standing_cars_are_no_arrivals_and_usual_cars_are(typed):
    def rate(scenario):
        return Simulator(scenario).observation(2)[YARD.index("arrival_rate")]

    now = typed()
    minutes = Simulator(now).now - now.opens + 240  # until the first decision, and the notice
    assert rate(now) == pytest.approx(42 / minutes)  # only Q404, which is announced
    usual = typed("snapshot_usual_cars", "", "block,cars_a_day\nCHI,400\nNEW,320\n")
    assert rate(usual) == pytest.approx((4 * 720 + 42) / (4 * 1440 + minutes))


def test_the_single_and_the_batched_environment_start_from_a_snapshot(typed):
    now = typed()
    first = Simulator(now).observation(2)
    np.testing.assert_array_equal(gymnasium.make("HumpYard-v1", scenario=now).reset(seed=0)[0], first)
    np.testing.assert_array_equal(gymnasium.make_vec("HumpYard-v1", 2, scenario=now).reset(seed=0)[0], [first, first])


def test_noise_leaves_the_trains_that_are_there(typed):
    now = typed()
    noisy = [Noise.at_level(600).disturb(now, seed) for seed in range(20)]
    assert all(tuple(t for t in run.trains if t.due <= now.opens) == now.trains[:3] for run in noisy)
    assert len({run.trains[-1].due for run in noisy}) > 5


def test_the_exact_solver_declines(typed):
    with pytest.raises(InputError, match="cannot honour a snapshot"):
        exact.solve(typed())


def test_a_plan_that_the_simulator_cannot_follow_is_cut_as_it_is(typed):
    now = typed()
    plan = dispatch(now, "greedy")
    slow = tuple(job._replace(entry=job.entry + 1) if job.train == "M303" else job for job in plan.inbound)
    later = snapshot_of(now, replace(plan, inbound=slow), 630)
    assert ("M303", 618) in [(train.train, train.entry) for train in later.snapshot.received]
    with pytest.raises(InputError, match="only a legal plan"):
        snapshot_of(now, replace(plan, inbound=()), 630)
