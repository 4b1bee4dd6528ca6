"""The online dispatcher that tries out the policy's likeliest choices on the announced trains."""

from agents.lookahead.dispatcher import DEFAULT_EFFORT, LookAhead

__all__ = ["DEFAULT_EFFORT", "LookAhead"]
