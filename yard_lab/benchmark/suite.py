"""The suite's tasks, and the waits that are frozen with it. Any change to a task makes a new version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from yard_env.traffic.generator import split_seed
from yard_env.traffic.noise import Noise
from yard_env.traffic.presets import presets
from yard_lab.sweeps.cases import Agent, Case, Source, Trial, digest

VERSION = 1
FROZEN = Path(__file__).with_name(f"suite-{VERSION}.json")
SEEDS = tuple(split_seed("test", 1000 + number) for number in range(10))
DAYS = 9  # two of warm-up and a scored week
ZERO, HUNDRED = "greedy", "lookahead"  # the dispatchers that fix the scale


class Task(NamedTuple):
    preset: str
    noise: Noise | None = None


TASKS: Mapping[str, Task] = {
    "light": Task("like-set2"),
    "congested": Task("like-set5"),
    "many-blocks": Task("large"),
    "harsh-bowl": Task("harsh"),
    "noisy": Task("like-set4", Noise.at_level(60)),
    "timetabled": Task("timetabled-set4"),
}


def cases(task: str) -> list[Case]:
    source = Source(presets()[TASKS[task].preset])
    return [Case(source, seed, DAYS, noise=TASKS[task].noise) for seed in SEEDS]


def trials(task: str, agent: Agent) -> list[Trial]:
    return [Trial(case, agent, {"task": task}) for case in cases(task)]


def traffic_digest(task: str) -> str:
    """A hash of the task's trains as they come and as they are announced, its timetable and its windows."""
    contents = []
    for scenario in map(Case.scenario, cases(task)):
        inbound = [(t.name, t.due, sorted(t.cars.items())) for t in (*scenario.trains, *(scenario.announced or ()))]
        runs = [(run.scheduled, run.blocks) for run in scenario.runs if run.scheduled <= scenario.window_end]
        contents.append((inbound, runs, scenario.window_start, scenario.window_end))
    return digest(contents)[:16]


def read_frozen() -> dict[str, Any]:
    """Under `tasks`, each one's `traffic` digest and the two dispatchers' mean waits on each seed."""
    return json.loads(FROZEN.read_text(encoding="utf-8"))
