"""The railroad around the yard: test an operations plan, and hand one yard's arrivals to the dispatchers."""

from yard_env.network.assignment import assign_blocks
from yard_env.network.export import yard_scenario
from yard_env.network.model import Network
from yard_env.network.ranking import rank_plans
from yard_env.network.reader import read_network
from yard_env.network.results import result_tables
from yard_env.network.schedule import suggest_plan
from yard_env.network.settings import with_settings
from yard_env.network.simulation import Outcome, simulate
from yard_env.network.writer import write_network

__all__ = [
    "Network",
    "Outcome",
    "assign_blocks",
    "rank_plans",
    "read_network",
    "result_tables",
    "simulate",
    "suggest_plan",
    "with_settings",
    "write_network",
    "yard_scenario",
]
