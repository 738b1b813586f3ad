"""Drafts a plant file from an export. It only proposes, so it may guess."""

import json
import re
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from instances.errors import InputError, located
from instances.fields import is_printable
from instances.formats.files import Notify
from instances.formats.plant.conditions import CODE_BREAK
from instances.formats.plant.export import Table, read_sheets, table_under
from instances.formats.plant.plant_file import FORMAT, VERSION
from instances.formats.tables.cells import Row, looks_numeric
from instances.formats.tables.values import as_written

_HEADER_DEPTH, _MOST_VALUES, _WIDTH = 50, 40, 96
_VEHICLE = re.compile(
    r"\b(vin|fin|id)\b|ident|order|vehicle|serial|chassis|auftrag|fahrzeug|commande|pedido|ordine"
)
_CLASS = re.compile(r"mod[eè]l|class|klasse|typ|baureihe|variant|body")
_COLOUR = re.compile(r"colou?r|paint|farb|lack|couleur|teinte|kleur|kolor|barva")
_TRIM = re.compile(r"interi|innen|trim|seat|roof|dach")
_CODES = re.compile(r"code|option|ausstattung|equip|feature")


class _Column(NamedTuple):
    heading: str
    counts: Counter[str]  # by value, or by code
    has_codes: bool


def draft(path: Path, notify: Notify) -> str:
    """The text of a plant file that reads this export as it stands."""
    with located(path):
        table = _table(path, notify)
        words = Counter(cell.word for cell in table.header.values())
        places = [at for at, cell in table.header.items() if words[cell.word] == 1]
        columns = [_column(table, at) for at in places if len(table.header[at].text) <= 200]
        vehicle = _vehicle(columns, table)
    cars = vehicle.counts.total()
    others = [each for each in columns if each is not vehicle]
    plain = [each for each in others if not each.has_codes]
    painted = [c for c in plain if c.counts.total() >= cars and not _TRIM.search(c.heading.lower())]
    label, colour = _headed(plain, _CLASS), _headed(painted, _COLOUR)
    codes = [_text(each.heading) for each in others if each.has_codes]
    lines = [
        f"# Drafted from {_text(path.name)}, which has {cars:,} cars. Make the rules your own.",
        f'format = "{FORMAT}"\nversion = {VERSION}\n\n[columns]',
        f"vehicle = {_text(vehicle.heading)}",
        f"class = {_text(label.heading)}" if label else '# class = "the column with the model"',
        f"colour = {_text(colour.heading)}" if colour else '# colour = "the column with the paint"',
        f"codes = [{', '.join(codes)}]  # columns whose cells hold several codes\n",
        *(line for each in others for line in _shares(each, cars)),
        _paint(colour) if colour else "",
        *_rules([each for each in others if each is not colour] or others, cars),
        _fleet([each for each in others if len(each.counts) < cars / 2 or each is colour]),
    ]
    return "\n".join(lines)


def _table(path: Path, notify: Notify) -> Table:
    """The header is the first row with the most distinct words."""

    def merit(row: Row) -> int:
        return len({cell.word for cell in row.values() if not looks_numeric(cell)})

    sheets, separator = read_sheets(path, merit, notify)
    if not (sheet := max(sheets, key=lambda each: len(each.rows), default=None)) or not sheet.rows:
        raise InputError("it holds no table. Export the day again.")
    return table_under(
        sheet, max(islice(sheet.rows.values(), _HEADER_DEPTH), key=merit), separator, notify
    )


def _column(table: Table, at: int) -> _Column:
    heading = table.header[at]
    texts = [
        as_written(row[at])
        for row in table.rows
        if (at in row and len(row) > 1) or len(table.header) == 1
    ]
    parts = [list(dict.fromkeys(filter(None, CODE_BREAK.split(text)))) for text in texts]
    codes = Counter(code for each in parts for code in each)
    # Codes combine freely, unlike the words of 'Deep Blue', and they are no decimals.
    recur = len(set(texts)) > len(codes) and not all(
        looks_numeric(row[at]) for row in table.rows if at in row
    )
    has_codes = any(each[1:] for each in parts) and (recur or bool(_CODES.search(heading.word)))
    has_codes &= not (_COLOUR.search(heading.word) or _CLASS.match(heading.word))
    return _Column(heading.text, codes if has_codes else Counter(texts), has_codes)


