"""What an export's columns seem to hold. It serves only a draft, so it may guess."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from instances.formats.strays import without_strays
from instances.plant.export.slips import require_cells_in_place
from instances.plant.export.table import Table, read_sheets, table_under
from instances.plant.notes.near_misses import are_numbered_alike, is_flag
from instances.plant.translation.conditions import CODE_BREAK
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, listed
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Cell, Row, first, looks_numeric
from rcsp_runtime.sheets.content import declared_code_page, is_text
from rcsp_runtime.sheets.values import as_written

CLASS = re.compile(r"mod[eè]l|class|klasse|typ|baureihe|variant|body|车型")
COLOUR = re.compile(r"colou?r|paint|farb|lack|couleur|teinte|kleur|kolor|barva|色")
DAY = re.compile(r"\b(day|date|tag|jour|fecha|dia)\b|datum|termin|日期")
_VEHICLE = re.compile(
    r"\b(vin|fin|id|no|nr)\b|ident|order|vehicle|serial|chassis|auftrag|fahrzeug|commande|pedido"
    r"|ordine|订单号"
)
_QUANTITY = re.compile(
    r"\b(qty|qté|count|cars|units|pcs|pieces|amount|demand|volume|stk|aantal|antal)\b"
    r"|quantit|cantidad|anzahl|menge|stück|ilość|počet|množství|数量|台数"
)
_CODES = re.compile(r"code|option|ausstattung|equip|feature")
_DECIMALS = re.compile(r"-?[0-9]+[.,][0-9]+")
_NAMING_THE_CODE_PAGE = ", or name its code page, as in --encoding cp1250 or --encoding gbk"
_HEADER_DEPTH, _LONGEST_HEADING, _LONGEST_CODE, _MOST_IN_ORDER = 50, 200, 4, 999
_RARE = 20  # one in so many


class Column(NamedTuple):
    """One column, or several that hold the same codes."""

    heading: str
    counts: Counter[str]  # by value, or by code
    has_codes: bool
    entries: dict[tuple[int, str], int]  # the cars, by row and by value or code
    twins: tuple[str, ...] = ()  # the headings of the others

    @property
    def headings(self) -> tuple[str, ...]:
        """The headings that it stands for, with its own first."""
        return self.heading, *self.twins


class Survey(NamedTuple):
    """The counts of the `others` are of cars, not of rows."""

    vehicle: Column
    quantity: Column | None
    others: list[Column]
    cars: int
    needs_encoding: bool  # whether the file is in a code page, and does not say which


def survey(path: Path, code_page: str | None, notify: Notify) -> Survey:
    """The identifiers are found first, as they show which rows are cars."""
    content = files.read_bytes(path)
    table = _table(content, code_page, notify)
    words = Counter(cell.word for cell in table.header.values())
    places = [
        at
        for at, cell in table.header.items()
        if words[cell.word] == 1 and len(cell.text) <= _LONGEST_HEADING
    ]
    columns = [_column(table, at) for at in places]
    vehicle = table.column(_vehicle(columns, _quantity(columns), table).heading)
    rows = without_strays(table.header, table.rows, vehicle, notify)
    table = replace(table, rows=[row for row in rows if vehicle in row])
    require_cells_in_place(table.sheet, table.header, table.rows, places, notify)
    quantity = _quantity([_column(table, at) for at in places])
    sizes = table.column(quantity.heading) if quantity else None
    cars = sum(int(n) * times for n, times in quantity.counts.items()) if quantity else 0
    others = [_column(table, at, sizes) for at in places if at not in (vehicle, sizes)]
    return Survey(
        _column(table, vehicle),
        quantity,
        _with_twins_joined(others),
        max(cars if quantity else len(table.rows), 1),
        is_text(content) and files.is_in_code_page(content) and not declared_code_page(content),
    )


def headed(columns: list[Column], pattern: re.Pattern[str]) -> Column | None:
    """The first whose heading has the pattern."""
    return next((each for each in columns if pattern.search(each.heading.casefold())), None)


def _table(content: bytes, code_page: str | None, notify: Notify) -> Table:
    """The header is the first row with the most distinct words."""

    def merit(row: Row) -> int:
        return len({cell.word for cell in row.values() if not looks_numeric(cell)})

    sheets = read_sheets(content, merit, notify, code_page, _NAMING_THE_CODE_PAGE)
    if not (sheet := max(sheets, key=lambda each: len(each.rows), default=None)) or not sheet.rows:
        raise InputError("it holds no table. Export the day again.")
    table = table_under(sheet, max(islice(sheet.rows.values(), _HEADER_DEPTH), key=merit), notify)
    if 2 * sum(_is_like_its_column(c, table.rows) for c in table.header.values()) > len(
        table.header
    ):
        cells = listed(cell.text for cell in table.header.values())
        raise InputError(
            f"it has no header, as row {first(table.header).row + 1} reads like a car: {cells}. "
            "Put a row with the columns' names above the cars."
        )
    return table


def _is_like_its_column(heading: Cell, rows: list[Row]) -> bool:
    """Whether it comes again under itself, or has the pattern of the numbers there."""
    under = [row[heading.column].word for row in rows if heading.column in row]
    pattern = re.sub("[0-9]", "9", heading.word)
    is_number = "9" in pattern and any(re.sub("[0-9]", "9", each) == pattern for each in under)
    return is_number or heading.word in under


def _column(table: Table, at: int, sizes: int | None = None) -> Column:
    """A row counts as often as the column `sizes` says."""
    rows = [row for row in table.rows if (at in row and len(row) > 1) or len(table.header) == 1]
    rows = [row for row in rows if at in row]
    has_codes, entries = _has_codes(table.header[at], [row[at] for row in rows]), {}
    for row in rows:
        cars = int(as_written(row[sizes])) if sizes is not None and sizes in row else 1
        text = as_written(row[at])
        for value in _codes(text) if has_codes else [text]:
            entries[row[at].row, value] = cars
    return Column(table.header[at].text, _counts(entries), has_codes, entries)


def _counts(entries: dict[tuple[int, str], int]) -> Counter[str]:
    counts = Counter[str]()
    for (_, value), cars in entries.items():
        counts[value] += cars
    return +counts


def _codes(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, CODE_BREAK.split(text))))


def _has_codes(heading: Cell, cells: list[Cell]) -> bool:
    """Codes combine freely, and look like codes. The words of 'Sport Line Plus' do neither."""
    texts = set(map(as_written, cells))
    lists = [_codes(text) for text in texts]
    codes = {code for each in lists for code in each}
    is_name = DAY.search(heading.word) or COLOUR.search(heading.word) or CLASS.match(heading.word)
    if is_name or not any(each[1:] for each in lists):
        return False
    is_headed = bool(_CODES.search(heading.word))
    recur = len(texts) > len(codes) and not all(map(looks_numeric, cells))
    if any(re.search("[,;|+]", text) for text in texts):
        pieces = (piece.strip() for text in texts for piece in re.split("[,;|+]", text))
        has_names = any(not all(map(_is_code, p.split())) for p in pieces if " " in p)
        return (recur or is_headed) and not has_names
    if 4 * sum(map(_is_code, codes)) >= 3 * len(codes):
        return recur or is_headed
    # Plain words are codes only if each of several also stands alone.
    alone = {each[0] for each in lists if len(each) == 1}
    return is_headed and any(each[1:] and alone.issuperset(each) for each in lists)


def _is_code(word: str) -> bool:
    return any(map(str.isdecimal, word)) or (word.isupper() and len(word) <= _LONGEST_CODE)


def _quantity(columns: list[Column]) -> Column | None:
    """By its heading. Or else a last column of small numbers, if no column tells rows apart."""
    numbers = [c for c in columns if c.counts and all(map(str.isdecimal, c.counts))]
    if named := headed(numbers, _QUANTITY):
        return named
    if not numbers or (last := numbers[-1]) is not columns[-1] or headed([last], _VEHICLE):
        return None
    sizes = list(map(int, last.counts))
    is_running = sorted(sizes) == list(range(min(sizes), min(sizes) + last.counts.total()))
    is_needed = not any(len(c.counts) == last.counts.total() for c in columns if c is not last)
    return last if is_needed and not is_running and max(sizes) <= _MOST_IN_ORDER else None


def _vehicle(columns: list[Column], quantity: Column | None, table: Table) -> Column:
    """With a quantity, rows may share an identifier."""
    plain = [each for each in columns if each is not quantity and not each.has_codes]
    plain = [each for each in plain if not _is_measured(each)]
    most = max((each.counts.total() for each in plain), default=0)
    unique = [each for each in plain if len(each.counts) == each.counts.total() > most / 2]
    if not unique and quantity:
        unique = [each for each in plain if each.counts.total() == most]
    if not unique:
        raise InputError(
            "no column has another entry in each row, so none can be the cars' identifier. "
            "Export one row per car or per order, with its number."
            if table.rows
            else "there are no cars under the header. Export the day again."
        )
    unique.sort(key=lambda each: -sum(map(len, each.counts)))  # a running number is short
    return headed(unique, _VEHICLE) or (quantity and headed(unique, CLASS)) or unique[0]


def _is_measured(column: Column) -> bool:
    """Whether it holds numbers with decimals, such as minutes."""
    decimals = [value for value in column.counts if _DECIMALS.fullmatch(value)]
    others = column.counts.keys() - decimals
    return bool(decimals) and all(map(str.isdecimal, others))


def _with_twins_joined(columns: list[Column]) -> list[Column]:
    """Columns such as 'Option 1' and 'Option 2', of which either may hold a car's code."""
    joined: list[Column] = []
    for column in columns:
        at = next((at for at, each in enumerate(joined) if _are_twins(each, column)), None)
        if at is None:
            joined.append(column)
        else:
            heading, _, has_codes, entries, twins = joined[at]
            has_codes, entries = has_codes or column.has_codes, entries | column.entries
            twins = (*twins, column.heading)
            joined[at] = Column(heading, _counts(entries), has_codes, entries, twins)
    return joined


def _are_twins(one: Column, other: Column) -> bool:
    """A car has a code once. Columns that often agree in a row mean different things by it."""
    twice = [row for row, value in one.entries.keys() & other.entries.keys() if not is_flag(value)]
    if COLOUR.search(one.heading.casefold()) or len(twice) > len(other.entries) // _RARE:
        return False
    shared = [value for value in one.counts.keys() & other.counts.keys() if not is_flag(value)]
    is_coded = any(_is_code(value) and not value.isdecimal() for value in shared)
    are_codes = all(_CODES.search(each.heading.casefold()) for each in (one, other))
    return bool(shared) and (
        are_numbered_alike(one.heading, other.heading) or (is_coded and are_codes)
    )
