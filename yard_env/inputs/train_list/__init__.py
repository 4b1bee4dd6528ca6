"""Reads the inbound trains from a railroad's own export. Start at `reader`."""
