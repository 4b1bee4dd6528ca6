"""Nothing is lost in a snapshot: a run goes on from it as it would have."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from hypothesis import given

from agents.online import simulate
from agents.resume import snapshot_of
from tests.snapshots.cutting import rest_of, runs
from tests.strategies import quick
from yard_env import InputError, Simulator, check, load_scenario, score
from yard_env.bounds import lower_bound
from yard_env.plan.cutting import counted_on, cut_plan
from yard_env.plan.misses import missed_connections
from yard_env.sim.resuming import counts_of
from yard_env.traffic.growth import with_load, with_longer_trains, with_more_blocks


def assert_same_from_here(whole, rest, dispatcher):
    while not whole.finished:
        assert rest.now == whole.now
        assert rest.decision.candidates == whole.decision.candidates
        for version in (2,) if whole.scenario.departures else (1, 2):
            np.testing.assert_array_equal(rest.observation(version), whole.observation(version))
        action = dispatcher(whole.decision)
        whole.step(action)
        rest.step(action)
    assert rest.finished


@quick(60)
@given(runs())
def test_a_run_goes_on_from_any_decision_with_the_same_observations(run):
    scenario, dispatcher, minute = run
    whole = Simulator(scenario)
    while whole.now < minute:
        whole.step(dispatcher(whole.decision))
    for _ in range(minute % 4):  # further into the minute, such as the middle of a hump job's assignments
        if not whole.finished:
            whole.step(dispatcher(whole.decision))
    if whole.finished:
        return
    so_far, now = whole.car_minutes, whole.snapshot()
    rest = Simulator(now)
    assert rest.snapshot() == now
    assert_same_from_here(whole, rest, dispatcher)
    assert so_far + rest.car_minutes == whole.car_minutes
    assert check(now, rest.plan()) == []
    assert score(now, rest.plan()).car_minutes == rest.car_minutes


@quick(60)
@given(runs())
def test_the_rest_of_a_plan_is_the_same_from_any_minute(run):
    scenario, dispatcher, minute = run
    plan = simulate(scenario, dispatcher).plan()
    now = snapshot_of(scenario, plan, minute)
    rest = simulate(now, dispatcher).plan()
    assert rest_of(now, rest, minute) == rest_of(scenario, plan, minute)
    assert check(now, rest) == []
    later = (minute + scenario.window_end) // 2
    again = snapshot_of(now, rest, later)
    assert rest_of(again, simulate(again, dispatcher).plan(), later) == rest_of(scenario, plan, later)


@quick(40)
@given(runs())
def test_a_plan_alone_gives_a_snapshot_that_can_be_planned_scored_and_bounded(run):
    scenario, dispatcher, minute = run
    whole = simulate(scenario, dispatcher)
    plan = whole.plan()
    now = cut_plan(scenario, plan, minute, counted_on(scenario, plan, minute, counts_of(scenario)))
    exact = whole.snapshot(minute).snapshot.memory
    assert (now.snapshot.memory.arrived, now.snapshot.memory.trains) == (exact.arrived, exact.trains)
    trains = [train._replace(departs=None, ready=None) for train in now.snapshot.outbound]
    typed = [now, replace(now, snapshot=replace(now.snapshot, memory=None, outbound=trains, left={}))]
    with suppress(InputError):  # the tracks that are free now may not hold the cars on the hump
        typed.append(replace(now, snapshot=replace(typed[1].snapshot, incoming=())))
    for start in typed:
        rest = simulate(start, dispatcher)
        assert check(start, rest.plan()) == []
        measures = score(start, rest.plan())
        assert measures.car_minutes == rest.car_minutes
        assert bool(missed_connections(start, rest.plan())) == (measures.connections_made not in (None, 1))
    assert lower_bound(start, undersized=measures.undersized_trains > 0) <= measures.car_minutes


EXAMPLES = Path(__file__).parents[2] / "examples"


def test_growth_leaves_the_trains_that_are_already_there():
    now = load_scenario(EXAMPLES / "snapshot", yard=EXAMPLES / "snapshot_yard.toml")
    here = [train for train in now.trains if train.due <= now.opens]
    for grown in (with_longer_trains(now, 40, 0), with_more_blocks(now, 2, 0), with_load(now, 30, 0)):
        assert grown.trains != now.trains
        assert [train for train in grown.trains if train.due <= now.opens] == here != []
