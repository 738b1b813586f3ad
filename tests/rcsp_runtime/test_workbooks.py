"""One workbook in each format and in odd packings gives the cells that its author saw."""

import io
import re
import zipfile
from pathlib import Path

import pytest

from rcsp_runtime.errors import InputError
from rcsp_runtime.sheets.content import content_of, export_content
from rcsp_runtime.sheets.values import as_written

SAMPLES = Path(__file__).with_name("samples")
SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"


def require_as_seen(content):
    notes = []
    [sheet] = content_of(content, notes.append)  # a second sheet is hidden
    shown = {(c.row, c.column): as_written(c) for row in sheet.rows.values() for c in row.values()}
    assert [shown[row, 0] for row in (0, 1, 4, 5, 7, 8)] == [
        "Order",
        "00201",
        "00204",
        "7",
        "m",
        "m",
    ]
    assert [shown[row, 2] for row in (1, 2)] == ["2031-03-03 08:00:00", "2031-03-03"]
    assert [shown[place] for place in ((1, 1), (5, 1), (5, 3))] == ["teal", "blue", "#N/A"]
    assert (sheet.hidden, sheet.hidden_columns, 6 in sheet.rows) == ({3}, {2}, False)
    assert "Left out 1 struck row of 'Day': 7." in notes
    return shown


def parts():
    with zipfile.ZipFile(SAMPLES / "marked.xlsx") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(own):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, part in own.items():
            archive.writestr(name, part)
    return stream.getvalue()


def changed(pattern, replacement, name=SHEET):
    part, times = re.subn(pattern, replacement, parts()[name])
    assert times
    return packed(parts() | {name: part})


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_each_format_shows_its_marks(suffix):
    require_as_seen((SAMPLES / f"marked.{suffix}").read_bytes())


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb' r="(\d+|[A-F][1-5])"', b""),
        (rb'<row r="(\d+)"', rb'<row r="\1.0"'),
        (rb'<dimension ref="[^"]*"', b'<dimension ref="A1:A0"'),
        (rb"><", b">\n <"),
        (rb"(<row r=\"2\".*?</row>)(.*)(</sheetData>)", rb"\2\1\3"),
    ],
)
def test_odd_markup_changes_nothing(pattern, replacement):
    require_as_seen(changed(pattern, replacement))


@pytest.mark.parametrize("name", ["workbook.xml", "sharedStrings.xml", "styles.xml", "sheet1.xml"])
def test_a_part_may_have_any_name(name):
    other = f"my{name}"
    renamed = {
        key.replace(name, other): part.replace(name.encode(), other.encode())
        for key, part in parts().items()
    }
    require_as_seen(packed(renamed))


@pytest.mark.parametrize(("name", "encoding"), [(SHEET, "UTF-16"), (STRINGS, "ISO-8859-1")])
def test_a_part_is_in_the_encoding_that_it_declares(name, encoding):
    own = {key: part.replace(b">q<", ">ü<".encode()) for key, part in parts().items()}
    own[name] = own[name].decode().replace("UTF-8", encoding).encode(encoding)
    assert require_as_seen(packed(own))[8, 1] == "ü"


def test_a_cell_in_the_far_corner_keeps_its_place():
    far = b'<row r="1048576"><c r="XFD1048576"><v>3</v></c></row></sheetData>'
    assert require_as_seen(changed(b"</sheetData>", far))[1048575, 16383] == "3"


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_that_is_cut_off_is_refused(suffix):
    with pytest.raises(InputError, match="no readable workbook"):
        content_of((SAMPLES / f"marked.{suffix}").read_bytes()[:2500], print)


@pytest.mark.parametrize(
    ("page", "rows"),
    [
        ("<td>V<b>8</b><td><p>A</p><p>B</p>", [["V8", "A B"]]),
        ("<td>a<td><dl><dt>A<dd>B</dl><!-- c --><script>x</script>", [["a", "A B"]]),
        ("<td>a<td><del>A</del> B", [["a", "B"]]),
        ("<td>a<td>b<tr style='text-decoration: line-through'><td>c<td>d", [["a", "b"]]),
        ("<td><table><tr><td>a<td>b<tr><td>c<td>d</table>", [["a", "b"], ["c", "d"]]),
        ("<td>a<td>b<td><table><tr><td>A<td>B<tr><td>C</table>", [["a", "b", "A B C"]]),
    ],
)
def test_a_web_page_gives_the_words_that_a_browser_shows(page, rows):
    [sheet] = export_content(f"<table><tr>{page}</table>".encode(), lambda _: None, None, "")
    assert [[cell.text for cell in row.values()] for row in sheet.rows.values()] == rows
