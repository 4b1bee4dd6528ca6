"""What every version of the observation has in common: a flat array in three parts, with named columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from yard_env.sim.state import MAX_CANDIDATES

DECISIONS = ("admit", "hump", "assign", "pull")
MAX_GROUP_ROWS = 24
LIMIT = 10.0  # no value is larger in size


class Parts(NamedTuple):
    """Views of an observation. Any batch axes come first.

    Attributes:
        yard: The values that describe the whole yard.
        groups: A row for each of 24 groups of blocks.
        candidates: A row for each of the 32 actions.
    """

    yard: np.ndarray
    groups: np.ndarray
    candidates: np.ndarray


@dataclass(frozen=True)
class Layout:
    """The names and places of one version's values.

    Attributes:
        version: The number that checkpoints and index weights record.
        yard: The names of the yard-wide values, in order.
        group: The names of a group row's columns.
        candidate: The names of a candidate row's columns, for each kind of decision.
    """

    version: int
    yard: tuple[str, ...]
    group: tuple[str, ...]
    candidate: Mapping[str, tuple[str, ...]]

    @cached_property
    def candidate_width(self) -> int:
        return max(map(len, self.candidate.values()))

    @cached_property
    def candidates_start(self) -> int:
        return len(self.yard) + MAX_GROUP_ROWS * len(self.group)

    @cached_property
    def size(self) -> int:
        return self.candidates_start + MAX_CANDIDATES * self.candidate_width

    def split(self, observation: np.ndarray) -> Parts:
        batch, groups, candidates = observation.shape[:-1], len(self.yard), self.candidates_start
        return Parts(
            observation[..., :groups],
            observation[..., groups:candidates].reshape(*batch, MAX_GROUP_ROWS, len(self.group)),
            observation[..., candidates : self.size].reshape(*batch, MAX_CANDIDATES, self.candidate_width),
        )

    def as_record(self) -> np.dtype:
        """The same memory with names, for kernels to write to. Each kind of decision has its view of the candidates."""
        rows = {kind: (_floats(names, self.candidate_width), MAX_CANDIDATES) for kind, names in self.candidate.items()}
        groups = _floats(self.group, len(self.group)), MAX_GROUP_ROWS
        return np.dtype(
            {
                "names": ["yard", "groups", *rows],
                "formats": [_floats(self.yard, len(self.yard)), groups, *rows.values()],
                "offsets": [0, 4 * len(self.yard), *[4 * self.candidates_start] * len(rows)],
            },
            align=True,
        )


def _floats(names: tuple[str, ...], width: int) -> np.dtype:
    """A record of `width` floats whose first ones have names."""
    return np.dtype({"names": names, "formats": [np.float32] * len(names), "itemsize": 4 * width}, align=True)
