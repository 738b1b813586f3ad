"""Which cars a rule is about."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from instances.plant.export.table import Table
from instances.plant.schema.plant_file import Plant, PlantRule
from instances.plant.schema.stated_values import CellTest, Condition
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.sheets.cells import Cell, Row, word_of
from rcsp_runtime.sheets.values import as_written, meanings, meanings_without_time, without_time

CODE_BREAK = re.compile(r"[\s,;|+]+")
_PADDED, _WHOLE_WITH_DECIMALS = re.compile(r"-?0[0-9]+"), re.compile(r"-?[0-9]+[.,]0+")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SCIENTIFIC = re.compile(r"-?[0-9](?:[.,][0-9]{1,20})?e[-+]?[0-9]{1,2}")
_TYPED, _SPELT = "typed", "spelt"


class RowIndex:
    """Rows, indexed by their values, so that a test takes time only for the cars that it finds.

    Text matches text. A number or a date also matches by its value, if one side holds it as such.
    """

    def __init__(self, plant: Plant, table: Table, rows: list[Row]) -> None:
        self._table, self.rows = table, rows
        self._codes = set(map(table.column, plant.columns.codes))
        self._indexes: dict[int, dict[Hashable, list[int]]] = {}

    def matching(self, rule: PlantRule) -> Ints:
        """[row] whether the rule is about it."""
        return self.meeting(rule.when) & ~self.meeting(rule.unless)

    def holding(self, heading: str, value: object) -> list[int]:
        """The places of the rows with this value, or this code, in the column."""
        if isinstance(value, CellTest):
            alike = self._alike(self._table.column(heading)).values()
            return [at for cell, places in alike if _passes(cell, value, heading) for at in places]
        index, word = self._index(self._table.column(heading)), word_of(str(value))
        keys: list[Hashable] = [word]
        if len(meant := meanings(word)) == 1:
            keys.append((_TYPED, *meant))
            if not isinstance(value, str):
                keys.append((_SPELT, *meant))
        elif any((_TYPED, each) in index for each in meant):
            raise InputError(
                f"{quoted(value)} could have the day or the month first. Write it as {meant[0]} "
                f"or {meant[1]}."
            )
        return [at for key in keys for at in index.get(key, ())]

    def values(self, heading: str) -> list[str]:
        """The column's distinct values, or codes."""
        column = self._table.column(heading)
        texts = {as_written(row[column]) for row in self.rows if column in row}
        return sorted({part for text in texts for part in self._parts(column, text)})

    def meeting(self, conditions: Iterable[Condition]) -> Ints:
        """[row] whether it meets any of the conditions."""
        met = np.zeros(len(self.rows), bool)
        for condition in conditions:
            passed = np.zeros(len(self.rows), np.int64)
            for heading, wanted in condition.items():
                passed[[at for value in wanted for at in self.holding(heading, value)]] += 1
            met |= passed == len(condition)
        return met

    def _index(self, column: int) -> dict[Hashable, list[int]]:
        if column not in self._indexes:
            index = self._indexes[column] = defaultdict(list)
            for (text, is_typed), (_, places) in self._alike(column).items():
                for key in self._keys(column, word_of(text), is_typed):
                    index[key] += places
        return self._indexes[column]

    def _alike(self, column: int) -> dict[tuple[str, bool], tuple[Cell | None, list[int]]]:
        """By what a cell holds: the first such cell, and the places of all the rows with one."""
        alike: dict[tuple[str, bool], tuple[Cell | None, list[int]]] = {}
        for at, row in enumerate(self.rows):
            cell = row.get(column)
            key = (as_written(cell), cell.is_typed) if cell else ("", False)
            alike.setdefault(key, (cell, []))[1].append(at)
        return alike

    def _keys(self, column: int, word: str, is_typed: bool) -> Iterator[Hashable]:
        yield from self._parts(column, word)
        if (day := without_time(word)) != word and meanings(day):  # a sheet may not show the time
            yield from self._keys(column, day, is_typed)
        is_typed = is_typed or bool(_WHOLE_WITH_DECIMALS.fullmatch(word))
        if (is_typed or not _PADDED.fullmatch(word)) and len(meant := meanings(word)) == 1:
            yield (_TYPED if is_typed else _SPELT), *meant

    def _parts(self, column: int, text: str) -> list[str]:
        return CODE_BREAK.split(text) if column in self._codes else [text]


def _passes(cell: Cell | None, test: CellTest, heading: str) -> bool:
    """An empty cell passes no test. One that cannot be compared is refused, lest a rule lapse."""
    if not cell or test.contains not in (word := word_of(as_written(cell))):
        return False
    if test.least is None and test.most is None:
        return True
    is_date = isinstance(test.most if test.least is None else test.least, date)
    meant: list[Any] = [m for m in meanings_without_time(word) if isinstance(m, date) == is_date]
    if not is_date and _SCIENTIFIC.fullmatch(word):
        meant = [Decimal(word.replace(",", "."))]
    if meant and not cell.is_typed and _THOUSANDS.fullmatch(word):
        meant.append(Decimal(re.sub("[.,]", "", word)))
    outcomes = {
        (test.least is None or test.least <= each) and (test.most is None or each <= test.most)
        for each in meant
    }
    if len(outcomes) == 1:
        return outcomes.pop()
    what = "date" if is_date else "number"
    cause = f"could mean {meant[0]} or {meant[1]}" if meant else f"is no {what}"
    where = "a fleet class's car" if cell.row < 0 else cell.place
    raise InputError(
        f"from and to compare {what}s, but {quoted(as_written(cell))} under {quoted(heading)}, in "
        f"{where}, {cause}. Write it like {'2031-03-28' if is_date else '3500'}."
    )
