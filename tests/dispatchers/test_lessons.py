"""Learning from a rule and from the look-ahead, and moving weights between observation versions."""

from itertools import count

import numpy as np
import pytest
import torch

from agents import dispatch, load_dispatcher
from agents.curriculum import Curriculum
from agents.ppo import lessons
from agents.ppo.checkpoint import SHIPPED, read_checkpoint
from agents.ppo.conversion import convert
from agents.ppo.dispatcher import PPODispatcher, Scorers
from agents.ppo.model import make_model
from agents.ppo.recipe import load_recipe
from agents.ppo.studying import study
from agents.ppo.training import BEST, LAST, Run, train
from agents.vec_env import HumpYardVecEnv
from yard_env import check
from yard_env.observation.versions import LAYOUTS
from yard_env.traffic.generator import split_seed
from yard_env.traffic.presets import presets

RELEASED = SHIPPED.with_stem("ppo-v1")


def judged(seed, preset="small"):
    return lessons.from_the_look_ahead(presets()[preset].generate(seed, days=3), load_dispatcher("ppo"), seed)


def test_weights_move_to_version_2_and_back_and_make_the_same_plan():
    weights, scenario = read_checkpoint(RELEASED).weights, presets()["uneven"].generate(0, days=3)
    for source, target in ((LAYOUTS[1], LAYOUTS[2]), (LAYOUTS[2], LAYOUTS[1])):
        weights = convert(weights, source, target)
        assert dispatch(scenario, PPODispatcher(Scorers.from_weights(weights, target))) == dispatch(scenario, RELEASED)


def test_lessons_are_the_same_on_any_number_of_cores(monkeypatch):
    found = []
    for cores in (1, 3):
        monkeypatch.setattr(lessons, "local_cores", lambda cores=cores: cores)
        found.append(lessons.gather(judged, count(), 300))
    assert len(found[0].costs) == 300
    assert all(np.array_equal(one, other) for one, other in zip(*found, strict=True))


@pytest.mark.parametrize("preset", ["small", "timetabled-small"])
def test_a_new_policy_learns_to_choose_what_the_look_ahead_judged_cheapest(preset):
    taught = lessons.gather(lambda seed: judged(seed, preset), count(), 400)
    observations, costs = (torch.from_numpy(array).float() for array in taught)
    policy = make_model(load_recipe("quick", {"observation_version": 2}), HumpYardVecEnv(observation_version=2)).policy

    def regret():
        return costs.gather(1, policy.logits(observations, costs.isfinite()).argmax(1, keepdim=True)).mean()

    before = regret()
    study(policy, torch.optim.Adam(policy.scorers.parameters()), [taught], [3e-3] * 60, imitate=False)
    assert regret() < before / 2


def test_the_shipped_recipe_runs_through_and_its_rounds_resume(tmp_path):
    small = {"environments": 8, "rollout_steps": 16, "steps": 128, "days": 2, "validations": 1, "validation_seeds": 1}
    recipe = load_recipe("shipped", small | {"rule_lessons": 1000, "rounds": 2, "round_lessons": 100})

    def interrupt(*_):
        if read_checkpoint(tmp_path / LAST).card.get("rounds") == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train(Run.create(tmp_path, recipe, start=read_checkpoint(RELEASED)), interrupt)
    stopped = Run.open(tmp_path)
    train(stopped)
    assert Run.open(tmp_path).finished and not stopped.finished
    assert Run.open(tmp_path).last.card["sha256"] != stopped.last.card["sha256"]
    scenario = presets()["shifts"].generate(0, days=3)
    assert not check(scenario, dispatch(scenario, tmp_path / BEST))


def test_the_shipped_curriculum_has_every_kind_of_yard():
    recipe = load_recipe("shipped")
    shares = {name: getattr(recipe, name) for name in ("timetabled", "disrupted", "harsh", "surges", "short")}
    episodes = [Curriculum(days=2, **shares)(split_seed("train", index)) for index in range(60)]
    kinds = {
        "timetable": lambda scenario: scenario.departures,
        "closures": lambda scenario: scenario.closures,
        "priority": lambda scenario: scenario.yard.priority_after,
        "snapshot": lambda scenario: scenario.snapshot,
        "short tracks": lambda scenario: min(scenario.yard.classification) < scenario.yard.min_train,
    }
    assert [kind for kind, has in kinds.items() if not 0 < sum(map(bool, map(has, episodes))) < 60] == []
