"""The shift sheet: a piece of advice on one printed page. All text is shown as text, never as markup."""

from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template

from agents.advice import Advice, words
from agents.advice.options import NextJob
from agents.advice.shift import counted
from yard_env.files import write_atomic
from yard_lab.report.picture import YardPicture

_ROWS = 42  # in each of the work list's two columns; the screen shows any more below them
_WARNINGS = 10


def write_shift_sheet(path: str | Path, advice: Advice) -> None:
    """Write one HTML page that works offline, and prints on one sheet of A4 or Letter.

    Args:
        path: The page.
        advice: What `agents.advice.advise` gave.
    """
    shift = advice.shift
    page = Template(Path(__file__).with_name("shift.html").read_text(encoding="utf-8")).substitute(
        title=escape(words.title(advice)),
        name=escape(shift.scenario.name),
        own_choice=_paragraph(words.own_choice(advice), "own"),
        picture=YardPicture(shift.scenario, advice.plan, shift.now, shift.until).html(),
        next_jobs="".join(_next_job(advice, job) for job in (advice.next_hump, advice.next_pull)),
        warnings=_warnings(advice),
        work_list=_work_list(advice),
        basis=escape(" ".join(advice.basis)),
    )
    write_atomic(path, page)


def _paragraph(text: str, kind: str = "") -> str:
    return text and f'<p class="{kind}">{escape(text)}</p>'


def _next_job(advice: Advice, job: NextJob) -> str:
    rows = words.option_rows(job)
    table = _table(rows[0], rows[1:], "options") if rows else ""
    return f"<section><h2>{escape(words.job_heading(advice, job))}</h2>{table}{_paragraph(job.note)}</section>"


def _warnings(advice: Advice) -> str:
    """If there is not room for all on paper, the first of each kind is kept, and then those about the most cars."""
    firsts = {alert.kind: alert for alert in reversed(advice.warnings)}.values()
    kept = sorted(advice.warnings, key=lambda alert: (alert not in firsts, -alert.cars))[:_WARNINGS]
    items = "".join(f'<li class="{"" if a in kept else "screen"}">{escape(a.text)}</li>' for a in advice.warnings)
    more = len(advice.warnings) - len(kept)
    heading = "Warnings" + f' <small class="paper">{more} more on screen</small>' * (more > 0)
    return f"<h2>{heading}</h2>" + (f"<ul>{items}</ul>" if items else _paragraph("None."))


def _work_list(advice: Advice) -> str:
    if not (rows := words.move_rows(advice, brief=True)):
        return f"<h2>Work list</h2>{_paragraph('There is nothing to do.')}"
    half = min(_ROWS, -(-len(rows) // 2))
    columns = "".join(
        _table(words.MOVE_COLUMNS, part, "moves") for part in (rows[:half], rows[half : 2 * half]) if part
    )
    if not (rest := rows[2 * half :]):
        return f'<h2>Work list</h2><div class="columns">{columns}</div>'
    more = counted(sum(len(row) > 1 for row in rest), "later move")
    return (
        f'<h2>Work list <small class="paper">{more} on screen</small></h2><div class="columns">{columns}</div>'
        f'<div class="screen">{_table(words.MOVE_COLUMNS, rest, "moves")}</div>'
    )


def _table(header: words.Row, rows: Sequence[words.Row], kind: str) -> str:
    def line(row: words.Row) -> str:
        if not row[1:]:
            return f'<tr class="day"><td colspan="{len(header)}">{escape(row[0])}</td></tr>'
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in row)
        return f'<tr class="{escape(row[1]) if kind == "moves" else ""}">{cells}</tr>'

    head = "".join(f"<th>{escape(name)}</th>" for name in header)
    return f'<table class="{kind}"><thead><tr>{head}</tr></thead><tbody>{"".join(map(line, rows))}</tbody></table>'
