"""Finds what both kinds of table have: the sheet, its header, the ratios and the weights."""

from dataclasses import dataclass, field

from instances.formats.tables import ratio_sheet
from instances.formats.tables.words import (
    CLASS,
    COLOUR_HEADINGS,
    IF_EXPORT,
    RATIO,
    SPECIAL,
    VEHICLE_HEADINGS,
    WEIGHT,
    WEIGHTS,
)
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import CROSSES, DASHES, NO, PLAIN_NO, PLAIN_YES, TICKS, YES
from rcsp_runtime.sheets.cells import Cell, Row, Sheet, find, first, is_ratio, looks_numeric

NO_TABLE = (
    "this is in no format that rcsp knows, and no table with a row named 'ratio' or a paint "
    f"setting. {IF_EXPORT} Or start from the template that `rcsp example -o orders.xlsx` writes."
)
_UNITS = frozenset({"", "unit", "units", "unité", "einheit", "unidad", "unità"})
_HEADER_DEPTH = 50  # rows that are searched for a header whose ratios are on another sheet


@dataclass
class Frame:
    """Columns are given by their header cells. A reader fills in `options` and `plans`."""

    sheet: Sheet
    header: Row
    ratios: Row
    name_column: int  # where the word `ratio` stands
    weights: Row | None = None
    above: list[Row] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)
    options: list[Cell] = field(default_factory=list)
    plans: list[Cell] = field(default_factory=list)

    def cell(self, row: Row, heading: Cell) -> Cell:
        """The cell where a row meets a heading's column."""
        return self.sheet.beside(row, heading.column)

    def name(self, row: Row) -> Cell:
        """The row's name."""
        return self.sheet.beside(row, self.name_column)

    def heading(self, *words: str) -> Cell | None:
        """The first column that is headed by one of the words, and is no option."""
        named = (cell for word in words for cell in self.header.values() if cell.word == word)
        return next((c for c in named if not is_ratio(self.cell(self.ratios, c))), None)

    def entries(self, heading: Cell, rows: list[Row]) -> list[Cell]:
        """The column's cells that are not empty."""
        return [row[heading.column] for row in rows if heading.column in row]

    def under_ratios(self, row: Row) -> list[Cell]:
        """The row's entries for options. It serves before `options` is filled in."""
        return [row[at] for at, stated in self.ratios.items() if at in row and is_ratio(stated)]

    def is_marked(self, row: Row) -> bool:
        """Whether the `special` column says in words that this row is a class."""
        special = self.heading(SPECIAL)
        mark = self.cell(row, special).word if special else ""
        return mark.isalpha() and mark in YES | NO


def find_frame(sheets: list[Sheet], notify: Notify) -> Frame:
    """From the one sheet that has a row named `ratio`, or whose ratios are on a sheet apart."""
    labelled = [(sheet, at) for sheet in sheets if (at := sheet.row_with(RATIO)) is not None]
    # A cover sheet may use the word `ratio` without being a table.
    tables = [
        (s, at) for s, at in labelled if any(c.text[:1].isdigit() for c in s.rows[at].values())
    ]
    tables = [(s, at) for s, at in tables if len(sheets) == 1 or not ratio_sheet.is_across(s, at)]
    if len(tables) > 1:
        one, other = (quoted(sheet.name) for sheet, _ in tables[:2])
        raise InputError(
            f"the sheets {one} and {other} both hold an order table. Delete or hide one."
        )
    frame = None if tables else _with_ratios_apart(sheets, labelled)
    frame = frame or (_with_ratio_row(*(tables or labelled)[0]) if labelled else _of_paint(sheets))
    frame.body = [row for row in frame.body if any(c.text.strip("-–") for c in row.values())]
    _clear_placeholders(frame)
    _take_weights(frame, notify)
    _take_second_header(frame, notify)
    _clear_crosses(frame)
    frame.sheet.note_hidden(frame.body, notify)
    return frame


def _with_ratio_row(sheet: Sheet, ratio_row: int) -> Frame:
    label = find(sheet.rows[ratio_row], RATIO)
    assert label
    header_row = _header_row(sheet, label)
    frame = Frame(sheet, sheet.rows[header_row], sheet.rows[ratio_row], label.column)
    frame.above = [row for at, row in sheet.rows.items() if at < header_row]
    frame.body = [row for at, row in sheet.rows.items() if at > header_row and at != ratio_row]
    return frame


def _of_paint(sheets: list[Sheet]) -> Frame:
    """A paint shop's table has no ratios. Its header names the colours, and the cars or classes."""
    for sheet in sheets:
        for at, row in list(sheet.rows.items())[:_HEADER_DEPTH]:
            words = {cell.word for cell in row.values()}
            if not (
                words.isdisjoint(COLOUR_HEADINGS) or words.isdisjoint((CLASS, *VEHICLE_HEADINGS))
            ):
                frame = _joined(sheet, at, {})
                frame.name_column = (frame.heading(*VEHICLE_HEADINGS, CLASS) or first(row)).column
                return frame
    raise InputError(NO_TABLE)


