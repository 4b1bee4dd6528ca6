"""Scenario files: workbooks, train lists and yard files, read into a scenario and written back."""
