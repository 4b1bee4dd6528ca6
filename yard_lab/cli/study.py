"""`yard robustness` and `yard study`: sweeps of one scenario."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yard_env.errors import InputError
from yard_lab.cli._options import (
    InputArgument,
    InputOptions,
    JsonOption,
    parse_settings,
    takes_input,
)
from yard_lab.cli._running import (
    AgentOption,
    OutOption,
    ReportOption,
    SchedulerOption,
    SeedsOption,
    WorkersOption,
    listed,
    require_outputs,
    sweeper_from,
)
from yard_lab.cli.evaluate import ComparedOption

if TYPE_CHECKING:
    from yard_env.scenario.model import Scenario


def register(app: typer.Typer) -> None:
    app.command()(robustness)
    app.command()(study)


@takes_input
def robustness(
    given: InputOptions,
    source: InputArgument,
    agents: ComparedOption = None,
    levels: Annotated[str, typer.Option(help="Standard deviations of arrival, in minutes.")] = "0,15,30,60,90,120",
    noise: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Set a part of the noise, as cancelled=0 or breakdowns=2."),
    ] = None,
    seeds: SeedsOption = 30,
    out: OutOption = Path("out/robustness"),
    report: ReportOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare dispatchers, and the last one's fixed plan, as arrivals stray from the announced times."""
    from yard_lab.experiments.evaluation import default_agents
    from yard_lab.experiments.robustness import robustness_finding, robustness_trials
    from yard_lab.report.findings import publish
    from yard_lab.sweeps.cases import Agent

    require_outputs(out, report, (source, *given.files))
    deviations = listed("--levels", levels)
    if wrong := [level for level in deviations if not level.isdecimal()]:
        raise InputError(*(f"--levels: {level!r} is not a whole number of minutes, 0 or more" for level in wrong))
    scenario = _with_trains(given.load(source))
    loaded = [
        Agent.load(name) for name in (default_agents([scenario]) if agents is None else listed("--agents", agents))
    ]
    trials = robustness_trials(
        scenario, loaded, sorted({*map(int, deviations)}), range(given.seed, given.seed + seeds), _noise(noise)
    )
    runs = sweeper_from(out, workers, scheduler).run(trials, "Robustness")
    finding = robustness_finding(runs, loaded[-1].name, scenario.name)
    inputs, about = (source, *given.files), given.json_keys()
    publish(finding.title, [finding], out=out, report=report, as_json=as_json, inputs=inputs, runs=runs, about=about)
    raise typer.Exit(int(runs["faults"].any()))


@takes_input
def study(
    given: InputOptions,
    source: InputArgument,
    agent: AgentOption = "ppo",
    questions: Annotated[
        str, typer.Option(help="Which to answer.")
    ] = "fluctuation,bottleneck,capacity,volume,train_size",
    service_level: Annotated[
        int | None,
        typer.Option(min=1, help="The longest acceptable mean wait, in minutes: 480, or no limit with a timetable."),
    ] = None,
    connections: Annotated[
        int | None,
        typer.Option(
            min=1, max=100, metavar="PERCENT", help="With a timetable, the cars that must make their first train: 75."
        ),
    ] = None,
    seeds: SeedsOption = 10,
    out: OutOption = Path("out/study"),
    report: ReportOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Answer the planner's questions by simulation: fluctuation, bottleneck, capacity, added volume, train size."""
    from yard_lab.report.findings import publish
    from yard_lab.study import QUESTIONS, Study, run_study
    from yard_lab.study.setting import CONNECTIONS
    from yard_lab.sweeps.cases import Agent

    report = report or out / "study.html"
    require_outputs(out, report, (source, *given.files))
    asked = listed("--questions", questions)
    if wrong := [name for name in asked if name not in QUESTIONS]:
        raise InputError(*(f"--questions: {name!r} is not one of {', '.join(QUESTIONS)}" for name in wrong))
    scenario = _with_trains(given.load(source))
    if connections and not scenario.departures:
        raise InputError(f"--connections: {scenario.name} has no timetable; draft one with `yard timetable`")
    share = connections / 100 if connections else CONNECTIONS
    setting = Study(scenario, Agent.load(agent), range(given.seed, given.seed + seeds), service_level, share)
    findings, runs = run_study(setting, sweeper_from(out, workers, scheduler), asked)
    publish(
        f"Study of {scenario.name}, dispatched by {agent}",
        findings,
        out=out,
        report=report,
        as_json=as_json,
        inputs=(source, *given.files),
        runs=runs,
        about=given.json_keys(),
    )
    raise typer.Exit(int(not runs.empty and runs["faults"].any()))


def _with_trains(scenario: "Scenario") -> "Scenario":
    if not scenario.trains:
        raise InputError(f"{scenario.name}: no train is due before the window ends, so there is nothing to vary")
    return scenario


def _noise(given: list[str] | None) -> dict[str, float]:
    from yard_env.traffic.noise import Noise

    known, values = [part.name for part in fields(Noise) if part.name != "deviation"], {}
    for name, value in parse_settings(given, "--noise").items():
        if name not in known:
            raise InputError(f"--noise: {name!r} is not one of {', '.join(known)}")
        try:
            values[name] = float(value)
        except ValueError:
            raise InputError(f"--noise: {name} is {value!r}; it must be a number") from None
    return values
