"""`HumpYard-v0` answers recorded actions as it did at the release."""

import gymnasium
import numpy as np
import pytest

from tests.release import episodes
from tests.release.pinned import FIXTURES


def golden(name):
    with np.load(FIXTURES / f"episodes/{name}.npz") as file:
        return dict(file)


def assert_same(today, released):
    for name, expected in released.items():
        assert (today[name].shape, today[name].dtype) == (expected.shape, expected.dtype), name
        if name.endswith("observation"):  # float32 from kernels whose last digits depend on the processor
            np.testing.assert_allclose(today[name], expected, rtol=1e-5, atol=1e-5, err_msg=name)
        else:
            np.testing.assert_array_equal(today[name], expected, err_msg=name)


@pytest.mark.parametrize("name", episodes.SINGLE)
def test_a_single_environment_repeats_the_release(name):
    released = golden(name)
    assert_same(episodes.play_single(name, lambda step, _: released["action"][step]), released)


@pytest.mark.parametrize("name", episodes.BATCHED)
def test_a_batched_environment_repeats_the_release(name):
    released = golden(name)
    assert released["terminated"][:-2].any(), "a yard must end and start again"
    assert_same(episodes.BATCHED[name](lambda step, _: released["action"][step]), released)


def test_the_spaces_are_the_released_ones():
    env = episodes.make_single("example")
    assert env.observation_space == gymnasium.spaces.Box(-10, 10, (1492,), np.float32)
    assert env.action_space == gymnasium.spaces.Discrete(32)


def test_the_episodes_take_every_kind_of_action():
    taken = set()
    for name in episodes.SINGLE:
        env = episodes.make_single(name)
        env.reset(seed=episodes.SEED)
        for action in golden(name)["action"]:
            kind, candidates = env.decision.kind, env.decision.candidates
            if action >= len(candidates):
                taken.add("illegal")
            elif candidates[action].hold:
                taken.add(f"{kind} hold")
            elif kind == "pull" and candidates[action].size < env.scenario.yard.min_train:
                taken.add("undersized pull")
            else:
                taken.add(kind)
            env.step(action)
    assert taken == {"admit", "hump", "assign", "pull", "hump hold", "pull hold", "undersized pull", "illegal"}
