"""Observation version 2, which `HumpYard-v1` shows: version 1, with the timetable, closures and the window added."""
