"""Reads the outbound timetable and the closures."""
