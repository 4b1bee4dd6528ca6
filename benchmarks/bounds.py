"""Time the lower bound on busy traffic, long runs and a large yard, and the exact solver on the worked example."""

import time
from dataclasses import replace

from agents.exact import solve
from yard_env.bounds import lower_bound
from yard_env.scenario.example import worked_example
from yard_env.traffic.presets import presets


def main() -> None:
    busy = presets()["like-set5"]
    wide = replace(busy.yard, classification=(60,) * 200, combinations=(tuple(busy.traffic.block_shares)[:30],))
    cases = {
        "first call": worked_example(),
        "18 days": busy.generate(),
        "180 days": busy.generate(days=180),
        "180 days, overloaded": busy.generate(days=180, load=1.5),
        "200 tracks, 30-block combination": replace(busy, yard=wide).generate(),
    }
    for name, scenario in cases.items():
        start = time.process_time()
        lower_bound(scenario)
        print(f"{name:34}{scenario.cars:>9,} cars{time.process_time() - start:8.2f} CPU seconds")
    start = time.process_time()
    solution = solve(worked_example())
    print(f"exact solver: {solution} in {time.process_time() - start:.2f} CPU seconds")


if __name__ == "__main__":
    main()
