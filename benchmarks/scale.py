"""`yard plan` and `yard check`, file to file, on ten times the days and on a very large yard."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from yard_env import Scenario, load_scenario
from yard_env.inputs.writer import write_scenario
from yard_env.traffic.presets import presets

MOST_TIME, MOST_GB = 12, 2  # for ten times the days
TIMETABLE = Path(__file__).parents[1] / "examples/timetables/set5.csv"


class Usage(NamedTuple):
    seconds: float
    gigabytes: float


def measure(*arguments: str | Path) -> Usage:
    """Wall seconds and peak memory of one command."""
    start = time.perf_counter()
    process = subprocess.Popen([Path(sys.executable).with_name("yard"), *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"yard {arguments[0]} failed")
    return Usage(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9)


def plan_and_check(name: str, scenario: Scenario) -> tuple[Usage, Usage]:
    with tempfile.TemporaryDirectory() as folder:
        workbook, plan = Path(folder, "input.xlsx"), Path(folder, "plan.xlsx")
        write_scenario(scenario, workbook)
        used = measure("plan", workbook, "-o", plan), measure("check", workbook, plan)
    print(f"{name:40}{scenario.cars:>8,}", *(f"{each.seconds:9.1f}{each.gigabytes:9.2f}" for each in used), flush=True)
    return used


def with_timetable_and_ids(scenario: Scenario) -> Scenario:
    numbers = count(100_000)
    ids = {
        train.name: {block: tuple(f"YARD {next(numbers)}" for _ in range(cars)) for block, cars in train.cars.items()}
        for train in scenario.trains
    }
    return load_scenario(replace(scenario, identity=replace(scenario.identity, car_ids=ids)), timetable=TIMETABLE)


def main() -> None:
    busy, missed = presets()["like-set5"], False
    measure("plan", "timetabled-set2")  # fills the compile cache
    print(f"{'':40}{'cars':>8} {'plan, s':>9}{'GB':>9} {'check, s':>9}{'GB':>9}")
    for kind in ("", ", timetable and car ids"):
        runs = {f"{days} days{kind}": busy.generate(days=days) for days in (18, 180)}
        short, long = (plan_and_check(name, with_timetable_and_ids(run) if kind else run) for name, run in runs.items())
        ratios = [many.seconds / few.seconds for few, many in zip(short, long, strict=True)]
        print(f"{'times as long':48}", *(f"{ratio:9.1f}{'':9}" for ratio in ratios))
        missed |= max(ratios) > MOST_TIME or max(each.gigabytes for each in long) >= MOST_GB
    wide = replace(busy.yard, classification=(60,) * 200, combinations=(tuple(busy.traffic.block_shares)[:30],))
    plan_and_check("200 tracks, 30-block combination", replace(busy, yard=wide).generate())
    if missed:
        sys.exit(f"Ten times the days must take at most {MOST_TIME} times as long, and under {MOST_GB} GB.")


if __name__ == "__main__":
    main()
