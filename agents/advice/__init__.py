"""Advice for a yardmaster: a work list from the yard as it stands, the alternatives to it, and warnings.

`shift.py` sets up the scenario that is simulated, `course.py` runs it, and `moves.py` and `alerts.py` read the plan.
`costs.py` prices one course against another, for the alternatives in `options.py` and for the user's own choices,
which `wishes.py` reads and `steering.py` carries out.
"""

from agents.advice.adviser import Advice, advise

__all__ = ["Advice", "advise"]
