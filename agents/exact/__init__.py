"""Proven best plans for scenarios of a few trains. docs/bounds.md says over which plans the proof holds."""

from agents.exact.solver import Solution, is_small, solve

__all__ = ["Solution", "is_small", "solve"]
