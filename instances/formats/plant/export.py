"""An export's rows, under the header that holds the plant file's columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from instances import limits
from instances.errors import InputError, counted, listed, plural, quoted, suggestion
from instances.formats import files
from instances.formats.content import content_of
from instances.formats.files import Notify
from instances.formats.tables.cells import (
    UNCOMPUTED,
    Row,
    Sheet,
    first,
    require_names,
    text_cell,
    word_of,
)
from instances.formats.tables.csv_table import likeliest_separator, parse_csv

_FAULT = re.compile(r"#(N/A|NV|(REF|VALUE|DIV/0|NUM|NULL|WERT|BEZUG)!|NAME\?)")


@dataclass(frozen=True)
class Table:
    """A header, and the rows under it."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    separator: str

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {cell.word: column for column, cell in self.header.items()}

    def column(self, heading: str) -> int:
        """Letter case and outer spaces do not count."""
        return self._columns[word_of(heading)]

    def require_entry(self, row: Row, headings: Sequence[str]) -> None:
        """Refuse a row that is empty under all these headings, if there are any."""
        if headings and row.keys().isdisjoint(map(self.column, headings)):
            raise self.sheet.beside(row, self.column(headings[0])).error(
                f"this car has no {quoted(headings[0])}. Fill it in, or delete the row if it is "
                "no car."
            )

    def own_row(self, values: Mapping[str, object]) -> Row:
        """A car that the plant file describes, as if the export held it."""
        cells = (
            text_cell(str(value), -1, self.column(heading))._replace(
                is_typed=type(value) is not str
            )
            for heading, value in values.items()
        )
        return {cell.column: cell for cell in cells if cell.text}


def read_sheets(path: Path, merit: Callable[[Row], int], notify: Notify) -> tuple[list[Sheet], str]:
    """Also the separator of a CSV file: the one that gives its header most merit."""
    content = content_of(files.read_bytes(path), notify)
    if not isinstance(content, str):
        return content, ","
    if content.lstrip().startswith("{"):
        raise InputError("this is JSON. A plant file goes with an export in CSV or xlsx.")
    separator = likeliest_separator(content, merit)
    return [parse_csv(content, separator)], separator


def read_table(path: Path, named: Mapping[str, str], notify: Notify) -> Table:
    """`named` has each heading that must be there, and who asks for it."""
    words = set(map(word_of, named))

    def held(row: Row) -> int:
        return len(words.intersection(cell.word for cell in row.values()))

    sheets, separator = read_sheets(path, held, notify)
    headers = [
        (sheet, header)
        for sheet in sheets
        if (header := next((row for row in sheet.rows.values() if held(row) == len(words)), None))
    ]
    if not headers:
        rows = (row for sheet in sheets for row in sheet.rows.values())
        raise _missing(max(rows, key=lambda row: (held(row), len(row)), default={}), named)
    if headers[1:]:
        names = listed(sheet.name for sheet, _ in headers)
        raise InputError(
            f"the sheets {names} all have the plant's columns. Delete or hide all but one."
        )
    table = table_under(*headers[0], separator, notify)
    require_names(
        [c._replace(text=c.word) for c in table.header.values() if c.word in words], "column"
    )
    _require_values(table, read := {table.column(heading) for heading in named})
    table.sheet.note_hidden_columns(read, notify)
    return table


def table_under(sheet: Sheet, header: Row, separator: str, notify: Notify) -> Table:
    """Without the header's repeats, as between pages."""
    words, rows = [cell.word for cell in header.values()], []
    for row in (row for at, row in sheet.rows.items() if at > first(header).row):
        if first(row).word == words[0] and [cell.word for cell in row.values()] == words:
            notify(f"Left out the repeated header at {first(row).place}.")
        else:
            rows.append(row)
    limits.require_at_most(2 * limits.CARS, len(rows), "rows")
    sheet.note_hidden(rows, notify)
    return Table(sheet, header, rows, separator)


def note_left_out(rows: list[Row], why: str, notify: Notify) -> None:
    """Say which rows are no cars."""
    if rows:
        numbers = listed(first(row).row + 1 for row in rows)
        notify(f"Left out {counted(len(rows), 'row')} {why}: {plural(len(rows), 'row')} {numbers}.")


def _missing(nearest: Row, named: Mapping[str, str]) -> InputError:
    words, known = {cell.word for cell in nearest.values()}, set(map(word_of, named))
    heading = next(each for each in named if word_of(each) not in words)
    spare = [cell.text for cell in nearest.values() if cell.word not in known]
    where = f"the header, in row {first(nearest).row + 1}," if words & known else "it"
    return InputError(
        f"{where} has no column {quoted(heading)}, which is named in {named[heading]}. "
        + (suggestion(heading, spare) if spare else "Add it to the export.")
    )


def _require_values(table: Table, read: set[int]) -> None:
    last = max(table.header)
    for cell in (cell for row in table.rows for cell in row.values()):
        if cell.column in read or cell.text == UNCOMPUTED:  # the others are only carried through
            cell.require_readable()
        if cell.column in read and _FAULT.fullmatch(cell.text):
            raise cell.error(f"{cell.text} is a formula's error, and no value. Correct it.")
        if cell.column > last and not cell.sheet:
            raise cell.error(
                f"{quoted(cell.text)} has no heading, so this row's cells may have slipped. Put "
                f"quotes round any cell that holds {quoted(table.separator)}, or head the column."
            )
