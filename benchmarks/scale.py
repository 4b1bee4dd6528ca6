"""`yard plan` and `yard check`, file to file, on ten times the traffic and on a very large yard."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from yard_env.inputs.writer import write_scenario
from yard_env.traffic.presets import presets


def measure(*arguments: str | Path) -> str:
    """Wall seconds and peak memory of one command."""
    start = time.perf_counter()
    process = subprocess.Popen([Path(sys.executable).with_name("yard"), *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"yard {arguments[0]} failed")
    return f"{arguments[0]} {time.perf_counter() - start:5.1f} s {usage.ru_maxrss / 1e6:.2f} GB"


def main() -> None:
    busy = presets()["like-set5"]
    wide = replace(busy.yard, classification=(60,) * 200, combinations=(tuple(busy.traffic.block_shares)[:30],))
    cases = {
        "18 days": busy.generate(),
        "180 days": busy.generate(days=180),
        "200 tracks, 30-block combination": replace(busy, yard=wide).generate(),
    }
    measure("plan", "small")  # fills the compile cache
    with tempfile.TemporaryDirectory() as folder:
        workbook, plan = Path(folder, "input.xlsx"), Path(folder, "plan.xlsx")
        for name, scenario in cases.items():
            write_scenario(scenario, workbook)
            results = measure("plan", workbook, "-o", plan), measure("check", workbook, plan)
            print(f"{name:34}{scenario.cars:>8,} cars", *results, sep="   ")


if __name__ == "__main__":
    main()
