"""The compiled event-driven simulator."""
