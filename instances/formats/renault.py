"""A Renault production day, in the folder format of the ROADEF 2005 challenge."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from instances import limits
from instances.model.instance import Instance
from instances.model.records import Paint
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, located, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import Row, whole_number
from rcsp_runtime.sheets.csv_table import read_csv

RATIOS, VEHICLES = "ratios.txt", "vehicles.txt"
_OBJECTIVES, _BATCH_LIMIT = "optimization_objectives.txt", "paint_batch_limit.txt"
FILES = (RATIOS, VEHICLES, _OBJECTIVES, _BATCH_LIMIT)
_HIGH, _LOW, _PAINT = "high_priority", "low_priority", "paint_color"  # how objectives' names begin
_PRIORITIES = {1: _HIGH, 0: _LOW}
_RATIOS_ALONE, _BY_RANK = {_HIGH: 1000, _LOW: 1}, (1_000_000, 1000, 1)


class _Vehicle(NamedTuple):
    date: tuple[int, ...]
    rank: int
    name: str
    colour: str | None
    options: tuple[str, ...]


def is_day(folder: Path) -> bool:
    """Whether this is the folder of one day."""
    return folder.is_dir() and any(each.name.lower() == RATIOS for each in folder.iterdir())


def read(folder: Path, paint: bool, notify: Notify) -> Instance:
    """The day's cars; those of the earlier date are already on the line."""
    weights = _level_weights(folder, notify) if paint else _RATIOS_ALONE
    with located(RATIOS):
        rows = _table(folder, RATIOS, ["ratio", "prio", "ident"], notify)
        options = [_option(row, weights) for row in rows]
        require_at_most(limits.OPTIONS, len(options), "options")
    with located(VEHICLES):
        earlier, today = _vehicles(folder, [option["name"] for option in options], paint, notify)
    classes: dict[tuple[tuple[str, ...], str | None], list[str]] = {}
    for vehicle in today:
        classes.setdefault((vehicle.options, vehicle.colour), []).append(vehicle.name)
    by_demand = sorted(classes.items(), key=lambda item: -len(item[1]))
    rules = None
    if paint:
        last = earlier[-1].colour if earlier else None
        rules = Paint(weight=weights[_PAINT], batch_limit=_limit(folder, notify), previous=last)
    else:
        notify("The objective counts ratio violations alone. Add --paint for the paint rules too.")
    return Instance(
        name=files.name_from(folder.resolve().name),
        options=options,
        classes=[
            {"name": str(at), "options": has, "demand": len(cars), "vehicles": cars, "colour": hue}
            for at, ((has, hue), cars) in enumerate(by_demand)
        ],
        measure="excess",
        previous=[vehicle.options for vehicle in earlier],
        following=[()] * (min(max(option["q"] for option in options), limits.CARS) - 1),
        paint=rules,
    )


def planned_order(text: str) -> list[tuple[int, str]]:
    """The rank and identifier of each of the day's cars in a vehicles.txt."""
    cars = [_vehicle(row, []) for row in _rows(text, ["date", "seqrank", "ident"])]
    today = max(car.date for car in cars)
    return [(car.rank, car.name) for car in cars if car.date == today]


def _vehicles(
    folder: Path, options: list[str], paint: bool, notify: Notify
) -> tuple[list[_Vehicle], list[_Vehicle]]:
    """Returns the vehicles of the earlier date by rank, and today's."""
    columns = ["date", "seqrank", "ident", *options]
    if paint:
        columns.append("paint color")
    vehicles = [_vehicle(row, options) for row in _table(folder, VEHICLES, columns, notify)]
    dates = sorted({vehicle.date for vehicle in vehicles})
    if len(dates) > 2:
        raise InputError(f"it has {len(dates)} dates. Keep the day and the one before it.")
    earlier = sorted((v for v in vehicles if v.date != dates[-1]), key=lambda v: v.rank)
    return earlier, [vehicle for vehicle in vehicles if vehicle.date == dates[-1]]


def _level_weights(folder: Path, notify: Notify) -> dict[str, int]:
    """A level that the day does not list weighs nothing."""
    weights = dict.fromkeys((_HIGH, _LOW, _PAINT), 0)
    with located(_OBJECTIVES):
        for row in _table(folder, _OBJECTIVES, ["rank", "objective name"], notify):
            rank, name = row.values()
            level = next((each for each in weights if name.word.startswith(each)), None)
            if not level or weights[level]:
                raise name.error(
                    f"{quoted(name.text)} is unknown or repeated. List each of "
                    f"{_HIGH}…, {_LOW}… and {_PAINT}… once."
                )
            free = [at for at, each in enumerate(_BY_RANK, 1) if each not in weights.values()]
            if whole_number(rank) not in free:
                raise rank.error(
                    f"{quoted(rank.text)} is no free rank. Write 1, 2 and 3 once each."
                )
            weights[level] = _BY_RANK[whole_number(rank) - 1]
    return weights


def _limit(folder: Path, notify: Notify) -> int:
    with located(_BATCH_LIMIT):
        (cell,), *others = (
            row.values() for row in _table(folder, _BATCH_LIMIT, ["limitation"], notify)
        )
        if others or not whole_number(cell):
            raise cell.error("the limit must be a single number of 1 or more. Correct it.")
        return min(whole_number(cell), limits.CARS)


def _table(folder: Path, name: str, columns: list[str], notify: Notify) -> list[Row]:
    """The file's rows, cut down to the named columns in that order."""
    path = next((each for each in folder.iterdir() if each.name.lower() == name), folder / name)
    return _rows(files.decode(files.read_bytes(path), notify), columns)


def _rows(text: str, columns: list[str]) -> list[Row]:
    sheet = read_csv(text, columns[0])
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
    require_at_most(2 * limits.CARS, len(rows), "rows")
    for row in rows:
        for place in places:
            if place not in row:
                raise sheet.beside(row, place).error(
                    "it is empty. Fill it in, or copy the file again."
                )
    return [dict(enumerate(row[place] for place in places)) for row in rows]


def _option(row: Row, weights: dict[str, int]) -> dict[str, Any]:
    ratio, priority, name = row.values()
    match = re.fullmatch(r"([0-9]{1,9}) ?/ ?([0-9]{1,9})", ratio.text)
    if not match:
        raise ratio.error(f"{quoted(ratio.text)} is no ratio. Write it like 1/3.")
    if whole_number(priority) not in _PRIORITIES:
        raise priority.error(
            f"{quoted(priority.text)} is no priority. Write 1 for high or 0 for low."
        )
    weight = weights[_PRIORITIES[whole_number(priority)]]
    return {"name": name.text, "p": int(match[1]), "q": int(match[2]), "weight": weight}


def _vehicle(row: Row, names: list[str]) -> _Vehicle:
    date, rank, name, *flags = row.values()
    colour = flags.pop().text if len(flags) > len(names) else None
    if not re.fullmatch(r"[0-9]{4} +[0-9]{1,2} +[0-9]", date.text):
        raise date.error(
            f"{quoted(date.text)} is no date. Write year, week and day, like 2003 38 4."
        )
    for flag in flags:
        if whole_number(flag) > 1:
            raise flag.error(f"{quoted(flag.text)} is no flag. Write 0 or 1.")
    options = tuple(option for option, flag in zip(names, flags, strict=True) if whole_number(flag))
    return _Vehicle(
        tuple(map(int, date.text.split())), whole_number(rank), name.text, colour, options
    )
