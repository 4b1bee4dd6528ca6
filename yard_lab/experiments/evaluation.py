"""Compare dispatchers: on given trains with exported plans, or over seeds of generated traffic."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from agents.online import RULES
from yard_env.bounds import lower_bound
from yard_env.observation.layouts import DECISIONS
from yard_env.plan.writer import require_plan_writable, write_plan
from yard_env.scenario.model import Scenario
from yard_env.traffic.generator import Preset
from yard_env.traffic.presets import presets
from yard_lab.experiments.planners import SEARCH, SEARCH_LABEL, Planner
from yard_lab.report import Section, plan_sections
from yard_lab.report.charts.sweeps import bars
from yard_lab.report.findings import Finding
from yard_lab.sweeps.cases import Agent, Case, Source, Trial
from yard_lab.sweeps.statistics import TIMETABLE_MEASURES, against_best_rule, interval_text, paired
from yard_lab.verdict import judge

_SHOWN = (
    *("scenario", "agent", "mean_wait", "difference", *TIMETABLE_MEASURES),
    *("car_minutes", "lower_bound", "gap", "min_wait", "max_wait"),
    *("cars_per_day", "trains", "undersized_trains", "hump_utilisation", "engines_utilisation", "faults"),
)
_LONG_HOLD = 12 * 60  # minutes outside the yard


@dataclass(frozen=True)
class Export:
    out: Path
    format: str
    inputs: Sequence[str]

    def paths(self, labels: Sequence[str], agents: Sequence[str]) -> dict[tuple[str, str], Path]:
        """A folder for each agent. Input_data_set_5 gives Output_data_set_5, and any other NAME gives NAME_plan."""
        names = map(_file_name, labels)
        stems = _distinct(f"Output{name[5:]}" if name.startswith("Input_") else f"{name}_plan" for name in names)
        folders = _distinct(_file_name(agent.replace(SEARCH_LABEL, SEARCH)) for agent in agents)
        return {
            (label, agent): self.out / folder / (f"{stem}.xlsx" if self.format == "xlsx" else stem)
            for label, stem in zip(labels, stems, strict=True)
            for agent, folder in zip(agents, folders, strict=True)
        }


def _file_name(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name).strip("_")[-60:] or "_"


def _distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after any that is already taken in any letter case."""
    found: dict[str, str] = {}
    for name in names:
        free = next(n for n in (name, *(f"{name}_{k}" for k in range(2, len(found) + 2))) if n.lower() not in found)
        found[free.lower()] = free
    return [*found.values()]


def plan_each(
    scenarios: Sequence[Scenario],
    planners: Mapping[str, Planner],
    seed: int,
    export: Export | None,
    with_sections: bool,
) -> tuple[pd.DataFrame, list[Section]]:
    """A row for each plan, and report sections on the first scenario's best plan."""
    labelled = dict(zip(_distinct(scenario.name for scenario in scenarios), scenarios, strict=True))
    if export:
        paths = export.paths([*labelled], [*planners])
        for (label, _), path in paths.items():
            require_plan_writable(labelled[label], path, export.format, *export.inputs)
    rows: list[dict[str, object]] = []
    sections: list[Section] = []
    for label, scenario in labelled.items():
        made = {agent: planner(scenario) for agent, planner in planners.items()}
        bound = max(lower_bound(scenario), *(planned.bound for planned in made.values()))
        verdicts = {agent: judge(scenario, planned.plan, bound=bound) for agent, planned in made.items()}
        for agent, verdict in verdicts.items():
            rows.append({"scenario": label, "agent": agent, "seed": seed, **verdict.as_dict(), "gap": verdict.gap})
            if export and verdict.legal:
                write_plan(scenario, made[agent].plan, paths[label, agent], export.format)
        if with_sections and not sections:
            _, best = min((verdict.score.car_minutes, agent) for agent, verdict in verdicts.items())
            sections = plan_sections(scenario, made[best].plan, verdicts[best])
            sections[0] = replace(sections[0], title=f"{label}, planned by {best}")
    return pd.DataFrame(rows).drop(columns="breaches").astype({"gap": float}), sections


