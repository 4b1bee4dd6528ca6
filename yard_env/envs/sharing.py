"""Shares the yards of a batch among the cores.

Every thread goes through its own yards, then backwards through the others', and works those that it is first to claim.
So a core that is busy with something else holds nobody up, and few yards move from one core's cache to another's.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from yard_env.compiled import kernel
from yard_env.cores import local_cores

_YARDS_A_THREAD = 12  # with fewer, waking the thread costs more than it saves
_LOOKS = 20_000  # for the others' last yards, before going to sleep on them: about the time that waking up takes


def threads_for(yards: int) -> int:
    return max(1, min(local_cores(), yards // _YARDS_A_THREAD))


def share(work: Callable[..., bool], yards: int, scratch: list[np.ndarray], *arguments: Any) -> None:
    """Call the kernel `work(claims, order, scratch, *arguments)` on a thread for each scratch, this one among them.

    It works each yard in `order` that it can `claim`, and gives what `hand_in` then says.
    """
    claims, orders = np.zeros(yards + 1, np.int64), _orders(yards, len(scratch))  # the last counts the yards handed in
    helping = [
        _pool(os.getpid()).submit(work, claims, orders[k], scratch[k], *arguments) for k in range(1, len(scratch))
    ]
    all_done = work(claims, orders[0], scratch[0], *arguments)
    for future in helping:
        if not future.cancel() and not all_done:
            future.result()


@cache
def _orders(yards: int, threads: int) -> list[np.ndarray]:
    shares = np.array_split(np.arange(yards), threads)
    return [np.append(own, (own[0] - 1 - np.arange(yards - len(own))) % yards) for own in shares]


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork has none of its parent's threads."""
    return ThreadPoolExecutor(max(1, local_cores() - 1), "yards")


@kernel
def claim(claims: np.ndarray, i: int) -> bool:
    """Whether this thread is the first to ask for yard `i`."""
    return claims[i] == 0 and _add(claims, i, 1) == 0


@kernel
def hand_in(claims: np.ndarray, order: np.ndarray, worked: int) -> bool:
    """Count a thread's yards as done, and give whether all are. The first thread waits a moment for that."""
    yards, looks = len(order), _LOOKS if order[0] == 0 else 0
    done = _add(claims, yards, worked) + worked
    while done < yards and looks:
        done, looks = _add(claims, yards, 0), looks - 1
    return done == yards


def _add(counts: np.ndarray, i: int, amount: int) -> int:
    """Add to a count, and give what it was. In a kernel this is one atomic instruction."""
    before = counts[i]
    counts[i] += amount
    return before


@intrinsic
def _add_atomically(_: Any, counts: Any, i: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = builder.gep(context.make_array(counts)(context, builder, values[0]).data, [values[1]])
        return builder.atomic_rmw("add", place, values[2], "acq_rel")

    return types.int64(counts, types.int64, types.int64), emit


@overload(_add, jit_options={"_nrt": False})
def _compiled_add(counts: np.ndarray, i: int, amount: int) -> Callable[[np.ndarray, int, int], int]:
    def compiled(counts: np.ndarray, i: int, amount: int) -> int:
        return _add_atomically(counts, i, amount)  # type: ignore[call-arg]

    return compiled
