"""`yard advise`: what to do next in the yard as it stands."""

import json
import shutil
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yard_env.files import require_writable
from yard_lab.cli._options import InputArgument, InputOptions, JsonOption, takes_input
from yard_lab.cli._running import AgentOption
from yard_lab.compiling import expect_observations

if TYPE_CHECKING:
    from agents.advice import Advice

_THEN = 'Your own choice: "hump M101", "admit M205", "pull" with a train, blocks or tracks, or "wait". Repeatable.'


def register(app: typer.Typer) -> None:
    app.command()(advise)


@takes_input
def advise(
    given: InputOptions,
    source: InputArgument,
    hours: Annotated[float, typer.Option(help="The length of the work list.")] = 8,
    then: Annotated[list[str] | None, typer.Option(metavar="CHOICE", help=_THEN)] = None,
    agent: AgentOption = "lookahead",
    report: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also write a one-page shift sheet.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Print a work list from a snapshot of the yard, with warnings and what the alternatives would cost."""
    import agents.advice

    expect_observations()
    if report:
        require_writable(report, source, agent, *given.files)
    advice = agents.advice.advise(given.load(source), hours=hours, agent=agent, then=then or (), seed=given.seed)
    if report:
        from yard_lab.report.shift import write_shift_sheet

        write_shift_sheet(report, advice)
    if as_json:
        print(json.dumps(advice.as_json() | {"agent": agent} | given.json_keys()))
    else:
        print(*_paragraphs(advice, agent), *([f"Wrote {report}"] if report else []), sep="\n\n")


def _paragraphs(advice: "Advice", agent: str) -> Iterator[str]:
    from agents.advice import words

    yield f"{words.title(advice)}\n{advice.shift.scenario.name}, advised by {agent}"
    if advice.then:
        yield _wrapped(words.own_choice(advice))
    rows = words.move_rows(advice)
    yield "\n".join(["Work list", *(_aligned([words.MOVE_COLUMNS, *rows]) if rows else ["  There is nothing to do."])])
    for job in (advice.next_hump, advice.next_pull):
        note = [_wrapped(job.note, "  ")] if job.note else []
        yield "\n".join([words.job_heading(advice, job), *_aligned(words.option_rows(job)), *note])
    yield "\n".join(["Warnings", *([_wrapped(alert.text, "  - ") for alert in advice.warnings] or ["  None."])])
    yield _wrapped(" ".join(advice.basis))


def _wrapped(text: str, indent: str = "") -> str:
    width = max(60, shutil.get_terminal_size((120, 24)).columns)
    return textwrap.fill(
        text, width, initial_indent=indent, subsequent_indent=" " * len(indent), break_on_hyphens=False
    )


def _aligned(rows: Sequence[tuple[str, ...]]) -> list[str]:
    """A cell that is very long, such as the tracks of a hump job, pushes on its own row and widens no column."""
    table = [row for row in rows if row[1:]]
    widths = [max(len(cell) for cell in column if len(cell) <= 60) for column in zip(*table, strict=True)]
    if table and table[0][-2] == "tracks":
        widths[-2] = min(widths[-2], 24)
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
