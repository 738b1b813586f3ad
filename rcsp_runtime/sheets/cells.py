"""A table as sparse cells that know their place, and what people type into such cells."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from rcsp_runtime.errors import InputError, counted, listed, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.names import checked_name
from rcsp_runtime.sheets.answers import BETWEEN_P_AND_Q, DASHES, NO, YES

# Texts that nothing accepts, so that such a cell is refused exactly if it is read.
UNCOMPUTED, STRUCK = "\0formula", "\0struck"
_UNREADABLE = {
    UNCOMPUTED: "this formula has no saved result. Open the file in a spreadsheet and save it.",
    STRUCK: "this cell is struck out, but not all of its row. Clear the cell, or strike out or "
    "delete the whole row.",
}

_BLANKS = re.compile(r"[\t\n\v\f\r\xa0\u202f]+")
_INVISIBLE = " \u200b\u2060\ufeff\u3000"
_EMOJI_STYLES = "\ufe0e\ufe0f"
_NUMERIC = re.compile(r"[-+−(]?[0-9][0-9 .,']*(e[-+]?[0-9]+)?\)?", re.IGNORECASE)
_WHOLE = re.compile(r"\+?([0-9]{1,12}|[0-9]{1,3}(?:[ '][0-9]{3}){1,3})(?:[.,]0*)?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_FLAG_WITH_DECIMALS = re.compile(r"^([01])[.,]0+$")
_EXPONENT = re.compile(r"[0-9]([.,][0-9]{1,9})?e\+?0?[0-9]")
_RATIO = re.compile(rf"([0-9]{{1,9}}) ?(?:[/⁄:]|{'|'.join(BETWEEN_P_AND_Q)}) ?([0-9]{{1,9}})")
_DASHED = re.compile(r"[-=_*~+|#.:─━═–— ]+")
_UNKNOWN_WORD = re.compile(r"[0-9]+ [^0-9]+ [0-9]{1,3}")
_DATE = re.compile(
    r"[0-9]+([-/.:])[0-9]+\1[0-9]+.*|[0-9]+[-/. ]+[^\W\d]{3,}.*|[^\W\d]{3,}[-/. ]+[0-9]+|[0-9]{5}"
)

Values = list[list[str | int]]  # a table to write


class Cell(NamedTuple):
    """Rows and columns count from 0."""

    text: str
    row: int
    column: int
    sheet: str = ""
    is_merged: bool = False  # with the cell above, whose text it repeats
    is_typed: bool = False  # a workbook holds it as a number or a date
    original: str = ""  # as it stood in the file, if the text is tidier

    @property
    def word(self) -> str:
        """The text as keywords are compared."""
        if self.text.isascii():
            return self.text.lower()
        return unicodedata.normalize("NFKC", self.text).casefold().rstrip(_EMOJI_STYLES)

    @property
    def place(self) -> str:
        """Such as 'cell C7'."""
        sheet = f"sheet {quoted(self.sheet)}, " if self.sheet else ""
        return f"{sheet}cell {_letters(self.column)}{self.row + 1}"

    def error(self, message: str) -> InputError:
        """An error about this cell."""
        return InputError(f"{self.place}: {_UNREADABLE.get(self.text, message)}")

    def require_readable(self) -> None:
        """Refuse a formula without a result, and a cell that is struck out."""
        if self.text in _UNREADABLE:
            raise self.error("")


Row = dict[int, Cell]  # by column, without the empty ones


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, by number."""

    name: str
    rows: dict[int, Row]
    hidden: frozenset[int] = frozenset()  # rows that were hidden or filtered out
    hidden_columns: frozenset[int] = frozenset()
    # Of a CSV file alone.
    separator: str = ","
    widths: dict[int, int] = field(default_factory=dict)  # by row: its cells, empty ones included
    unended_row: int | None = None  # the last, if it has no line break

    def note_hidden_columns(self, read: Iterable[int], notify: Notify) -> None:
        """Say which of these columns their author may not have seen."""
        if letters := list(map(_letters, sorted(self.hidden_columns.intersection(read)))):
            notify(
                f"Read {counted(len(letters), 'hidden column')}: {listed(letters)}. "
                "Delete any that should not count."
            )

    def note_hidden(self, rows: list[Row], notify: Notify) -> None:
        """Say which of these rows their author may not have seen."""
        numbers = [first(row).row + 1 for row in rows if first(row).row in self.hidden]
        if numbers:
            notify(
                f"Included {counted(len(numbers), 'hidden or filtered row')}: {listed(numbers)}. "
                "Delete any that should not count."
            )

    def row_with(self, word: str) -> int | None:
        """The fullest row in which a cell says `word`, so not a title that happens to."""
        found = [at for at, row in self.rows.items() if find(row, word)]
        return max(found, key=lambda at: len(self.rows[at]) > 1, default=None)

    def beside(self, row: Row, column: int) -> Cell:
        """The row's cell in a column, even if it is empty."""
        near = next(iter(row.values()), Cell("", 0, 0, self.name))
        return row.get(column) or Cell("", near.row, column, near.sheet)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def cell_texts(row: Row, columns: Iterable[int]) -> tuple[str, ...]:
    """As they stood in the file."""
    return tuple(cell.original or cell.text if (cell := row.get(at)) else "" for at in columns)


