"""The names of the values of observation version 1. docs/observation.md says what each means."""

from yard_env.observation.layouts import Layout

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

LAYOUT = Layout(1, YARD, GROUP, CANDIDATE)
OBSERVATION = LAYOUT.as_record()
SIZE, CANDIDATES_START, CANDIDATE_WIDTH = LAYOUT.size, LAYOUT.candidates_start, LAYOUT.candidate_width
