"""Finds the cells that hold a table's settings, and reports whatever only looks like one."""

import difflib
import re
from collections.abc import Iterator

from instances.formats.tables.frame import Frame
from instances.formats.tables.words import (
    BATCHES_CONTINUE,
    COUNT_ENDS,
    MEASURE,
    MEASURES,
    PAINT_SETTINGS,
    SWITCHES,
)
from rcsp_runtime.errors import quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import NO, SETTINGS_SHEET, YES, names_settings
from rcsp_runtime.sheets.cells import Cell, Row, Sheet, first, looks_numeric

_NAMES = (MEASURE, *SWITCHES, *PAINT_SETTINGS)
_MISSPELT = 0.85  # how alike a word must be to a setting's name
_HINTS = {
    "continu": BATCHES_CONTINUE,
    "minim": "batch minimum",
    "batch": "batch limit",
    "colour change": "colour change weight",
    COUNT_ENDS: COUNT_ENDS,
}
_INLINE = re.compile(rf" ?[:=] ?| (?=(?:[0-9]+|yes|no|{'|'.join(MEASURES)})$)")
_OTHER_ROWS = 50  # of a sheet under another name, that are searched for lost settings


def find_settings(sheets: list[Sheet], frame: Frame, notify: Notify) -> dict[str, Cell]:
    """The cell with each setting's value, from above the header and from the settings' sheet."""
    others = [sheet for sheet in sheets if sheet is not frame.sheet]
    found: dict[str, Cell] = {}
    for rows in [frame.above, *([*s.rows.values()] for s in others if names_settings(s.name))]:
        for label, name, value in _labels(rows):
            if label in found.values():
                continue  # a value that stands under its name
            if name not in _NAMES or not value.text:
                _question(label, name, value, notify)
            elif (earlier := found.setdefault(name, value)) is not value:
                raise value.error(f"{quoted(name)} is also set in {earlier.place}. Keep one.")
    for sheet in (each for each in others if not names_settings(each.name)):
        _note_strays(sheet, found, notify)
    for row in frame.body:
        if len(row) <= 2 and (name := _split(first(row))[0]) in _NAMES:
            raise first(row).error(
                f"the setting {quoted(name)} is under the header. Move it above."
            )
    return found


def _note_strays(sheet: Sheet, found: dict[str, Cell], notify: Notify) -> None:
    for label, name, value in _labels([*sheet.rows.values()][:_OTHER_ROWS]):
        if name in _NAMES and name not in found and _fits(name, value):
            notify(
                f"Left out {quoted(name)} in {label.place}. "
                f"If it is to count, name that sheet {quoted(SETTINGS_SHEET)}."
            )


def _labels(rows: list[Row]) -> Iterator[tuple[Cell, str, Cell]]:
    """Each row's first cell and any later one that names a setting, with name and value."""
    for row, below in zip(rows, [*rows[1:], {}], strict=False):
        cells = list(row.values())
        for at, cell in enumerate(cells):
            name, inline = _split(cell)
            if at and name not in _NAMES:
                continue
            near = [each for each in (*cells[at + 1 : at + 2], below.get(cell.column)) if each]
            value = next((each for each in near if _fits(name, each)), None)
            beside = row.get(cell.column + 1)
            # A faulty value must be reported, but text further off may be a remark.
            if not at and beside and _split(beside)[0] not in _NAMES:
                value = beside
            if inline or value or not at or name != MEASURE:
                yield cell, name, value if value and not inline else cell._replace(text=inline)


def _split(cell: Cell) -> tuple[str, str]:
    """Name and value may share a cell, as in 'batch limit: 12'."""
    name, *inline = _INLINE.split(" ".join(cell.word.split()), maxsplit=1)
    return re.sub(r"[ _-]+", " ", name).replace("color", "colour"), "".join(inline)


def _fits(name: str, value: Cell) -> bool:
    if name == MEASURE:
        return value.word in MEASURES
    return value.word in YES | NO if name in SWITCHES else looks_numeric(value)


def _question(label: Cell, name: str, value: Cell, notify: Notify) -> None:
    left_out = f"Left out {label.place}, {quoted(label.text)}, which"
    fitting = [each for each in _NAMES if _fits(each, value)]
    if name in _NAMES:
        notify(f"{left_out} has no value beside it.")
    elif not value.text:
        return
    elif close := difflib.get_close_matches(name[:40], fitting, 1, _MISSPELT):
        raise label.error(f"{quoted(label.text)} is no setting. Did you mean {quoted(close[0])}?")
    elif meant := next((meant for hint, meant in _HINTS.items() if hint in name), None):
        notify(f"{left_out} is no setting. Did you mean {quoted(meant)}?")
    elif names_settings(label.sheet) and name not in ("setting", "name"):
        notify(f"{left_out} is no setting.")
