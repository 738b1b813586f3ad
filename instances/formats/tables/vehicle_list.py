"""The order system's list: a row per car, and rows without a vehicle for the fleet's classes."""

import re
from collections import Counter
from dataclasses import replace
from itertools import count, groupby, takewhile
from typing import Any

from instances import limits
from instances.formats.identifiers import require_identifiers
from instances.formats.strays import TOTAL, without_strays
from instances.formats.tables import columns
from instances.formats.tables.frame import Frame
from instances.formats.tables.recognition import describes_cars
from instances.formats.tables.settings import TableSettings
from instances.formats.tables.totals import is_ticked, without_total_rows
from instances.formats.tables.words import (
    BUILT,
    CLASS,
    COLOUR_HEADINGS,
    EARLIEST,
    LATEST,
    LIST_HEADINGS,
    NEIGHBOURS,
    SPECIAL,
)
from instances.model.instance import Instance
from instances.model.records import REFERENCE
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.answers import DASHES
from rcsp_runtime.sheets.cells import Cell, Row, at_most, first, name_in, yes_or_no

_NUMBER = re.compile(r"^[0-9]+$|[0-9]{4}")


class _Columns:
    """Reads the cells that describe a car."""

    def __init__(self, frame: Frame, vehicle: Cell, settings: TableSettings) -> None:
        self.frame, self.vehicle = frame, vehicle
        self.named = {word: frame.heading(*headings) for word, headings in LIST_HEADINGS.items()}
        if not self.named[CLASS] and vehicle.column != frame.name_column:
            self.named[CLASS] = frame.sheet.beside(frame.header, frame.name_column)
        self.colour = columns.Colours(frame, settings.colour_column(frame))
        headings = [vehicle, frame.heading(*COLOUR_HEADINGS), *self.named.values()]
        self.taken = [each.column for each in headings if each]

    def cell(self, row: Row, word: str) -> Cell | None:
        heading = self.named[word]
        return row.get(heading.column) if heading else None

    def says(self, row: Row, word: str) -> bool:
        return bool((cell := self.cell(row, word)) and yes_or_no(cell))

    def rules(self, row: Row) -> dict[str, Any]:
        earliest, latest = (self._position(self.cell(row, word)) for word in (EARLIEST, LATEST))
        if earliest and latest and earliest > latest:
            raise (self.cell(row, LATEST) or first(row)).error(
                f"the latest, {latest}, is before the earliest, {earliest}. Correct either."
            )
        return {"colour": self.colour(row), EARLIEST: earliest, LATEST: latest}

    @staticmethod
    def _position(cell: Cell | None) -> int | None:
        if not cell or cell.text in DASHES:
            return None
        if not (position := at_most(limits.CARS, cell)):
            raise cell.error("positions count from 1. For no limit, leave the cell empty.")
        return position


def read(
    frame: Frame, vehicle: Cell, settings: TableSettings, name: str, notify: Notify
) -> Instance:
    """Equal cars form a class."""
    require_at_most(2 * limits.CARS + limits.CLASSES, len(frame.body), "rows")
    table, rows = _Columns(frame, vehicle, settings), _rows_of_cars(frame, vehicle, notify)
    built = [row for row in rows if table.says(row, BUILT)]
    waiting = [row for row in rows if not table.says(row, BUILT)]
    cars = [row for row in waiting if vehicle.column in row]
    class_rows = [row for row in waiting if vehicle.column not in row]
    require_identifiers(frame.entries(vehicle, rows))
    columns.sort_columns(frame, rows, class_rows, table.taken, notify)
    options = columns.read_options(frame)
    _drop_traits(frame, cars, notify)
    if settings.paint is None and frame.heading(*COLOUR_HEADINGS):
        notify("Colours do not count without a setting 'batch limit' or 'colour change weight'.")
    if class_rows:
        by_class = replace(frame, name_column=_class_names(table, class_rows)[0].column)
        class_rows = without_total_rows(by_class, class_rows, notify, len(cars))
    fleet, plans = columns.read_classes(frame, class_rows, _class_names(table, class_rows))
    regular = _grouped(table, cars, {each["name"] for each in fleet})
    fleet = [each | table.rules(row) for each, row in zip(fleet, class_rows, strict=True)]
    previous = [columns.options_of(frame, row) for row in built]
    identifiers = tuple(cell.text for cell in frame.entries(vehicle, built))
    return Instance(
        name=name,
        options=options,
        classes=regular + fleet,
        plans=plans or [{"name": REFERENCE}],
        **settings.fields(options, previous, _last_batch(table, built, settings), identifiers),
    )


