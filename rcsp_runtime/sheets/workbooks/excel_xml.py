"""Reads Excel 2003's XML, which order systems save under the name .xls. No library does."""

import re
from contextlib import suppress
from datetime import datetime
from xml.etree.ElementTree import Element, ParseError, fromstring

from rcsp_runtime.errors import InputError
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Sheet
from rcsp_runtime.sheets.workbooks.marks import Marks, Place, Runs, marked_sheet, whole

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_NAMESPACE}}}"


def is_excel_xml(text: str) -> bool:
    """Whether the markup is a workbook, and no web page."""
    return _NAMESPACE in text and bool(re.search(r"<(\w+:)?Workbook\b", text))


def read_sheets(text: str, notify: Notify) -> list[Sheet]:
    """The sheets that are not hidden."""
    if "<!DOCTYPE" in text:  # its entities could grow without bounds, and Excel writes none
        raise InputError("this XML has a DOCTYPE. Save it as CSV or xlsx.")
    try:
        book = fromstring(text.lstrip())
    except ParseError as error:
        raise InputError(
            f"this is Excel's XML, but faulty ({error}). The file looks cut off. Export it again."
        ) from None
    struck: set[str | None] = set()
    for style in book.iter(f"{_SS}Style"):
        font = style.find(f"{_SS}Font")
        is_inherited = font is None and style.get(f"{_SS}Parent") in struck
        if is_inherited or (font is not None and font.get(f"{_SS}StrikeThrough") == "1"):
            struck.add(style.get(f"{_SS}ID", ""))
    return [
        marked_sheet(sheet.get(f"{_SS}Name") or "1", *_contents(sheet, struck), notify)
        for sheet in book.iter(f"{_SS}Worksheet")
        if "Hidden" not in (sheet.findtext("{*}WorksheetOptions/{*}Visible") or "")
    ]


def _place_after(node: Element, earlier: int) -> int:
    """An index, which counts from 1, skips the empty rows or cells before it."""
    return whole(node.get(f"{_SS}Index"), earlier + 2) - 1


def _contents(sheet: Element, struck: set[str | None]) -> tuple[dict[Place, object], Marks]:
    values, marks, at, column = dict[Place, object](), Marks(), -1, -1
    for node in sheet.iter(f"{_SS}Column"):
        start = _place_after(node, column)
        column = start + min(whole(node.get(f"{_SS}Span"), 0), 255)
        if node.get(f"{_SS}Hidden") == "1":
            marks.hidden_columns.update(range(start, column + 1))
    for row in sheet.iter(f"{_SS}Row"):
        at, column = _place_after(row, at), -1
        if row.get(f"{_SS}Hidden") == "1":
            marks.hidden_rows.add(at)
        for cell in row.findall(f"{_SS}Cell"):
            column = _place_after(cell, column)
            if (data := cell.find(f"{_SS}Data")) is not None:
                values[at, column] = _value(data)
                style = cell.get(f"{_SS}StyleID", row.get(f"{_SS}StyleID"))
                marks.strike((at, column), _runs(data, style in struck))
                marks.merge((at, column), whole(cell.get(f"{_SS}MergeDown"), 0) + 1, 1)
            column += whole(cell.get(f"{_SS}MergeAcross"), 0)
        at += whole(row.get(f"{_SS}Span"), 0)
    return values, marks


def _value(data: Element) -> object:
    text, kind = "".join(data.itertext()), data.get(f"{_SS}Type")
    with suppress(ValueError):
        if kind == "DateTime":
            return datetime.fromisoformat(text.strip())
        if kind == "Number" and not re.match(r"\s*0[0-9]", text):  # zeros in front make a name
            return int(text) if text.isdecimal() else float(text)
    return text


def _runs(data: Element, is_struck: bool) -> Runs:
    """Text inside an S element is struck out."""
    inside = {part for each in data.iterfind(".//{*}S") for part in each.iter()}
    runs = [(data.text or "", is_struck)]
    for child in data:
        runs += [(each.text or "", is_struck or each in inside) for each in child.iter()]
        runs.append((child.tail or "", is_struck))
    return runs
