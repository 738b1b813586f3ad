"""Finds the rows of a vehicle list that are no cars: remarks, totals and repeated headers."""

import re

from instances.formats.tables.frame import Frame
from instances.formats.tables.totals import TOTAL, has_total_word, is_ticked
from instances.formats.tables.words import NEIGHBOURS
from rcsp_runtime.errors import quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Cell, Row, first

_COUNT_WORD = re.compile(r"\b(count|anzahl|nombre|cuenta|conteggio|aantal)\b")
_DIGIT = re.compile(r"\d")
_SERIAL = False, True  # the shape of most identifiers


def without_stray_rows(frame: Frame, vehicle: Cell, notify: Notify) -> list[Row]:
    """A lone cell is a car without options if it looks like the other identifiers."""
    judged = [(row, _is_total(frame, vehicle, row)) for row in frame.body]
    full = [row for row, is_total in judged if len(row) > 1 and not is_total]
    shapes = set(map(shape, frame.entries(vehicle, full))) or {_SERIAL}
    rows: list[Row] = []
    for row, is_total in judged:
        cell, is_lone = first(row), len(row) == 1
        if is_lone and (cell.column != vehicle.column or _is_unlike(cell, shapes)):
            notify(f"Left out the remark in {cell.place}, {quoted(cell.text)}.")
        elif is_total:
            notify(f"Left out the totals row at {cell.place}.")
        elif frame.cell(row, vehicle).word == vehicle.word:
            notify(f"Left out the repeated header at {cell.place}.")
        else:
            rows.append(row)
    if rows and _is_count(rows[-1], frame.entries(vehicle, rows[:-1])):
        notify(f"Left out the count of cars in {first(rows.pop()).place}.")
    _question(frame.entries(vehicle, rows), notify)
    return rows


def _is_total(frame: Frame, vehicle: Cell, row: Row) -> bool:
    """A spreadsheet's subtotals are named like 'Hatch Total' or 'Hatch Count'."""
    cell = row.get(vehicle.column) or first(row)
    is_named = has_total_word(cell) or _COUNT_WORD.search(cell.word)
    if not (TOTAL.fullmatch(first(row).word) or (is_named and not is_ticked(frame, row))):
        return False
    return not frame.is_marked(row)


def _is_count(row: Row, identifiers: list[Cell]) -> bool:
    """Whether the row only counts the identifiers, and is too short to be one."""
    count, shortest = str(len(identifiers)), min((len(c.text) for c in identifiers), default=0)
    return [cell.text for cell in row.values()] == [count] and len(count) < shortest


def shape(cell: Cell) -> tuple[bool, bool]:
    """Whether the text has a space, and whether a digit."""
    return " " in cell.text, bool(_DIGIT.search(cell.text))


def _is_unlike(cell: Cell, shapes: set[tuple[bool, bool]]) -> bool:
    space, digit = shape(cell)
    spaces, digits = zip(*shapes, strict=True)
    return (space and not any(spaces)) or (all(digits) and not digit)


def _question(identifiers: list[Cell], notify: Notify) -> None:
    """A rush order may have an odd name, but so may a footer."""
    for cell in identifiers:
        if NEIGHBOURS.fullmatch(cell.word):
            raise cell.error(
                f"a row named {quoted(cell.text)} would become a car. For cars that are already "
                "on the line, put yes under 'built', and give their identifiers or none."
            )
    odd = [cell for cell in identifiers if shape(cell) != _SERIAL]
    if 0 < 3 * len(odd) < len(identifiers):
        more = f", as are {len(odd) - 1} more" if odd[1:] else ""
        notify(
            f"Read {quoted(odd[0].text)} in {odd[0].place} as a car, though it is unlike the other "
            f"identifiers{more}. Delete any row that is no car."
        )
