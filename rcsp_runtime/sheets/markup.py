"""What openpyxl's fast reader leaves out of a sheet: formulas' state, struck text, hidden parts."""

import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.escape import unescape
from openpyxl.xml.functions import iterparse

STRIKE = re.compile(rb'<(?:\w+:)?strike(?: val="(?:1|true)")?\s*/?>')
_TAG = r"<(?:\w+:)?"
_IS_HIDDEN = r'(?=[^>]*?\b(?:hidden="(?:1|true)"|(?:width|ht)="0(?:\.0*)?"))'
_HIDDEN_ROW = re.compile(rf'{_TAG}row{_IS_HIDDEN} [^>]*?\br="([0-9]{{1,7}})"'.encode())
_HIDDEN_COLUMNS = re.compile(
    rf'{_TAG}col{_IS_HIDDEN}(?=[^>]*? min="([0-9]{{1,5}})")[^>]*? max="([0-9]{{1,5}})"'.encode()
)
_MOST_COLUMNS = 16_384
Runs = list[tuple[str, bool | None]]  # text, and whether it is struck; None if as the cell is


class Stored(NamedTuple):
    """One cell as the file holds it. Rows and columns count from 0."""

    row: int
    column: int
    is_formula: bool
    result: str | None  # of a formula; empty only if it is empty text
    runs: Runs  # none unless parts of its text have a font of their own


def hidden_rows(markup: bytes) -> frozenset[int]:
    """Returns the rows that are hidden, filtered out, or have no height."""
    return frozenset(int(number) - 1 for number in _HIDDEN_ROW.findall(markup))


def hidden_columns(markup: bytes) -> frozenset[int]:
    """Returns the columns that are hidden, or have no width."""
    spans = sorted((int(a) - 1, int(b)) for a, b in _HIDDEN_COLUMNS.findall(markup))
    hidden: list[int] = []
    for start, stop in spans:
        hidden += range(max(start, hidden[-1] + 1 if hidden else 0), min(stop, _MOST_COLUMNS))
    return frozenset(hidden)


def runs_of(string: Any) -> Runs:
    """Of a shared or inline string's node, without its phonetic hints."""

    def is_struck(font: Any) -> bool | None:
        strike = None if font is None else font.find("{*}strike")
        return (
            None
            if font is None
            else strike is not None and strike.get("val") in (None, "1", "true")
        )

    parts = [string, *string.findall("{*}r")]
    return [
        (unescape(each.findtext("{*}t") or ""), is_struck(each.find("{*}rPr"))) for each in parts
    ]


def stored_cells(markup: bytes, rich: dict[str, Runs]) -> Iterator[Stored]:
    """The formulas, and the texts with runs. `rich` has such shared strings by their number."""
    row = -1
    for _, node in iterparse(io.BytesIO(markup)):
        if not node.tag.endswith("}row"):
            continue
        row, column = int(float(node.get("r", row + 2))) - 1, -1
        for cell in node.findall("{*}c"):
            column = coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else column + 1
            value, cell_type, inline = cell.findtext("{*}v"), cell.get("t"), cell.find("{*}is")
            runs = (
                rich.get(value, [])
                if cell_type == "s"
                else []
                if inline is None
                else runs_of(inline)
            )
            is_text = cell_type == "str" and value is not None
            result = "text" if inline is not None else value if value or is_text else None
            if (is_formula := cell.find("{*}f") is not None) or runs[1:]:
                yield Stored(row, column, is_formula, result, runs if runs[1:] else [])
        node.clear()
