"""Reads what order systems save under the name .xls: a web page, or Excel 2003's XML."""

import email
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

from rcsp_runtime import limits
from rcsp_runtime.errors import InputError
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import STRUCK, Row, Sheet, text_cell

_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_SPREADSHEET}}}"
_CUT_OFF = "The file looks cut off. Export it again."
_STRIKING, _UNSEEN, _BREAKING = ("s", "strike", "del"), ("script", "style"), ("br", "p", "div")


def sheets_in(text: str, notify: Notify) -> list[Sheet] | None:
    """Returns the sheets of a web page or of Excel's XML, or None for any other text."""
    if re.match(r"\s*MIME-Version:", text, re.I):
        text = _page_of_archive(text)
    if not re.match(
        r"\s*<(\?xml|!--|!doctype|html|head|meta|body|table|div|\w*:?workbook)", text, re.I
    ):
        return None
    limits.require_at_most(2 * limits.TABLE_CELLS, text.count("<") // 2, "cells")
    if _SPREADSHEET in text and re.search(r"<(\w+:)?Workbook\b", text):
        return _xml_sheets(text)
    if not re.search(r"<table\b", text, re.I):
        raise InputError("this is XML or a web page, with no table. Export it as CSV or xlsx.")
    if "line-through" in text:
        notify("What a style strikes out still counts. Delete what should not.")
    page = _Page()
    page.feed(text)
    page.close()
    if page.open_tables:
        raise InputError(f"this is a web page whose table has no end. {_CUT_OFF}")
    return [Sheet("", page.rows, frozenset(page.hidden))]


def _page_of_archive(text: str) -> str:
    """The pages in an MHTML file."""
    pages = []
    for part in email.message_from_bytes(text.strip().encode()).walk():
        content = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(content, bytes):
            try:
                pages.append(content.decode(part.get_content_charset() or "utf-8"))
            except (LookupError, UnicodeError):
                raise InputError("this web archive is damaged. Save it as CSV or xlsx.") from None
    return "<html>" + "".join(pages)


def _count(text: str | None, otherwise: int) -> int:
    return int(text) if text and re.fullmatch("[0-9]{1,7}", text) else otherwise


class _Page(HTMLParser):
    """All its tables as one sheet, as a long list comes in a table for each printed page."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[int, Row] = {}
        self.hidden: set[int] = set()
        self.open_tables = 0
        self._row, self._column = -1, 0
        self._spanning: dict[int, tuple[int, int, str]] = {}  # by column: last row, width, text
        self._cell: tuple[int, int] | None = None  # the open one's height and width
        self._texts: list[str] = []
        self._is_struck = self._is_unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """End tags of rows and cells may be left out."""
        attributes = dict(attrs)
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.open_tables += 1
            self._spanning.clear()
        elif tag == "tr":
            self._row, self._column = self._row + 1, 0
            if re.search(r"display\s*:\s*none", attributes.get("style") or ""):
                self.hidden.add(self._row)
            for column, (last, _, text) in list(self._spanning.items()):
                if last < self._row:
                    del self._spanning[column]
                else:
                    self._put(text, column)
        elif tag in ("td", "th"):
            height, width = (_count(attributes.get(key), 1) for key in ("rowspan", "colspan"))
            self._cell, self._texts, self._is_struck = (height, max(width, 1)), [], False
        elif tag in _BREAKING:
            self._texts.append(" ")
        self._is_struck |= tag in _STRIKING
        self._is_unseen = tag in _UNSEEN

    def handle_endtag(self, tag: str) -> None:
        """Close what is open."""
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.open_tables = max(0, self.open_tables - 1)
        self._is_unseen = False

    def handle_data(self, data: str) -> None:
        """Text outside the cells is left out."""
        if self._cell and not self._is_unseen:
            self._texts.append(data)

    def _end_cell(self) -> None:
        if self._cell:
            (height, width), self._cell = self._cell, None
            while self._column in self._spanning:
                self._column += self._spanning[self._column][1]
            text = STRUCK if self._is_struck else " ".join("".join(self._texts).split())
            self._put(text, self._column)
            if height > 1:
                self._spanning[self._column] = self._row + height - 1, width, text
            self._column += width

    def _put(self, text: str, column: int) -> None:
        if (cell := text_cell(text, self._row, column)).text:
            row = self.rows.setdefault(self._row, {})
            is_in_order = not row or next(reversed(row)) < column
            row[column] = cell
            if not is_in_order:
                self.rows[self._row] = dict(sorted(row.items()))


def _xml_sheets(text: str) -> list[Sheet]:
    if "<!DOCTYPE" in text:  # its entities could grow without bounds, and Excel writes none
        raise InputError("this XML has a DOCTYPE. Save it as CSV or xlsx.")
    try:
        book = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"this is Excel's XML, but faulty ({error}). {_CUT_OFF}") from None
    struck = {
        style.get(f"{_SS}ID")
        for style in book.iter(f"{_SS}Style")
        if style.find(f"{_SS}Font[@{_SS}StrikeThrough='1']") is not None
    }
    return [
        _xml_sheet(sheet, struck)
        for sheet in book.iter(f"{_SS}Worksheet")
        if "Hidden" not in (sheet.findtext("{*}WorksheetOptions/{*}Visible") or "")
    ]


def _xml_sheet(sheet: ElementTree.Element, struck: set[str | None]) -> Sheet:
    """An index, which counts from 1, skips the empty rows or cells before it."""
    name, rows, hidden, at = sheet.get(f"{_SS}Name") or "1", dict[int, Row](), set[int](), -1
    for row in sheet.iter(f"{_SS}Row"):
        at, column = _count(row.get(f"{_SS}Index"), at + 2) - 1, 0
        if row.get(f"{_SS}Hidden") == "1":
            hidden.add(at)
        for stored in row.findall(f"{_SS}Cell"):
            column = _count(stored.get(f"{_SS}Index"), column + 1) - 1
            if (data := stored.find(f"{_SS}Data")) is not None:
                cell = text_cell("".join(data.itertext()), at, column, name)
                if data.get(f"{_SS}Type") in ("Number", "DateTime"):
                    plain = re.sub(r"( 00:00:00)?(\.000)?$", "", cell.text.replace("T", " "))
                    cell = cell._replace(text=plain, original=plain, is_typed=True)
                if cell.text:
                    is_struck = stored.get(f"{_SS}StyleID", "") in struck
                    cell = cell._replace(text=STRUCK, original=cell.text) if is_struck else cell
                    height = min(_count(stored.get(f"{_SS}MergeDown"), 0), limits.TABLE_ROWS) + 1
                    for own in range(at, at + height):
                        rows.setdefault(own, {})[column] = cell._replace(row=own)
                    limits.require_at_most(limits.TABLE_ROWS, len(rows), "rows")
            column += 1 + _count(stored.get(f"{_SS}MergeAcross"), 0)
        at += _count(row.get(f"{_SS}Span"), 0)
    ordered = {number: dict(sorted(rows[number].items())) for number in sorted(rows)}
    return Sheet(name, ordered, frozenset(hidden))
