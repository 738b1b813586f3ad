"""The marks of an xlsx workbook's sheets, from its XML parts (ECMA-376, part 1, section 18)."""

import io
import posixpath
import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from w3lib.encoding import html_to_unicode
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from rcsp_runtime import limits
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import UNCOMPUTED
from rcsp_runtime.sheets.workbooks.marks import (
    MOST_GRID_CELLS,
    Marks,
    Place,
    require_small_grid,
    whole,
)

RELATIONS = "_rels/.rels"
_TRUE = ("1", "true")
_BUILT_IN_FORMATS = {"1": "0", "2": "0.00"}
_MOST_COLUMNS = 16_384
_DECLARED = re.compile(r"<\?xml [^>]*>\s*|<(?:\w+:)?dimension [^>]*/>")
_PLACE = re.compile(rb'(<(?:\w+:)?c(?: [^<>]*?)? r=")([A-Za-z]+[0-9]+)')
# Excel counts on from the row or cell before one such as r="", where calamine gives up.
_NO_PLACE = re.compile(rb'(<(?:\w+:)?(?:row|c)(?: [^<>]*?)?) r="(?:[A-Z]*|[0-9]+\.0)"')


class _Book(NamedTuple):
    """What all the sheets share. Styles and strings go by their number."""

    formats: dict[str, str]
    struck_styles: set[str]
    rich_strings: dict[str, Element]
    asks_to_calculate: bool


def opened(parts: dict[str, bytes], notify: Notify) -> tuple[dict[str, bytes], dict[str, Marks]]:
    """The parts as calamine can take them, and the marks of each worksheet by its name."""
    spelt = {name.lower(): name for name in parts}
    parts = {name.lower(): _as_utf8(part) for name, part in parts.items() if _is_xml(name)}
    tags = sum(part.count(b"<") for part in parts.values())
    limits.require_at_most(limits.TABLE_CELLS, tags // 8, "cells")  # before any is parsed
    main = next(path for _, kind, path in _related(parts, "") if kind == "officeDocument")
    workbook, related = fromstring(parts[main]), list(_related(parts, main))
    by_kind = {kind: parts.get(path, b"") for _, kind, path in related}
    calculation = workbook.find("{*}calcPr")
    strings, styles = by_kind.get("sharedStrings") or b"<sst></sst>", by_kind.get("styles", b"")
    try:
        style_sheet = fromstring(styles)
    except ParseError:  # the values need no styles
        style_sheet = fromstring(styles := b"<styleSheet></styleSheet>")
    book = _Book(
        *_styles(style_sheet, notify),
        _rich_strings(strings),
        calculation is not None and calculation.get("fullCalcOnLoad") in _TRUE,
    )
    paths = {key: path for key, kind, path in related if kind == "worksheet"}
    marks = {}
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        key = next((key for attribute, key in sheet.items() if attribute.endswith("}id")), "")
        if path := paths.get(key):
            part = _NO_PLACE.sub(rb"\1", parts[path])
            own = marks[sheet.attrib["name"]] = _marks(part, book)
            parts[path] = _closed_up(part, *own.closed_up) if own.closed_up else part
    # Calamine looks for these two under their usual names, and stops at styles that are no XML.
    folder = posixpath.dirname(main)
    parts[posixpath.join(folder, "sharedstrings.xml")] = strings
    parts[posixpath.join(folder, "styles.xml")] = styles
    return {spelt.get(name, name): part for name, part in parts.items()}, marks


def _is_xml(name: str) -> bool:
    return name.lower().endswith((".xml", ".rels"))


def _as_utf8(part: bytes) -> bytes:
    """Calamine reads no other encoding. It also needs no stated size, which is often wrong."""
    return _DECLARED.sub("", html_to_unicode(None, part)[1], count=2).encode()


def _closed_up(part: bytes, rows: list[int], columns: list[int]) -> bytes:
    """Calamine holds a sheet as a full grid, so one cell in a far corner would fill the memory."""

    def moved(match: re.Match[bytes]) -> bytes:
        row, column = xl_cell_to_rowcol(match[2].decode().upper())
        name: str = xl_rowcol_to_cell(bisect_left(rows, row), bisect_left(columns, column))
        return match[1] + name.encode()

    return _PLACE.sub(moved, part)


def _related(parts: dict[str, bytes], source: str) -> Iterator[tuple[str, str, str]]:
    """The key, the kind and the path of each part that `source` refers to."""
    folder, name = posixpath.split(source)
    for each in fromstring(parts[posixpath.join(folder, "_rels", f"{name}.rels")]):
        target = posixpath.join(folder, each.attrib["Target"].replace("\\", "/").lower())
        kind = posixpath.basename(each.attrib["Type"])
        yield each.attrib["Id"], kind, posixpath.normpath(target).lstrip("/")


def _is_struck(font: Element) -> bool:
    return any(each.get("val", "1") in _TRUE for each in font.iterfind("{*}strike"))


def _styles(styles: Element, notify: Notify) -> tuple[dict[str, str], set[str]]:
    if any(map(_is_struck, styles.iterfind("{*}dxfs/{*}dxf/{*}font"))):
        notify("What a conditional format strikes out still counts. Delete what should not.")
    fonts = styles.iterfind("{*}fonts/{*}font")
    struck = {str(at) for at, font in enumerate(fonts) if _is_struck(font)}
    codes = _BUILT_IN_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    own = {str(at): each for at, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))}
    return (
        {key: code for key, each in own.items() if (code := codes.get(each.get("numFmtId", "")))},
        {key for key, each in own.items() if each.get("fontId") in struck},
    )