def seed_trials(
    sources: Sequence[str], scenarios: Sequence[Scenario], agents: Sequence[Agent], seeds: range
) -> list[Trial]:
    """Each input keeps its yard, timetable and closures. A preset draws its own traffic; any other's is fitted."""
    families = [
        replace(family, name=source, traffic=presets()[source].traffic) if source in presets() else family
        for source, family in zip(sources, map(Preset.fit, scenarios), strict=True)
    ]
    return [
        Trial(Case(source, seed), agent, {"scenario": label}, bounded=True)
        for label, source in zip(_distinct(family.name for family in families), map(Source, families), strict=True)
        for seed in seeds
        for agent in agents
    ]


def default_agents(scenarios: Iterable[Scenario]) -> list[str]:
    """The rules and then PPO. `cutoff` is among them only with a timetable, which it is written for."""
    timetabled = any(scenario.departures for scenario in scenarios)
    return [*(rule for rule in RULES if timetabled or rule != "cutoff"), "ppo"]


def long_holds(runs: pd.DataFrame) -> list[str]:
    """A sentence on the dispatchers that hold a train outside for over 12 hours, if any does."""
    longest = runs.groupby("agent", sort=False)["max_held"].max()
    named = ", ".join(f"{agent} ({held / 60:,.1f} hours)" for agent, held in longest[longest > _LONG_HOLD].items())
    advice = "To let long-waiting trains go first, set or lower priority_after, as in --set priority_after=480."
    return [f"A train is held outside for over 12 hours by {named}. {advice}"] if named else []


def hand_overs(agent: Agent, rule: Agent) -> list[Agent]:
    return [agent.handing_over(kind, rule) for kind in DECISIONS]


def comparison(runs: pd.DataFrame) -> Finding:
    measures = list(runs.columns.drop(["scenario", "agent", "seed"]))
    table = against_best_rule(runs, "scenario", measures)
    many, sentences = table["seeds"].max() > 1, []
    for label, rows in table.groupby("scenario", sort=False):
        others = rows[rows["agent"] != rows["against"]]
        if len(others):
            row = others.loc[others["mean_wait"].idxmin()]
            wins = f", and less on {row['wins']} of {row['seeds']} seeds" if many else ""
            base = f"{row['against']}{', the best rule' * (row['against'] in RULES)}"
            sentences.append(
                f"{label}: {row['agent']} waits {row['mean_wait']:.1f} minutes a car, "
                f"{interval_text(row)} against {base}{wins}."
            )
            if pd.notna(row.get("connections_made")):
                rival = rows.loc[rows["agent"] == row["against"], "connections_made"].iloc[0]
                sentences[-1] += f" It makes {row['connections_made']:.1%} of connections, against {rival:.1%}."
        sentences += [f"{label}: {note}" for note in long_holds(runs[runs["scenario"] == label])]
    if many:
        sentences.append("Means over seeds of generated traffic; differences are paired, with 95% intervals.")
    shown = [name for name in _SHOWN if name in table]
    shown[4:4] = ["wins"] if many else []
    title = "Dispatchers compared"
    if table["scenario"].nunique() == 1:
        title += f" on {table['scenario'][0]}"
        shown.remove("scenario")
    figures = [
        bars(table, "scenario", "mean_wait", "Mean wait", "minutes a car", by="agent"),
        bars(
            table,
            "scenario",
            "difference",
            "Against the best rule, or else the first",
            "difference, minutes a car",
            by="agent",
        ),
    ]
    return Finding("comparison", title, "\n\n".join(sentences), table, figures, shown=shown)


def worth_of_decisions(runs: pd.DataFrame, agent: str, handed: Sequence[Agent]) -> Finding:
    rows = []
    for label, group in runs.groupby("scenario", sort=False):
        for kind, variant in zip(DECISIONS, handed, strict=True):
            change = paired(group[group["agent"] == variant.name], group[group["agent"] == agent])
            rows.append({"scenario": label, "agent": variant.name, "decision": kind, **change})
    table = pd.DataFrame(rows)
    most = table.loc[table["difference"].idxmax()]
    sentence = (
        f"Minutes a car that {agent} loses when a rule makes one kind of decision. "
        f"The most is {most['decision']} on {most['scenario']}: {interval_text(most)}."
    )
    figure = bars(table, "scenario", "difference", "Wait added by the hand-over", "minutes a car", by="decision")
    shown = ("scenario", "agent", "difference")
    return Finding("hand_over", "What each kind of decision is worth", sentence, table, [figure], shown=shown)
