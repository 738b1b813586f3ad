"""The order of built cars, where their rows and the column `position` disagree."""

from bisect import bisect_left
from collections.abc import Collection
from decimal import Decimal
from itertools import pairwise
from typing import Any

from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Cell, Row, word_of
from rcsp_runtime.sheets.values import as_written, meanings

_FEW = 20  # of so many rows, a planner moves at most one by hand


def in_build_order(
    rows: list[Row], position: Cell, own_columns: Collection[int], notify: Notify
) -> list[Row]:
    """Rows that were sorted by one of the export's `own_columns` go back to their positions.

    A few rows that were moved count where they stand, as in any saved line. For any other
    disorder, only the planner knows which order was built.
    """
    numbered = [(number, row) for row in rows if (number := _number(row.get(position.column)))]
    numbers = [number for number, _ in numbered]
    steps = list(pairwise(numbers))
    is_rising = all(a < b for a, b in steps)
    is_day_after_day = numbers[:2] == [1, 2] and all(b in (1, a + 1) for a, b in steps)
    if is_rising or is_day_after_day:
        return rows
    by_position = [row for _, row in sorted(numbered, key=lambda pair: pair[0])]
    is_sorted = any(
        _is_sorted(rows, at) and not _is_sorted(by_position, at) for at in own_columns
    ) or all(a > b for a, b in steps)
    if is_sorted and len(set(numbers)) == len(rows):
        notify(f"The built cars were sorted by another column. They count by {position.text!r}.")
        return by_position
    moved = len(numbers) - _longest_rise(numbers)
    odd = next(row for (a, _), (b, row) in pairwise(numbered) if a >= b)[position.column]
    if is_sorted or moved > min(max(2, len(rows) // _FEW), len(rows) // 4):
        raise odd.error(
            "the positions are out of order, so it is unclear which cars were built last. Sort the "
            f"rows by {position.text!r}. If they were built as they stand, delete that column."
        )
    notify(
        f"The built cars' positions are out of order at {odd.place}. The rows count as they stand."
    )
    return rows


def _number(cell: Cell | None) -> Decimal | None:
    meant = meanings(word_of(as_written(cell))) if cell else []
    return meant[0] if meant and isinstance(meant[0], Decimal) else None


def _is_sorted(rows: list[Row], column: int) -> bool:
    """Up or down, as text or by value. Spreadsheets put the empty cells at one end."""
    is_filled = [column in row for row in rows]
    if sum(a != b for a, b in pairwise(is_filled)) > 1:
        return False
    words = [word_of(as_written(row[column])) for row in rows if column in row]
    values = [(str(type(meant[0])), meant[0]) for word in words if (meant := meanings(word))]
    return _is_monotone(words) or (len(values) == len(words) and _is_monotone(values))


def _is_monotone(keys: list[Any]) -> bool:
    rising = sorted(keys)
    return keys in (rising, rising[::-1])


def _longest_rise(numbers: list[Decimal]) -> int:
    """The length of the longest rising subsequence."""
    ends: list[Decimal] = []
    for number in numbers:
        at = bisect_left(ends, number)
        ends[at : at + 1] = [number]
    return len(ends)
