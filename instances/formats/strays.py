"""Finds the rows of an export or a vehicle list that are no cars: totals, headers and remarks.

A stray row's identifier is unlike the others, and it shares no value with any car. But a rush order
may be like that too, and a lost car is the worse fault. So such a row is left out only if it also
reads like one of those things. Any other is a car, with a note.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from typing import NamedTuple

from rcsp_runtime.errors import counted, listed, plural, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Cell, Row, first, is_dashed

_SUMS = "totals?|totale|totaal|sum|summe|suma|somme|gesamt|σ"
TOTAL = re.compile(
    rf"(grand |sub-? ?|row )?({_SUMS})"
    r"( ?\(.*\)| (of )?(all )?(cars|demand|orders|plans|vehicles|units))?[ :.]*"
)
_TOTAL_WORD = re.compile(rf"(\b|sub|zwischen|teil)({_SUMS}|ergebnis)\b")
_COUNT_WORD = re.compile(r"\b(count|anzahl|nombre|cuenta|conteggio|aantal)\b")
_DIGIT = re.compile(r"\d")
_TOTALS, _HEADER, _REMARK, _COUNT = "totals row", "repeated header", "remark", "count of cars"
_DOUBTED = "doubted"


class _Shape(NamedTuple):
    has_space: bool
    has_digit: bool


_SERIAL = _Shape(has_space=False, has_digit=True)  # as most identifiers are


def has_total_word(cell: Cell) -> bool:
    """Whether a word for a total is part of the text."""
    return bool(_TOTAL_WORD.search(cell.word))


def without_strays(
    header: Row,
    rows: list[Row],
    vehicle: int,
    notify: Notify,
    is_surely_car: Callable[[Row], bool] | None = None,
    sure: Collection[int] = (),
) -> list[Row]:
    """Returns the rows that are cars, or that have no identifier. The `sure` ones are not screened.

    In a vehicle list, the columns have a known meaning. `is_surely_car` then says whether a row's
    cells show that it is one, or a class. Such a list is typed by hand, and may have remarks.
    """
    screen, gone = _Screen(header, rows, vehicle, is_surely_car), defaultdict[str, list[Cell]](list)
    kept = []
    for row in rows:
        kind = "" if first(row).row in sure else screen.kind_of(row)
        if kind in ("", _DOUBTED):
            kept.append(row)
        gone[kind].append(row.get(vehicle) or first(row))
    for kind in (_TOTALS, _HEADER, _REMARK, _COUNT):
        if cells := gone[kind]:
            what = f"{counted(len(cells), 'row')}, each a {kind}" if cells[1:] else f"the {kind}"
            notify(f"Left out {what}, as no car: {_named(cells)}.")
    if cells := gone[_DOUBTED]:
        notify(
            f"Read as cars, though they are like no other: {_named(cells)}. "
            "Delete any row that is no car."
        )
    return kept


class _Screen:
    """What a table's cars are like, and so what a row is that is not like them."""

    def __init__(
        self, header: Row, rows: list[Row], vehicle: int, is_car: Callable[[Row], bool] | None
    ) -> None:
        self._header, self._vehicle, self._is_surely_car = header, vehicle, is_car
        self._last, self._named = rows[-1:], [row for row in rows if vehicle in row]
        distinct = {row[vehicle].text: row[vehicle] for row in self._named}
        shapes = Counter(map(_shape, distinct.values()))
        self._usual = {each for each, times in shapes.items() if 2 * times > max(shapes.values())}
        self._odd = {text for text, cell in distinct.items() if self._is_odd(cell)}
        cars = [row for row in self._named if self._odd and row[vehicle].text not in self._odd]
        self._values = {(at, c.word) for row in cars for at, c in row.items() if not _is_count(c)}
        full = (row[vehicle] for row in self._named if len(row) > 1)
        self._of_full_rows = {_shape(cell) for cell in full if not _reads_as_total(cell)}

    def kind_of(self, row: Row) -> str:
        """Returns what the row is, or nothing for a car."""
        if self._is_surely_car:
            return self._in_list(row, self._is_surely_car(row))
        if (cell := row.get(self._vehicle)) is None or cell.text not in self._odd:
            return ""
        if TOTAL.fullmatch(cell.word):
            return _TOTALS
        if self._shares_a_value(row):
            return ""
        if self._is_header(row):
            return _HEADER
        return _REMARK if self._is_label(cell) else _DOUBTED

    def _in_list(self, row: Row, is_car: bool) -> str:
        """A lone cell is a car without options if it looks like the other identifiers."""
        cell = row.get(self._vehicle) or first(row)
        if len(row) == 1 and (cell.column != self._vehicle or self._is_unlike_full_rows(cell)):
            return _REMARK
        if not is_car and (TOTAL.fullmatch(first(row).word) or _reads_as_total(cell)):
            return _TOTALS
        if cell.word == self._header[self._vehicle].word:
            return _HEADER
        if [row] == self._last and self._counts_the_others(row):
            return _COUNT
        return _DOUBTED if cell.text in self._odd and self._vehicle in row else ""

    def _is_odd(self, cell: Cell) -> bool:
        return (
            _shape(cell) not in self._usual or bool(TOTAL.fullmatch(cell.word)) or is_dashed(cell)
        )

    def _shares_a_value(self, row: Row) -> bool:
        return any((at, cell.word) in self._values for at, cell in row.items())

    def _is_label(self, cell: Cell) -> bool:
        is_spaced = " " in cell.text and not any(each.has_space for each in self._usual)
        return is_dashed(cell) or cell.text.endswith(":") or is_spaced

    def _is_header(self, row: Row) -> bool:
        """A full row of words that stands under the header, or repeats one of its headings."""
        header, is_first = self._header, row is self._named[0]
        is_echo = any(at in row and row[at].word == each.word for at, each in header.items())
        has_numbers = any(cell.text.isdecimal() for cell in row.values())
        return (is_first or is_echo) and 2 * len(row) > len(header) > 1 and not has_numbers

    def _is_unlike_full_rows(self, cell: Cell) -> bool:
        own, (spaces, digits) = _shape(cell), zip(*self._of_full_rows or [_SERIAL], strict=True)
        return (own.has_space and not any(spaces)) or (all(digits) and not own.has_digit)

    def _counts_the_others(self, row: Row) -> bool:
        """Whether the row only counts the identifiers, and is too short to be one."""
        others = [each[self._vehicle].text for each in self._named if each is not row]
        count, shortest = str(len(others)), min(map(len, others), default=0)
        return [cell.text for cell in row.values()] == [count] and len(count) < shortest


def _shape(cell: Cell) -> _Shape:
    return _Shape(" " in cell.text, bool(_DIGIT.search(cell.text)))


def _reads_as_total(cell: Cell) -> bool:
    """A spreadsheet's subtotals are named like 'Hatch Total' or 'Hatch Count'."""
    return has_total_word(cell) or bool(_COUNT_WORD.search(cell.word))


def _is_count(cell: Cell) -> bool:
    """A footer's count may equal any car's number. A flag of 0 or 1 is no count."""
    return cell.text.isdecimal() and cell.text not in ("0", "1")


def _named(cells: list[Cell]) -> str:
    if not cells[1:]:
        return f"{quoted(cells[0].text)}, in row {cells[0].row + 1} ({cells[0].place})"
    rows = f"{plural(len(cells), 'row')} {listed(cell.row + 1 for cell in cells)}"
    return f"{listed(dict.fromkeys(cell.text for cell in cells))}, in {rows}"
