"""`yard network`: test a railroad's operations plan, and see what it does to one hump yard."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from yard_env.errors import InputError
from yard_env.files import require_writable
from yard_lab.cli._options import JsonOption, parse_settings

if TYPE_CHECKING:
    import pandas as pd

    from yard_env.network import Network

_SHOWN_ROWS = 30

NetworkArgument = Annotated[Path, typer.Argument(metavar="NETWORK", help="A folder of CSV files, or a workbook.")]
DaysOption = Annotated[int, typer.Option("--days", min=1, help="Days to run; 7 is a week.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Override a network setting, such as max_train=120. Repeatable."),
]
CloseYardOption = Annotated[list[str] | None, typer.Option("--close-yard", metavar="YARD", help="Repeatable.")]
CloseLinkOption = Annotated[
    list[str] | None, typer.Option("--close-link", metavar="A-B", help="Closed both ways. Repeatable.")
]
TablesOption = Annotated[Path | None, typer.Option("-o", "--out", help="Write the tables: a folder, or an xlsx file.")]
ReportOption = Annotated[Path | None, typer.Option("--report", help="Write an HTML report.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Simulate the network around a yard, and export a yard's arrivals.", no_args_is_help=True)
    for command in (run, suggest, compare, export):
        group.command()(command)
    app.add_typer(group, name="network")


def run(
    source: NetworkArgument,
    days: DaysOption = 1,
    settings: SetOption = None,
    close_yard: CloseYardOption = None,
    close_link: CloseLinkOption = None,
    out: TablesOption = None,
    report: ReportOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run an operations plan: where the cars end up, and what the trains and yards did."""
    from yard_env.network import read_network, result_tables, simulate
    from yard_env.network.writer import write_tables
    from yard_lab.report import write_report
    from yard_lab.report.network import headline, run_sections, summary

    _require_destinations([source], out, report)
    outcome = simulate(_what_if(read_network(source), settings, close_yard, close_link), days)
    tables = result_tables(outcome)
    if out:
        write_tables(out, tables)
    if report:
        write_report(report, f"Network {source}", run_sections(outcome, tables))
    notices = list(tables["notices"]["notice"])
    if as_json:
        details = {name: _records(table) for name, table in tables.items() if name not in ("measures", "notices")}
        typer.echo(json.dumps({**outcome.measures, "notices": notices, "tables": details}))
        return
    columns = ["train", "day", "status", "origin", "connection", "destination", "cars", "build_start", "arrival"]
    _print_table("Trains", tables["train_runs"][columns])
    _print_table("Yards", tables["yard_totals"])
    _print_table("Undelivered cars", tables["undelivered"])
    _print_table("Notices", tables["notices"])
    typer.echo(summary(outcome))
    typer.echo(", ".join(f"{value} {label}" for label, value in headline(outcome).items()))


def suggest(
    source: NetworkArgument,
    out: Annotated[Path, typer.Option("-o", "--out", help="The network with its new plan: a folder, or an xlsx file.")],
    keep_trains: Annotated[bool, typer.Option("--keep-trains", help="Keep the schedule; only assign blocks.")] = False,
    fill: Annotated[int, typer.Option("--fill", min=1, help="Cars that justify a train.")] = 60,
    speed: Annotated[float, typer.Option("--speed", help="Speed of the drafted trains, in km/h.")] = 50,
    settings: SetOption = None,
    close_yard: CloseYardOption = None,
    close_link: CloseLinkOption = None,
) -> None:
    """Draft a train schedule from the demand, and assign blocks to its trains."""
    from yard_env.network import assign_blocks, read_network, suggest_plan, write_network
    from yard_env.network.assignment import conflicts
    from yard_env.network.writer import schedule_table

    _require_destinations([source], out)
    network = _what_if(read_network(source, schedule=keep_trains, assignments=False), settings, close_yard, close_link)
    if keep_trains:
        network = replace(network, assignments=assign_blocks(network))
    else:
        network = suggest_plan(network, fill=fill, speed_kmh=speed)
    write_network(network, out)
    _print_table("Trains", schedule_table(network))
    for conflict in conflicts(network):
        typer.echo(f"warning: {conflict}", err=True)
    typer.echo(f"Wrote {out}. Edit its trains and assignments as you see fit, then try it with `yard network run`.")