def first(row: Row) -> Cell:
    """The row's leftmost cell."""
    return next(iter(row.values()))


def find(row: Row, word: str) -> Cell | None:
    """The row's first cell that says `word`."""
    size = len(word)
    return next(
        (cell for cell in row.values() if len(cell.text) == size and cell.word == word), None
    )


def tidy(text: str) -> str:
    """Without stray spaces, and with a wrapped cell on one line."""
    return _BLANKS.sub(" ", text).strip(_INVISIBLE)


def word_of(text: str) -> str:
    """Returns the text as keywords are compared."""
    return Cell(tidy(text), 0, 0).word


def text_cell(text: str, row: int, column: int, sheet: str = "") -> Cell:
    """A cell with the text tidied."""
    clean = tidy(text)
    return Cell(clean, row, column, sheet, original="" if clean == text else text)


def looks_numeric(cell: Cell) -> bool:
    """Whether the cell was meant as a number, if not a valid one."""
    return (
        bool(_NUMERIC.fullmatch(cell.original if cell.text == STRUCK else cell.word))
        or cell.text == UNCOMPUTED
        or cell.text[:1] in ("#", "=")
    )


def is_dashed(cell: Cell) -> bool:
    """Whether the cell is only a piece of a ruled line."""
    return bool(_DASHED.fullmatch(cell.text))


def whole_number(cell: Cell) -> int:
    """12, 12.0 or 12,0. An empty cell or a dash is 0."""
    if not cell.text or cell.text in DASHES:
        return 0
    if _THOUSANDS_OR_DECIMALS.fullmatch(cell.word):
        raise cell.error(
            f"{quoted(cell.text)} could hold thousands or decimals. Write digits alone."
        )
    if (
        _EXPONENT.fullmatch(cell.word)
        and (number := float(cell.word.replace(",", "."))).is_integer()
    ):
        return int(number)
    if not (match := _WHOLE.fullmatch(cell.word)):
        raise cell.error(f"{quoted(cell.text)} is no count. Write a whole number from 0 up.")
    return int(re.sub("[ ']", "", match[1]))


def yes_or_no(cell: Cell) -> bool:
    """Whether the cell says yes."""
    word = _FLAG_WITH_DECIMALS.sub(r"\1", cell.word)
    if word not in YES and word not in NO:
        raise cell.error(f"{quoted(cell.text)} is neither yes nor no. Write x, or leave it empty.")
    return word in YES


def at_most(limit: int, cell: Cell) -> int:
    """A whole number up to the limit."""
    if (number := whole_number(cell)) > limit:
        raise cell.error(f"{number:,} is above the limit of {limit:,}. Write a smaller number.")
    return number


def name_in(cell: Cell, what: str) -> str:
    """The text, if every format can hold it as a name."""
    try:
        return checked_name(cell.text)
    except ValueError as error:
        raise cell.error(f"for this {what}, {error}.") from None


def require_names(cells: list[Cell], what: str) -> None:
    """Refuse a name that is faulty or comes twice."""
    require_once((cell for cell in cells if name_in(cell, what)), what, "Name each once.")


def require_once(cells: Iterable[Cell], what: str, fix: str) -> None:
    """Refuse a text that comes twice, and name both rows."""
    seen: dict[str, Cell] = {}
    for cell in cells:
        if (earlier := seen.setdefault(cell.text, cell)) is not cell:
            rows = ""
            if earlier.row != cell.row:
                rows = f", so in rows {earlier.row + 1} and {cell.row + 1}"
            raise cell.error(
                f"the {what} {quoted(cell.text)} is also in {earlier.place}{rows}. {fix}"
            )


def is_ratio(cell: Cell) -> bool:
    """Whether the cell has the shape of a ratio."""
    return bool(_RATIO.fullmatch(" ".join(cell.word.split())))


def ratio(cell: Cell) -> tuple[int, int]:
    """p and q from '1 in 3', '1 sur 3', '1/3' or '1:3'."""
    if (match := _RATIO.fullmatch(" ".join(cell.word.split()))) and int(match[2]):
        return int(match[1]), int(match[2])
    if _DATE.fullmatch(cell.word) and not _UNKNOWN_WORD.fullmatch(cell.word):
        raise cell.error(
            f"the ratio has become a date or time, {quoted(cell.text)}, as spreadsheets do to 1/3. "
            "Write it like 1 in 3."
        )
    raise cell.error(f"{quoted(cell.text)} is no ratio. Write it like 1 in 3.")
