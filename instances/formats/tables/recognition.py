"""Tells a vehicle list from an order table. Either may have a column headed `vehicle`."""

import re

from instances.formats.strays import TOTAL
from instances.formats.tables.columns import is_numeric
from instances.formats.tables.frame import Frame
from instances.formats.tables.words import (
    BUILT,
    CLASS,
    COLOUR_HEADINGS,
    DUE,
    LIST_HEADINGS,
    SPECIAL,
    VEHICLE,
    VEHICLE_HEADINGS,
)
from instances.limits import CARS
from rcsp_runtime.errors import quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import NO, YES
from rcsp_runtime.sheets.cells import Cell, Row, is_ratio

_TRAITS = re.compile(
    r"((number|no\.?) of )?(doors?|seats|axles|cylinders|gears|(model )?year|power|kw|hp|kg|mass"
    r"|weight|length|wheelbase|price|türen|portes|puertas|sitze)( ?\(.*\))?"
)
_DEMAND = re.compile(r"demand|cars|quantity|qty|count|units|forecast|plan\b|reference|orders")
_SUREST = [word for word in VEHICLE_HEADINGS if word.startswith(("vin", "ident"))]
_DUE = [heading for word in DUE for heading in LIST_HEADINGS[word]]
_LONG_RUN = 10  # so many rows with 1, 2, 3 and so on are numbered, and no plan
_SERIAL = re.compile(r"\S*[0-9]{4}\S*")


def vehicle_column(frame: Frame, notify: Notify) -> Cell | None:
    """The heading of the identifiers, if this is a vehicle list."""
    if not (heading := _likeliest_heading(frame)):
        return None
    rows = [r for r in frame.body if len(r) > 1 and not TOTAL.fullmatch(frame.name(r).word)]
    if (is_list := _shown_by_entries(frame, heading, rows)) is not None:
        return heading if is_list else None
    plans, entries = _numeric_columns(frame, heading, rows), frame.entries(heading, rows)
    sums = {sum(_rough(cell) for cell in frame.entries(plan, rows)) for plan in plans}
    has_plans = any(_DEMAND.search(p.word) for p in plans) or len(plans) > len(sums) == 1
    dues = [_rough(cell) for p in plans if p.word in _DUE for cell in frame.entries(p, rows)]
    has_plans |= 2 * sum(due > len(rows) for due in dues) >= len(rows)  # beyond the line's end
    are_serials = all(_SERIAL.fullmatch(cell.text) for cell in entries)
    if are_serials and not has_plans and heading.column == frame.name_column:
        notify(
            f"Read as a vehicle list: each row is one car. If the rows are classes and "
            f"{quoted(plans[0].text)} is their demand, head {heading.place} 'class'."
        )
        return heading
    notify(
        "Read as an order table: each row is a class. "
        f"If each row is one car, head {heading.place} 'VIN'."
    )
    return None


def is_demand(heading: Cell) -> bool:
    """Whether the heading says that its numbers count cars."""
    return bool(_DEMAND.search(heading.word))


def describes_cars(heading: Cell) -> bool:
    """Whether the numbers under this heading tell about a car, and cannot count cars."""
    return bool(_TRAITS.fullmatch(heading.word))


def _likeliest_heading(frame: Frame) -> Cell | None:
    """Beside a VIN or an ident, `vehicle` may be the model, and one `order` may have many cars."""
    surest = frame.heading(*_SUREST)
    leading = frame.header.get(frame.name_column)
    if not (leading and leading.word in VEHICLE_HEADINGS):
        return frame.heading(*VEHICLE_HEADINGS)
    if leading.word.startswith(VEHICLE) and frame.heading(CLASS):
        return leading
    return surest if surest and frame.entries(surest, frame.body) else leading


def _shown_by_entries(frame: Frame, heading: Cell, rows: list[Row]) -> bool | None:
    """Whether this is a vehicle list, or None if the entries leave it open."""
    entries, labels = frame.entries(heading, rows), frame.heading(CLASS)
    names = [frame.name(row).text for row in rows]
    if _has_rules_for_cars(frame, rows):
        return True
    if not entries or heading.word.startswith("vin"):
        return bool(entries)
    if labels and frame.entries(labels, [row for row in rows if not frame.name(row).text]):
        return True  # classes without a vehicle
    if heading.column != frame.name_column and len(set(names)) < len(names):
        return len({cell.text for cell in entries}) == len(entries)
    is_demand = heading.column != frame.name_column and is_numeric(heading, entries)
    if is_demand and not all(_SERIAL.fullmatch(cell.text) for cell in entries):
        return False
    if not _numeric_columns(frame, heading, rows):
        return not is_demand or sum(map(_rough, entries)) > CARS
    return None if any(re.search("[0-9]", cell.text) for cell in entries) else False


def _has_rules_for_cars(frame: Frame, rows: list[Row]) -> bool:
    """Plans may be named `built` or `latest`, but plans hold numbers and have equal totals."""
    built, *due = (frame.heading(*LIST_HEADINGS[word]) for word in (BUILT, *DUE))
    marks = {cell.word for cell in frame.entries(built, rows)} if built else None
    if marks is not None and marks <= YES | NO and (due[0] or marks & YES - {"1"}):
        return True
    totals = {sum(map(_rough, frame.entries(each, rows))) for each in due if each}
    return len(totals - {0}) > 1


def _numbers_the_rows(cells: list[Cell]) -> bool:
    return len(cells) >= _LONG_RUN and [*map(_rough, cells)] == [*range(1, len(cells) + 1)]


def _numeric_columns(frame: Frame, heading: Cell, rows: list[Row]) -> list[Cell]:
    """Returns the columns that an order table would take for plans."""
    known = heading, frame.heading(SPECIAL), frame.heading(*COLOUR_HEADINGS)
    rows = [row for row in rows if heading.column in row]
    has_digits = all(re.search("[0-9]", cell.text) for cell in frame.entries(heading, rows))
    return [
        each
        for each in frame.header.values()
        if each not in known and each.column != frame.name_column
        if not (is_ratio(frame.cell(frame.ratios, each)) or describes_cars(each))
        if is_numeric(each, cells := frame.entries(each, rows))
        if not (has_digits and _numbers_the_rows(cells) and not _DEMAND.search(each.word))
        if each.word not in _DUE or 2 * len(cells) > len(rows)
        if each.word not in LIST_HEADINGS[BUILT] or max(map(_rough, cells)) > 1
    ]


def _rough(cell: Cell) -> int:
    return int(cell.text[:18]) if cell.text.isascii() and cell.text.isdigit() else 0
