"""The HTML report: one self-contained page made of sections."""

from yard_lab.report.page import Section, write_report

__all__ = ["Section", "write_report"]
