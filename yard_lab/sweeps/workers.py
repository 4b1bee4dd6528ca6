"""Where jobs run: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress, TimeElapsedColumn

from yard_env.cores import local_cores as local_cores
from yard_env.errors import InputError, RunError

Jobs = Mapping[Any, Callable[[], Any]]
_CONNECT_SECONDS = 10


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """A bar on standard error. Yields `show(done, total, note="")`."""
    with Progress(*Progress.get_default_columns(), TimeElapsedColumn(), console=Console(stderr=True)) as bar:
        task = bar.add_task(escape(title), total=None)

        def show(done: float, total: float, note: str = "") -> None:
            bar.update(task, completed=done, total=total, description=escape(f"{title} {note}".strip()))

        yield show


@dataclass(frozen=True)
class Workers:
    count: int | None = None  # local processes; None is one for each core
    scheduler: str | None = None

    def run(self, jobs: Jobs) -> Iterator[tuple[Any, Any]]:
        """Each job's key and result, as they finish."""
        count = min(self.count or local_cores(), len(jobs))
        if self.scheduler and jobs:
            return self._on_cluster(jobs)
        return self._in_processes(jobs, count) if count > 1 else ((key, job()) for key, job in jobs.items())

    def _in_processes(self, jobs: Jobs, count: int) -> Iterator[tuple[Any, Any]]:
        context = multiprocessing.get_context("spawn")
        lifeline, held = context.Pipe(duplex=False)
        pool = ProcessPoolExecutor(count, context, _live_with_parent, (lifeline,))
        try:
            futures = {pool.submit(job): key for key, job in jobs.items()}
            for future in as_completed(futures):
                yield futures[future], future.result()
            pool.shutdown()
        except BrokenProcessPool as error:
            raise RunError("a worker process died, perhaps out of memory; run again to go on") from error
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            held.close()

    def _on_cluster(self, jobs: Jobs) -> Iterator[tuple[Any, Any]]:
        try:
            import distributed
        except ImportError as error:
            raise InputError("--scheduler needs Dask: install this package with its [cluster] extra") from error
        try:
            client = distributed.Client(self.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {self.scheduler}: cannot connect: {error}") from error
        with client:
            futures = {client.submit(job, pure=False): key for key, job in jobs.items()}
            try:
                for future in distributed.as_completed(futures, loop=client.loop):
                    yield futures[future], future.result()
            except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
                raise RunError(f"--scheduler {self.scheduler}: lost a job ({error}); run again to go on") from error


def _live_with_parent(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end when it closes the pipe or is killed."""

    def watch() -> None:
        lifeline.poll(None)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
