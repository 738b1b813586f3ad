"""Tables as CSV."""

import csv
import io
import re
from collections.abc import Callable
from itertools import count

from rcsp_runtime import limits
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Row, Sheet, Values, text_cell
from rcsp_runtime.sheets.csv_quotes import records

_SEPARATORS = ",;\t|"
# A spreadsheet would run such text as a formula; an apostrophe in front keeps it text.
_FORMULA = re.compile(r"\s*'*[=+\-@]")
_HARMLESS = re.compile(r"-([0-9]+([.,][0-9]+)?)?")
_TEXT_FORMULA = re.compile(r'="([^"]*)"\s*')  # as exports write a number that must keep its zeros
_HEAD = 20_000  # letters in which a header is looked for


def separator_beside(text: str, keyword: str) -> str | None:
    """The separator of the fullest line that has `keyword` as a cell; None if no line has."""
    padding = r"[ \"'\xa0\u200b]{0,20}"
    as_cell = re.compile(rf"(?:^|[,;\t|]){padding}{keyword}{padding}(?:[,;\t|]|$)", re.I | re.M)
    lines = [
        text[text.rfind("\n", 0, match.end()) + 1 :][:2000].partition("\n")[0]
        for _, match in zip(range(10), as_cell.finditer(text), strict=False)
    ]
    outside_quotes = [re.sub('"[^"]*"', "", line) for line in lines]
    counts = [(line.count(each), each) for line in outside_quotes for each in _SEPARATORS]
    return max(counts, key=lambda pair: pair[0])[1] if counts else None


def read_csv(text: str, keyword: str, notify: Notify = lambda _: None) -> Sheet:
    """`keyword` is a cell that the table must have; the separator is taken from its line."""
    return parse_csv(text, separator_beside(text, keyword) or ",", notify)


def likeliest_separator(text: str, merit: Callable[[Row], int]) -> str:
    """The one under which one of the first rows has most merit, and of those the widest."""

    def best_row(separator: str) -> tuple[int, int]:
        head, is_spaced = io.StringIO(text[:_HEAD]), _is_spaced(text[:_HEAD], separator)
        rows = map(_row, count(), csv.reader(head, delimiter=separator, skipinitialspace=is_spaced))
        return max(((merit(row), len(row)) for row in rows if row), default=(0, 0))

    return max(_SEPARATORS, key=best_row)


def parse_csv(text: str, separator: str, notify: Notify) -> Sheet:
    """A quote that is left open is refused."""
    limits.require_at_most(limits.TABLE_CELLS, text.count(separator) + text.count("\n"), "cells")
    rows, widths = {}, {}
    for number, texts in enumerate(records(text, separator, _is_spaced(text, separator), notify)):
        if row := _row(number, texts):
            rows[number], widths[number] = row, len(texts)
    is_unended = text.rpartition("\n")[2].strip()
    unended = max(rows, default=None) if is_unended else None
    return Sheet("", rows, separator=separator, widths=widths, unended_row=unended)


def _is_spaced(text: str, separator: str) -> bool:
    """Whether a quote follows a space, as in typed files."""
    return bool(re.search(rf'(^|[{separator}]) +"', text, re.M))


def _row(number: int, texts: list[str]) -> Row:
    cells = (text_cell(_unguarded(text), number, at) for at, text in enumerate(texts) if text)
    return {cell.column: cell for cell in cells if cell.text}


def csv_bytes(values: Values, separator: str = ",") -> bytes:
    """UTF-8. Text beyond ASCII gets the byte-order mark without which Excel misreads it."""
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
    writer.writerows([_guarded(value) for value in row] for row in values)
    text = stream.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _guarded(value: str | int) -> str | int:
    is_risky = isinstance(value, str) and _FORMULA.match(value) and not _HARMLESS.fullmatch(value)
    return f"'{value}" if is_risky else value


def _unguarded(text: str) -> str:
    bare = text.lstrip()
    if kept_as_text := _TEXT_FORMULA.fullmatch(bare):
        return kept_as_text[1]
    return bare[1:] if bare.startswith("'") and _FORMULA.match(bare[1:]) else text
