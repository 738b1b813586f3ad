"""Rows of a CSV export with more or fewer cells than the others, whose values may have slipped.

Programs also leave out or add empty cells at a row's end. So a row is refused only where more
speaks for a fault, and is otherwise noted.
"""

from collections import Counter
from collections.abc import Collection
from itertools import chain

from rcsp_runtime.errors import InputError, counted, listed, plural, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Cell, Row, Sheet, first

_RARE = 10  # in a file with more short rows than one in so many, empty cells were left out


def require_cells_in_place(
    sheet: Sheet, header: Row, cars: list[Row], read: Collection[int], notify: Notify
) -> None:
    """`read` are the columns that the plant file names."""
    if not (sheet.widths and cars):
        return
    _require_headings(sheet, header, cars)
    widths = [sheet.widths[first(row).row] for row in cars]
    full = max(sheet.widths[first(header).row], Counter(widths).most_common(1)[0][0])
    sized = list(zip(cars, widths, strict=True))
    odd = [(row, width) for row, width in sized if width > full]
    short = [(row, width) for row, width in sized if width <= max(header)]
    if len(short) <= max(1, len(cars) // _RARE) and cars[1:]:
        odd += short
    odd_rows = {first(row).row for row, _ in odd}
    sound = [row for row in cars if first(row).row not in odd_rows]
    if first(cars[-1]).row == sheet.unended_row:
        _require_whole_end(cars[-1], widths[-1], header, sound, read, notify)
    if not odd:
        return
    values = {(at, cell.word) for row in sound for at, cell in row.items()}
    for row, width in odd:
        shift = width - (full if width > full else max(header) + 1)
        for at, cell in row.items():
            if (at, cell.word) not in values and (at - shift, cell.word) in values:
                raise _slipped(sheet, header, cell, width, shift)
    notify(
        f"The number of cells is unlike the other rows' in {plural(len(odd), 'row')} "
        f"{listed(at + 1 for at in sorted(odd_rows))}. See that no value there has slipped into "
        "another column."
    )


def _require_headings(sheet: Sheet, header: Row, cars: list[Row]) -> None:
    last = max(header)
    for cell in chain.from_iterable(map(dict.values, cars)):
        if cell.column > last:
            raise cell.error(
                f"{quoted(cell.text)} has no heading, so this row's cells may have slipped. Put "
                f"quotes round any cell that holds {quoted(sheet.separator)}, or head the column."
            )


def _slipped(sheet: Sheet, header: Row, cell: Cell, width: int, shift: int) -> InputError:
    fix = f"Put quotes round any cell that holds {quoted(sheet.separator)}."
    return InputError(
        f"row {cell.row + 1}: it has {counted(width, 'cell')} where the others have "
        f"{width - shift}, so {quoted(cell.text)} has slipped under "
        f"{quoted(sheet.beside(header, cell.column).text)}. "
        + (fix if shift > 0 else "Add the missing cell.")
    )


def _require_whole_end(
    row: Row, width: int, header: Row, sound: list[Row], read: Collection[int], notify: Notify
) -> None:
    """For a last row without a line break. Many programs write none, so that alone says little."""
    last, number = max(header), first(row).row + 1
    if width <= last and row not in sound:
        raise InputError(
            f"row {number}: the file ends after {counted(width, 'cell')} of this row, and looks "
            "cut off. Export it again. If the row is whole, end it with a line break."
        )
    ending = row[width - 1].word if width - 1 in row else ""
    others = {each[width - 1].word for each in sound if width - 1 in each} - {ending}
    if width - 1 in read and any(each.startswith(ending) for each in others):
        notify(f"The file ends in row {number} without a line break. See that it is not cut off.")
