"""The values that a plant file's keys take: conditions, names, ratios and ranges."""

import math
import re
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, NamedTuple

from pydantic import (
    AfterValidator,
    BeforeValidator,
    TypeAdapter,
)

from instances.model.fields import Count, Length, Many, Name
from rcsp_runtime.errors import InputError, quoted, suggestion
from rcsp_runtime.sheets.cells import Cell, ratio, word_of

_TEST_KEYS = ("from", "to", "contains")
_MOST_LANES = 20


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _as_text(value: object) -> object:
    """A column's values may be numbers, such as paint codes, and be written without quotes."""
    return str(value) if type(value) is int else value


def _plain(value: object) -> object:
    if not isinstance(value, str | int | float | date | time):
        raise ValueError(f"{quoted(value)} is no cell's value. Write text, a number or a date")
    return value


def known_code_page(name: str) -> str:
    """The name, if Python knows it."""
    try:
        b"a,b\n".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(
            f'{quoted(name)} is no known one. Write it like "gbk" or "cp1250"'
        ) from None
    return name


def _ratio(value: object) -> tuple[int, int]:
    try:
        return ratio(Cell(str(value).strip(), 0, 0))
    except InputError:
        raise ValueError(f'{quoted(value)} is no ratio. Write it like "2 in 5"') from None


def _span(value: object) -> object:
    if not (isinstance(value, list) and len(value) == 2):
        raise ValueError(f"{quoted(value)} is no range. Write two numbers, like [1, 80]")
    return value


def _rising(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError(f"{span[0]} is above {span[1]}. Write the lower number first")
    return span


class CellTest(NamedTuple):
    """What may stand for a value: limits that include their ends, or a part of the text."""

    least: Decimal | date | None
    most: Decimal | date | None
    contains: str


def _value_or_test(value: object) -> object:
    if not isinstance(value, dict):
        return _plain(value)
    if unknown := [key for key in value if key not in _TEST_KEYS]:
        raise ValueError(f"unknown key {quoted(unknown[0])}. {suggestion(unknown[0], _TEST_KEYS)}")
    least, most = (_limit(key, value[key]) if key in value else None for key in ("from", "to"))
    contains = word_of(str(_plain(value.get("contains", ""))))
    if least is None and most is None and not contains:
        raise ValueError("this tests nothing. Give it from, to or contains")
    if least is not None and most is not None:
        if type(least) is not type(most):
            raise ValueError("from and to must both be numbers, or both dates. Correct either")
        if least > most:  # type: ignore[operator]
            raise ValueError(f"from, {least}, is above to, {most}. Swap the two")
    return CellTest(least, most, contains)


def _limit(key: str, value: object) -> Decimal | date:
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return Decimal(str(value))
    if type(value) is date:
        return value
    raise ValueError(
        f"{key}: {quoted(value)} is no number or date. Write it without quotes, like 3500 or "
        "2031-03-28"
    )


Value = Annotated[Any, AfterValidator(_plain)]
_Wanted = Annotated[Any, AfterValidator(_value_or_test)]
Condition = dict[Name, Annotated[Many[_Wanted], BeforeValidator(_as_list)]]  # all of it must hold
Conditions = Annotated[Many[Condition], BeforeValidator(_as_list)]  # any of them
Names = Annotated[Many[Name], BeforeValidator(_as_list)]
CellText = Annotated[Name, BeforeValidator(_as_text)]
CellTexts = Annotated[Many[CellText], BeforeValidator(_as_list)]
Ratio = Annotated[tuple[Count, Length], BeforeValidator(_ratio)]
Between = Annotated[tuple[Count, Count], BeforeValidator(_span), AfterValidator(_rising)]


class Percent(NamedTuple):
    """A share of the day's such cars."""

    share: Fraction  # from 0 to 1


def _run(value: object) -> object:
    stated: Any = TypeAdapter(Between if isinstance(value, list) else Count).validate_python(value)
    if isinstance(stated, tuple) and not stated[0]:
        raise ValueError("a batch has at least one car. Write 1 or more")
    return stated


def _total(value: object) -> object:
    if not isinstance(value, str):
        return TypeAdapter(Between).validate_python(value)
    match = re.fullmatch(r"\s*([0-9]{1,3}(?:[.,][0-9]{1,6})?)\s*%\s*", value)
    if not match or (share := Fraction(match[1].replace(",", ".")) / 100) > 1:
        raise ValueError(f'{quoted(value)} is no range or share. Write it like [0, 35] or "50%"')
    return Percent(share)


def _lane(value: object) -> tuple[int, int]:
    with suppress(InputError):
        own, lanes = ratio(Cell(str(value).strip(), 0, 0))
        if 1 <= own <= lanes <= _MOST_LANES:
            return own, lanes
    raise ValueError(f'{quoted(value)} is no lane. Write it like "1 of 2", of up to {_MOST_LANES}')


Run = Annotated[Any, AfterValidator(_run)]  # the most, or the least and the most
Total = Annotated[Any, AfterValidator(_total)]  # the least and the most, or a `Percent`
Lane = Annotated[Any, AfterValidator(_lane)]
