"""The golden episodes of `HumpYard-v0`, and how they are played on each kind of environment."""

from collections import defaultdict
from dataclasses import replace

import gymnasium
import numpy as np

from agents.vec_env import HumpYardVecEnv
from yard_env import Noise, Scenario, Stock, Train, Yard, load_scenario

ID = "yard_env:HumpYard-v0"


def shortened(preset, minutes, seed=0, **yard):
    """The first minutes of a preset's traffic, a quarter of them warm-up."""
    whole = load_scenario(preset, seed=seed)
    return replace(whole, yard=replace(whole.yard, **yard), window_start=minutes // 4, window_end=minutes)


def crowded():
    """Trains queue outside uneven receiving tracks, with cars in stock, per-cut pull times and a late opening."""
    scenario = shortened(
        "small",
        1800,
        seed=1,
        receiving=(80, 45),
        classification=(20, 28, 36, 50) * 3,
        departure=(40, 80),
        pull_engines=2,
        pull_per_cut=3,
    )
    trains = tuple(train._replace(due=30 + train.due // 3) for train in scenario.trains)
    return replace(scenario, trains=trains, opens=30, inventory=(Stock(2, "B01", 25), Stock(7, "B07", 9)))


def stuck():
    """Short cuts fill the bowl. Every train has come by then, so only undersized pulls can clear it."""
    yard = Yard(receiving=(60,) * 4, classification=(30, 30, 40), departure=(60,), combinations=(("A", "B"),))
    consists = [{"A": 6, "B": 7, "C": 8}, {"D": 9, "E": 5}, {"A": 4, "F": 12, "G": 3}, {"C": 20, "H": 6}]
    trains = tuple(Train(f"i{n + 1}", 5 * n, cars) for n, cars in enumerate(consists))
    return Scenario(yard=yard, trains=trains, window_end=720)


def noisy():
    noise = Noise(deviation=90, closures=10, closure_minutes=120, cancelled=0.15, extra=0.15, changed_cars=0.1)
    return noise.disturb(shortened("small", 2880, seed=2), seed=3)


def brief(seed):
    """A new scenario for each episode, short enough that a batch starts several."""
    return shortened("small", 480, seed)


SINGLE = {  # name: (scenario, most steps)
    "example": (lambda: "example", 200),
    "crowded": (crowded, 250),
    "stuck": (stuck, 200),
    "noisy": (noisy, 200),
    "uneven": (lambda: shortened("uneven", 1440), 150),
    "large": (lambda: shortened("large", 1200), 80),
    "default": (lambda: None, 30),
}
BATCH_SIZE, BATCH_STEPS, SEED = 3, 30, 11


def make_single(name):
    scenario = SINGLE[name][0]()
    return gymnasium.make(ID) if scenario is None else gymnasium.make(ID, scenario=scenario)


def play_single(name, choose):
    """Everything that an agent sees, as arrays by name. `choose(step, env)` gives the action."""
    env, seen = make_single(name), defaultdict(list)
    observation, info = env.reset(seed=SEED)
    _note(seen, observation=observation, mask=env.action_masks(), **_prefixed(info))
    for step in range(SINGLE[name][1]):
        action = choose(step, env)
        _note(seen, kind=env.decision.kind, candidates=_candidates(env.decision))
        observation, reward, terminated, truncated, info = env.step(action)
        _note(seen, action=action, observation=observation, mask=env.action_masks(), reward=reward)
        _note(seen, terminated=terminated, truncated=truncated, **_prefixed(info))
        if terminated:
            break
    return _arrays(seen)


def play_make_vec(choose):
    env, seen = gymnasium.make_vec(ID, BATCH_SIZE, scenario=brief), defaultdict(list)
    observation, info = env.reset(seed=SEED)
    _note(seen, observation=observation, mask=env.action_masks(), **_prefixed(info))
    for step in range(BATCH_STEPS):
        action = choose(step, env)
        observation, reward, terminated, truncated, info = env.step(action)
        _note(seen, action=action, observation=observation, mask=env.action_masks(), reward=reward)
        _note(seen, terminated=terminated, truncated=truncated, **_prefixed(info))
    return _arrays(seen)


def play_stable_baselines(choose):
    env, seen = HumpYardVecEnv(BATCH_SIZE, brief), defaultdict(list)
    env.seed(SEED + BATCH_SIZE)
    _note(seen, observation=env.reset(), mask=env.action_masks())
    for step in range(BATCH_STEPS):
        action = choose(step, env)
        observation, reward, terminated, infos = env.step(action)
        _note(seen, action=action, observation=observation, mask=env.action_masks(), reward=reward)
        _note(seen, terminated=terminated)
        for info in infos:
            _note(seen, **_prefixed(info))
    return _arrays(seen)


BATCHED = {"make_vec": play_make_vec, "stable_baselines": play_stable_baselines}


def _candidates(decision):
    return repr([(c.hold, c.train, sorted(c.cars.items()), c.tracks, c.minutes) for c in decision.candidates]).encode()


def _prefixed(info):
    return {f"info.{key}": value for key, value in info.items()}


def _note(seen, **values):
    for name, value in values.items():
        seen[name].append(np.array(value))


def _arrays(seen):
    return {name: np.array(values) for name, values in seen.items()}
