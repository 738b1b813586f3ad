"""Ratios on a sheet of their own: an option to a row, or an option to a column."""

from typing import NamedTuple

from instances.formats.tables.words import RATIO, WEIGHT
from rcsp_runtime.errors import quoted
from rcsp_runtime.sheets.cells import Cell, Row, Sheet, find


class Entry(NamedTuple):
    """The cells that describe one option."""

    name: Cell
    ratio: Cell
    weight: Cell | None


def is_across(sheet: Sheet, ratio_row: int) -> bool:
    """Whether the sheet has a row of ratios under their names, and no cars."""
    others = [row for at, row in sheet.rows.items() if at != ratio_row and not find(row, WEIGHT)]
    return sum(len(row) > 1 for row in others) <= 1


def read(sheet: Sheet, ratio_row: int) -> dict[str, Entry]:
    """By the option's name, case-folded. `ratio_row` holds the word `ratio`."""
    label = find(sheet.rows[ratio_row], RATIO)
    assert label
    lines, head, place = sheet.rows, label.row, label.column
    is_turned = any(cell.text[:1].isdigit() for cell in sheet.rows[ratio_row].values())
    if is_turned:
        lines, head, place = _turned(sheet), label.column, label.row
    weights = next((at for at, cell in lines[head].items() if cell.word == WEIGHT), -1)
    entries = {}
    for line in (line for at, line in lines.items() if at > head and place in line):
        if names := [cell for at, cell in line.items() if at < place]:
            name = names[-1 if is_turned else 0]
            if name.word in entries:
                raise name.error(f"the option {quoted(name.text)} is listed twice. Keep one.")
            entries[name.word] = Entry(name, line[place], line.get(weights))
    return entries


def _turned(sheet: Sheet) -> dict[int, Row]:
    columns: dict[int, Row] = {}
    for at, row in sheet.rows.items():
        for column, cell in row.items():
            columns.setdefault(column, {})[at] = cell
    return columns
