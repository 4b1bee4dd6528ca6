"""Options of the commands that run dispatchers."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yard_env.errors import InputError
from yard_env.files import require_writable

if TYPE_CHECKING:
    from yard_lab.sweeps.sweeper import Sweeper

AGENTS = "ppo, lookahead, lookahead@EFFORT, tuned, cutoff, greedy, fifo, random, a checkpoint or file.py:function"
AgentOption = Annotated[str, typer.Option("--agent", help=f"{AGENTS}.")]
AgentsOption = Annotated[str, typer.Option("--agents", metavar="A,B", help="Dispatchers, as for `yard plan --agent`.")]
FormatOption = Annotated[str, typer.Option("--format", help="Write plans as an xlsx workbook, or as a csv folder.")]
OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="For the tables, and the trials that are kept.")]
ReportOption = Annotated[Path | None, typer.Option("--report", metavar="FILE.html", help="Also write a report page.")]
SeedsOption = Annotated[int, typer.Option("--seeds", min=1, max=10_000, help="Runs of each case, from --seed on.")]
WorkersOption = Annotated[int | None, typer.Option("--workers", min=1, help="Cores to use; all by default.")]
SchedulerOption = Annotated[str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")]
TimeLimitOption = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="For search, on each input; 30 by default.")
]
IterationsOption = Annotated[
    int | None, typer.Option("--iterations", min=1, help="For search: a budget that repeats exactly, not seconds.")
]


def listed(option: str, text: str) -> list[str]:
    """The distinct items of a comma-separated option."""
    items = [*dict.fromkeys(item.strip() for item in text.split(",") if item.strip())]
    if not items:
        raise InputError(f"{option}: the list is empty")
    return items


def require_outputs(out: Path | None, report: Path | None, inputs: Iterable[str | None]) -> None:
    """Refuse, before long work starts, destinations that cannot be written or would overwrite an input."""
    given = [source for source in inputs if source]
    if out:
        require_writable(out, *given, folder=True)
    if report:
        from yard_lab.report import require_report_writable

        require_report_writable(report, *given)


def sweeper_from(out: Path | None, workers: int | None, scheduler: str | None) -> "Sweeper":
    from yard_lab.sweeps.sweeper import Sweeper
    from yard_lab.sweeps.workers import Workers

    return Sweeper(out and out / "cells", Workers(workers, scheduler))
