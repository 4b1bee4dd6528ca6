"""Lower bounds on a scenario's score. docs/bounds.md gives the argument."""

from yard_env.bounds.combined import Bound, explain_bound, lower_bound

__all__ = ["Bound", "explain_bound", "lower_bound"]
