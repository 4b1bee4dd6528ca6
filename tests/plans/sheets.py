"""Ways to edit a plan that is written as CSV files."""

import csv

from tests.plans.example import same_plan
from yard_env.plan.reader import read_plan


def rows(folder, sheet):
    with (folder / f"{sheet}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def save(folder, sheet, table, **dialect):
    with (folder / f"{sheet}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, **dialect).writerows(table)


def change(folder, sheet, row, header, value):
    table = rows(folder, sheet)
    table[row][table[0].index(header)] = value
    save(folder, sheet, table)


def drop(folder, sheet, *headers):
    table = rows(folder, sheet)
    save(folder, sheet, [[cell for cell, name in zip(r, table[0], strict=True) if name not in headers] for r in table])


def reads_as(scenario, path, plan):
    read, breaches = read_plan(scenario, path)
    return same_plan(read, plan) and breaches == []