def _rich_strings(part: bytes) -> dict[str, Element]:
    strings = enumerate(fromstring(part).iterfind("{*}si"))
    return {str(at): string for at, string in strings if string.find("{*}r") is not None}


def _marks(part: bytes, book: _Book) -> Marks:
    marks, results = Marks(), dict[Place, str | None]()
    row, rows, columns, are_named = -1, set[int](), set[int](), True
    for _, node in iterparse(io.BytesIO(part)):
        tag = node.tag.rpartition("}")[2]
        if tag == "col" and _is_hidden(node, "width"):
            last = min(whole(node.get("max"), 0), _MOST_COLUMNS)
            marks.hidden_columns.update(range(whole(node.get("min"), 1) - 1, last))
        elif tag == "mergeCell" and ":" in (area := node.get("ref", "")):
            first_cell, last_cell = map(xl_cell_to_rowcol, area.split(":"))
            marks.merged.append((first_cell, last_cell))
        elif tag == "row":
            row, column = whole(node.get("r"), row + 2) - 1, -1
            if _is_hidden(node, "ht"):
                marks.hidden_rows.add(row)
            for cell in node.iterfind("{*}c"):
                name = cell.get("r")
                place = xl_cell_to_rowcol(name.upper()) if name else (row, column + 1)
                column = place[1]
                if len(cell):
                    rows.add(place[0])
                    columns.add(column)
                    are_named &= bool(name)
                    _mark(cell, place, book, marks, results)
            node.clear()
    height, width = (max(each, default=0) + 1 for each in (rows, columns))
    if are_named and height * width > MOST_GRID_CELLS // 10:
        marks.closed_up, height, width = (sorted(rows), sorted(columns)), len(rows), len(columns)
    require_small_grid(height, width)
    marks.faults |= dict.fromkeys(_uncomputed(results, book), UNCOMPUTED)
    return marks


def _is_hidden(node: Element, size: str) -> bool:
    return node.get("hidden") in _TRUE or node.get(size) in ("0", "0.0", "0.00")


def _mark(
    cell: Element, place: Place, book: _Book, marks: Marks, results: dict[Place, str | None]
) -> None:
    """Add the cell's marks, and its formula's saved result."""
    children = {child.tag.rpartition("}")[2]: child for child in cell}
    kind, style = cell.get("t"), cell.get("s", "0")
    value = children["v"].text or "" if "v" in children else None
    if kind == "e" and value:
        marks.faults[place] = value
    elif "f" in children and "is" not in children:
        results[place] = value if value or kind == "str" else None
    if style in book.formats:
        marks.formats[place] = book.formats[style]
    is_struck = style in book.struck_styles
    string = book.rich_strings.get(value or "") if kind == "s" else children.get("is")
    if string is not None:
        runs = [
            (each.findtext("{*}t") or "", each.find("{*}rPr")) for each in string.iterfind("{*}r")
        ]
        own = [(text, is_struck if font is None else _is_struck(font)) for text, font in runs]
        marks.strike(place, [(string.findtext("{*}t") or "", is_struck), *own])
    elif is_struck:
        marks.struck[place] = ""


def _uncomputed(results: dict[Place, str | None], book: _Book) -> list[Place]:
    """Programs that cannot calculate save no result, or only zeros and a request to calculate."""
    computed = {column for (_, column), result in results.items() if result not in (None, "0")}
    return [
        place
        for place, result in results.items()
        if result is None or (book.asks_to_calculate and place[1] not in computed)
    ]