def _header_row(sheet: Sheet, label: Cell) -> int:
    """Of the rows above the ratios, the one that starts with `class`, or else the wordiest."""

    def likelihood(at: int) -> tuple[bool, int, int]:
        row = sheet.rows[at]
        words = {c.word for c in row.values() if not looks_numeric(c)} - PLAIN_YES - PLAIN_NO
        starts_with_class = sheet.beside(row, label.column).word == CLASS and len(row) > 1
        return starts_with_class, len(words - _UNITS), at

    above = [at for at in sheet.rows if at < label.row]
    if not above:
        raise label.error(
            "there is no header above this row. Add one that names the options and plans."
        )
    return max(above, key=likelihood)


def _with_ratios_apart(sheets: list[Sheet], labelled: list[tuple[Sheet, int]]) -> Frame | None:
    """The table is the one whose header names most of the options that another sheet lists."""
    for source, at in labelled:
        listed = ratio_sheet.read(source, at)
        found = [
            (len(listed.keys() & {cell.word for cell in row.values()}), -number, place)
            for place, sheet in enumerate(sheets)
            for number, row in list(sheet.rows.items())[:_HEADER_DEPTH]
            if sheet is not source
        ]
        matches, number, place = max(found, default=(0, 0, 0))
        if matches:
            return _joined(sheets[place], -number, listed)
    return None


def _joined(sheet: Sheet, header_row: int, listed: dict[str, ratio_sheet.Entry]) -> Frame:
    header = sheet.rows[header_row]
    columns = {cell.word: column for column, cell in header.items()}
    for word, (name, *_) in listed.items():
        if word not in columns:
            raise name.error(
                f"sheet {quoted(sheet.name)} has no column {quoted(name.text)}. Spell both alike."
            )
    ratios = {columns[word]: ratio for word, (_, ratio, _) in listed.items()}
    weights = {columns[word]: weight for word, (_, _, weight) in listed.items() if weight}
    others = [column for column in header if column not in ratios]
    frame = Frame(
        sheet, header, ratios, columns.get(CLASS, min(others, default=0)), weights or None
    )
    frame.above = [row for at, row in sheet.rows.items() if at < header_row]
    frame.body = [row for at, row in sheet.rows.items() if at > header_row]
    return frame


def _take_weights(frame: Frame, notify: Notify) -> None:
    body = []
    for row in frame.body:
        name = row.get(frame.name_column) or first(row)
        is_weights = name.word == WEIGHT
        if not is_weights and WEIGHTS.fullmatch(name.word):
            is_weights = _holds_weights(frame, row)
            notify(f"Read {name.place} as {'the weights' if is_weights else 'cars, not weights'}.")
        if is_weights and frame.weights is None:
            frame.weights = row
        elif is_weights or name.word == RATIO:
            raise name.error(f"this is a second {quoted(name.word)} row. Keep one.")
        else:
            body.append(row)
    frame.body = body


def _holds_weights(frame: Frame, row: Row) -> bool:
    """A class may be called Peso too. Weights are numbers, and some stand under options."""
    entries = frame.under_ratios(row)
    return bool(entries) and all(map(looks_numeric, entries)) and not frame.is_marked(row)


def _take_second_header(frame: Frame, notify: Notify) -> None:
    """A row of words under the header gives units, or names the columns under a merged heading."""
    if not frame.body:
        return
    row, header = frame.body[0], frame.header
    has_entries = any(looks_numeric(cell) or cell.word in YES for cell in row.values())
    # A car whose identifier is missing has words too, but none under an option or a plan.
    is_telling = any(
        cell.word not in NO
        and (column in frame.ratios or all(map(looks_numeric, frame.entries(cell, frame.body[1:]))))
        for column, cell in row.items()
    )
    if has_entries or len(row) < 2 or frame.name(row).word not in _UNITS or not is_telling:
        return
    del frame.body[0]
    # A merged heading stands over its first column alone.
    named = {
        c: cell
        for c, cell in row.items()
        if c not in header or (c + 1 in row and c + 1 not in header)
    }
    if named.keys() - header.keys():
        frame.header = dict(sorted((header | named).items()))
    else:
        notify(f"Left out the row of units at {first(row).place}.")


def _clear_placeholders(frame: Frame) -> None:
    """A class has no vehicle, and people put a dash for that."""
    if frame.heading(CLASS) and (vehicle := frame.heading(*VEHICLE_HEADINGS)):
        for row in frame.body:
            if frame.cell(row, vehicle).text in DASHES:
                del row[vehicle.column]


def _clear_crosses(frame: Frame) -> None:
    flags = [(row, c) for row in frame.body for c in frame.ratios if c in row]
    if any(row[column].word in TICKS for row, column in flags):
        for row, column in flags:
            if row[column].word in CROSSES:
                row[column] = row[column]._replace(text="no")
