"""The competition's plan workbook: sheet names and headers, letter for letter as in the organisers' sample."""

ASSIGNMENTS = "block_to_track_assignment"
INBOUND = "inbound_train_info"
OUTBOUND = "outbound_train_info"
ITINERARY = "railcar_itinerary"
HUMP_ENGINE = "hump_engine_schedule"
PULL_ENGINES = "pullback_engine_schedule"

CONSIST = "destination_of_blocks(associated_number_of_cars)"
CAR_ID = "car_id"  # our own column of the itinerary, after the official ones

# The itinerary repeats these cells of a car's inbound row and of its outbound row.
ARRIVAL = (
    "arriving_time_at_receiving_area",
    "receiving_track_no",
    "starting_time_of_humping_job",
    "ending_time_of_humping_job",
)
PULL = (
    "pullback_engine_no",
    "starting_time_of_pullback_job",
    "ending_time_of_pullback_job",
    "departure_time_at_departure_area",
)
PULL_START = PULL[1]

HEADERS = {
    ASSIGNMENTS: ("track", "block", "day_no", "starting_time", "ending_time"),
    INBOUND: ("inbound_train_no", "day_no", *ARRIVAL),
    OUTBOUND: (
        "outbound_train_no",
        "day_no",
        *PULL,
        "departure_track_no",
        "number_of_blocks",
        "number_of_railcars",
        CONSIST,
    ),
    ITINERARY: (
        "car_no",
        "destination_of_block",
        "inbound_train_No",
        "arrival_day_no",
        *ARRIVAL,
        "classification_track_no",
        "departure_day_no",
        *PULL,
        "outbound_train_no",
        "departure_track_no",
    ),
    HUMP_ENGINE: ("day_no", "time_in_min", "receiving_track_no", "number_of_railcars"),
    PULL_ENGINES: (
        "pullback_engine_no",
        "day_no",
        "time_in_min",
        "classification_track_no/number_of_railcars",
        "departure_track_no",
    ),
}


def is_time(header: str) -> bool:
    return "time" in header.split("_")