def compare(
    sources: Annotated[list[Path], typer.Argument(metavar="NETWORK...", help="Two or more plans for one demand.")],
    weights: Annotated[str, typer.Option("--weights", help="For trains per day, switches and car-km.")] = "3,2,1",
    days: DaysOption = 1,
    settings: SetOption = None,
    close_yard: CloseYardOption = None,
    close_link: CloseLinkOption = None,
    out: TablesOption = None,
    report: ReportOption = None,
    as_json: JsonOption = False,
) -> None:
    """Rank plans by trains per day, switches and car-km, with their undelivered cars."""
    from yard_env.network import rank_plans, read_network, simulate
    from yard_env.network.ranking import verdict
    from yard_env.network.results import notices
    from yard_env.network.writer import write_tables
    from yard_env.tables.problems import Problems
    from yard_lab.report import write_report
    from yard_lab.report.network import ranking_sections

    if len(set(sources)) < 2:
        raise InputError("give two or more different networks to compare")
    try:
        factors = [float(weight) for weight in weights.split(",")]
    except ValueError:
        raise InputError(f"--weights {weights!r}: give three numbers, like 3,2,1") from None
    _require_destinations(sources, out, report)
    problems, outcomes = Problems(), {}
    for source in sources:
        with problems.collect():
            outcomes[str(source)] = simulate(_what_if(read_network(source), settings, close_yard, close_link), days)
    problems.raise_any()
    ranking = rank_plans(outcomes, factors)
    if out:
        write_tables(out, {"ranking": ranking})
    if report:
        write_report(report, "Operations plans compared", ranking_sections(ranking))
    for name, outcome in outcomes.items():
        for notice in notices(outcome)[:_SHOWN_ROWS]:
            typer.echo(f"warning: {name}: {notice}", err=True)
    if as_json:
        typer.echo(json.dumps({"days": days, "weights": factors, "plans": _records(ranking)}))
    else:
        _print_table("Ranking", ranking)
        typer.echo(verdict(ranking))


def export(
    source: NetworkArgument,
    yard: Annotated[str, typer.Option("--yard", help="The yard, as the network names it.")],
    out: Annotated[Path, typer.Option("-o", "--out", help="The input workbook to write, for `yard plan`.")],
    days: DaysOption = 7,
    timetable: Annotated[
        bool, typer.Option("--timetable", help="Also write the trains that leave the yard, as its outbound timetable.")
    ] = False,
    settings: SetOption = None,
    close_yard: CloseYardOption = None,
    close_link: CloseLinkOption = None,
) -> None:
    """Write one yard's inbound trains, blocks and combinations as an input workbook."""
    from yard_env.inputs.writer import write_scenario
    from yard_env.network import read_network, simulate, yard_scenario
    from yard_env.network.results import notices

    require_writable(out, *_files([source]))
    outcome = simulate(_what_if(read_network(source), settings, close_yard, close_link), days)
    for notice in notices(outcome)[:_SHOWN_ROWS]:
        typer.echo(f"warning: {notice}", err=True)
    scenario = yard_scenario(outcome, yard, timetable=timetable)
    write_scenario(scenario, out)
    later = sum(run.cars for run in outcome.runs if run.train.stops[-1] == yard) - scenario.cars
    typer.echo(
        f"Wrote {out}: {len(scenario.trains):,} trains with {scenario.cars:,} cars in {len(scenario.blocks)} blocks. "
        f"{later:,} more cars arrive after day {days} and are left out."
    )
    if timetable:
        carried = {block for row in scenario.departures for block in row.blocks}
        free = ", ".join(block for block in scenario.blocks if block not in carried)
        names = ", ".join(dict.fromkeys(row.train for row in scenario.departures))
        typer.echo(f"Trains in the timetable: {names}. Blocks that leave outside it: {free or 'none'}.")


def _what_if(
    network: "Network", settings: list[str] | None, yards: list[str] | None, links: list[str] | None
) -> "Network":
    from yard_env.network import with_settings

    closures = [*(("closed_yard", yard) for yard in yards or ()), *(("closed_link", link) for link in links or ())]
    return with_settings(network, [*parse_settings(settings).items(), *closures], f"{network.name}, command line")


def _require_destinations(sources: list[Path], tables: Path | None, report: Path | None = None) -> None:
    from yard_env.network.writer import is_workbook

    if tables:
        require_writable(tables, *_files(sources), folder=not is_workbook(tables))
    if report:
        require_writable(report, *_files(sources))


def _files(sources: list[Path]) -> list[Path]:
    """The networks, and the tables inside those that are folders."""
    return [*sources, *(file for source in sources for file in source.glob("*.[cCtT][sSxX][vVtT]"))]


def _records(table: "pd.DataFrame") -> list[dict[str, object]]:
    return json.loads(table.to_json(orient="records"))


def _print_table(title: str, table: "pd.DataFrame") -> None:
    if len(table):
        more = f" (the first {_SHOWN_ROWS} of {len(table):,}; -o writes them all)" if len(table) > _SHOWN_ROWS else ""
        typer.echo(f"{title}{more}\n{table.head(_SHOWN_ROWS).fillna('').to_string(index=False)}\n")
