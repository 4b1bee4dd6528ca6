"""Scenarios: the model, readers, the traffic generator and arrival noise."""
