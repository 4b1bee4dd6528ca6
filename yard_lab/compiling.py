"""A command's first run: say that it is compiling, and compile the observation on another core meanwhile."""

import gc
import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from yard_env.cores import local_cores

if TYPE_CHECKING:
    from yard_env.scenario.model import Scenario

MESSAGE = "Compiling for this machine. This happens once, and takes up to a minute."

_log = logging.getLogger("yard_env.compiled")


class _Watch(logging.Handler):
    """Hears of each kernel that is not in the cache."""

    observes = said = untimetabled = False
    helper: "subprocess.Popen[bytes] | None" = None

    def emit(self, _: logging.LogRecord) -> None:
        if not self.said:
            self.said = True
            print(MESSAGE, file=sys.stderr, flush=True)
        if self.observes and not self.helper and local_cores() > 1:
            same_path = {"PYTHONPATH": os.pathsep.join(sys.path)}
            command = [sys.executable, "-P", "-m", __name__, *["untimetabled"] * self.untimetabled]
            with suppress(OSError):  # whatever the helper fails to compile, this process will
                unseen = subprocess.DEVNULL
                self.helper = subprocess.Popen(command, stdout=unseen, stderr=unseen, env=os.environ | same_path)


@contextmanager
def watching() -> Iterator[None]:
    watch, before = _Watch(), (_log.level, _log.propagate)
    _log.addHandler(watch)
    _log.propagate = False
    _log.setLevel(logging.INFO)
    try:
        yield
    finally:
        _log.removeHandler(watch)
        _log.setLevel(before[0])
        _log.propagate = before[1]
        if watch.helper:
            watch.helper.kill()
            watch.helper.wait()


def _watches() -> list[_Watch]:
    return [watch for watch in _log.handlers if isinstance(watch, _Watch)]


def expect_observations() -> None:
    """Say that the command will observe a yard. That is half of all there is to compile."""
    for watch in _watches():
        watch.observes = True


def expect_scenario(scenario: "Scenario") -> None:
    """Say what the command will run. Without a timetable there is less to compile."""
    for watch in _watches():
        watch.untimetabled = not scenario.departures


def compile_simulator(scenario: "Scenario") -> None:
    """Before workers start, who would each wait for it without a word."""
    from yard_env.simulator import Simulator

    expect_scenario(scenario)
    Simulator(scenario)


def _compile_observation(untimetabled: bool) -> None:
    import numpy as np

    from yard_env.observation.versions import new_scratch, observe_one, observe_untimetabled
    from yard_env.scenario.example import worked_example
    from yard_env.sim.packing import pack

    observe = observe_untimetabled if untimetabled else observe_one
    observe.compile_for(*pack(worked_example()), new_scratch(), np.empty(0, np.float32))


if __name__ == "__main__":
    gc.disable()
    _compile_observation("untimetabled" in sys.argv)
