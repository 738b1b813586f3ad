"""Rewrites a workbook that Excel opens but openpyxl does not.

Strict Open XML differs in its namespaces. Of the styles we need only the number formats and what
is struck out, so those are kept and the rest, which is where programs err, is left out. The same
reader then sees hidden rows, struck text and formulas as in any other workbook.
"""

import io
import re
import zipfile
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

STRICT = b"http://purl.oclc.org/ooxml/"
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_NAMESPACE = re.compile(re.escape(STRICT) + rb"(\w+)/")
_STYLE_OF_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\bs="([0-9]{1,5})"')
_STYLES = "xl/styles.xml"


def mended(content: bytes) -> bytes:
    """The workbook in the usual namespaces, with plain styles."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {
            name: _NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            for name in archive.namelist()
        }
    used = max((int(s) for part in parts.values() for s in _STYLE_OF_CELL.findall(part)), default=0)
    parts[_STYLES] = _plain_styles(parts.get(_STYLES, b""), used + 1)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return stream.getvalue()


def _plain_styles(markup: bytes, count: int) -> bytes:
    """Returns a style sheet with so many cell styles. Font 1 is struck out, and font 0 is not."""
    try:
        styles = ElementTree.fromstring(markup)
    except ElementTree.ParseError:
        styles = ElementTree.Element("styleSheet")
    struck = {
        str(at)
        for at, font in enumerate(styles.findall("{*}fonts/{*}font"))
        if any(each.get("val") in (None, "1", "true") for each in font.findall("{*}strike"))
    }
    formats = "".join(
        f'<numFmt numFmtId="{_format(each)}" formatCode={quoteattr(each.get("formatCode", ""))}/>'
        for each in styles.findall("{*}numFmts/{*}numFmt")
    )
    own = [
        f'<xf numFmtId="{_format(each)}" fontId="{int(each.get("fontId") in struck)}"/>'
        for each in styles.findall("{*}cellXfs/{*}xf")
    ]
    own += ["<xf/>"] * (count - len(own))
    is_conditional = any(True for _ in styles.iterfind("{*}dxfs//{*}strike"))
    conditional = "<dxfs><dxf><font><strike/></font></dxf></dxfs>" if is_conditional else ""
    return (
        f'<styleSheet xmlns="{_MAIN}"><numFmts>{formats}</numFmts>'
        "<fonts><font/><font><strike/></font></fonts>"
        f"<cellXfs>{''.join(own)}</cellXfs>{conditional}</styleSheet>"
    ).encode()


def _format(element: ElementTree.Element) -> int:
    number = element.get("numFmtId", "")
    return int(number) if re.fullmatch("[0-9]{1,5}", number) else 0
