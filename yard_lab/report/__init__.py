"""The HTML report: one self-contained page made of sections."""

from yard_lab.report.page import Section, require_report_writable, tables_folder, write_report
from yard_lab.report.picture import YardPicture
from yard_lab.report.plan import plan_sections

__all__ = ["Section", "YardPicture", "plan_sections", "require_report_writable", "tables_folder", "write_report"]
