"""Tables as CSV."""

import csv
import io
import re
from collections.abc import Callable

from instances import limits
from instances.errors import InputError
from instances.formats.tables.cells import Row, Sheet, Values, text_cell

_SEPARATORS = ",;\t|"
# A spreadsheet would run such text as a formula; an apostrophe in front keeps it text.
_FORMULA = re.compile(r"\s*'*[=+\-@]")
_HARMLESS = re.compile(r"-([0-9]+([.,][0-9]+)?)?")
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


def read_csv(text: str, keyword: str) -> Sheet:
    """`keyword` is a cell that the table must have; the separator is taken from its line."""
    return parse_csv(text, separator_beside(text, keyword) or ",")


def likeliest_separator(text: str, merit: Callable[[Row], int]) -> str:
    """The one under which one of the first rows has most merit, and of those the widest."""

    def best_row(separator: str) -> tuple[int, int]:
        rows = parse_csv(text[:_HEAD], separator).rows.values()
        return max(((merit(row), len(row)) for row in rows), default=(0, 0))

    return max(_SEPARATORS, key=best_row)


def parse_csv(text: str, separator: str) -> Sheet:
    """A quote may follow a space, as in typed files."""
    limits.require_at_most(limits.TABLE_CELLS, text.count(separator) + text.count("\n"), "cells")
    is_spaced = bool(re.search(rf'(^|[{separator}]) +"', text, re.M))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=is_spaced)
    rows = {}
    try:
        for number, texts in enumerate(reader):
            cells = (text_cell(_unguarded(t), number, at) for at, t in enumerate(texts) if t)
            if row := {cell.column: cell for cell in cells if cell.text}:
                rows[number] = row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}. Look for a quote left open.") from None
    return Sheet("", rows)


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
    return bare[1:] if bare.startswith("'") and _FORMULA.match(bare[1:]) else text
