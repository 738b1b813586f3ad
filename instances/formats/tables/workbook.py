"""Reads xlsx workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import product
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHARED_STRINGS
from openpyxl.xml.functions import iterparse

from instances import limits
from instances.errors import InputError
from instances.formats.tables.cells import (
    UNCOMPUTED,
    Cell,
    Row,
    Sheet,
    is_ratio,
    looks_numeric,
    text_cell,
)
from instances.formats.tables.words import YES, names_settings

_CELL_OR_STRING = re.compile(rb"<(?:\w+:)?(?:c|si|xf)[ >/]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(1|true)"')
_FIXED = re.compile(r"(0+)(?:\.(0+))?")  # number formats
_MOST_GRID_CELLS = 20_000_000  # empty ones included
_MERGED = re.compile(
    rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"'
)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*?hidden="(?:1|true)")[^>]*?\br="([0-9]{1,7})"')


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
    """The sheets that are not hidden, and the settings. Formulas give their saved results."""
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
    reader = _opened(content, results=True)
    for cell, value in _cells(reader):
        if (cell := _with_text(cell, value)).text:
            _put(sheets, cell)
    if _FORMULA.search(markup):
        # Programs that cannot calculate save no result, or a 0 and a request to calculate.
        missing = ("", "0") if _CALCULATE_ON_LOAD.search(markup) else ()
        for cell, value in _cells(_opened(content, results=False)):
            saved = sheets.get(cell.sheet, {}).get(cell.row, {}).get(cell.column, cell)
            if value.data_type == "f" and saved.text in missing:
                _put(sheets, cell._replace(text=UNCOMPUTED))
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    return [_sheet(name, rows, reader.archive.read(parts[name])) for name, rows in sheets.items()]


def _sheet(name: str, rows: dict[int, Row], markup: bytes) -> Sheet:
    """openpyxl's fast reader tells of neither merged cells nor hidden rows."""
    spread = 0
    for area in _MERGED.findall(markup):
        left, top, right, bottom = range_boundaries(area.decode())
        if cell := rows.get(top - 1, {}).get(left - 1):
            # A title or a heading that is merged across columns stays one cell.
            is_entry = (
                cell.word in YES
                or is_ratio(cell)
                or (looks_numeric(cell) and len(rows[top - 1]) > 1)
            )
            columns = range(left - 1, right if is_entry else left)
            spread += len(columns) * (bottom - top + 1)
            limits.require_at_most(limits.TABLE_CELLS, spread, "merged cells")
            for at, column in product(filter(rows.__contains__, range(top - 1, bottom)), columns):
                rows[at][column] = cell._replace(row=at, column=column, is_merged=at >= top)
    hidden = frozenset(int(number) - 1 for number in _HIDDEN_ROW.findall(markup))
    return Sheet(name, {at: dict(sorted(rows[at].items())) for at in sorted(rows)}, hidden)


def _put(sheets: dict[str, dict[int, Row]], cell: Cell) -> None:
    sheets.setdefault(cell.sheet, {}).setdefault(cell.row, {})[cell.column] = cell


def _opened(content: bytes, results: bool) -> _Reader:
    reader = _Reader(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)
    reader.read()
    return reader


def _cells(reader: _Reader) -> Iterator[tuple[Cell, Any]]:
    """The place of each cell that holds something, and openpyxl's cell."""
    seen = 0
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()  # the stated ones are often wrong
        is_read = sheet.sheet_state == "visible" or names_settings(sheet.title)
        for number, row in enumerate(sheet.iter_rows() if is_read else ()):
            seen += 1 + len(row)
            limits.require_at_most(_MOST_GRID_CELLS, seen, "cells, empty ones included,")
            for column, value in enumerate(row):
                if value.value is not None:
                    yield Cell("", number, column, sheet.title), value


def _with_text(place: Cell, stored: Any) -> Cell:
    value = stored.value
    if isinstance(value, str | bool):
        return text_cell(unescape(str(value)), place.row, place.column, place.sheet)
    text = shown = str(value)
    if isinstance(value, float):
        # Formulas leave dust such as 12.000000000000002. The final 0 rules out thousands.
        text = str(round(value)) if abs(value - round(value)) < 1e-9 else f"{value:.6f}"
        shown = f"{value:.15g}"
    if isinstance(value, int | float) and (fixed := _FIXED.fullmatch(stored.number_format)):
        if (decimals := len(fixed[2] or "")) and round(value, decimals) == value:
            shown = f"{value:.{decimals}f}"
        elif isinstance(value, int):
            text = shown = text.zfill(len(fixed[1]))  # an identifier, shown with its zeros
    return place._replace(text=text, is_typed=True, original=shown.removesuffix(" 00:00:00"))
