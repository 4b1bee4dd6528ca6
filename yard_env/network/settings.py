"""A network's settings, from its settings table or the command line."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from yard_env.network import fields
from yard_env.network.model import Network
from yard_env.tables import cells
from yard_env.tables.cells import Cell, key
from yard_env.tables.problems import Place, Problems

FORMAT_VERSION = 1


def with_settings(network: Network, settings: Iterable[tuple[str, Cell]], source: str = "setting") -> Network:
    """Apply (name, value) pairs. `closed_yard` and `closed_link` may repeat, and add to what is closed."""
    problems = Problems()
    changed = apply_settings(network, ((Place(source), name, value) for name, value in settings), problems)
    problems.raise_any()
    return changed


def apply_settings(network: Network, rows: Iterable[tuple[Place, str, Cell]], problems: Problems) -> Network:
    parsers, settings = _parsers(network), network.settings
    names = {key(name): name for name in parsers}
    last = None
    for place, written, cell in rows:
        if not (name := names.get(key(written))):
            problems.add(place, f"{written!r} is not a setting; there are {', '.join(parsers)}")
            continue
        try:
            value = parsers[name](cell)
        except ValueError as error:
            problems.add(place, f"{name} {error}")
            continue
        if name.startswith("closed"):
            name, value = f"{name}s", getattr(settings, f"{name}s") | {value}
        settings, last = replace(settings, **{name: value}), place.at(None)
    if last and settings.min_train > settings.max_train:
        problems.add(last, f"min_train ({settings.min_train}) is above max_train ({settings.max_train})")
    return replace(network, settings=settings)


def _parsers(network: Network) -> dict[str, Callable[[Cell], Any]]:
    names = fields.YardNames(network.yards)

    def link(cell: Cell) -> frozenset[str]:
        ends = frozenset(names.path(cell))
        if not any(ends in route.links for route in (*network.links, *network.routes)):
            raise ValueError(f"{cells.show(cell)} is not a link of the network")
        return ends

    return {
        "min_train": cells.whole,
        "max_train": cells.positive,
        "connection_factor": fields.between(0, 10),
        "strict_pickup": fields.flag,
        "closed_yard": names.yard,
        "closed_link": link,
    }
