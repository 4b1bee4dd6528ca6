"""One scenario, exported in many styles, comes back or is refused. It never comes back as another."""

import csv
import datetime as dt
import random
import warnings

import xlsxwriter

from yard_env import load_scenario
from yard_env.errors import InputError, InputWarning

STYLES = 400
START = dt.datetime(2026, 3, 11)
HEADERS = {
    "train": ["Train", "Train Symbol", "TRN_ID", "Inbound Train", "trainNo", "Zug"],
    "stamp": ["Arrival", "Arr Date/Time", "ARRIVAL_DTTM", "ETA", "Actual Arrival (local)", "Timestamp"],
    "date": ["Date", "Arr Date", "ARR_DT", "Arrival", "Day", "Business Date", "When"],
    "time": ["Time", "Arr Time", "ARRTM", "Arrived At", "Gate"],
    "block": ["Block", "Dest Block", "BLK_CD", "Class Code", "Destination", "Outbound Block"],
    "cars": ["Cars", "Total Cars", "# of Cars", "Qty", "Wagons", "CAR_CNT", "Pcs", "Length (cars)"],
    "car": ["Car Number", "Equipment ID", "Wagon", "Railcars"],
}
DATES = ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%d-%b-%y", "%Y%m%d", "%d%b%Y", "%a %d %B %Y", "%b %d, %Y"]
CLOCKS = ["%H:%M", "%H%M", "%H:%M:%S", "%I:%M %p", "%H%M%S", "%H.%M", "%Hh%M", "%H%M hrs"]
DISTRACTIONS = {
    "Weekday": lambda row: row["when"].strftime("%a"),
    "Dep Time": lambda row: (row["when"] + dt.timedelta(hours=5)).strftime("%H:%M"),
    "Waybill Date": lambda row: (row["when"] - dt.timedelta(row["n"] % 3)).strftime("%Y-%m-%d"),
    "Train Date": lambda row: (row["when"] - dt.timedelta(hours=9)).strftime("%Y-%m-%d"),
    "Sched Arrival": lambda row: (row["when"] - dt.timedelta(minutes=20)).strftime("%Y-%m-%d %H:%M"),
    "Final Dest": lambda row: f"TOWN{row['n'] % 4}",
    "Length ft": lambda row: 50 + row["n"] % 9,
    "Weight": lambda row: 45_000 + row["n"],
    "Train Total": lambda row: row["size"],
    "No": lambda row: row["n"],
}


def _trains(rng):
    """Symbols recur, on other days and on the same day."""
    minutes = sorted(rng.sample(range(125, 4 * 1440, 135), rng.randint(3, 7)))
    return [
        (
            rng.choice(["MAB12", "Q7", "198"]),
            START + dt.timedelta(minutes=minute),
            {block: rng.randint(1, 4) for block in rng.sample(["AAA", "BBB", "007", "NA"], rng.randint(1, 3))},
        )
        for minute in minutes
    ]


def _columns(rng, by_car, native):
    """Each column's header and the cell that it gives for a row. Those before the block are the train's."""
    date, clock = rng.choice(DATES), rng.choice(CLOCKS)
    parts = {"train": lambda row: row["train"]}
    if rng.random() < 0.5:
        parts["stamp"] = lambda row: row["when"] if native else row["when"].strftime(f"{date} {clock}")
    else:
        unpadded = clock == "%H%M" and rng.random() < 0.5
        parts["date"] = lambda row: row["when"].date() if native else row["when"].strftime(date)
        parts["time"] = lambda row: (int if unpadded else str)(row["when"].strftime(clock))
    own = len(parts)
    parts["block"] = lambda row: row["block"]
    parts["car" if by_car else "cars"] = lambda row: f"TSTX {100_000 + 7 * row['n']}" if by_car else row["cars"]
    columns = {rng.choice(HEADERS[part]): cell for part, cell in parts.items()}
    others = rng.sample(sorted(DISTRACTIONS), rng.randint(0, 2))
    if columns.keys() & {"When", "Gate"}:  # beside a header that says nothing, these would be the only evidence
        others = [name for name in others if name not in ("Sched Arrival", "Train Date", "Weekday")]
    return columns | {name: DISTRACTIONS[name] for name in others}, own


def _export(rng, trains, folder):
    by_car, workbook, blank_repeats, totals = (rng.random() < share for share in (0.5, 0.25, 0.3, 0.3))
    columns, own = _columns(rng, by_car, native=workbook and rng.random() < 0.7)
    sheet_a_day, order = workbook and rng.random() < 0.5, rng.sample(range(len(columns)), len(columns))
    sheets, n = {}, 0
    for train, when, consist in trains:
        rows = sheets.setdefault(when.strftime("%b %d") if sheet_a_day else "Export", [[*columns]])
        cuts = [(b, 1) for b, cars in consist.items() for _ in range(cars)] if by_car else consist.items()
        for place, (block, cars) in enumerate(cuts):
            n += 1
            row = {"train": train, "when": when, "block": block, "cars": cars, "n": n, "size": sum(consist.values())}
            cells = [cell(row) for cell in columns.values()]
            rows.append([""] * own + cells[own:] if blank_repeats and place else cells)
        if totals:
            rows.append([f"{train} Total", *[""] * own, sum(consist.values()), *[""] * (len(columns) - own - 2)])
    title = rng.choice([[], [["Inbound trains by block and arrival time"], []]])
    sheets = {name: title + [[row[i] for i in order] for row in rows] for name, rows in sheets.items()}
    if not workbook:
        with (folder / "list.csv").open("w", newline="") as file:
            csv.writer(file, delimiter=rng.choice(",;\t|")).writerows(sheets["Export"])
        return folder / "list.csv"
    with xlsxwriter.Workbook(folder / "list.xlsx", {"default_date_format": "yyyy-mm-dd h:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return folder / "list.xlsx"


def test_an_export_is_read_rightly_or_refused(tmp_path):
    read = 0
    for seed in range(STYLES):
        rng = random.Random(seed)
        trains = _trains(rng)
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                scenario = load_scenario(_export(rng, trains, tmp_path), yard="small")
        except InputError:
            continue
        identity = scenario.identity
        found = [(identity.symbols.get(t.name), identity.local_time(t.due), t.cars) for t in scenario.trains]
        assert found == trains, (seed, scenario.reading.lines())
        read += 1
    assert read > STYLES / 2
