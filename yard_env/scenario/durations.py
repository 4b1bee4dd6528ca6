"""How long a pull takes. The checker has its own reading of this rule; everything else uses this one.

`yard` is a `Yard` or the simulator's record of one. Counts may be numbers, arrays or a solver's expressions.
"""

from typing import Any


def pull_minutes(yard: Any, tracks: Any, cuts: Any) -> Any:
    """Minutes of a pull that takes `cuts` cuts from `tracks` classification tracks, without the engine's rest."""
    return yard.pull_base + yard.pull_extra_track * (tracks - 1) + yard.pull_per_cut * cuts


def typical_pull_minutes(yard: Any, tracks: int) -> int:
    """An estimate for when the cuts are not known: four on the fullest track, and two on each further one."""
    return pull_minutes(yard, tracks, 2 + 2 * tracks)
