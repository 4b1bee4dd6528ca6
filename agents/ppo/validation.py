"""Waits on the validation seeds, which choose the best checkpoint."""

from collections.abc import Mapping

import numpy as np

from agents.online import RULES, Dispatcher, load_dispatcher, simulate
from yard_env.scenario.model import Scenario


class Validator:
    def __init__(self, scenarios: Mapping[str, list[Scenario]]) -> None:
        self._scenarios = scenarios
        timetabled = any(scenario.departures for own in scenarios.values() for scenario in own)
        rules = [rule for rule in RULES if timetabled or rule != "cutoff"]
        self.rules = {rule: self.waits(load_dispatcher(rule)) for rule in rules}

    def waits(self, dispatcher: Dispatcher) -> dict[str, np.ndarray]:
        """The mean wait of each scenario, by kind of yard."""
        return {
            kind: np.array([simulate(scenario, dispatcher).mean_wait for scenario in scenarios])
            for kind, scenarios in self._scenarios.items()
        }

    def against_greedy(self, waits: Mapping[str, np.ndarray]) -> float:
        """The wait as a share of the greedy rule's, averaged over scenarios and then over kinds of yard."""
        return float(np.mean([np.mean((waits[kind] + 1) / (base + 1)) for kind, base in self.rules["greedy"].items()]))
