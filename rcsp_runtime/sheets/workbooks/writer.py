"""Writes xlsx workbooks. Text is never stored as a formula, a link or a number."""

import io
import re
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from itertools import zip_longest
from textwrap import wrap
from typing import Any, NamedTuple

import xlsxwriter

from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.sheets.cells import Values

MOST_COLUMNS, _MOST_LETTERS, _TALLEST_ROW = 16_384, 32_767, 409  # Excel's limits
_WIDEST_COLUMN, _PROSE_WIDTH, _NARROWEST_PROSE, _LINE_HEIGHT = 40, 56, 30, 15
_A4, _MARGIN, _UPRIGHT, _ACROSS = 9, 0.4, 100, 146  # inches; and letters that fit at full size
_SMALLEST_SCALE = 78  # percent, which leaves type of 8.6 pt
_SPARE_ROWS = 2000  # under a table, ready for more entries
_CREATED = datetime(2000, 1, 1)  # fixed, so that equal tables give equal files
# XlsxWriter takes the first for markup, and escapes only one half of the second.
_MISWRITTEN = re.compile(r"^<r>.*</r>$|_x[0-9A-Fa-f]{4}_x[0-9A-Fa-f]{4}_", re.S)
# The format keeps a typed 1/3 from becoming a date, and 007 a 7.
_TEXT = {"num_format": "@", "valign": "top"}
_STYLES = {
    "header": _TEXT | {"text_wrap": True, "bold": True, "bottom": 1, "bg_color": "#E8EDF2"},
    "marked": _TEXT
    | {"text_wrap": True, "bold": True, "bg_color": "#F8D0CC", "font_color": "#8A150C"},
    "prose": _TEXT | {"text_wrap": True},
    "text": _TEXT,
    "number": {"align": "left", "valign": "top"},
}


class Choice(NamedTuple):
    """A drop-down in one column. Other entries may be typed."""

    column: int
    rows: range
    entries: Sequence[str]


class Tab(NamedTuple):
    """One sheet, with a frozen header."""

    title: str
    values: Values
    marked: Collection[tuple[int, int]] = ()
    choices: Sequence[Choice] = ()
    heading: str = ""  # above each printed page


def open_rows(values: Values, first: int) -> range:
    """The table's rows from `first` on, and room for more."""
    return range(first, len(values) + _SPARE_ROWS)


def require_fitting(values: Sequence[Sequence[str | int]]) -> None:
    """XlsxWriter would cut such a table without a word."""
    fix = "Save as .csv or .json instead."
    if (columns := max(map(len, values), default=0)) > MOST_COLUMNS:
        raise InputError(f"this needs {columns:,} columns, and Excel has {MOST_COLUMNS:,}. {fix}")
    for row in values:
        if 2 * len(str(row)) <= _MOST_LETTERS:  # spares nearly every row the exact count
            continue
        for heading, value in zip_longest(values[0], row, fillvalue=""):
            # Excel counts a letter beyond the basic plane twice.
            if (letters := len(str(value).encode("utf-16-le", "replace")) // 2) > _MOST_LETTERS:
                raise InputError(
                    f"the cell {quoted(value)} under {quoted(heading)} has {letters:,} characters, "
                    f"and Excel takes {_MOST_LETTERS:,}. {fix}"
                )


def workbook_bytes(tabs: Sequence[Tab]) -> bytes:
    """The first sheet is the one that opens."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        for tab in tabs:
            require_fitting(tab.values)
            _write_tab(book.add_worksheet(tab.title), tab, styles)
    return stream.getvalue()


def _write_tab(sheet: Any, tab: Tab, styles: Mapping[str, Any]) -> None:
    columns = list(zip_longest(*tab.values, fillvalue=""))
    widths = _narrowed_to_page(list(map(_width, columns)))
    for number, row in enumerate(tab.values):
        # Not every program makes room for wrapped text by itself.
        wrapping = zip(map(str, row), widths, strict=False)
        lines = max((len(wrap(t, w - 1)) for t, w in wrapping if len(t) >= w), default=1)
        if lines > 1:
            sheet.set_row(number, min(lines * _LINE_HEIGHT, _TALLEST_ROW))
        for column, value in enumerate(row):
            if isinstance(value, int):
                sheet.write_number(number, column, value, styles["number"])
            elif value:
                style = "prose" if len(value) >= widths[column] else "text"
                style = "marked" if (number, column) in tab.marked else style
                _write_text(sheet, number, column, value, styles[style if number else "header"])
    for column, (cells, width) in enumerate(zip(columns, widths, strict=True)):
        is_text = not any(isinstance(cell, int) for cell in cells)
        sheet.set_column(column, column, width, styles["text"] if is_text else None)
    for column, rows, entries in tab.choices:
        rule = {"validate": "list", "source": list(entries), "show_error": False}
        sheet.data_validation(rows[0], column, rows[-1], column, rule)
    sheet.freeze_panes(1, 1)
    _set_up_pages(sheet, tab, sum(widths) + len(widths))


def _width(cells: Sequence[str | int]) -> int:
    """In letters. A heading wraps between its words."""
    heading, *others = map(str, cells)
    longest = max(map(len, [*heading.split(), *others]), default=0)
    return max(longest, len(heading) // 3) + 3 if longest <= _WIDEST_COLUMN else _PROSE_WIDTH


def _narrowed_to_page(widths: list[int]) -> list[int]:
    """The widest columns wrap their text, if the table then fits on one page's width."""
    for most in range(_PROSE_WIDTH, _NARROWEST_PROSE - 1, -1):
        narrowed = [min(width, most) for width in widths]
        if sum(narrowed) + len(narrowed) <= _ACROSS:
            return narrowed
    return widths


def _set_up_pages(sheet: Any, tab: Tab, letters: int) -> None:
    """On A4. A table that would get too small on one page's width goes on to further pages."""
    if letters > _UPRIGHT:
        sheet.set_landscape()
    if letters <= _ACROSS:
        sheet.fit_to_pages(1, 0)  # a program that lacks the font takes a wider one
    else:
        sheet.set_print_scale(max(100 * _ACROSS // letters, _SMALLEST_SCALE))
    sheet.set_paper(_A4)
    sheet.set_margins(_MARGIN, _MARGIN, 0.7, 0.7)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    sheet.hide_gridlines(0)
    sheet.set_header(f"&L&11 {tab.heading[:100].replace('&', '&&')}&R&11&A")
    sheet.set_footer("&C&11Page &P of &N")


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if _MISWRITTEN.search(text):
        sheet.write_rich_string(row, column, *text, style)  # a run for each letter
    else:
        sheet.write_string(row, column, text, style)
