"""The advice as the headings, rows and sentences that the terminal and the shift sheet share."""

from agents.advice.adviser import Advice
from agents.advice.costs import Cost
from agents.advice.moves import Move
from agents.advice.options import NextJob
from agents.advice.shift import consist

Row = tuple[str, ...]
MOVE_COLUMNS = ("time", "move", "engine", "train", "cars", "tracks", "notes")


def title(advice: Advice) -> str:
    shift = advice.shift
    return f"The yard at {shift.scenario.clock(shift.now)}, and the work until {shift.time(shift.until)}"


def move_rows(advice: Advice, brief: bool = False) -> list[Row]:
    """A row for each move, and one with only the day or the date before the first move of each later day.

    A `brief` row counts the classification tracks of a hump job, where it would list many.
    """
    clock, rows = advice.shift.scenario.clock, list[Row]()
    day = clock(advice.shift.now)[:-6]
    for move in advice.moves:
        if day != (day := clock(move.minute)[:-6]):
            rows.append((day,))
        route = move.route
        if brief and len(move.to_tracks) > 3:
            route = f"{move.from_tracks[0]} to {len(move.to_tracks)} tracks"
        cells = move.kind, str(move.engine or ""), move.train, str(move.cars), route, _notes(advice, move)
        rows.append((clock(move.minute)[-5:], *cells))
    return rows


def _notes(advice: Advice, move: Move) -> str:
    end, run = advice.shift.scenario.clock(move.end_minute)[-5:], advice.shift.runs.get(move.name)
    if move.kind == "depart":
        late = f"{move.minute - run.scheduled} min late; " if run and move.minute > run.scheduled else ""
        return late + consist(move.blocks)
    return {"admit": f"inspected at {end}", "hump": f"until {end}"}.get(move.kind, consist(move.blocks))


def job_heading(advice: Advice, job: NextJob) -> str:
    return f"Next {job.kind}" + ("" if job.minute is None else f", at {advice.shift.time(job.minute)}")


def option_rows(job: NextJob) -> list[Row]:
    """The header, and a row for each option."""
    rows = [
        (option.text, *(_figures(option.cost) if option.cost else ("", "", "", "advised"))) for option in job.options
    ]
    header = ("choice", "car-hours", "range", "misses", "")
    shown = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return [tuple(row[column] for column in shown) for row in (header, *rows)] if rows else []


def _figures(cost: Cost) -> Row:
    least, most = _signed(cost.least_car_hours), _signed(cost.most_car_hours)
    missed = "" if cost.missed_connections is None else _signed(cost.missed_connections)
    return _signed(cost.car_hours), f"{least} to {most}" if least != most else "", missed, cost.verdict


def _signed(number: float) -> str:
    return f"{number:+,.1f}" if round(number, 1) else "0"


def own_choice(advice: Advice) -> str:
    """A paragraph on the outcome of the user's own choices."""
    if not (own := advice.then):
        return ""
    text = f"Your choice: {'; '.join(own.done)}."
    if own.is_advised:
        return f"{text} That is what the advice does too."
    hours, spread, missed, verdict = _figures(own.cost)
    text += f" Against the advice it is {verdict}: {hours} car-hours{spread and f' ({spread})'}"
    return f"{text}{missed and f' and {missed} missed connections'}. The work list follows your choice."
