"""The planner that knows all arrivals: a beam search guided by the PPO policy. docs/search.md gives the method."""

from agents.search.planner import Found, search

__all__ = ["Found", "search"]
