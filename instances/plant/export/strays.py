"""Rows of an export that have an identifier but plainly are no car: a second header, a footer."""

from collections import Counter

from instances.formats.tables.stray_rows import shape
from instances.formats.tables.totals import TOTAL
from rcsp_runtime.errors import counted, listed, plural
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Cell, Row, first, is_dashed


def without_strays(header: Row, rows: list[Row], vehicle: int, notify: Notify) -> list[Row]:
    """A stray row's identifier is unlike the others, and it shares no value with any car.

    A rush order may be like that too. So a row is left out only if its identifier reads like a
    label, or if it is a full row of words that stands under the header or repeats one of its
    headings. Any other is a car, with a note.
    """
    named = [row for row in rows if vehicle in row]
    distinct = {row[vehicle].text: row[vehicle] for row in named}
    shapes = Counter(map(shape, distinct.values()))
    usual = {each for each, times in shapes.items() if 2 * times > max(shapes.values())}
    odd = {
        text
        for text, cell in distinct.items()
        if shape(cell) not in usual or TOTAL.fullmatch(cell.word) or is_dashed(cell)
    }
    if not odd:
        return rows
    cars = (row for row in named if row[vehicle].text not in odd)
    values = {(at, cell.word) for row in cars for at, cell in row.items() if not _is_count(cell)}
    has_spaces = any(has_space for has_space, _ in usual)
    strays, doubted = set[str](), dict[str, Row]()
    for row in (row for row in named if row[vehicle].text in odd):
        cell = row[vehicle]
        is_total = bool(TOTAL.fullmatch(cell.word))
        if not is_total and any((at, each.word) in values for at, each in row.items()):
            continue
        is_label = (
            is_dashed(cell) or cell.text.endswith(":") or (" " in cell.text and not has_spaces)
        )
        if is_total or is_label or _is_header(row, header, row is named[0]):
            strays.add(cell.text)
        else:
            doubted[cell.text] = row
    kept, gone = list[Row](), list[Row]()
    for row in rows:
        (gone if vehicle in row and row[vehicle].text in strays else kept).append(row)
    if gone:
        notify(
            f"Left out {counted(len(gone), 'row')} with no car, such as a heading or a footer: "
            f"{listed(dict.fromkeys(row[vehicle].text for row in gone))}, in {_places(gone)}."
        )
    if doubted:
        notify(
            f"Read as cars, though they are like no other: {listed(doubted)}, in "
            f"{_places(list(doubted.values()))}. Delete any row that is no car."
        )
    return kept


def _is_count(cell: Cell) -> bool:
    """A footer's count may equal any car's number. A flag of 0 or 1 is no count."""
    return cell.text.isdecimal() and cell.text not in ("0", "1")


def _is_header(row: Row, header: Row, is_first: bool) -> bool:
    is_echo = any(at in row and row[at].word == heading.word for at, heading in header.items())
    has_numbers = any(cell.text.isdecimal() for cell in row.values())
    return (is_first or is_echo) and 2 * len(row) > len(header) > 1 and not has_numbers


def _places(rows: list[Row]) -> str:
    return f"{plural(len(rows), 'row')} {listed(first(row).row + 1 for row in rows)}"
