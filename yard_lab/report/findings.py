"""What a command found, and the ways of giving it out: terminal, JSON, CSV and the report."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from yard_env.files import require_writable
from yard_env.tables.writing import write_csv_folder
from yard_lab.report import Section, write_report
from yard_lab.sweeps.statistics import interval_text
from yard_lab.verdict import printable

_HEADINGS = {
    "undersized_trains": "undersized",
    "lower_bound": "bound",
    "hump_utilisation": "hump use",
    "engines_utilisation": "engine use",
}
_SECOND_LABELS = ("agent", "deviation", "load", "added_cars")
_SHARES = ("gap", "backlog", "connections_made", "on_time")


@dataclass(frozen=True)
class Finding:
    key: str  # in JSON and file names
    title: str
    sentence: str
    table: pd.DataFrame
    figures: Sequence[go.Figure] = ()
    answer: Mapping[str, Any] = field(default_factory=dict)  # the sentence's figures, for JSON
    shown: Sequence[str] = ()  # the columns that the terminal shows; all by default
    details: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # further tables, by key

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """A question that does not apply has none."""
        return {} if self.table.empty else {self.key: self.table, **self.details}

    def section(self) -> Section:
        tables = {key.replace("_", " ").capitalize(): table for key, table in self.tables.items()}
        return Section(self.title, self.sentence, tables, self.figures)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(table.to_json(orient="records"))


def publish(
    title: str,
    findings: Sequence[Finding],
    *,
    out: Path | None,
    report: Path | None,
    as_json: bool,
    inputs: Sequence[str | None],
    runs: pd.DataFrame | None = None,
    sections: Sequence[Section] = (),
    about: Mapping[str, Any] | None = None,
) -> None:
    """`runs`, a row for each simulation, goes to CSV only. `sections` follow the findings in the report.

    `about` holds further keys of the JSON object. No table overwrites one of `inputs`.
    """
    if out:
        tables = {key: table for finding in findings for key, table in finding.tables.items()}
        tables |= {} if runs is None or runs.empty else {"runs": runs}
        for name in tables:
            require_writable(out / f"{name}.csv", *filter(None, inputs))
        write_csv_folder(out, tables)
    if report:
        write_report(report, title, [*(finding.section() for finding in findings), *sections])
    if as_json:
        found: dict[str, Any] = {"title": title, **(about or {})}
        for f in findings:
            details = {key: records(table) for key, table in f.details.items()}
            found[f.key] = {"sentence": f.sentence, **f.answer, "rows": records(f.table), **details}
        print(json.dumps(found, allow_nan=False))
        return
    console = Console()
    for finding in findings:
        console.print(Text(printable(finding.title), "bold"))
        for key, table in finding.tables.items():
            shown = finding.shown if key == finding.key and finding.shown else table.columns
            _print_table(console, table, [name for name in shown if name in table])
        console.print(Text("\n".join(map(printable, finding.sentence.split("\n\n"))) + "\n"))
    for path in filter(None, (out, report)):
        console.out(f"Wrote {path}", highlight=False)


def _print_table(console: Console, rows: pd.DataFrame, columns: Sequence[str]) -> None:
    """Columns that do not fit the terminal go on in a further table, under the same labels."""
    cells = {name: [_cell(name, row) for row in rows.to_dict("records")] for name in columns}
    headings = {name: _HEADINGS.get(name, name).replace("_", " ") for name in columns}
    widths = {name: max(map(len, [*cells[name], *headings[name].split()])) + 2 for name in columns}
    labels = [*columns[: 2 if len(columns) > 1 and columns[1] in _SECOND_LABELS else 1]]
    parts = [labels.copy()]
    for name in columns[len(labels) :]:
        if len(parts[-1]) > len(labels) and sum(widths[part] for part in (*parts[-1], name)) > console.width:
            parts.append(labels.copy())
        parts[-1].append(name)
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for name in part:
            side: Any = "left" if name in labels else "right"
            table.add_column(Text(headings[name]), justify=side, max_width=widths[name] - 2, overflow="fold")
        for row in zip(*(cells[name] for name in part), strict=True):
            table.add_row(*map(Text, row))
        console.print(table)
        console.print()


def _cell(name: str, row: Mapping[Any, Any]) -> str:
    value = row[name]
    if pd.isna(value):
        return ""
    if name == "difference":
        return "" if "against" in row and row["against"] == row["agent"] else interval_text(row)
    if name.endswith(("utilisation", "share")) or name in _SHARES:
        return f"{value:z.1%}"
    if isinstance(value, float):
        return f"{value:z,.{2 if name.endswith('load') else 1 if value < 10_000 else 0}f}"
    return f"{value:,}" if isinstance(value, int) else printable(str(value))
