"""The time to advise on a yard the size of set 5, from Python and from the command line. Run it on a quiet machine."""

import statistics
import subprocess
import sys
import tempfile
import timeit
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

from agents import load_dispatcher
from agents.advice import advise
from agents.online import simulate
from yard_env import load_scenario
from yard_env.errors import InputWarning
from yard_env.inputs.writer import write_scenario
from yard_env.limits import DAY

NOW = 3 * DAY + 10 * 60 + 17
TIMETABLE = Path(__file__).parents[1] / "examples/timetables/set5.csv"


def main() -> None:
    warnings.simplefilter("ignore", InputWarning)  # two days of the timetable cannot also clear the yard
    print(f"{'seconds, median of 3':32}{'reading':>9}{'Python':>9}{'command':>9}{'--report':>10}")
    with tempfile.TemporaryDirectory() as folder:
        workbook, sheet = Path(folder, "now.xlsx"), Path(folder, "shift.html")
        command = [Path(sys.executable).with_name("yard"), "advise", workbook]
        run = partial(subprocess.run, capture_output=True, check=True)
        for name, timetable in {"no timetable": None, "timetable": TIMETABLE}.items():
            whole = simulate(load_scenario("like-set5", timetable=timetable), load_dispatcher("ppo")).snapshot(NOW)
            for days in (2, 14):
                now = replace(whole, window_end=NOW + days * DAY)
                write_scenario(now, workbook)
                advise(now)  # loads the compiled code
                works = partial(load_scenario, workbook), partial(advise, now), partial(run, command)
                times = (
                    statistics.median(timeit.repeat(work, number=1, repeat=3))
                    for work in (*works, partial(run, [*command, "--report", sheet]))
                )
                print(f"{f'{name}, {days} further days':32}", *(f"{seconds:8.2f}" for seconds in times), flush=True)


if __name__ == "__main__":
    main()
