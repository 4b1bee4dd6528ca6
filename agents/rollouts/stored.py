"""States stored as only the bytes that the scenario's yard uses, so that a wide beam stays in the cache."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.limits import MAX_BLOCKS
from yard_env.sim.state import JOB_CUT, STATE

_FIXED = ("yard", "candidates", "draft", "pool_tracks")  # never changed, or scratch between decisions


def used_spans(s: np.void) -> np.ndarray:
    """Shape (spans, 2): the first and the end byte of each part of a state that can change."""
    counts = {name: int(s["yard"][f"n_{name}"]) for name in ("receiving", "departure", "engines", "blocks", "bowl")}
    spans = []
    for name, (kind, first, *_) in (STATE.fields or {}).items():
        if name == "job":
            spans.append((first, first + kind.itemsize - JOB_CUT.itemsize * (MAX_BLOCKS - counts["blocks"])))
        elif name not in _FIXED:
            spans.append((first, first + (kind.base.itemsize * counts[name] if name in counts else kind.itemsize)))
    return np.array(spans, np.uint64)


@kernel
def save(state: np.ndarray, spans: np.ndarray, stored: np.ndarray) -> None:
    """`state` is the bytes of a state."""
    at = np.uint64(0)
    for first, end in spans:
        for i in range(end - first):
            stored[at + i] = state[first + i]
        at += end - first


@kernel
def restore(stored: np.ndarray, spans: np.ndarray, state: np.ndarray) -> None:
    at = np.uint64(0)
    for first, end in spans:
        for i in range(end - first):
            state[first + i] = stored[at + i]
        at += end - first
