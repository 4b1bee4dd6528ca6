"""Time checking, scoring, writing and reading a plan for 18 and for 180 days of busy traffic."""

import resource
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import agents
from yard_env.plan.checker import check
from yard_env.plan.reader import read_plan
from yard_env.plan.score import score
from yard_env.plan.writer import write_plan
from yard_env.scenario.loading import load_scenario
from yard_env.scenario.model import Scenario


def repeated(scenario: Scenario, times: int) -> Scenario:
    """The scenario's arrivals, over and over."""
    period = scenario.window_end
    trains = (
        train._replace(name=f"{train.name}-{lap}", due=train.due + lap * period)
        for lap in range(times)
        for train in scenario.trains
    )
    return replace(scenario, trains=tuple(trains), window_end=times * period)


def measure(scenario: Scenario, folder: Path) -> dict[str, float]:
    """CPU seconds of each step."""
    plan = agents.dispatch(scenario, "greedy")
    steps: dict[str, Callable[[], object]] = {
        "score": lambda: score(scenario, plan),
        "check": lambda: check(scenario, plan),
        "write xlsx": lambda: write_plan(scenario, plan, folder / "plan.xlsx"),
        "write csv": lambda: write_plan(scenario, plan, folder / "plan", "csv"),
        "read xlsx": lambda: read_plan(scenario, folder / "plan.xlsx"),
        "read csv": lambda: read_plan(scenario, folder / "plan"),
    }
    seconds = {}
    for name, step in steps.items():
        start = time.process_time()
        step()
        seconds[name] = time.process_time() - start
    return seconds


def main() -> None:
    short = load_scenario("like-set5")
    long = repeated(short, 10)
    with tempfile.TemporaryDirectory() as folder:
        small, large = measure(short, Path(folder)), measure(long, Path(folder))
    print(f"{'CPU seconds':12}{short.cars:>10,} cars{long.cars:>10,} cars   ratio")
    for name in small:
        print(f"{name:12}{small[name]:15.3f}{large[name]:15.3f}{large[name] / small[name]:8.1f}")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")


if __name__ == "__main__":
    main()
