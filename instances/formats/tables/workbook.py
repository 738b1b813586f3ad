"""Tables as xlsx workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import xlsxwriter
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHARED_STRINGS
from openpyxl.xml.functions import iterparse

from instances import limits
from instances.errors import InputError
from instances.formats.tables.cells import UNCOMPUTED, Cell, Row, Sheet, Values, tidy

_CELL_OR_STRING = re.compile(rb"<(?:\w+:)?(?:c|si|xf)[ >/]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(1|true)"')
_MOST_GRID_CELLS = 20_000_000  # empty ones included
_WIDEST_COLUMN = 40
_CREATED = datetime(2000, 1, 1)  # fixed, so that equal tables give equal files
# XlsxWriter takes the first for markup, and escapes only one half of the second.
_MISWRITTEN = re.compile(r"^<r>.*</r>$|_x[0-9A-Fa-f]{4}_x[0-9A-Fa-f]{4}_", re.S)


class _Reader(ExcelReader):
    """Leaves shared text escaped, as inline text is. openpyxl would undo half of the escaping."""

    def read_strings(self) -> None:
        if (part := self.package.find(SHARED_STRINGS)) is None:
            return
        with self.archive.open(part.PartName[1:]) as source:
            for _, node in iterparse(source):
                if node.tag.endswith("}si"):
                    runs = node.findall("{*}t") + node.findall("{*}r/{*}t")
                    text = "".join(unescape(run.text or "") for run in runs)
                    self.shared_strings.append(text.replace("_", "_x005F_"))
                    node.clear()


def read_workbook(content: bytes) -> list[Sheet]:
    """The sheets that are not hidden. Formulas give their saved results."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not use
            return _read(content)
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in any way inside the library
        raise InputError(
            f"this is no readable workbook ({type(error).__name__}). Save it again as xlsx or CSV."
        ) from None


def _read(content: bytes) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require_at_most(limits.UNPACKED_BYTES, size, "bytes unpacked")
        markup = b"".join(map(archive.read, archive.infolist()))
    limits.require_at_most(limits.TABLE_CELLS, len(_CELL_OR_STRING.findall(markup)), "cells")
    sheets: dict[str, dict[int, Row]] = {}
    for cell, value in _cells(content, results=True):
        if text := _as_text(value):
            _put(sheets, cell._replace(text=text))
    if _FORMULA.search(markup):
        # Programs that cannot calculate save no result, or a 0 and a request to calculate.
        missing = ("", "0") if _CALCULATE_ON_LOAD.search(markup) else ()
        for cell, value in _cells(content, results=False):
            saved = sheets.get(cell.sheet, {}).get(cell.row, {}).get(cell.column, cell)
            if value.data_type == "f" and saved.text in missing:
                _put(sheets, cell._replace(text=UNCOMPUTED))
    return [
        Sheet(name, {at: dict(sorted(rows[at].items())) for at in sorted(rows)})
        for name, rows in sheets.items()
    ]


def _put(sheets: dict[str, dict[int, Row]], cell: Cell) -> None:
    sheets.setdefault(cell.sheet, {}).setdefault(cell.row, {})[cell.column] = cell


def _cells(content: bytes, results: bool) -> Iterator[tuple[Cell, Any]]:
    """The place of each cell that holds something, and openpyxl's cell."""
    reader = _Reader(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)
    reader.read()
    seen = 0
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()  # the stated ones are often wrong
        for number, row in enumerate(sheet.iter_rows() if sheet.sheet_state == "visible" else ()):
            seen += 1 + len(row)
            limits.require_at_most(_MOST_GRID_CELLS, seen, "cells, empty ones included,")
            for column, value in enumerate(row):
                if value.value is not None:
                    yield Cell("", number, column, sheet.title), value


def _as_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float):
        # Formulas leave dust such as 12.000000000000002. The final 0 rules out thousands.
        return str(round(value)) if abs(value - round(value)) < 1e-9 else f"{value:.6f}"
    return tidy(unescape(value) if isinstance(value, str) else str(value))


def workbook_bytes(title: str, values: Values) -> bytes:
    """One sheet with a frozen header. Text is never stored as a formula, a link or a number."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        sheet = book.add_worksheet(title)
        header = book.add_format(
            {"bold": True, "bottom": 1, "bg_color": "#E8EDF2", "num_format": "@"}
        )
        text = book.add_format({"num_format": "@"})  # so that a typed 1/3 does not become a date
        for number, row in enumerate(values):
            for column, value in enumerate(row):
                if isinstance(value, int):
                    sheet.write_number(number, column, value)
                elif value:
                    _write_text(sheet, number, column, value, text if number else header)
        for column, cells in enumerate(zip(*values, strict=True)):
            longest = max(len(str(cell)) for cell in cells)
            sheet.set_column(column, column, min(longest + 3, _WIDEST_COLUMN))
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
    return stream.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if _MISWRITTEN.search(text):
        sheet.write_rich_string(row, column, *text, style)  # a run for each letter
    else:
        sheet.write_string(row, column, text, style)
