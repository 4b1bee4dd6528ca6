from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from agents import dispatch
from agents.fixed import FixedPlan
from tests.strategies import operated_scenarios, quick, scenarios
from yard_env import Noise, Scenario, Stock, Train, Yard, check, score
from yard_env.traffic.presets import presets


def contents(plan):
    """The order of the itineraries means nothing, and a plan does not say in which order a cut's parts were placed."""
    return plan.inbound, plan.outbound, plan.assignments, Counter(plan.itineraries)


@quick(100)
@given(scenarios() | operated_scenarios(), st.integers(0, 999))
def test_any_dispatchers_plan_is_replayed_exactly(scenario, seed):
    plan = dispatch(scenario, "random", seed)
    assert contents(dispatch(scenario, FixedPlan(plan))) == contents(plan)


def test_a_cut_is_split_as_planned_in_whatever_order_it_was_placed():
    yard = Yard(classification=(10, 20, 6, 3, 8, 5), min_train=100)
    stock = [Stock(1, "A", 8), Stock(2, "A", 10)]
    for cars in (8, 11, 16):
        scenario = Scenario(yard=yard, trains=[Train("i1", 0, {"A": cars})], window_end=200, inventory=stock)
        plans = {dispatch(scenario, "random", seed) for seed in range(40)}
        assert len(plans) > 3
        assert all(contents(dispatch(scenario, FixedPlan(plan))) == contents(plan) for plan in plans)


def test_under_noise_a_timetabled_plan_is_followed_legally_and_its_runs_still_go():
    scenario = presets()["timetabled-small"].generate(0, days=5)
    plan, real = dispatch(scenario, "cutoff"), Noise(deviation=30, breakdowns=3).disturb(scenario, 1)
    followed = dispatch(real, FixedPlan(plan))
    assert not check(real, followed)
    planned, gone = ({job.train for job in made.outbound} for made in (plan, followed))
    assert gone <= planned
    assert len(gone) > 0.9 * len(planned)
    assert score(real, followed).mean_wait > score(real, dispatch(real, "cutoff")).mean_wait
