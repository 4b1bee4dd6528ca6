"""The names and places of the observation's values. docs/environment.md says what each means."""

from typing import NamedTuple

import numpy as np

from yard_env.sim.state import MAX_CANDIDATES

VERSION = 1  # a checkpoint is only run on the layout that it was trained on
DECISIONS = ("admit", "hump", "assign", "pull")
MAX_GROUP_ROWS = 24
LIMIT = 10.0  # no value is larger in size

YARD = tuple(
    """admit hump assign pull candidates hump_busy hump_ready eta_1 eta_2 eta_3 cars_1 cars_2 cars_3
    receiving_cars receiving_use held_cars held_trains announced_1h announced_2h announced_4h overdue hump_work
    bowl_cars free_tracks free_share tracks_wanted gather_0 ready_0 ready_1 ready_2 ready_groups_0 ready_groups_1
    ready_groups_2 free_engines next_engine free_departures best_pull arrival_rate hump_load engine_load engine_use
    min_train max_train pull_single pull_extra_track pull_gap engines hump_rate hump_interval inspection
    track_length blocks""".split()  # noqa: SIM905
)
GROUP = tuple(
    """present cars rate tracks fullest incoming_1 incoming_all
    gather_0 gather_1 gather_2 stranded_0 stranded_1""".split()  # noqa: SIM905
)
CANDIDATE = {
    decision: tuple(names.split())
    for decision, names in {
        "admit": "hold cars hump_yield shortfall waited outranks blocks track_slack",
        "hump": """hold cars hump_yield shortfall waited minutes queue_cost made_ready gather foregone full_tracks
            full_track_cars ready_groups tracks_opened scarcity spill engine_idle hold_minutes hold_gain""",
        "assign": """hold cars joins left_over length length_rank room_after cars_after being_pulled holds_train
            block_rate rate_rank block_share own_tracks own_cars incoming_2 incoming_all overflow_2 overflow_all
            rate_fit tracks_wanted""",
        "pull": """hold cars tracks pull_yield yield_shortfall minutes car_minutes excess rate batch smallest largest
            wait_alone incoming_1 incoming_2 incoming_3 incoming_all near_full_1 near_full_2 group_left group_rate
            gather_0 gather_1 gather_2 gather_3 stranded_0 stranded_1 stranded_2 foregone_0 foregone_1
            scarcity spill split engine_delay wait_gain next_cars_in""",
    }.items()
}
CANDIDATE_WIDTH = max(map(len, CANDIDATE.values()))

GROUPS_START = len(YARD)
CANDIDATES_START = GROUPS_START + MAX_GROUP_ROWS * len(GROUP)
SIZE = CANDIDATES_START + MAX_CANDIDATES * CANDIDATE_WIDTH


class Parts(NamedTuple):
    yard: np.ndarray  # (..., len(YARD))
    groups: np.ndarray  # (..., MAX_GROUP_ROWS, len(GROUP))
    candidates: np.ndarray  # (..., MAX_CANDIDATES, CANDIDATE_WIDTH)


def split_observation(observation: np.ndarray) -> Parts:
    """Views of the parts of one observation or a batch. Works on torch tensors too."""
    batch = observation.shape[:-1]
    return Parts(
        observation[..., :GROUPS_START],
        observation[..., GROUPS_START:CANDIDATES_START].reshape(*batch, MAX_GROUP_ROWS, len(GROUP)),
        observation[..., CANDIDATES_START:SIZE].reshape(*batch, MAX_CANDIDATES, CANDIDATE_WIDTH),
    )


def _floats(names: tuple[str, ...], width: int) -> np.dtype:
    """A record of `width` floats whose first ones have names."""
    return np.dtype({"names": names, "formats": [np.float32] * len(names), "itemsize": 4 * width}, align=True)


# The same memory with names, for kernels to write to. Each kind of decision has its own view of the candidate rows.
_ROWS = {decision: (_floats(names, CANDIDATE_WIDTH), MAX_CANDIDATES) for decision, names in CANDIDATE.items()}
OBSERVATION = np.dtype(
    {
        "names": ["yard", "groups", *_ROWS],
        "formats": [_floats(YARD, len(YARD)), (_floats(GROUP, len(GROUP)), MAX_GROUP_ROWS), *_ROWS.values()],
        "offsets": [0, 4 * GROUPS_START, *[4 * CANDIDATES_START] * len(_ROWS)],
    },
    align=True,
)
