"""Shares a batch among threads, each of which takes its rows through the whole network and back.

Torch's own threads share each operation, and spin while they wait for each other. Our operations are so small that
this gains little, and with one core busy it makes training many times slower. These threads meet twice a batch.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import torch
from torch import Tensor

Work = Callable[..., tuple[Tensor, ...]]
_LEAST_ROWS = 512  # a thread with fewer costs more than it saves


def on_threads(work: Work, weights: Sequence[Tensor], threads: int) -> Work:
    """Like `work`, whose arguments and results all have a row for each sample, and which learns the `weights`."""
    pool = ThreadPoolExecutor(threads, "learning")

    def shared(*columns: Tensor, **named: Tensor) -> tuple[Tensor, ...]:
        if (count := min(threads, len(columns[0]) // _LEAST_ROWS)) < 2:
            return work(*columns, **named)

        def share(k: int) -> tuple[Tensor, ...]:
            own = {name: column.tensor_split(count)[k] for name, column in named.items()}
            return work(*(column.tensor_split(count)[k] for column in columns), **own)

        return _Joined.apply(pool, [*pool.map(share, range(count))], *weights)

    return shared


class _Joined(torch.autograd.Function):
    """The results of the shares, end to end. Their gradients are added in order, so that a run repeats exactly."""

    @staticmethod
    def forward(ctx: Any, pool: ThreadPoolExecutor, shares: list[tuple[Tensor, ...]], *weights: Tensor) -> Any:
        ctx.pool, ctx.shares, ctx.weights = pool, shares, weights
        return tuple(map(torch.cat, zip(*shares, strict=True)))

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> Any:
        def of_share(k: int) -> tuple[Tensor, ...]:
            own = [gradient.tensor_split(len(ctx.shares))[k] for gradient in gradients]
            return torch.autograd.grad(ctx.shares[k], ctx.weights, own, allow_unused=True)

        by_weight = zip(*ctx.pool.map(of_share, range(len(ctx.shares))), strict=True)
        used = ([part for part in parts if part is not None] for parts in by_weight)
        return None, None, *(sum(parts) if parts else None for parts in used)
