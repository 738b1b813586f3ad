"""Reads the tables of a web page, which order systems save under the name .xls.

selectolax builds the tree that a browser would. All its tables make one sheet, as a long list
comes in a table for each printed page.
"""

import re
from collections.abc import Iterator

from selectolax.lexbor import LexborHTMLParser, LexborNode

from rcsp_runtime import limits
from rcsp_runtime.errors import InputError
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Sheet
from rcsp_runtime.sheets.workbooks.marks import Marks, Place, Runs, marked_sheet, whole

_STRIKING = ("s", "strike", "del")
_INSIDE_WORDS = (
    *(*_STRIKING, "a", "abbr", "b", "big", "code", "em", "font", "i", "ins", "mark", "nobr"),
    *("small", "span", "strong", "sub", "sup", "tt", "u", "wbr", "-comment"),
)
_MOST_DEPTH = 200


def read_sheets(text: str, notify: Notify) -> list[Sheet]:
    """One sheet, with the rows of every table."""
    lower = text.lower()
    if "<table" not in lower:
        raise InputError("this is XML or a web page, with no table. Export it as CSV or xlsx.")
    if lower.rfind("<td") > lower.rfind("</table") or "</table" not in lower:
        raise InputError(
            "this is a web page whose table has no end. The file looks cut off. Export it again."
        )
    page = LexborHTMLParser(text)
    if any("line-through" in style.text() for style in page.css("style")):
        notify("What a style sheet strikes out still counts. Delete what should not.")
    page.strip_tags(["script", "style"])
    values, marks, at = dict[Place, object](), Marks(), 0
    for table in _outer_tables(page.body):
        for rows in _lists(table, 0):
            _add_rows(rows, at, values, marks)
            at += len(rows)
    return [marked_sheet("", values, marks, notify)]


def _outer_tables(node: LexborNode | None) -> Iterator[LexborNode]:
    waiting = [] if node is None else [node]
    while waiting:
        if (each := waiting.pop()).tag == "table":
            yield each
        else:
            waiting += reversed(list(each.iter()))


def _rows(table: LexborNode) -> list[LexborNode]:
    return [row for section in table.iter() for row in section.iter() if row.tag == "tr"]


def _cells(row: LexborNode) -> list[LexborNode]:
    return [cell for cell in row.iter() if cell.tag in ("td", "th")]


def _lists(table: LexborNode, depth: int) -> Iterator[list[LexborNode]]:
    """A row that only frames a wider table gives way to it. Any other table is a cell's text."""
    limits.require_at_most(_MOST_DEPTH, depth, "tables inside each other")
    own: list[LexborNode] = []
    for row in _rows(table):
        inner, width = list(_outer_tables(row)) if row.css_first("table") else [], len(_cells(row))
        if inner and (width == 1 or any(len(_cells(r)) > width for r in row.css("tr"))):
            yield own
            own = []
            for each in inner:
                yield from _lists(each, depth + 1)
        else:
            own.append(row)
    yield own


def _add_rows(rows: list[LexborNode], top: int, values: dict[Place, object], marks: Marks) -> None:
    spanning: dict[int, tuple[int, int]] = {}  # by column: a cell's last row, and its width
    for at, row in enumerate(rows, top):
        column = 0
        if _is_hidden(row):
            marks.hidden_rows.add(at)
        for cell in _cells(row):
            while spanning.get(column, (-1, 0))[0] >= at:
                column += spanning[column][1]
            height = min(whole(cell.attributes.get("rowspan"), 1), top + len(rows) - at)
            width = max(whole(cell.attributes.get("colspan"), 1), 1)
            runs = _runs(cell, _is_struck(row), 0)
            values[at, column] = " ".join("".join(text for text, _ in runs).split())
            marks.strike((at, column), runs)
            marks.merge((at, column), height, 1)
            if _is_hidden(cell):
                marks.hidden_columns.add(column)
            spanning[column] = at + height - 1, width
            column += width


def _is_hidden(node: LexborNode) -> bool:
    style = node.attributes.get("style") or ""
    return "hidden" in node.attributes or bool(re.search(r"display\s*:\s*none", style, re.I))


def _is_struck(node: LexborNode) -> bool:
    return node.tag in _STRIKING or "line-through" in (node.attributes.get("style") or "")


def _runs(node: LexborNode, is_struck: bool, depth: int) -> Runs:
    """Any element parts words, such as a list's item, unless it only styles text."""
    if node.is_text_node:
        return [(node.text_content or "", is_struck)]
    limits.require_at_most(_MOST_DEPTH, depth, "elements inside each other")
    is_struck = is_struck or (node.is_element_node and _is_struck(node))
    children = node.iter(include_text=True)
    runs = [run for child in children for run in _runs(child, is_struck, depth + 1)]
    return runs if node.tag in _INSIDE_WORDS else [(" ", False), *runs, (" ", False)]