def _last_batch(table: _Columns, built: list[Row], settings: TableSettings) -> list[str]:
    """Returns the built cars' last batch, back to a car of another colour or of none."""
    if not (heading := settings.colour_column(table.frame)):
        return []
    painted = takewhile(lambda row: heading.column in row, reversed(built))
    return next((list(run) for _, run in groupby(table.colour(row) or "" for row in painted)), [])


def _drop_traits(frame: Frame, cars: list[Row], notify: Notify) -> None:
    """Numbers that cars have too, such as doors, are no plan. But a car may count itself as 1."""
    for heading in list(frame.plans):
        words = {cell.word for cell in frame.entries(heading, cars)}
        if describes_cars(heading) or words - {"0", "1"} - DASHES:
            frame.plans.remove(heading)
            notify(f"Left out the column at {heading.place}, {quoted(heading.text)}, as notes.")


def _class_names(table: _Columns, rows: list[Row]) -> list[Cell]:
    names = []
    for row in rows:
        name, is_counted = table.cell(row, CLASS), any(p.column in row for p in table.frame.plans)
        if not (name and is_counted):
            raise table.frame.cell(row, table.vehicle).error(
                "this row has no vehicle. Fill it in; or, for a class of cars, give the row a name "
                "under 'class' and its numbers under the plans."
            )
        names.append(name)
    return names


def _grouped(table: _Columns, cars: list[Row], taken: set[str]) -> list[dict[str, Any]]:
    """A class keeps its cars' label if it has that to itself, and is numbered if not."""
    groups: dict[tuple[Any, ...], dict[str, Any]] = {}
    # Row and order numbers would give each car a class of its own.
    are_labels = table.frame.heading(CLASS) or not all(
        _NUMBER.search(label.text) for row in cars if (label := table.cell(row, CLASS))
    )
    for row in cars:
        if table.says(row, SPECIAL):
            raise row[table.vehicle.column].error(
                "a row with a vehicle is a regular car. Clear its identifier, or its 'special'."
            )
        label = table.cell(row, CLASS) if are_labels else None
        options = columns.options_of(table.frame, row)
        traits = {"name": name_in(label, "class") if label else "car", **table.rules(row)}
        group = groups.setdefault((*traits.values(), *options), traits | {"options": options})
        group.setdefault("vehicles", []).append(row[table.vehicle.column].text)
    if len(groups) > limits.CLASSES:
        raise InputError(
            f"the cars differ in {len(groups):,} ways, and the limit is {limits.CLASSES:,}. "
            "Give due positions to fewer cars, or delete the column 'class'."
        )
    uses = Counter([*taken, *(each["name"] for each in groups.values())])
    numbers = {label: count(1) for label in uses}
    # By identifier, so that sorting the rows renames nothing, and a saved solution still fits.
    for each in sorted(groups.values(), key=lambda g: min((len(v), v) for v in g["vehicles"])):
        if uses[label := each["name"]] > 1:
            each["name"] = next(n for at in numbers[label] if (n := f"{label} {at}") not in uses)
        each["demand"] = len(each["vehicles"])
    return list(groups.values())


def _rows_of_cars(frame: Frame, vehicle: Cell, notify: Notify) -> list[Row]:
    def is_surely_car(row: Row) -> bool:
        is_named_total = TOTAL.fullmatch(first(row).word)
        is_equipped = len(row) > 1 and is_ticked(frame, row) and not is_named_total
        return is_equipped or (len(row) > 1 and frame.is_marked(row))

    rows = without_strays(frame.header, frame.body, vehicle.column, notify, is_surely_car)
    for cell in frame.entries(vehicle, rows):
        if NEIGHBOURS.fullmatch(cell.word):
            raise cell.error(
                f"a row named {quoted(cell.text)} would become a car. For cars that are already "
                "on the line, put yes under 'built', and give their identifiers or none."
            )
    return rows
