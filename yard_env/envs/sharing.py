"""Shares the yards of a batch among the cores.

Every thread goes round all the yards, each from its own start, and works those that it is first to claim. So a core
that is busy with something else holds nobody up, and a yard mostly stays in the cache of one core.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from yard_env.cores import local_cores

_YARDS_A_THREAD = 12  # with fewer, waking the thread costs more than it saves


def threads_for(yards: int) -> int:
    return max(1, min(local_cores(), yards // _YARDS_A_THREAD))


def share(work: Callable[..., None], yards: int, scratch: list[np.ndarray], *arguments: Any) -> None:
    """Call the kernel `work(claims, start, scratch, *arguments)` on a thread for each scratch, this one among them."""
    claims, threads = np.zeros(yards, np.int64), len(scratch)
    helping = [
        _pool(os.getpid()).submit(work, claims, yards * k // threads, scratch[k], *arguments) for k in range(1, threads)
    ]
    work(claims, 0, scratch[0], *arguments)
    for future in helping:
        if not future.cancel():
            future.result()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork has none of its parent's threads."""
    return ThreadPoolExecutor(max(1, local_cores() - 1), "yards")


def claim(claims: np.ndarray, i: int) -> bool:
    """Whether this thread is the first to ask for yard `i`. In a kernel it is one atomic instruction."""
    first, claims[i] = claims[i] == 0, 1
    return bool(first)


@intrinsic
def _mark(_: Any, claims: Any, i: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = builder.gep(context.make_array(claims)(context, builder, values[0]).data, [values[1]])
        return builder.atomic_rmw("xchg", place, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(claims, types.int64), emit


@overload(claim, jit_options={"_nrt": False})
def _claim(claims: np.ndarray, i: int) -> Callable[[np.ndarray, int], bool]:
    def compiled(claims: np.ndarray, i: int) -> bool:
        return claims[i] == 0 and _mark(claims, i) == 0  # type: ignore[call-arg]

    return compiled
