"""Finds a quote that was left open. Python's csv module takes all that follows into one cell."""

import csv
from collections.abc import Iterator

from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify

_FIX = "Close the quote, or remove it."


def records(text: str, separator: str, is_spaced: bool, notify: Notify) -> Iterator[list[str]]:
    """The cells of each row, which may run over several lines."""
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
    # An empty line at the end is a row of its own, unless a quote is still open.
    reader = csv.reader([*lines, "\n"], delimiter=separator, skipinitialspace=is_spaced)
    first, widest = 0, 1
    try:
        for row, cells in enumerate(reader, start=1):
            own, place = lines[first : reader.line_num], f"row {row}"
            if cells and reader.line_num > len(lines):
                _require_only_remark_open(cells[-1], separator, text.endswith("\n"), place)
            elif _has_dittos(own, cells, separator, widest):
                raise InputError(
                    f"{place}: two lone quote marks make one cell of all between them. If they "
                    "stand for 'ditto', write the value out in each cell."
                )
            elif taken := _rows_inside(cells, separator, widest):
                _question(own, taken, separator, place, notify)
            elif len(cells) == 1 and 1 < widest - 1 <= cells[0].count(separator):
                raise InputError(f"{place}: quotes make one cell of this whole row. Remove them.")
            first, widest = reader.line_num, max(widest, len(cells))
            yield cells
    except csv.Error as error:
        raise InputError(f"line {first + 1}: {error}. Look for a quote left open.") from None


def _require_only_remark_open(cell: str, separator: str, is_whole: bool, place: str) -> None:
    """An open quote in the file's very last cell takes nothing else with it."""
    if "\n" in cell.strip() or separator in cell or not is_whole:
        start = quoted(cell.partition("\n")[0])
        raise InputError(
            f"{place}: the quote before {start} is never closed, so the rest of the file would be "
            f"one cell. {_FIX} If the file is cut off, export it again."
        )


def _has_dittos(lines: list[str], cells: list[str], separator: str, width: int) -> bool:
    """Whether each line has the cells of a row, once a quote is taken for any other letter."""
    if width < 2 or (not lines[1:] and len(cells) >= width):
        return False
    rows = [line.split(separator) for line in lines if line.strip()]
    has_lone_quote = any(cell.strip() == '"' for row in rows[:1] for cell in row)
    if has_lone_quote:
        return all(len(row) >= width for row in rows)
    return bool(rows[1:]) and all(len(row) == width for row in rows)


def _rows_inside(cells: list[str], separator: str, width: int) -> str:
    """The first cell that seems to hold the end of one row and the start of another."""
    for cell in cells:
        if "\n" in cell and 0 < width - 1 <= cell.count(separator):
            return cell
    return ""


def _question(lines: list[str], cell: str, separator: str, place: str, notify: Notify) -> None:
    """A cell that closes in the proper way may well be a long remark."""
    start = quoted(cell.partition("\n")[0])
    cause = f"the quote before {start} takes {len(lines)} lines into one cell"
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(f"{place}: {cause}, and these look like rows. {_FIX}") from None
    notify(f"In {place}, {cause}. If these are rows, remove the quote.")
