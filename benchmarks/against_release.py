"""The first release and the current code, timed side by side. Run it in a clone, on a quiet machine.

To add a comparison, add a `Row` to `ROWS`.
"""

import argparse
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from agents.ppo.checkpoint import read_checkpoint
from agents.shipped import CHECKPOINTS
from yard_env import load_scenario
from yard_env.inputs.writer import write_scenario

RELEASE = "03a6602"
YARD = "from yard_lab.cli import main; main()"
ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Side:
    """One version of the code. Its commands run in a folder of its own, beside `set5.xlsx` and the CSV files `set5`."""

    code: Path
    folder: Path

    def python(self, *arguments: str, cache: str | Path = "cache") -> tuple[float, str]:
        """The wall seconds that Python takes with these arguments, and what it prints."""
        settings = os.environ | {"PYTHONPATH": str(self.code), "NUMBA_CACHE_DIR": str(self.folder / cache)}
        settings.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *arguments], cwd=self.folder, env=settings, capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(f"{' '.join(arguments)} failed in {self.code}:\n{done.stderr}")
        return time.perf_counter() - start, done.stdout

    def yard(self, command: str, cache: str | Path = "cache") -> float:
        return self.python("-c", YARD, *command.split(), cache=cache)[0]


class Row(NamedTuple):
    title: str
    seconds: Callable[[Side], float]
    repeats: int = 5
    warm_up: bool = True  # whether each side first runs it once untimed, to fill its cache


def first_plan(side: Side) -> float:
    side.yard("--version")  # writes bytecode, as installing does
    return side.yard("plan example", cache=tempfile.mkdtemp(dir=side.folder))


def stepping(side: Side) -> float:
    return float(side.python(str(Path(__file__).with_name("_stepping.py")))[1])


def training(side: Side) -> float:
    """Until the validation wait is that of the released checkpoint.

    The release's own recipe took 22 million steps for that. So its time is scaled up from a run of a million.
    """
    target = read_checkpoint(CHECKPOINTS / "ppo-v1.safetensors").card["validation"]

    def train(options: str) -> tuple[float, Any]:
        command = f"train {options} --json --out {tempfile.mkdtemp(dir=side.folder)}"
        seconds, printed = side.python("-c", YARD, *command.split())
        [card] = json.loads(printed)["runs"].values()
        return seconds, card

    one_rollout = "--set validations=1 --steps 16384"
    train(f"{one_rollout} --set rounds=1 --set round_lessons=10" if side.code == ROOT else one_rollout)  # to compile
    if side.code == ROOT:
        seconds, card = train("--config fast")
        if card["validation"]["share_of_greedy"] > target["share_of_greedy"]:
            sys.exit(f"the fast recipe got only to {card['validation']['share_of_greedy']:.2%} of greedy's wait")
        return seconds
    start = f"--start {side.code / 'checkpoints/ppo.safetensors'}"
    fixed, longer = train(f"{start} {one_rollout}")[0], train(f"{start} --set validations=1 --steps {65 * 16384}")[0]
    return fixed + (longer - fixed) * target["steps"] / (64 * 16384)


ROWS = {
    "workbook": Row("set 5, workbook to workbook", lambda side: side.yard("plan ../set5.xlsx -o plan.xlsx")),
    "csv": Row("set 5, CSV to CSV", lambda side: side.yard("plan ../set5 -o plan --format csv")),
    "example": Row("yard plan example", lambda side: side.yard("plan example"), repeats=9),
    "first": Row("the first yard plan, with an empty cache", first_plan, repeats=3, warm_up=False),
    "stepping": Row("a million batched steps on like-set5", stepping, repeats=3, warm_up=False),
    "training": Row("training to the released validation wait", training, repeats=1, warm_up=False),
}


def prepare(folder: Path, set5: Path | None) -> tuple[Side, Side]:
    """The release's side and the current one."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        sys.exit(f"cannot get commit {RELEASE} from git: {archive.stderr.decode().strip()}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / RELEASE, filter="data")
    scenario = load_scenario(set5 or "like-set5")
    write_scenario(scenario, folder / "set5", "csv")
    if set5:
        (folder / "set5.xlsx").write_bytes(set5.read_bytes())
    else:
        write_scenario(scenario, folder / "set5.xlsx")
    sides = Side(folder / RELEASE, folder / "release"), Side(ROOT, folder / "current")
    for side in sides:
        side.folder.mkdir()
    return sides


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set5", nargs="?", type=Path, help="Input_data_set_5.xlsx; without it, like-set5 stands in")
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=[*ROWS], help="the comparisons to make")
    parser.add_argument("--repeats", type=int, help="timed runs of each side, in place of each row's own number")
    options = parser.parse_args()
    if options.set5 and not options.set5.is_file():
        parser.error(f"{options.set5}: no such file")
    if options.repeats is not None and options.repeats < 1:
        parser.error("--repeats must be at least 1")
    with tempfile.TemporaryDirectory() as folder:
        sides = prepare(Path(folder), options.set5)
        print(f"Set 5 is {options.set5 or 'the generated like-set5'}.")
        print(f"{'median seconds':52}{RELEASE:>9}{'current':>9}{'ratio':>7}")
        for row in map(ROWS.__getitem__, options.rows):
            rounds = row.warm_up + (options.repeats or row.repeats)
            times = [[row.seconds(side) for side in sides] for _ in range(rounds)][row.warm_up :]
            old, new = map(statistics.median, zip(*times, strict=True))
            print(f"{row.title:52}{old:9.2f}{new:9.2f}{old / new:7.2f}", flush=True)


if __name__ == "__main__":
    main()
