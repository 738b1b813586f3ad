"""An export's rows, under the header that holds the plant file's columns."""

import codecs
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from instances import limits
from instances.formats import json_format
from instances.formats.lines.line_table import BUILD_LIST, POSITION
from instances.formats.lines.made_under import sheet_of
from instances.formats.strays import without_strays
from instances.plant.export.slips import require_cells_in_place
from instances.plant.schema.plant_file import Plant
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, counted, listed, plural, quoted, suggestion
from rcsp_runtime.files import Notify
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import (
    UNCOMPUTED,
    Row,
    Sheet,
    find,
    first,
    is_dashed,
    require_names,
    text_cell,
    word_of,
)
from rcsp_runtime.sheets.code_pages import code_page_with
from rcsp_runtime.sheets.content import declared_code_page, export_content, is_text
from rcsp_runtime.sheets.csv_table import likeliest_separator, parse_csv

_FAULT = re.compile(r"#(N/A|NV|(REF|VALUE|DIV/0|NUM|NULL|WERT|BEZUG)!|NAME\?)")
_NAMING_THE_CODE_PAGE = ', or name its code page in the plant file, as in encoding = "gbk"'


@dataclass(frozen=True)
class Table:
    """A header, and the rows under it."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    file: str = "the export"  # for messages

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


def read_sheets(
    content: bytes,
    merit: Callable[[Row], int],
    notify: Notify,
    code_page: str | None,
    other_way: str = _NAMING_THE_CODE_PAGE,
) -> list[Sheet]:
    """A CSV file is parted by the separator that gives its header most merit."""
    text = export_content(content, notify, code_page, other_way)
    if not isinstance(text, str):
        return text
    if text.lstrip().startswith("{"):
        raise InputError("this is JSON. A plant file goes with an export in CSV or xlsx.")
    return [parse_csv(text, likeliest_separator(text, merit), notify)]


def read_table(
    path: Path, plant: Plant, named: Mapping[str, str], notify: Notify, is_line: bool = False
) -> Table:
    """`named` has each heading that must be there, and who asks for it. A line may be JSON."""
    words, content = set(map(word_of, named)), files.read_bytes(path)

    def held(row: Row) -> int:
        return len(words.intersection(cell.word for cell in row.values()))

    if is_line and content.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{"):
        sheets = [sheet_of(json_format.parse(files.decode(content, notify), json_format.SOLUTION))]
    else:
        sheets = read_sheets(content, held, notify, _code_page(content, plant, notify))
    headers = [
        (sheet, header)
        for sheet in sheets
        if sheet.name != BUILD_LIST or not sheets[1:]
        if (header := next((row for row in sheet.rows.values() if held(row) == len(words)), None))
    ]
    if not headers:
        _refuse_aligned_list(sheets, words)
        rows = (row for sheet in sheets for row in sheet.rows.values())
        raise _missing(max(rows, key=lambda row: (held(row), len(row)), default={}), named)
    if headers[1:]:
        names = listed(sheet.name for sheet, _ in headers)
        raise InputError(
            f"the sheets {names} all have the plant's columns. Delete or hide all but one."
        )
    table = table_under(*headers[0], notify)
    require_names(
        [c._replace(text=c.word) for c in table.header.values() if c.word in words], "column"
    )
    _require_one_order_of_columns(table, words)
    vehicle, read = table.column(plant.columns.vehicle), set(map(table.column, named))
    sure = {first(row).row for row in table.rows if is_line and _is_in_line(row, table, plant)}
    table = replace(
        table, rows=without_strays(table.header, table.rows, vehicle, notify, sure=sure)
    )
    _require_values(table, read)
    cars = [row for row in table.rows if vehicle in row]
    require_cells_in_place(table.sheet, table.header, cars, read, notify)
    table.sheet.note_hidden_columns(read, notify)
    return table


def _is_in_line(row: Row, table: Table, plant: Plant) -> bool:
    """Whether the row is a car for sure: it has a position, or a name that we gave a fleet car."""
    if not (name := row.get(table.column(plant.columns.vehicle))):
        return False
    position = find(table.header, POSITION)
    if position and position.column != name.column and position.column in row:
        return row[position.column].text.isdecimal()
    return any(name.word.startswith(f"{word_of(each.name)} ") for each in plant.fleet.classes)


def _code_page(content: bytes, plant: Plant, notify: Notify) -> str | None:
    """Without the key `encoding`, the plant file's own words may show which it is."""
    if plant.encoding or not is_text(content) or declared_code_page(content):
        return plant.encoding
    if page := code_page_with(content, plant.words()):
        notify(
            f"Read as {page}, in which it holds the plant file's words. To settle that, write "
            f'encoding = "{page}" at the top of the plant file.'
        )
    return page


