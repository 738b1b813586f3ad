"""The marks of an OpenDocument spreadsheet's sheets, from its XML parts."""

import re
from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, fromstring

from rcsp_runtime import limits
from rcsp_runtime.sheets.cells import UNCOMPUTED
from rcsp_runtime.sheets.workbooks.marks import Marks, Place, Runs, require_small_grid, whole

CONTENT = "content.xml"
_TABLE, _STYLE, _TEXT, _OFFICE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "style", "text", "office")
)
_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_LINES = (f"{_STYLE}text-line-through-style", f"{_STYLE}text-line-through-type")
_MOST_COLUMNS = 16_384


def marks_of(parts: dict[str, bytes]) -> dict[str, Marks]:
    """The marks of each sheet, by its name."""
    limits.require_at_most(limits.TABLE_CELLS, parts[CONTENT].count(b"<") // 4, "cells")
    named, content = fromstring(parts.get("styles.xml", b"<none/>")), fromstring(parts[CONTENT])
    strikes: dict[str | None, bool] = {}  # by style, if it says so either way
    for style in (*named.iter(f"{_STYLE}style"), *content.iter(f"{_STYLE}style")):
        name, parent = style.get(f"{_STYLE}name"), style.get(f"{_STYLE}parent-style-name")
        fonts = style.iterfind(f"{_STYLE}text-properties")
        if lines := {font.attrib[key] for font in fonts for key in _LINES if key in font.attrib}:
            strikes[name] = "none" not in lines
        elif parent in strikes:
            strikes[name] = strikes[parent]
    sheets = content.iter(f"{_TABLE}table")
    return {sheet.attrib[f"{_TABLE}name"]: _marks(sheet, strikes) for sheet in sheets}


def _repeated(nodes: Iterator[Element], what: str) -> Iterator[tuple[range, Element]]:
    """Each node with the rows or columns that it stands for."""
    start = 0
    for node in nodes:
        stop = start + whole(node.get(f"{_TABLE}number-{what}-repeated"), 1)
        yield range(start, stop), node
        start = stop


def _is_hidden(node: Element) -> bool:
    return node.get(f"{_TABLE}visibility", "visible") != "visible"


def _marks(sheet: Element, strikes: dict[str | None, bool]) -> Marks:
    marks, column_styles, cells, width = Marks(), dict[int, str | None](), 0, 0
    for columns, node in _repeated(sheet.iter(f"{_TABLE}table-column"), "columns"):
        columns = range(columns.start, min(columns.stop, _MOST_COLUMNS))
        column_styles |= dict.fromkeys(columns, node.get(f"{_TABLE}default-cell-style-name"))
        marks.hidden_columns.update(columns if _is_hidden(node) else ())
    for rows, row in _repeated(sheet.iter(f"{_TABLE}table-row"), "rows"):
        for columns, cell in _repeated(iter(row), "columns"):
            if not len(cell) and not {f"{_OFFICE}value-type", f"{_TABLE}formula"} & {*cell.keys()}:
                continue
            cells, width = cells + len(rows) * len(columns), max(width, columns.stop)
            limits.require_at_most(limits.TABLE_CELLS, cells, "cells")
            require_small_grid(rows.stop, width)
            marks.hidden_rows.update(rows if _is_hidden(row) else ())
            own = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
            for place in product(rows, columns):
                is_struck = strikes.get(own or column_styles.get(place[1]), False)
                lines = cell.iterfind(f"{_TEXT}p")
                _mark(cell, place, [r for p in lines for r in _runs(p, is_struck, strikes)], marks)
    return marks


def _runs(node: Element, is_struck: bool, strikes: dict[str | None, bool]) -> Runs:
    is_struck = strikes.get(node.get(f"{_TEXT}style-name"), is_struck)
    runs = [(node.text or " " * (not len(node)), is_struck)]  # an empty element is a space
    for child in node:
        runs += [*_runs(child, is_struck, strikes), (child.tail or "", is_struck)]
    return runs


def _mark(cell: Element, place: Place, runs: Runs, marks: Marks) -> None:
    shown = "".join(text for text, _ in runs)
    marks.strike(place, runs)
    height, width = (cell.get(f"{_TABLE}number-{each}-spanned") for each in ("rows", "columns"))
    marks.merge(place, whole(height, 1), whole(width, 1))
    if cell.get(_KIND) == "error":
        marks.faults[place] = shown
    elif cell.get(f"{_TABLE}formula") and not runs and not cell.get(f"{_OFFICE}value-type"):
        marks.faults[place] = UNCOMPUTED
    elif cell.get(f"{_OFFICE}value-type") == "float":
        marks.formats[place] = re.sub("[0-9]", "0", shown)
