"""The HTML report: one self-contained page made of sections.

The names load on first use, so that the shift sheet does without Plotly and pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from yard_lab.report.page import Section, require_report_writable, tables_folder, write_report
    from yard_lab.report.picture import YardPicture
    from yard_lab.report.plan import plan_sections

__all__ = ["Section", "YardPicture", "plan_sections", "require_report_writable", "tables_folder", "write_report"]
_HOMES = dict.fromkeys(__all__, "page") | {"YardPicture": "picture", "plan_sections": "plan"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
