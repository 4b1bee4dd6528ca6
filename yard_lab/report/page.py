"""Sections put together as one page that works offline. All text is shown as text, never as markup."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from numbers import Integral, Real
from pathlib import Path
from string import Template
from typing import Any, Literal
from urllib.parse import quote

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from yard_env.files import require_writable, write_atomic
from yard_env.tables.writing import write_csv_folder
from yard_lab.report.picture import YardPicture

COLOURS = ("#2b6cb0", "#dd6b20", "#2f855a", "#805ad5", "#b7791f", "#319795", "#d53f8c", "#718096", "#9b2c2c", "#63b3ed")
_SHOWN_ROWS = 300  # a longer table is whole only in its CSV file
_AXIS = {"gridcolor": "#e8ecf1", "zerolinecolor": "#cbd5e0", "automargin": True, "title": {"standoff": 8}}
_THEME = {
    "layout": {
        "colorway": COLOURS,
        "font": {"family": "system-ui, sans-serif", "color": "#1f2933"},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "margin": {"l": 50, "r": 16, "t": 48, "b": 40},
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}
_TEMPLATE_TAG = re.compile(r"&lt;(br|/?b|/?i|/?extra)&gt;")


@dataclass(frozen=True)
class Section:
    """A titled part of the report.

    Figure labels are plain text, in which a newline breaks the line; only a hover or text template may hold
    `<br>`, `<b>`, `<i>` and `<extra>`.

    Attributes:
        title: The section's heading.
        text: Plain text, in which a blank line starts a paragraph.
        tables: The tables, by caption.
        figures: The Plotly figures. A figure's title becomes its caption.
        highlights: Values to show large, by label.
        tone: Whether the first paragraph is coloured as good news, as bad news, or not at all.
        picture: A picture of the yard, which comes before the figures.
    """

    title: str
    text: str = ""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Sequence[go.Figure] = ()
    highlights: Mapping[str, str] = field(default_factory=dict)
    tone: Literal["plain", "good", "bad"] = "plain"
    picture: YardPicture | None = None


def tables_folder(path: str | Path) -> Path:
    """Where the tables of the report at `path` are written."""
    return Path(path).with_name(f"{Path(path).stem}_tables")


def require_report_writable(path: str | Path, *inputs: str | Path) -> None:
    """Refuse, before long work starts, a page or tables folder that cannot be written or is one of `inputs`."""
    require_writable(path, *inputs)
    require_writable(tables_folder(path), *inputs, folder=True)


def write_report(path: str | Path, title: str, sections: Sequence[Section]) -> None:
    """Write one HTML page that works offline, and each of its tables as a CSV file.

    Args:
        path: The page. The tables of `report.html` go into the folder `report_tables` beside it.
        title: The page's heading.
        sections: Its parts, in order.
    """
    folder = tables_folder(path)
    files: dict[str, pd.DataFrame] = {}
    links, parts = [], []
    for number, section in enumerate(sections, 1):
        tables = []
        for caption, table in section.tables.items():
            name = _file_name(caption, files)
            files[name] = table
            tables.append(_table(caption, table, f"{folder.name}/{name}.csv"))
        links.append(f'<a href="#section-{number}">{escape(section.title)}</a>')
        picture = ["<h3>The yard</h3>", section.picture.html()] if section.picture else []
        body = "\n".join([_heading(section), *picture, *map(_figure, section.figures), *tables])
        parts.append(f'<section id="section-{number}" class="{section.tone}">\n{body}\n</section>')
    page = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8")).substitute(
        title=escape(title),
        links="\n".join(links),
        sections="\n".join(parts),
        plotly=get_plotlyjs() if any(section.figures for section in sections) else "",
    )
    if files:
        write_csv_folder(folder, files)
    write_atomic(path, page)


def _file_name(caption: str, taken: Mapping[str, object]) -> str:
    stem = "_".join(re.findall(r"[a-z0-9]+", caption.lower()))[:80] or "table"
    names = (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def _heading(section: Section) -> str:
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in section.text.split("\n\n") if text.strip())
    cards = "".join(f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in section.highlights.items())
    return f"<h2>{escape(section.title)}</h2>{paragraphs}{cards and f'<dl>{cards}</dl>'}"


def _table(caption: str, table: pd.DataFrame, link: str) -> str:
    shown = table.head(_SHOWN_ROWS)
    kinds = [' class="number"' if _is_numeric(column) else "" for _, column in shown.items()]
    head = "".join(f"<th{kind}>{escape(str(name))}</th>" for kind, name in zip(kinds, shown.columns, strict=True))
    rows = "\n".join(
        f"<tr>{''.join(f'<td{kind}>{escape(_cell(value))}</td>' for kind, value in zip(kinds, row, strict=True))}</tr>"
        for row in shown.itertuples(index=False)
    )
    note = f"first {len(shown):,} of {len(table):,} rows; all are in the " if len(shown) < len(table) else ""
    return (
        f'<h3>{escape(caption)} <small>{note}<a href="{quote(link)}">CSV</a></small></h3>'
        f'<div class="table" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>'
    )


def _is_numeric(column: pd.Series) -> bool:
    return all(isinstance(value, Real) and not isinstance(value, bool) for value in column.dropna())


def _cell(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}"
    if isinstance(value, float | np.floating):
        return f"{value:.3g}" if 0 < abs(float(value)) < 0.1 else f"{value:,.2f}"
    return str(value)


def _figure(figure: go.Figure) -> str:
    drawing = json.loads(figure.to_json())
    caption = drawing["layout"].pop("title", {}).get("text", "")  # as HTML it wraps on a narrow window
    drawing["layout"]["template"] = _THEME
    data = json.dumps(_as_text(drawing), separators=(",", ":")).replace("<", r"\u003c")
    heading = caption and f"<h3>{escape(caption)}</h3>"
    return f'{heading}<div class="chart"></div><script type="application/json">{data}</script>'


def _as_text(value: Any, key: str = "") -> Any:
    """Escape every string of a figure, since plotly reads tags and links in its labels."""
    if isinstance(value, dict):
        return {name: _as_text(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_as_text(item, key) for item in value]
    if not isinstance(value, str):
        return value
    text = escape(value, quote=False)
    if key not in ("tickformat", "value"):  # in a date format, plotly gives the newline a meaning of its own
        text = text.replace("\n", "<br>")
    return _TEMPLATE_TAG.sub(r"<\1>", text) if key in ("hovertemplate", "texttemplate") else text
