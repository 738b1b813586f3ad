"""What a sheet shows besides its values, and the cells that both together mean."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product

from rcsp_runtime import limits
from rcsp_runtime.errors import counted, listed, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import YES
from rcsp_runtime.sheets.cells import STRUCK, Cell, Row, Sheet, is_ratio, looks_numeric, text_cell

Place = tuple[int, int]  # row and column, from 0
Runs = list[tuple[str, bool]]  # a cell's pieces of text, and whether each is struck out
_FIXED = re.compile(r"(0+)(?:\.(0+))?")  # number formats
MOST_GRID_CELLS = 20_000_000


@dataclass
class Marks:
    """Hidden, struck and merged cells, number formats, and formulas that give no value."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[Place, str] = field(default_factory=dict)  # the text that is left
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # first and last cell
    formats: dict[Place, str] = field(default_factory=dict)
    faults: dict[Place, str] = field(default_factory=dict)  # such as #N/A, or UNCOMPUTED
    # Of a sheet whose empty rows and columns were taken out: where the others stood.
    closed_up: tuple[list[int], list[int]] | None = None

    def place_of(self, row: int, column: int) -> Place:
        """Where a value stood in the file."""
        return (
            (self.closed_up[0][row], self.closed_up[1][column]) if self.closed_up else (row, column)
        )

    def strike(self, place: Place, runs: Runs) -> None:
        """Record what is left of a cell, if any of its text is struck out."""
        if any(is_struck and text.strip() for text, is_struck in runs):
            self.struck[place] = "".join(text for text, is_struck in runs if not is_struck)

    def merge(self, place: Place, height: int, width: int) -> None:
        """Record the area that a cell covers."""
        if height > 1 or width > 1:
            self.merged.append((place, (place[0] + height - 1, place[1] + width - 1)))


def require_small_grid(height: int, width: int) -> None:
    """Refuse a sheet with a cell so far out that the empty ones would fill the memory."""
    limits.require_at_most(MOST_GRID_CELLS, height * width, "cells, empty ones included,")


def whole(text: str | None, otherwise: int) -> int:
    """The count or index in an attribute."""
    return int(text) if text and re.fullmatch("[0-9]{1,7}", text) else otherwise


def marked_sheet(name: str, values: dict[Place, object], marks: Marks, notify: Notify) -> Sheet:
    """The sheet without its struck text. A merged cell counts in each of its rows."""
    rows: dict[int, Row] = {}
    for place, value in (values | marks.faults).items():
        if (cell := _cell(value, marks.formats.get(place, ""), *place, name)).text:
            rows.setdefault(cell.row, {})[cell.column] = cell
    _leave_out_struck(rows, marks.struck, name, notify)
    _spread_merged(rows, marks.merged)
    ordered = {at: dict(sorted(rows[at].items())) for at in sorted(rows)}
    return Sheet(name, ordered, frozenset(marks.hidden_rows), frozenset(marks.hidden_columns))


def _cell(value: object, number_format: str, row: int, column: int, sheet: str) -> Cell:
    if isinstance(value, str | bool):
        return text_cell(str(value), row, column, sheet)
    text = shown = str(value).removesuffix(" 00:00:00")
    if isinstance(value, int | float):
        # Formulas leave dust such as 12.000000000000002. The final 0 rules out thousands.
        is_whole = abs(value - round(value, 0)) < 1e-9
        text = str(round(value)) if is_whole else f"{value:.6f}"
        shown = text if is_whole else f"{value:.15g}"
        if fixed := _FIXED.fullmatch(number_format):
            if (decimals := len(fixed[2] or "")) and round(value, decimals) == value:
                shown = f"{value:.{decimals}f}"
            elif is_whole:
                text = shown = text.zfill(len(fixed[1]))  # an identifier, shown with its zeros
    return Cell(text, row, column, sheet, is_typed=True, original=shown)


def _leave_out_struck(
    rows: dict[int, Row], struck: dict[Place, str], sheet: str, notify: Notify
) -> None:
    """Only a whole row can just go. A single struck cell is refused if it is read."""
    gone, cut = [], []
    for at in sorted({row for row, _ in struck} & rows.keys()):
        left = [text_cell(struck[at, c], at, c, sheet) for c in rows[at] if (at, c) in struck]
        if len(left) == len(rows[at]) and not any(cell.text for cell in left):
            del rows[at]
            gone.append(at + 1)
            continue
        for cell in left:
            if cell.text:
                rows[at][cell.column] = cell
                cut.append(cell)
            else:
                was = rows[at][cell.column]
                rows[at][cell.column] = was._replace(text=STRUCK, original=was.original or was.text)
    if gone:
        where = f" of {quoted(sheet)}" if sheet else ""
        notify(f"Left out {counted(len(gone), 'struck row')}{where}: {listed(gone)}.")
    if cut:
        more = f", and in {counted(len(cut) - 1, 'more cell')}" if cut[1:] else ""
        notify(
            f"Left out the struck text in {cut[0].place}, which leaves {quoted(cut[0].text)}{more}."
        )


def _spread_merged(rows: dict[int, Row], areas: Iterable[tuple[Place, Place]]) -> None:
    spread = 0
    for (top, left), (bottom, right) in areas:
        if cell := rows.get(top, {}).get(left):
            # A title or a heading that is merged across columns stays one cell.
            is_number = looks_numeric(cell) and len(rows[top]) > 1
            is_entry = cell.word in YES or is_ratio(cell) or is_number
            columns = range(left, (right if is_entry else left) + 1)
            spread += len(columns) * (bottom - top + 1)
            limits.require_at_most(limits.TABLE_CELLS, spread, "merged cells")
            for at, column in product(filter(rows.__contains__, range(top, bottom + 1)), columns):
                rows[at][column] = cell._replace(row=at, column=column, is_merged=at > top)