def table_under(sheet: Sheet, header: Row, notify: Notify) -> Table:
    """Without what a printed list has between its pages: titles, ruled lines and the header."""
    top, words = first(header).row, [cell.word for cell in header.values()]
    titles = {_without_digits(row) for at, row in sheet.rows.items() if at < top}
    under = [row for at, row in sheet.rows.items() if at > top]
    require_at_most(2 * limits.CARS, len(under), "rows")
    repeats = [row for row in under if [cell.word for cell in row.values()] == words]
    furniture = {first(row).row for row in repeats}
    furniture |= {first(row).row for row in under if all(map(is_dashed, row.values()))}
    if repeats:
        furniture |= {first(row).row for row in under if _without_digits(row) in titles}
    note_left_out(
        [sheet.rows[at] for at in sorted(furniture)],
        "with a repeated header, a page's title or a ruled line",
        notify,
    )
    rows = [row for row in under if first(row).row not in furniture]
    sheet.note_hidden(rows, notify)
    return Table(sheet, header, rows)


def _without_digits(row: Row) -> tuple[str, ...] | int:
    """As a page's title stays the same. A row of numbers alone is like no other."""
    texts = tuple(re.sub(r"[0-9\s]+", "", cell.text) for cell in row.values())
    return texts if re.search(r"[^\W\d]{3}", "".join(texts)) else first(row).row


def note_left_out(rows: list[Row], why: str, notify: Notify) -> None:
    """Say which rows are no cars."""
    if rows:
        numbers = listed(first(row).row + 1 for row in rows)
        notify(f"Left out {counted(len(rows), 'row')} {why}: {plural(len(rows), 'row')} {numbers}.")


def _refuse_aligned_list(sheets: list[Sheet], words: set[str]) -> None:
    """Refuse a list that is lined up with spaces, as its empty cells cannot be told from those."""
    for sheet in sheets:
        for cell in (first(row) for row in sheet.rows.values() if len(row) == 1):
            if len(words) > 1 and all(f" {word} " in f" {cell.word} " for word in words):
                raise InputError(
                    f"row {cell.row + 1} has the headings, but only spaces part them. Export it "
                    "with a separator such as ; or a tab, or as xlsx."
                )


def _require_one_order_of_columns(table: Table, words: set[str]) -> None:
    """Two exports may have been pasted together, and each has a header of its own."""
    if len(words) < 2:  # a car's cell may well equal a single heading
        return
    headers = (row for row in table.rows if words <= {cell.word for cell in row.values()})
    for cell in (cell for row in headers for cell in row.values()):
        if cell.word in words and cell.column != table.column(cell.word):
            raise cell.error(
                f"this is a second header, with {quoted(cell.text)} in another column. Give all "
                "the rows one order of columns."
            )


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
    for cell in (cell for row in table.rows for cell in row.values()):
        if cell.column in read or cell.text == UNCOMPUTED:  # the others are only carried through
            cell.require_readable()
        if cell.column in read and _FAULT.fullmatch(cell.text):
            raise cell.error(f"{cell.text} is a formula's error, and no value. Correct it.")
