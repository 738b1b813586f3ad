"""Reads xlsx workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import compress, product
from operator import not_
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHARED_STRINGS
from openpyxl.xml.functions import iterparse

from rcsp_runtime import limits
from rcsp_runtime.errors import InputError, counted, listed, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import YES, names_settings
from rcsp_runtime.sheets.cells import (
    STRUCK,
    UNCOMPUTED,
    Cell,
    Row,
    Sheet,
    first,
    is_ratio,
    looks_numeric,
    text_cell,
)
from rcsp_runtime.sheets.markup import (
    STRIKE,
    Runs,
    Stored,
    hidden_columns,
    hidden_rows,
    runs_of,
    stored_cells,
)
from rcsp_runtime.sheets.mending import STRICT, mended

Place = tuple[int, int]  # row and column
_CELL_OR_STRING = re.compile(rb"<(?:\w+:)?(?:c|si|xf)[ >/]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(1|true)"')
_FIXED = re.compile(r"(0+)(?:\.(0+))?")  # number formats
_MOST_GRID_CELLS = 20_000_000  # empty ones included
_MERGED = re.compile(
    rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"'
)
_CONDITIONAL_FORMATS = re.compile(rb"<(?:\w+:)?dxfs[ >].*</(?:\w+:)?dxfs>", re.S)


class _Reader(ExcelReader):
    """Leaves shared text escaped, as inline text is. openpyxl would undo half of the escaping."""

    def read_properties(self) -> None:
        """We use neither these nor the next, and programs write faulty ones."""

    def read_custom(self) -> None:
        pass

    def read_strings(self) -> None:
        self.rich: dict[str, Runs] = {}
        if (part := self.package.find(SHARED_STRINGS)) is None:
            return
        with self.archive.open(part.PartName[1:]) as source:
            for _, node in iterparse(source):
                if node.tag.endswith("}si"):
                    if (runs := runs_of(node))[1:]:
                        self.rich[str(len(self.shared_strings))] = runs
                    text = "".join(text for text, _ in runs)
                    self.shared_strings.append(text.replace("_", "_x005F_"))
                    node.clear()


def read_workbook(content: bytes, notify: Notify) -> list[Sheet]:
    """The sheets that are not hidden, and the settings. Formulas give their saved results."""
    for is_mended in (False, True):
        notes = list[str]()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which we do not use
                sheets = _read(mended(content) if is_mended else content, notes.append)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # a damaged archive can fail in any way inside the library
            cause = type(error).__name__
        else:
            for note in notes:
                notify(note)
            return sheets
    raise InputError(f"this is no readable workbook ({cause}). Save it again as xlsx or CSV.")


def _markup(content: bytes) -> bytes:
    """All the parts, if they are within the limits."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require_at_most(limits.UNPACKED_BYTES, size, "bytes unpacked")
        markup = b"".join(map(archive.read, archive.infolist()))
    limits.require_at_most(limits.TABLE_CELLS, len(_CELL_OR_STRING.findall(markup)), "cells")
    if re.search(rb'xmlns(:\w+)?="' + STRICT, markup):
        raise NotImplementedError("openpyxl would find no sheet in Strict Open XML")
    return markup


def _read(content: bytes, notify: Notify) -> list[Sheet]:
    markup = _markup(content)
    reader = _Reader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    reader.read()
    has_strikes = bool(STRIKE.search(markup))
    if (
        has_strikes
        and (formats := _CONDITIONAL_FORMATS.search(markup))
        and STRIKE.search(formats[0])
    ):
        notify("What a conditional format strikes out still counts. Delete what should not.")
    # Programs that cannot calculate save no result, or a 0 and a request to calculate.
    no_result = (None, "0") if _CALCULATE_ON_LOAD.search(markup) else (None,)
    parts, sheets = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}, []
    for name, cells in _cells(reader):
        own, rows, struck = reader.archive.read(parts[name]), dict[int, Row](), dict[Place, str]()
        for cell, stored in cells:
            rows.setdefault(cell.row, {})[cell.column] = cell
            if has_strikes and stored.font.strike:
                struck[cell.row, cell.column] = ""
        if has_strikes or _FORMULA.search(own):
            for each in stored_cells(own, reader.rich):
                if each.is_formula and each.result in no_result:
                    rows.setdefault(each.row, {})[each.column] = Cell(UNCOMPUTED, *each[:2], name)
                elif each.runs and each.column in rows.get(each.row, ()):
                    _strike_runs(each, struck)
        if rows := _without_struck(rows, struck, notify):
            sheets.append(_sheet(name, rows, own))
    return sheets


def _strike_runs(cell: Stored, struck: dict[Place, str]) -> None:
    is_font_struck = struck.pop(cell[:2], None) is not None
    marks = [is_font_struck if own is None else own for _, own in cell.runs]
    if any(text.strip() for text, _ in compress(cell.runs, marks)):
        struck[cell[:2]] = "".join(text for text, _ in compress(cell.runs, map(not_, marks)))


def _without_struck(
    rows: dict[int, Row], struck: dict[Place, str], notify: Notify
) -> dict[int, Row]:
    """`struck` has what is left of each cell with struck text. Only a whole row can just go."""
    gone, cut = [], []
    for at in sorted({row for row, _ in struck}):
        left = {
            c: text_cell(struck[at, c], *rows[at][c][1:4]) for c in rows[at] if (at, c) in struck
        }
        if len(left) == len(rows[at]) and not any(cell.text for cell in left.values()):
            gone.append(first(rows.pop(at)))
            continue
        for column, cell in left.items():
            whole = rows[at][column]
            rows[at][column] = (
                cell
                if cell.text
                else whole._replace(text=STRUCK, original=whole.original or whole.text)
            )
            if cell.text:
                cut.append(cell)
    if gone:
        numbers = listed(cell.row + 1 for cell in gone)
        notify(
            f"Left out {counted(len(gone), 'struck row')} of {quoted(gone[0].sheet)}: {numbers}."
        )
    if cut:
        more = f", and in {counted(len(cut) - 1, 'more cell')}" if cut[1:] else ""
        notify(
            f"Left out the struck text in {cut[0].place}, which leaves {quoted(cut[0].text)}{more}."
        )
    return rows


def _sheet(name: str, rows: dict[int, Row], markup: bytes) -> Sheet:
    """A merged cell counts in each of its rows."""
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
    ordered = {at: dict(sorted(rows[at].items())) for at in sorted(rows)}
    return Sheet(name, ordered, hidden_rows(markup), hidden_columns(markup))


def _cells(reader: _Reader) -> Iterator[tuple[str, list[tuple[Cell, Any]]]]:
    """For each sheet that is read, the cells that hold something: ours, and openpyxl's."""
    seen = 0
    for sheet in reader.wb.worksheets:
        if sheet.sheet_state != "visible" and not names_settings(sheet.title):
            continue
        sheet.reset_dimensions()  # the stated ones are often wrong
        cells = []
        for number, row in enumerate(sheet.iter_rows()):
            seen += 1 + len(row)
            limits.require_at_most(_MOST_GRID_CELLS, seen, "cells, empty ones included,")
            for column, stored in enumerate(row):
                if (
                    stored.value is not None
                    and (cell := _cell(stored, number, column, sheet.title)).text
                ):
                    cells.append((cell, stored))
        yield sheet.title, cells


def _cell(stored: Any, row: int, column: int, sheet: str) -> Cell:
    value = stored.value
    if isinstance(value, str | bool):
        return text_cell(unescape(str(value)), row, column, sheet)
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
    return Cell(text, row, column, sheet, is_typed=True, original=shown.removesuffix(" 00:00:00"))
