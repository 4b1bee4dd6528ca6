"""The input workbook of the INFORMS RAS 2013 competition: its sheets and parameter rows, and our optional ones."""

from typing import NamedTuple

# The first name of each sheet is the one that is written.
PARAMETERS = ("Parameters", "parameter", "yard parameters", "yard")
COMBINATIONS = (
    "Outbound Train Combination",
    "Outbound Train Pattern",
    "outbound train combinations",
    "outbound train patterns",
    "combinations",
    "combination",
)
TRAINS = ("Inbound Train Info", "inbound trains", "inbound", "trains", "train list", "arrivals")
INVENTORY = ("Initial Inventory", "inventory")
TIMETABLE = ("Outbound Timetable", "outbound schedule")
CLOSURES = ("Closures",)


class Row(NamedTuple):
    label: str
    opening_words: int  # how many words of the label identify the row; the official labels differ after them
    optional: bool = False


# By setting name where there is one, in the official order.
ROWS = {
    "receiving_tracks": Row("Number of receiving tracks", 3),
    "receiving_capacity": Row("Capacity of each receiving track (cars)", 4),
    "classification_tracks": Row("Number of classification tracks", 3),
    "classification_capacity": Row("Capacity of each classification track (cars)", 4),
    "departure_tracks": Row("Number of departure tracks", 3),
    "departure_capacity": Row("Capacity of each departure track (cars)", 4),
    "outbound_interval": Row("Minimum outbound train interval (min)", 4),
    "hump_rate": Row("Hump Rate (cars/min)", 2),
    "hump_interval": Row("Minimum humping interval between consecutive trains(min)", 3),
    "inspection": Row("Technical inspection time (min)", 2),
    "single_pull": Row("Time for a single pull (min)", 5),
    "pull_extra_track": Row(
        "Time to perform a multiple tracks pull: additional time for each additional track (min)", 5
    ),
    "pull_per_cut": Row("Average time of combining blocks per track(min)", 4, optional=True),
    "humps": Row("Maximum simultaneous hump", 3),
    "pull_engines": Row("Maximum simultaneous pulls", 3),
    "max_train": Row("Maximum outbound train size (cars)", 4),
    "min_train": Row("Minimum outbound train size (cars)", 4),
    "horizon": Row("planning horizon", 2),
    "warm_up": Row("warm up period", 3, optional=True),
    "evaluation": Row("evaluation period", 2),
    # Ours, for what the official rows cannot say.
    "pull_base": Row("Base time of a pull (min)", 5, optional=True),
    "pull_gap": Row("Rest between pulls (min)", 3, optional=True),
    "outbound_inspection": Row("Outbound inspection time (min)", 2, optional=True),
    "max_delay": Row("Maximum delay of a scheduled train (min)", 2, optional=True),
    "priority_after": Row("Priority after (min)", 2, optional=True),
    "opens": Row("Run opens", 2, optional=True),
    "first_date": Row("Date of day 1", 4, optional=True),
    "clock_changes": Row("Clock changes", 2, optional=True),
    "spelling": Row("Names are written as", 4, optional=True),
    "source": Row("Source", 1, optional=True),
}


def pull_rule(per_cut: int) -> tuple[str, str, int]:
    """What the "single pull" row sets, the pull setting that has no official row, and the value that it then has.

    With a time for combining blocks (set 1), the single pull is the engine's travel between jobs.
    """
    return ("pull_gap", "pull_base", 0) if per_cut else ("pull_base", "pull_gap", 10)
