"""Shortest routes over what is open."""

import math
from functools import cache
from itertools import accumulate, pairwise

import networkx as nx

from yard_env.network.model import Network, Route


class Router:
    """Answers from the listed routes, and from the links for a pair of yards that has no open route."""

    def __init__(self, network: Network) -> None:
        closed = network.settings
        self._listed, self._track = nx.DiGraph(), nx.DiGraph()
        for graph, routes in ((self._listed, network.routes), (self._track, network.links)):
            graph.add_nodes_from(network.yards)
            for route in sorted(routes, key=lambda route: route.km):  # stable, so the first listed wins a tie
                is_open = closed.closed_yards.isdisjoint(route.path) and closed.closed_links.isdisjoint(route.links)
                if is_open and not graph.has_edge(route.path[0], route.path[-1]):
                    graph.add_edge(route.path[0], route.path[-1], weight=route.km, route=route)
        both = nx.compose(self._track, self._listed)
        self._over_links = cache(lambda origin: nx.single_source_dijkstra(self._track, origin))
        self._by_any_trains = cache(lambda origin: nx.single_source_dijkstra_path_length(both, origin))
        self.link_km = _link_lengths(network)

    def route(self, origin: str, destination: str) -> Route | None:
        if self._listed.has_edge(origin, destination):
            return self._listed[origin][destination]["route"]
        km, paths = self._over_links(origin)
        return Route(tuple(paths[destination]), km[destination]) if destination in km else None

    def legs(self, stops: tuple[str, ...]) -> tuple[Route, ...]:
        """A route for each leg, or none at all if a leg has none."""
        legs = tuple(route for ends in pairwise(stops) if (route := self.route(*ends)))
        return legs if len(legs) == len(stops) - 1 else ()

    def distance(self, origin: str, destination: str) -> float:
        """The route's length; without one, that of the shortest chain of routes, or infinity."""
        if self._listed.has_edge(origin, destination):
            return self._listed[origin][destination]["weight"]
        return self._by_any_trains(origin).get(destination, math.inf)

    def mileposts(self, route: Route) -> list[float]:
        """The kilometres from the start of a route to each yard on it."""
        posts = list(accumulate((self.link_km[link] for link in route.links), initial=0.0))
        return [post * route.km / posts[-1] for post in posts]


def _link_lengths(network: Network) -> dict[frozenset[str], float]:
    """Every link, open or closed. One that is known only inside longer routes gets an even share of one."""
    lengths: dict[frozenset[str], float] = {}
    for route in sorted((*network.links, *network.routes), key=lambda route: len(route.path)):
        for link in route.links:
            lengths.setdefault(link, route.km / (len(route.path) - 1))
    return lengths
