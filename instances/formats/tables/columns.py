"""Tells options and plans from notes, and reads them. Both kinds of table do this alike."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Any

from instances import limits
from instances.formats.tables.frame import Frame
from instances.formats.tables.words import SPECIAL
from rcsp_runtime.errors import quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.answers import DASHES, NO, PLAIN_NO, PLAIN_YES, YES
from rcsp_runtime.sheets.cells import (
    Cell,
    Row,
    at_most,
    is_ratio,
    looks_numeric,
    name_in,
    ratio,
    require_names,
    yes_or_no,
)

_NOTES = re.compile(r"(note|comment|remark|description)s?")
_NO_RATIO = NO | {"n/a"}
_MOST_MARKS, _LONGEST_MARK = 2, 5  # different entries in a column that could be a yes and a no


def sort_columns(
    frame: Frame, rows: list[Row], class_rows: list[Row], taken: Collection[int], notify: Notify
) -> None:
    """File the columns that are not `taken` as options or plans. Only `class_rows` make a plan."""
    cells: dict[int, list[Cell]] = {column: [] for column in frame.header | frame.ratios}
    for row in rows:
        for column, cell in row.items():
            cells.setdefault(column, []).append(cell)
    for column in sorted(cells.keys() - {frame.name_column, *taken}):
        heading = frame.sheet.beside(frame.header, column)
        if is_option(frame, heading, cells[column]):
            frame.options.append(heading)
        elif is_numeric(heading, frame.entries(heading, class_rows)):
            frame.plans.append(heading)
        else:
            notify(f"Left out the column at {heading.place}, {quoted(heading.text)}, as notes.")
    require_at_most(limits.OPTIONS, len(frame.options), "options")
    require_at_most(limits.PLANS, len(frame.plans) - 1, "plans")  # one may be a total


def is_option(frame: Frame, heading: Cell, cells: list[Cell]) -> bool:
    """Whether the column was meant as an option. Its ratio may still turn out to be faulty."""
    stated = frame.cell(frame.ratios, heading)
    if is_ratio(stated):
        return True
    if _NOTES.fullmatch(heading.word):
        return False
    words = {cell.word for cell in cells}
    if stated.word in _NO_RATIO:
        if words & PLAIN_YES - {"1"} and words <= PLAIN_YES | PLAIN_NO:
            raise stated.error(
                f"the option {quoted(heading.text)} has no ratio. Write it like 1 in 3."
            )
        return False
    numbers = len(re.findall("[0-9]+", stated.text))
    holds_counts = any(looks_numeric(cell) and cell.word not in YES | NO for cell in cells)
    if numbers > 1 or (numbers and len(stated.text.split()) == 1) or words & YES - {"1"}:
        return True
    # Text in the ratio row is a remark only where the entries cannot be an option's.
    is_prose = len(words) > _MOST_MARKS or any(len(word) > _LONGEST_MARK for word in words - NO)
    return not (holds_counts or is_prose or (numbers and words - YES - NO))


def is_numeric(heading: Cell, cells: list[Cell]) -> bool:
    """Mostly numbers, so that a mistyped one is reported and does not turn a plan into notes."""
    numbers = sum(looks_numeric(cell) or cell.text in DASHES for cell in cells)
    return 0 < len(cells) <= 2 * numbers and not _NOTES.fullmatch(heading.word)


def options_of(frame: Frame, row: Row) -> list[str]:
    """The options that the row ticks."""
    return [o.text for o in frame.options if o.column in row and yes_or_no(row[o.column])]


def read_options(frame: Frame) -> list[dict[str, Any]]:
    """As the instance's field."""
    require_names(frame.options, "option")
    ratios = [ratio(frame.cell(frame.ratios, heading)) for heading in frame.options]
    return [
        {"name": heading.text, "p": p, "q": q, "weight": _weight(frame, heading)}
        for heading, (p, q) in zip(frame.options, ratios, strict=True)
    ]


def read_classes(
    frame: Frame, rows: list[Row], names: list[Cell]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The classes of these rows, and the plans."""
    require_names(names, "class")
    require_names(frame.plans, "plan")
    demands = [[_demand(frame.cell(row, plan)) for plan in frame.plans] for row in rows]
    _require_equal_totals(frame, demands)
    marks, classes, special = frame.heading(SPECIAL), [], {}
    for row, name, cars in zip(rows, names, demands, strict=True):
        role: dict[str, Any] = {"demand": cars[0]}
        if (marks and yes_or_no(frame.cell(row, marks))) or len(set(cars)) > 1:
            role, special[name.text] = {"special": True}, cars
        classes.append({"name": name.text, "options": options_of(frame, row), **role})
    plans = [
        {
            "name": heading.text,
            "demand": {name: cars[at] for name, cars in special.items()},
            "weight": _weight(frame, heading),
        }
        for at, heading in enumerate(frame.plans)
    ]
    return classes, plans


class Colours:
    """Reads a colour column. 'White' and 'white' are one colour, spelt as it first came."""

    def __init__(self, frame: Frame, heading: Cell | None) -> None:
        self._frame, self._heading, self._spelling = frame, heading, dict[str, str]()

    def __call__(self, row: Row) -> str | None:
        """Returns the row's colour, or None if paint does not count."""
        if not self._heading:
            return None
        if not (cell := self._frame.cell(row, self._heading)).text:
            raise cell.error("the colour is missing, and paint counts. Fill it in.")
        return self._spelling.setdefault(cell.word, name_in(cell, "colour"))


def _demand(cell: Cell) -> int:
    if cell.is_merged:
        raise cell.error(
            "this number is merged across rows, so it may be each row's or their sum. "
            "Unmerge the cells, and give each row its own."
        )
    return at_most(limits.CARS, cell)


def _weight(frame: Frame, heading: Cell) -> int:
    cell = frame.cell(frame.weights, heading) if frame.weights else None
    return at_most(limits.WEIGHT, cell) if cell and cell.text not in ("", "-") else 1


def _require_equal_totals(frame: Frame, demands: list[list[int]]) -> None:
    totals = [sum(row[at] for row in demands) for at in range(len(frame.plans))]
    usual = next((total for total, _ in Counter(totals).most_common(1)), 0)
    for heading, total in zip(frame.plans, totals, strict=True):
        if total != usual:
            other = frame.plans[totals.index(usual)]
            raise heading.error(
                f"the plan {quoted(heading.text)} adds up to {total} cars, "
                f"but {quoted(other.text)} to {usual}. Give all plans the same total. "
                "If the column is no plan, delete it or give it a ratio."
            )
