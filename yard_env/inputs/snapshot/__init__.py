"""Reads and writes the sheets of a snapshot."""
