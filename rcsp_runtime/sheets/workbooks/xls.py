"""The marks of a binary xls workbook's sheets, which xlrd reads."""

import io
from typing import Any

import xlrd

from rcsp_runtime.sheets.workbooks.marks import Marks


def marks_of(content: bytes) -> dict[str, Marks]:
    """The marks of each worksheet, by its name."""
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {sheet.name: _marks(sheet, book) for sheet in book.sheets()}


def _marks(sheet: Any, book: Any) -> Marks:
    marks = Marks(
        hidden_rows={at for at, row in sheet.rowinfo_map.items() if row.hidden},
        hidden_columns={at for at, column in sheet.colinfo_map.items() if column.hidden},
        merged=[((top, left), (low - 1, end - 1)) for top, low, left, end in sheet.merged_cells],
    )
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            place, style, text = (row, column), book.xf_list[cell.xf_index], str(cell.value)
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks.faults[place] = xlrd.error_text_from_code[cell.value]
            elif cell.ctype == xlrd.XL_CELL_NUMBER and style.format_key in book.format_map:
                marks.formats[place] = book.format_map[style.format_key].format_str or ""
            fonts = [(0, style.font_index), *sheet.rich_text_runlist_map.get(place, ())]
            ends = [start for start, _ in fonts[1:]] + [len(text)]
            runs = [
                (text[start:end], bool(book.font_list[font].struck_out))
                for (start, font), end in zip(fonts, ends, strict=True)
            ]
            marks.strike(place, runs)
    return marks
