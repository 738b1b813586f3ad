"""A Renault production day, in the folder format of the ROADEF 2005 challenge."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from instances import limits
from instances.errors import InputError, located, quoted
from instances.formats import files
from instances.formats.files import Notify
from instances.formats.tables.cells import Row, whole_number
from instances.formats.tables.csv_table import read_csv
from instances.instance import Instance

RATIOS, VEHICLES = "ratios.txt", "vehicles.txt"
_PRIORITY_WEIGHT = {1: 1000, 0: 1}


class _Vehicle(NamedTuple):
    date: tuple[int, ...]
    rank: int
    name: str
    options: tuple[str, ...]


def read(folder: Path, notify: Notify) -> Instance:
    """The day's cars; those of the earlier date are already on the line."""
    with located(RATIOS):
        options = [
            _option(row) for row in _table(folder, RATIOS, ["ratio", "prio", "ident"], notify)
        ]
        limits.require_at_most(limits.OPTIONS, len(options), "options")
    names = [option["name"] for option in options]
    with located(VEHICLES):
        rows = _table(folder, VEHICLES, ["date", "seqrank", "ident", *names], notify)
        vehicles = [_vehicle(row, names) for row in rows]
        dates = sorted({vehicle.date for vehicle in vehicles})
        if len(dates) > 2:
            raise InputError(f"it has {len(dates)} dates. Keep the day and the one before it.")
    classes: dict[tuple[str, ...], list[str]] = {}
    for vehicle in vehicles:
        if vehicle.date == dates[-1]:
            classes.setdefault(vehicle.options, []).append(vehicle.name)
    by_demand = sorted(classes.items(), key=lambda item: -len(item[1]))
    earlier = sorted((v for v in vehicles if v.date != dates[-1]), key=lambda v: v.rank)
    notify("Renault's paint rules are not modelled; the objective counts ratio violations alone.")
    return Instance(
        name=files.name_from(folder.resolve().name),
        options=options,
        classes=[
            {"name": str(at), "options": chosen, "demand": len(cars), "vehicles": cars}
            for at, (chosen, cars) in enumerate(by_demand)
        ],
        measure="excess",
        previous=[vehicle.options for vehicle in earlier],
        following=[()] * (min(max(option["q"] for option in options), limits.CARS) - 1),
    )


def _table(folder: Path, name: str, columns: list[str], notify: Notify) -> list[Row]:
    """The file's rows, cut down to the named columns in that order."""
    path = next((each for each in folder.iterdir() if each.name.lower() == name), folder / name)
    sheet = read_csv(files.decode(files.read_bytes(path), notify), columns[0])
    at = sheet.row_with(columns[0])
    header = (
        {cell.word: column for column, cell in sheet.rows[at].items()} if at is not None else {}
    )
    for column in columns:
        if at is None or column.casefold() not in header:
            raise InputError(f"the header has no column {quoted(column)}. Add it.")
    places = [header[column.casefold()] for column in columns]
    rows = [row for number, row in sheet.rows.items() if at is not None and number > at]
    if not rows:
        raise InputError("there is nothing under the header. Copy the file again.")
    limits.require_at_most(2 * limits.CARS, len(rows), "rows")
    for row in rows:
        for place in places:
            if place not in row:
                raise sheet.beside(row, place).error(
                    "it is empty. Fill it in, or copy the file again."
                )
    return [dict(enumerate(row[place] for place in places)) for row in rows]


def _option(row: Row) -> dict[str, Any]:
    ratio, priority, name = row.values()
    match = re.fullmatch(r"([0-9]{1,9}) ?/ ?([0-9]{1,9})", ratio.text)
    if not match:
        raise ratio.error(f"{quoted(ratio.text)} is no ratio. Write it like 1/3.")
    if whole_number(priority) not in _PRIORITY_WEIGHT:
        raise priority.error(
            f"{quoted(priority.text)} is no priority. Write 1 for high or 0 for low."
        )
    weight = _PRIORITY_WEIGHT[whole_number(priority)]
    return {"name": name.text, "p": int(match[1]), "q": int(match[2]), "weight": weight}


def _vehicle(row: Row, names: list[str]) -> _Vehicle:
    date, rank, name, *flags = row.values()
    if not re.fullmatch(r"[0-9]{4} +[0-9]{1,2} +[0-9]", date.text):
        raise date.error(
            f"{quoted(date.text)} is no date. Write year, week and day, like 2003 38 4."
        )
    for flag in flags:
        if whole_number(flag) > 1:
            raise flag.error(f"{quoted(flag.text)} is no flag. Write 0 or 1.")
    options = tuple(option for option, flag in zip(names, flags, strict=True) if whole_number(flag))
    return _Vehicle(tuple(map(int, date.text.split())), whole_number(rank), name.text, options)
