"""Reads xlsx, ods and binary xls workbooks. python-calamine gives the values."""

import io
import zipfile

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from rcsp_runtime import limits
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import names_settings
from rcsp_runtime.sheets.cells import Sheet
from rcsp_runtime.sheets.workbooks import ods, xls, xlsx
from rcsp_runtime.sheets.workbooks.marks import Marks, Place, marked_sheet


def read_workbook(content: bytes, notify: Notify) -> list[Sheet]:
    """The sheets that are not hidden, and the settings. Formulas give their saved results."""
    try:
        content, marks = _marks(content, notify)
        values = _values(content, marks)
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # damage can fail in any way, and Rust's panics are no Exception
        raise InputError(
            f"this is no readable workbook ({type(error).__name__}). Save it again as xlsx or CSV, "
            "without a password."
        ) from None
    sheets = (marked_sheet(name, own, marks[name], notify) for name, own in values.items())
    return [sheet for sheet in sheets if sheet.rows]


def _marks(content: bytes, notify: Notify) -> tuple[bytes, dict[str, Marks]]:
    """The file as calamine takes it, and each sheet's marks. The limits are checked here."""
    if not content.startswith(b"PK"):
        return content, xls.marks_of(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require_at_most(limits.UNPACKED_BYTES, size, "bytes unpacked")
        parts = {name.replace("\\", "/"): archive.read(name) for name in archive.namelist()}
    if ods.CONTENT in parts:
        return content, ods.marks_of(parts)
    if xlsx.RELATIONS not in parts:
        raise InputError(
            f"this is a zip archive, with {quoted(list(parts)[-1])} in it. Unpack it, and name one "
            "file; `rcsp bench` takes the whole folder."
        )
    parts, marks = xlsx.opened(parts, notify)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return packed.getvalue(), marks


def _values(content: bytes, marks: dict[str, Marks]) -> dict[str, dict[Place, object]]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    values: dict[str, dict[Place, object]] = {}
    for each in book.sheets_metadata:
        is_read = each.visible == SheetVisibleEnum.Visible or names_settings(each.name)
        if is_read and each.name in marks:
            sheet = book.get_sheet_by_name(each.name, load_merged_cells=False)
            top, left = sheet.start or (0, 0)
            values[each.name] = {
                marks[each.name].place_of(row, column): value
                for row, cells in enumerate(sheet.to_python(), top)
                for column, value in enumerate(cells, left)
                if value != ""
            }
            limits.require_at_most(limits.TABLE_CELLS, sum(map(len, values.values())), "cells")
    return values
