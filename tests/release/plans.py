"""The golden plans and the golden traffic."""

from agents import dispatch
from tests.release.episodes import crowded, noisy, shortened, stuck
from tests.release.pinned import FIXTURES, plan_digests, scenario_digests
from yard_env import Noise, check, load_scenario, score

PRESETS = ("like-set2", "like-set3", "like-set4", "like-set5", "tight", "uneven", "one-engine", "small", "large")
AGENTS = {
    **{name: name for name in ("fifo", "greedy", "random")},
    "index weights": FIXTURES / "tuned.toml",
    "checkpoint": FIXTURES / "run/best.safetensors",
}
SCENARIOS = {
    "example": lambda: load_scenario("example"),
    "small": lambda: shortened("small", 4320, seed=1),
    "like-set5": lambda: shortened("like-set5", 2880, seed=2),
    "uneven": lambda: shortened("uneven", 2880, seed=3),
    "one-engine": lambda: shortened("one-engine", 2880, seed=4),
    "large": lambda: shortened("large", 1440, seed=5),
    "noisy like-set3": lambda: Noise.at_level(120).disturb(shortened("like-set3", 2880, seed=6), seed=7),
    "crowded": crowded,
    "noisy": noisy,
    "stuck": stuck,
}


def judged(scenario, plan):
    return {
        "plan": plan_digests(plan),
        "breaches": len(check(scenario, plan)),
        "score": score(scenario, plan).as_dict(),
    }


def plans_for(name):
    scenario = SCENARIOS[name]()
    return {label: judged(scenario, dispatch(scenario, agent, seed=5)) for label, agent in AGENTS.items()}


def traffic_of(name):
    scenario = load_scenario(name, seed=7)
    return {
        "default seed": scenario_digests(load_scenario(name)),
        "seed 7": scenario_digests(scenario),
        **{f"noise {n}": scenario_digests(Noise.at_level(n).disturb(scenario, seed=3)) for n in (0, 30, 240)},
    }
