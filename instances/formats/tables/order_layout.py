"""Finds the parts of an order table: header, options, plans and classes, less totals and notes."""

import re
from dataclasses import dataclass, field

from instances import limits
from instances.errors import InputError, quoted
from instances.formats.files import Notify
from instances.formats.tables.cells import (
    DASHES,
    NO,
    UNCOMPUTED,
    YES,
    Cell,
    Row,
    Sheet,
    find,
    is_ratio,
    looks_numeric,
    whole_number,
)

RATIO, WEIGHT, SPECIAL, CLASS = "ratio", "weight", "special", "class"
_TOTAL = re.compile(
    r"(grand |sub-? ?|row )?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|σ)"
    r"( ?\(.*\)| (of )?(all )?(cars|demand|orders|plans|vehicles|units))?[ :.]*"
)
_NOTES = re.compile(r"(note|comment|remark|description)s?")


@dataclass
class Layout:
    """Options and plans are given by their header cells."""

    sheet: Sheet
    header: Row
    ratios: Row
    name_column: int
    classes: list[Row] = field(default_factory=list)
    options: list[Cell] = field(default_factory=list)
    plans: list[Cell] = field(default_factory=list)
    special: Cell | None = None
    weights: Row | None = None

    def cell(self, row: Row, heading: Cell) -> Cell:
        """The cell where a row meets a heading's column."""
        return self.sheet.beside(row, heading.column)

    def name(self, row: Row) -> Cell:
        """The row's name."""
        return self.sheet.beside(row, self.name_column)

    def column(self, heading: Cell) -> list[int]:
        """A plan's demands, class by class."""
        return [whole_number(self.cell(row, heading)) for row in self.classes]

    def is_marked(self, row: Row) -> bool:
        """Whether the `special` column says in words that this row is a class."""
        mark = self.cell(row, self.special).word if self.special else ""
        return mark.isalpha() and mark in YES | NO


def find_layout(sheet: Sheet, ratio_row: int, notify: Notify) -> Layout:
    """Everything that is left out is reported."""
    ratios = sheet.rows[ratio_row]
    label = find(ratios, RATIO)
    assert label
    limits.require_at_most(2 * limits.CLASSES, len(sheet.rows), "rows")
    header_row = _header_row(sheet, label)
    layout = Layout(sheet, sheet.rows[header_row], ratios, label.column)
    special = find(layout.header, SPECIAL)
    layout.special = special if special and special.column not in ratios else None
    body = [row for at, row in sheet.rows.items() if at > header_row and at != ratio_row]
    totals = _sort_rows(layout, body, notify)
    _sort_columns(layout, notify)
    _drop_total_columns(layout, notify)
    _check_total_rows(layout, totals, notify)
    return layout


def _header_row(sheet: Sheet, label: Cell) -> int:
    """Of the rows above the ratios, the one that starts with `class`, or else the wordiest."""

    def likelihood(at: int) -> tuple[bool, int, int]:
        row = sheet.rows[at]
        words = sum(not looks_numeric(c) and c.word not in YES | NO for c in row.values())
        return (
            sheet.beside(row, label.column).word == CLASS and len(row) > 1,
            words,
            -abs(at - label.row),
        )

    above = [at for at in sheet.rows if at < label.row]
    if not above:
        raise label.error(
            "there is no header above this row. Add one that names the options and plans."
        )
    return max(above, key=likelihood)


def _sort_rows(layout: Layout, body: list[Row], notify: Notify) -> list[Row]:
    """File the rows as weights or classes. Returns those that look like totals."""
    totals = []
    for row in body:
        name = layout.name(row)
        if name.word == WEIGHT and layout.weights is None:
            layout.weights = row
        elif name.word in (RATIO, WEIGHT):
            raise name.error(f"this is a second {quoted(name.word)} row. Keep one.")
        elif len(row) == 1 and not looks_numeric(only := next(iter(row.values()))):
            notify(f"Left out the remark in {only.place}, {quoted(only.text)}.")
        elif not name.text or (_TOTAL.fullmatch(name.word) and not layout.is_marked(row)):
            totals.append(row)
        else:
            layout.classes.append(row)
    limits.require_at_most(limits.CLASSES, len(layout.classes), "classes")
    return totals


