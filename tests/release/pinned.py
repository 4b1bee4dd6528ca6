"""Where the fixtures are, and results as plain data that leaves out whatever was added after the release."""

import hashlib
import json
from operator import attrgetter
from pathlib import Path

FIXTURES = Path(__file__).with_name("fixtures")

_YARD = attrgetter(
    *("receiving", "classification", "departure", "hump_rate", "hump_interval", "inspection", "pull_engines"),
    *("pull_base", "pull_extra_track", "pull_per_cut", "pull_gap", "outbound_interval", "min_train", "max_train"),
    "combinations",
)


def stored(name):
    return json.loads((FIXTURES / f"{name}.json").read_text(encoding="utf-8"))


def digest(data):
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def scenario_digests(scenario):
    return {
        "cars": scenario.cars,
        "window": [scenario.opens, scenario.window_start, scenario.window_end],
        "yard": digest(_YARD(scenario.yard)),
        "inventory": digest(scenario.inventory),
        "trains": digest([(name, due, dict(cars)) for name, due, cars in scenario.trains]),
        "timetable": digest([(name, due, dict(cars)) for name, due, cars in scenario.timetable]),
    }


def plan_digests(plan):
    return {part: digest(getattr(plan, part)) for part in ("inbound", "outbound", "assignments", "itineraries")}


def released_part(today, released):
    """Today's data without the keys that the release did not have, at any depth."""
    if isinstance(today, dict) and isinstance(released, dict):
        return {key: released_part(today[key], released[key]) for key in released if key in today}
    return today
