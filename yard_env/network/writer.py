"""Write a network in the form that `read_network` reads."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from yard_env.errors import InputError
from yard_env.network.model import Network, ScheduledTrain, clock, path_text
from yard_env.network.settings import FORMAT_VERSION
from yard_env.tables.writing import write_csv_folder, write_workbook


def write_network(network: Network, path: str | Path) -> None:
    """Every table is written, even an empty one, so that none is left over from an earlier plan."""
    tables = {
        "settings": table("setting value", _settings(network)),
        "yards": table(
            "yard type prep_min switch_min_per_car build_min", ((name, *yard) for name, yard in network.yards.items())
        ),
        "routes": table("path km", ((path_text(route.path), route.km) for route in network.routes)),
        "links": table("origin destination km one_way", _links(network)),
        "demand": table(
            "origin destination ready_time cars priority day",
            ((d.origin, d.destination, clock(d.ready), d.cars, int(d.priority), d.day or "") for d in network.demand),
        ),
        "blocks": table("yard destination block", ((*pair, block) for pair, block in network.blocks.items())),
        "trains": schedule_table(network),
        "assignments": table(
            "train yard block",
            (
                (train.name, yard, block)
                for train in network.trains
                for yard in train.stops
                for block in network.assignments.get((train.name, yard), ())
            ),
        ),
    }
    write_tables(path, tables)


def schedule_table(network: Network) -> pd.DataFrame:
    rows = (
        (t.name, clock(t.build_time), *three_stops(t), t.speed_kmh, int(t.priority), t.every_days, t.day)
        for t in network.trains
    )
    return table("train build_time origin connection destination speed_kmh priority every_days day", rows)


def write_tables(path: str | Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """One workbook if `path` ends in .xlsx, else a folder of CSV files."""
    if is_workbook(path):
        write_workbook(path, tables)
    else:
        write_csv_folder(path, tables)


def is_workbook(path: str | Path) -> bool:
    suffix = Path(path).suffix.lower()
    if suffix in (".csv", ".xls", ".ods", ".html"):
        raise InputError(f"{path}: the tables are written to a folder or an .xlsx file")
    return suffix == ".xlsx"


def table(columns: str, rows: Iterable[Sequence[object]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=columns.split())


def three_stops(train: ScheduledTrain) -> tuple[str, str, str]:
    """The origin, the connection or a blank, and the destination."""
    return train.stops[0], "".join(train.stops[1:-1]), train.stops[-1]


def _settings(network: Network) -> list[tuple[str, str]]:
    settings = network.settings
    return [
        ("format_version", str(FORMAT_VERSION)),
        ("min_train", str(settings.min_train)),
        ("max_train", str(settings.max_train)),
        ("connection_factor", str(settings.connection_factor)),
        ("strict_pickup", str(int(settings.strict_pickup))),
        *(("closed_yard", yard) for yard in sorted(settings.closed_yards)),
        *sorted(("closed_link", path_text(tuple(sorted(link)))) for link in settings.closed_links),
    ]


def _links(network: Network) -> list[tuple[str, str, float, int]]:
    rows: dict[tuple[str, str, float], int] = {}
    for (origin, destination), km in network.links:
        if (destination, origin, km) in rows:
            rows[destination, origin, km] = 0
        else:
            rows[origin, destination, km] = 1
    return [(*link, one_way) for link, one_way in rows.items()]