def _vehicle(columns: list[_Column], table: Table) -> _Column:
    most = max((each.counts.total() for each in columns if not each.has_codes), default=0)
    unique = [
        c for c in columns if not c.has_codes and len(c.counts) == c.counts.total() > most / 2
    ]
    if not unique:
        raise InputError(
            "no column has another entry in each row, so none can be the cars' identifier. "
            "Export one row per car, with its order number."
            if table.rows
            else "there are no cars under the header. Export the day again."
        )
    unique.sort(key=lambda each: -sum(map(len, each.counts)))  # a running number is short
    return _headed(unique, _VEHICLE) or unique[0]


def _headed(columns: list[_Column], pattern: re.Pattern[str]) -> _Column | None:
    return next((each for each in columns if pattern.search(each.heading.casefold())), None)


def _text(value: str) -> str:
    """A TOML string. It is safe in a comment too."""
    escaped = json.dumps(value, ensure_ascii=False)
    return "".join(each if is_printable(each) else f"\\u{ord(each):04x}" for each in escaped)


def _shares(column: _Column, cars: int) -> list[str]:
    if len(column.counts) > max(_MOST_VALUES, cars / 2) and not column.has_codes:
        return [f"# {_text(column.heading)}: {len(column.counts):,} different values"]
    shares = [f"{_text(v)} {n / cars:.0%}" for v, n in column.counts.most_common(_MOST_VALUES)]
    if more := len(column.counts) - len(shares):
        shares.append(f"and {more:,} more")
    lines = [f"# {_text(column.heading)}:"]
    for at, share in enumerate(shares, start=1):
        if len(lines[-1]) + len(share) > _WIDTH:
            lines.append("#    ")
        lines[-1] += f" {share}," if at < len(shares) else f" {share}"
    return lines


def _paint(colour: _Column) -> str:
    common = [_text(value) for value, _ in colour.counts.most_common(2)]
    change = f"from = {common[-1]}, to = {common[0]}"
    return f"""
[paint]
weight = 1  # for each change of colour
# batch_limit = 12  # hard: the most cars of one colour in a row
# batch_minimum = 4  # a shorter batch costs short_weight for each car that it lacks
# changeovers = [{{ {change}, weight = 3 }}]  # or forbidden = true"""


def _rules(columns: list[_Column], cars: int) -> list[str]:
    """One of each kind, on values that a fair share of the cars has. None of them is hard."""
    values = [
        (
            rank,
            abs(n / cars - 0.2),
            f"{c.heading[:60]} {v[:60]}",
            f"{{ {_text(c.heading)} = {_text(v)} }}",
            n / cars,
        )
        for c in columns
        for rank, (v, n) in enumerate(
            sorted(c.counts.items(), key=lambda item: abs(item[1] / cars - 0.2))[:6]
        )
        if v.isprintable()
    ]
    values.sort()
    lines = [
        "\n# Examples. Each rule has a weight, or hard = true. `unless` exempts cars. A list of",
        "# values means any of them, and so does a list of { } tables.",
    ]
    for at in range(6 if values else 0):
        *_, name, when, share = values[at % len(values)]
        key, value, meaning = [
            (
                "at_most",
                f'"{min(int(share * 5) + 1, 5)} in 5"',
                "so many such cars in any five in a row",
            ),
            (
                "gap",
                max(1, min(int(0.8 / share) - 1, 9)),
                "at least so many other cars between two",
            ),
            ("run", int(share / max(1 - share, 0.1)) + 2, "at most so many in a row"),
            ("at_least", f'"1 in {min(int(1.5 / share) + 1, 30)}"', "so many in any such stretch"),
            ("spread", 20, "any 20 cars in a row hold their share"),
            ("positions", f"[1, {max(1, cars // 2)}]", "always hard"),
        ][at]
        rule = [
            "[[rules]]",
            f"name = {_text(f'{name} ({key})')}",
            f"when = {when}",
            f"{key} = {value}  # {meaning}",
        ]
        lines += (
            ["", *(f"# {line}" for line in rule)]
            if key == "positions"
            else ["", *rule, "weight = 1"]
        )
    return lines


def _fleet(columns: list[_Column]) -> str:
    usual = (
        f"{_text(c.heading)} = {_text(c.counts.most_common(1)[0][0])}" for c in columns if c.counts
    )
    car = f"# car = {{ {', '.join(usual)} }}"
    return f"""
# Fleet cars whose mix is not known yet get slots in the line.
# [fleet]
# slots = 6
#
# [[fleet.classes]]
# name = "Patrol car"
# between = [1, 5]
{car}
#
# [[fleet.classes]]
# name = "Taxi"
# between = [1, 5]
{car}
"""
