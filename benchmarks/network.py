"""Time a week of a network with 100 yards and 2,000 daily trains: python benchmarks/network.py"""

import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import networkx as nx

from yard_env.network import Network, assign_blocks, read_network, result_tables, simulate, suggest_plan, write_network
from yard_env.network.model import DAY, MINUTE, SLOTS, Demand, Route, ScheduledTrain, Terminal, pure_blocks
from yard_lab.report import write_report
from yard_lab.report.network import run_sections


def grid_network(side: int = 10, trains: int = 2000, seed: int = 0) -> Network:
    """Yards on a square grid of links, with demand between every two and trains between random ones."""
    draw = random.Random(seed)
    grid = nx.relabel_nodes(nx.grid_2d_graph(side, side), lambda place: str(place[0] * side + place[1] + 1))
    names = list(grid)
    yards = dict.fromkeys(names, Terminal("hump", 15, 0.3, 30))
    lengths = {ends: draw.randint(60, 200) for ends in grid.edges}
    return Network(
        yards=yards,
        links=tuple(Route(path, km) for ends, km in lengths.items() for path in (ends, ends[::-1])),
        demand=tuple(
            Demand(origin, destination, draw.choice(SLOTS), draw.randint(1, 10), draw.random() < 0.1)
            for origin in names
            for destination in names
        ),
        blocks=pure_blocks(yards),
        trains=tuple(
            ScheduledTrain(
                str(number),
                draw.randrange(0, DAY, MINUTE),
                tuple(draw.sample(names, draw.choice((2, 2, 3)))),
                draw.choice((50, 60, 70)),
                draw.random() < 0.1,
            )
            for number in range(1, trains + 1)
        ),
    )


@contextmanager
def timed(step: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"{step:<22}{time.perf_counter() - start:6.2f} s")


def main() -> None:
    network = grid_network()
    with tempfile.TemporaryDirectory() as folder:
        with timed("assign blocks"):
            network = replace(network, assignments=assign_blocks(network))
        write_network(network, folder)
        with timed("read"):
            network = read_network(folder)
        with timed("simulate a week"):
            outcome = simulate(network, 7)
        with timed("tables"):
            tables = result_tables(outcome)
        with timed("report"):
            write_report(Path(folder) / "report.html", "Grid", run_sections(outcome, tables))
    with timed("suggest a plan"):
        suggested = suggest_plan(network)
    print("random schedule:", outcome.measures)
    print("suggested plan: ", simulate(suggested, 7).measures)


if __name__ == "__main__":
    main()
