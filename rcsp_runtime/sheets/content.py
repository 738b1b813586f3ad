"""What a file holds: sheets, or text."""

import codecs
import email
import re

from rcsp_runtime import files, limits
from rcsp_runtime.errors import InputError
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Sheet

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ARCHIVE = re.compile(rb"\s*(MIME-Version:|From: <Saved by)", re.I)
_MARKUP = re.compile(r"\s*<(\?xml|!--|!doctype|html|head|meta|body|div|\w*:?workbook)", re.I)


def content_of(
    content: bytes, notify: Notify, code_page: str | None = None, other_way: str = ""
) -> str | list[Sheet]:
    """A workbook's sheets, or any other file's text as `files.decode` gives it."""
    if is_text(content):
        return files.decode(content, notify, code_page, other_way)
    from rcsp_runtime.sheets.workbooks.reader import read_workbook  # slow to import

    return read_workbook(content, notify)


def export_content(
    content: bytes, notify: Notify, code_page: str | None, other_way: str
) -> str | list[Sheet]:
    """As `content_of`, with the sheets of a web page, a web archive or Excel's XML too."""
    code_page = code_page or declared_code_page(content)
    pages = [part for part, _ in _archived_pages(content)]
    text = content_of(
        b"<html>" + b"".join(pages) if pages else content, notify, code_page, other_way
    )
    if not isinstance(text, str) or not _is_markup(text):
        return text
    from rcsp_runtime.sheets.workbooks import excel_xml, web_page

    limits.require_at_most(2 * limits.TABLE_CELLS, text.count("<") // 2, "cells")
    return (excel_xml if excel_xml.is_excel_xml(text) else web_page).read_sheets(text, notify)


def is_text(content: bytes) -> bool:
    """Whether it is no workbook of any kind."""
    return not content.startswith((_ZIP, _OLD_EXCEL))


def declared_code_page(content: bytes) -> str | None:
    """The code page that markup or a web archive names for itself."""
    page, label = next(iter(_archived_pages(content)), (content, None))
    if not label and not page.lstrip().startswith(b"<"):
        return None
    from w3lib.encoding import html_body_declared_encoding, resolve_encoding

    named = resolve_encoding(label) if label and label != "us-ascii" else None
    named = named or html_body_declared_encoding(page)
    return None if not named or named.startswith("utf") else named


def _archived_pages(content: bytes) -> list[tuple[bytes, str | None]]:
    """The pages in an MHTML file, each with the name of its encoding."""
    content = content.removeprefix(codecs.BOM_UTF8)
    if not _ARCHIVE.match(content):
        return []
    pages = [
        (page, part.get_content_charset())
        for part in email.message_from_bytes(content.strip()).walk()
        if part.get_content_type() == "text/html"
        and isinstance(page := part.get_payload(decode=True), bytes)
    ]
    if not pages:
        raise InputError("this web archive holds no page. Export the day as CSV or xlsx.")
    return pages


def _is_markup(text: str) -> bool:
    has_table = text.lstrip().startswith("<") and re.search(r"<table\b", text, re.I)
    return bool(has_table or _MARKUP.match(text))
