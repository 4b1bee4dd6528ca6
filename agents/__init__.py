"""Dispatchers. One is any function that takes a `yard_env.Decision` and gives the index of a candidate."""

from agents.online import ONLINE, Dispatcher, dispatch, load_dispatcher

__all__ = ["ONLINE", "Dispatcher", "dispatch", "load_dispatcher"]