def _sort_columns(layout: Layout, notify: Notify) -> None:
    cells: dict[int, list[Cell]] = {column: [] for column in layout.header | layout.ratios}
    for row in layout.classes:
        for column, cell in row.items():
            cells.setdefault(column, []).append(cell)
    for column in sorted(cells):
        heading = layout.sheet.beside(layout.header, column)
        if column == layout.name_column or heading == layout.special:
            continue
        if _is_option(heading, layout.cell(layout.ratios, heading), cells[column]):
            layout.options.append(heading)
        elif _is_plan(heading, cells[column]):
            layout.plans.append(heading)
        else:
            notify(f"Left out the column at {heading.place}, {quoted(heading.text)}, as notes.")
    limits.require_at_most(limits.OPTIONS, len(layout.options), "options")
    limits.require_at_most(limits.PLANS, len(layout.plans) - 1, "plans")  # one may be a total
    if not layout.plans:
        raise InputError("no column holds the numbers of cars. Add one for each plan.")


def _is_option(heading: Cell, ratio: Cell, cells: list[Cell]) -> bool:
    """Whether the column was meant as an option. Its ratio may still turn out to be faulty."""
    if is_ratio(ratio):
        return True
    if _NOTES.fullmatch(heading.word):
        return False
    ticked = sum(cell.word in YES and not looks_numeric(cell) for cell in cells)
    only_flags = all(cell.word in YES | NO for cell in cells)
    if any(map(str.isdigit, ratio.text)) and ratio.text != "0":
        return bool(ticked) or (only_flags and bool(cells)) or len(ratio.text.split()) == 1
    if ticked and only_flags:
        raise ratio.error(f"the option {quoted(heading.text)} has no ratio. Write it like 1 in 3.")
    return False


def _is_plan(heading: Cell, cells: list[Cell]) -> bool:
    """Mostly numbers, so that a mistyped one is reported and does not turn a plan into notes."""
    numbers = sum(looks_numeric(cell) or cell.text in DASHES for cell in cells)
    return 0 < len(cells) <= 2 * numbers and not _NOTES.fullmatch(heading.word)


def _is_unfilled(cells: list[Cell]) -> bool:
    return all(cell.text in ("", UNCOMPUTED) for cell in cells)


def _drop_total_columns(layout: Layout, notify: Notify) -> None:
    """A column is a total if its heading says so, or if it is the sum of two or more others."""
    named = [each for each in layout.plans if _TOTAL.fullmatch(each.word)]
    if len(layout.plans) == 1:
        return
    columns = {each: layout.column(each) for each in layout.plans if each not in named}
    sums = [sum(row) for row in zip(*columns.values(), strict=True)]
    for heading, numbers in list(columns.items()):
        if (
            any(numbers)
            and [2 * number for number in numbers] == sums
            and heading == layout.plans[-1]
        ):
            if len(columns) > 2 or not heading.text:
                named.append(heading)
                sums = numbers
            else:
                notify(
                    f"The plan at {heading.place} repeats the other. If it is a total, say Total."
                )
    for heading in named:
        unfilled = _is_unfilled([layout.cell(row, heading) for row in layout.classes])
        if not unfilled and layout.column(heading) != sums:
            raise heading.error(
                f"{quoted(heading.text)} reads like a total but is not the sum of the plans. "
                "Delete the column, or rename it if it is a plan."
            )
        layout.plans.remove(heading)
        notify(f"Left out the totals column at {heading.place}.")


def _check_total_rows(layout: Layout, totals: list[Row], notify: Notify) -> None:
    sums = [sum(layout.column(plan)) for plan in layout.plans]
    for row in totals:
        name, cells = layout.name(row), [layout.cell(row, plan) for plan in layout.plans]
        ticked = any(layout.cell(row, each).word in YES - {"1"} for each in layout.options)
        if ticked or not (_is_unfilled(cells) or list(map(whole_number, cells)) == sums):
            raise name.error(
                f"{quoted(name.text)} reads like a total but is not the sum of the classes. Delete "
                "the row, or give it another name if it is a class."
                if name.text
                else "this class has no name. Give it one."
            )
        notify(f"Left out the totals row at {name.place}.")
    if not totals and len(layout.classes) > 2:
        for row in (layout.classes[0], layout.classes[-1]):
            _question_unnamed_total(layout, row, sums, notify)


def _question_unnamed_total(layout: Layout, row: Row, sums: list[int], notify: Notify) -> None:
    """A row with half of all cars and no option could be a total under any name."""
    doubled = [2 * whole_number(layout.cell(row, plan)) for plan in layout.plans]
    ticked = any(layout.cell(row, each).word in YES for each in layout.options)
    if doubled == sums and any(sums) and not ticked and not layout.is_marked(row):
        name = layout.name(row)
        doubt = (
            f"{quoted(name.text)} is the sum of the other rows. If it is a total, name it Total."
        )
        if row is layout.classes[-1]:
            raise name.error(f"{doubt} If it is a class, move it up.")
        notify(f"Read {name.place} as a class, but {doubt}")
