"""The names of the values of observation version 2: those of version 1, and then its own.

In a yard with no timetable, closure or priority, its own values are 0 except near the ends of the window.
docs/observation.md says what each means.
"""

import numpy as np

from yard_env.observation.layouts import Layout
from yard_env.observation.v1.layout import LAYOUT as V1

SHOWN_RUNS = 4
_RUN = ("near", "cars", "incoming", "aboard", "room")

_YARD = """warm_up last_day last_hours timetabled max_delay outbound_inspection priority scheduled_cars cars_aboard
    pull_work_1h pull_work_3h bowl_short hump_closed hump_closes hump_closure engines_closed engines_close
    engine_closure receiving_closed bowl_closed departure_closed"""
_CANDIDATE = {
    "admit": "near_priority stake_1h stake_3h",
    "hump": "near_priority stake_1h stake_3h connection_cost closure_gap",
    "assign": "scheduled leaves_in closes",
    "pull": """closure_gap for_run slack urgent last_chance stake urgent_stake gain urgent_gain delay delay_cost
        rival_loss contested opens_track track_shortage relief leaves_in run_room run_cars_left run_incoming
        run_rank""",
}

LAYOUT = Layout(
    2,
    (*V1.yard, *_YARD.split(), *(f"run_{n}_{name}" for n in range(1, SHOWN_RUNS + 1) for name in _RUN)),
    V1.group,
    {kind: (*names, *_CANDIDATE[kind].split()) for kind, names in V1.candidate.items()},
)
OBSERVATION = LAYOUT.as_record()
RUN = np.dtype([(name, np.float32) for name in _RUN], align=True)
RUNS_START = LAYOUT.yard.index("run_1_near")
