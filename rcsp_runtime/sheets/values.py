"""Numbers and dates, which spreadsheets store in one way and people spell in several."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal

from rcsp_runtime.sheets.cells import Cell, word_of

_NUMBER = re.compile(r"-?[0-9]{1,20}(?:[.,][0-9]{1,20})?")
_DATE = re.compile(r"([0-9]{1,4})([-./])([0-9]{1,2})\2([0-9]{1,4})(?:[ t]00:00(?::00)?)?")
_ZONE = "(?:z| ?[-+][0-9]{2}:?[0-9]{2})?"
_TIME = re.compile(rf"[ t][0-9]{{1,2}}:[0-9]{{2}}(?::[0-9]{{2}}(?:\.[0-9]+)?)?(?: ?[ap]m)?{_ZONE}$")


def as_written(cell: Cell) -> str:
    """Tidy, and with a number or date as a person would type it."""
    return cell.original if cell.is_typed and cell.original else cell.text


def is_same(cell: Cell, text: str) -> bool:
    """Whether the cell may be this text after a trip through a spreadsheet."""
    if text == (cell.original or cell.text):
        return True
    own, other = word_of(as_written(cell)), word_of(text)
    return own == other or not set(meanings(own)).isdisjoint(meanings(other))


def meanings(word: str) -> list[Decimal | date]:
    """The number or date that a text spells. With slashes, the day or the month may be first."""
    if _NUMBER.fullmatch(word):
        return [Decimal(word.replace(",", "."))]
    found: set[Decimal | date] = set()
    if match := _DATE.fullmatch(word):
        a, b, c = (int(match[at]) for at in (1, 3, 4))
        orders = []
        if len(match[1]) == 4:
            orders = [(a, b, c)]
        elif len(match[4]) == 4:  # with slashes, the month may come first
            orders = [(c, b, a), (c, a, b)] if match[2] == "/" else [(c, b, a)]
        for order in orders:
            with suppress(ValueError):
                found.add(date(*order))
    return sorted(found)


def meanings_without_time(word: str) -> list[Decimal | date]:
    """Returns the number or date that a text spells, whatever time of day follows it."""
    return meanings(without_time(word))


def without_time(word: str) -> str:
    """Returns the text without a time of day at its end."""
    return _TIME.sub("", word)
