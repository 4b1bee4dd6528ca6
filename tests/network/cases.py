"""Small networks whose results can be worked out by hand."""

from pathlib import Path

from yard_env.network import Network
from yard_env.network.model import HOUR, Demand, Route, ScheduledTrain, Settings, Terminal, pure_blocks

EXAMPLES = Path(__file__).parents[2] / "examples" / "network"
THREE, EIGHT = EXAMPLES / "three_yards", EXAMPLES / "eight_yards"


def line(demand=(), trains=(), assignments=None, blocks=None, yards="ABC", **settings):
    """Yards 100 km apart that build in 30 minutes, and switch in 10 plus 1 a car. A block is named for its yard."""
    terminals = dict.fromkeys(yards, Terminal("hump", 10, 1, 30))
    named = {(yard, end): "0" if yard == end else end for yard, end in pure_blocks(terminals)}
    pairs = [yards[first : first + 2] for first in range(len(yards) - 1)]
    return Network(
        yards=terminals,
        links=tuple(Route(tuple(path), 100) for pair in pairs for path in (pair, pair[::-1])),
        demand=tuple(demand),
        blocks=named | (blocks or {}),
        trains=tuple(trains),
        assignments={tuple(pickup.split("@")): tuple(names) for pickup, names in (assignments or {}).items()},
        settings=Settings(**settings),
    )


def cars(flow, hour, count, **options):
    return Demand(*flow, round(hour * HOUR), count, **options)


def train(name, hour, stops, **options):
    """It runs at 100 km/h: an hour from one yard to the next."""
    return ScheduledTrain(str(name), round(hour * HOUR), tuple(stops), 100, **options)
