"""Train examples/stock_ppo.py on three seeds, and draw its curves: `python benchmarks/stock_ppo.py [FOLDER]`."""

import runpy
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.express as px
from playwright.sync_api import sync_playwright
from stable_baselines3.common.callbacks import BaseCallback

from agents import Dispatcher, load_dispatcher
from agents.online import simulate
from yard_env import Decision
from yard_env.traffic.generator import split_seed
from yard_env.traffic.presets import presets
from yard_lab.benchmark import suite
from yard_lab.sweeps.cases import Agent
from yard_lab.sweeps.statistics import half_width

EXAMPLE = Path(__file__).parents[1] / "examples/stock_ppo.py"
SCENARIOS = [presets()["like-set2"].generate(split_seed("validation", number), days=9) for number in range(5)]


def mean_wait(dispatcher: Dispatcher) -> float:
    return float(np.mean([simulate(scenario, dispatcher).mean_wait for scenario in SCENARIOS]))


class Curve(BaseCallback):
    """The wait on the validation scenarios after every third update. The CPU seconds leave that measuring out."""

    def __init__(self, seed: int) -> None:
        super().__init__()
        self.seed, self.updates, self.started = seed, 0, time.process_time()
        self.rows: list[dict[str, float]] = []

    def _on_rollout_start(self) -> None:
        if self.updates % 3 == 0:
            self._measure()
        self.updates += 1

    def _on_training_end(self) -> None:
        self._measure()

    def _on_step(self) -> bool:
        return True

    def _measure(self) -> None:
        seconds, wait = time.process_time() - self.started, mean_wait(self._choose)
        self.rows.append({"seed": self.seed, "steps": self.model.num_timesteps, "cpu_seconds": seconds, "wait": wait})
        self.started = time.process_time() - seconds

    def _choose(self, decision: Decision) -> int:
        return int(self.model.predict(decision.observe(2), deterministic=True)[0])


def draw(folder: Path) -> None:
    """Write curves.png from curves.csv, with the browser that the report's tests use."""
    curves = pd.read_csv(folder / "curves.csv").query("steps > 0")  # an untrained policy would flatten the rest
    figure = px.line(curves, "steps", "wait", color="seed", markers=True)
    for rule in ("greedy", "tuned"):
        label = {"annotation_text": rule, "annotation_position": "right"}
        figure.add_hline(mean_wait(load_dispatcher(rule)), line_dash="dash", line_width=1, opacity=1, **label)
    figure.update_layout(template="simple_white", yaxis_title="mean wait, minutes", margin={"t": 20, "b": 50})
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_content(figure.to_html(config={"staticPlot": True}, default_width="760px", default_height="380px"))
        page.locator(".js-plotly-plot").screenshot(path=folder / "curves.png")


def against_greedy(model: Path) -> str:
    """The paired difference in mean wait on the benchmark's light task, with its 95% interval."""
    waits = pd.Series([trial.run()["mean_wait"] for trial in suite.trials("light", Agent.load(f"sb3:{model}"))])
    differences = waits - suite.read_frozen()["tasks"]["light"]["greedy"]
    mean, width = differences.mean(), half_width(differences)
    return f"{mean:.1f} minutes against greedy ({mean - width:.1f} to {mean + width:.1f})"


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    train, rows = runpy.run_path(str(EXAMPLE))["train"], []
    for seed in range(3):
        curve = Curve(seed)
        train(seed=seed, callback=curve).save(model := folder / f"seed_{seed}.zip")
        print(f"seed {seed}: {curve.rows[-1]['cpu_seconds']:.0f} CPU seconds, {against_greedy(model)}", flush=True)
        rows += curve.rows
    pd.DataFrame(rows).to_csv(folder / "curves.csv", index=False)
    draw(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "out/stock"))
