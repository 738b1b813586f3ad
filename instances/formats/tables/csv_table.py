"""Tables as CSV."""

import csv
import io
import re

from instances import limits
from instances.errors import InputError
from instances.formats.tables.cells import Cell, Sheet, Values, tidy

_SEPARATORS = ",;\t|"
# A spreadsheet would run such text as a formula; an apostrophe in front keeps it text.
_FORMULA = re.compile(r"'*[=+\-@]")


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


def read_csv(text: str, keyword: str) -> Sheet:
    """`keyword` is a cell that the table must have; the separator is taken from its line."""
    separator = separator_beside(text, keyword) or ","
    limits.require_at_most(limits.TABLE_CELLS, text.count(separator) + text.count("\n"), "cells")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = {}
    try:
        for number, texts in enumerate(reader):
            cells = (Cell(_unguarded(tidy(t)), number, at) for at, t in enumerate(texts) if t)
            if row := {cell.column: cell for cell in cells if cell.text}:
                rows[number] = row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}. Look for a quote left open.") from None
    return Sheet("", rows)


def csv_bytes(values: Values) -> bytes:
    """UTF-8. Text beyond ASCII gets the byte-order mark without which Excel misreads it."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([_guarded(v) for v in row] for row in values)
    text = stream.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _guarded(value: str | int) -> str | int:
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
