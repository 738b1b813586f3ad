"""Which cars a rule is about."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from instances.errors import InputError, quoted
from instances.formats.plant.export import Table
from instances.formats.plant.plant_file import Condition, Plant, PlantRule
from instances.formats.tables.cells import Row, word_of
from instances.formats.tables.values import as_written, meanings
from rcsp_runtime.arrays import Ints

CODE_BREAK = re.compile(r"[\s,;|+]+")
_PADDED, _WHOLE_WITH_DECIMALS = re.compile(r"-?0[0-9]+"), re.compile(r"-?[0-9]+[.,]0+")
_TYPED, _SPELT = "typed", "spelt"


class RowIndex:
    """Rows, indexed by their values, so that a test takes time only for the cars that it finds.

    Text matches text. A number or a date also matches by its value, if one side holds it as such.
    """

    def __init__(self, plant: Plant, table: Table, rows: list[Row]) -> None:
        self._table, self._rows = table, rows
        self._codes = set(map(table.column, plant.columns.codes))
        self._indexes: dict[int, dict[Hashable, list[int]]] = {}

    def matching(self, rule: PlantRule) -> Ints:
        """[row] whether the rule is about it."""
        return self.meeting(rule.when) & ~self.meeting(rule.unless)

    def holding(self, heading: str, value: object) -> list[int]:
        """The places of the rows with this value, or this code, in the column."""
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
        texts = {as_written(row[column]) for row in self._rows if column in row}
        return sorted({part for text in texts for part in self._parts(column, text)})

    def meeting(self, conditions: Iterable[Condition]) -> Ints:
        """[row] whether it meets any of the conditions."""
        met = np.zeros(len(self._rows), bool)
        for condition in conditions:
            passed = np.zeros(len(self._rows), np.int64)
            for heading, wanted in condition.items():
                passed[[at for value in wanted for at in self.holding(heading, value)]] += 1
            met |= passed == len(condition)
        return met

    def _index(self, column: int) -> dict[Hashable, list[int]]:
        if column not in self._indexes:
            alike: dict[tuple[str, bool], list[int]] = defaultdict(list)
            for at, row in enumerate(self._rows):
                cell = row.get(column)
                alike[(as_written(cell), cell.is_typed) if cell else ("", False)].append(at)
            index = self._indexes[column] = defaultdict(list)
            for (text, is_typed), places in alike.items():
                for key in self._keys(column, word_of(text), is_typed):
                    index[key] += places
        return self._indexes[column]

    def _keys(self, column: int, word: str, is_typed: bool) -> Iterator[Hashable]:
        yield from self._parts(column, word)
        is_typed = is_typed or bool(_WHOLE_WITH_DECIMALS.fullmatch(word))
        if (is_typed or not _PADDED.fullmatch(word)) and len(meant := meanings(word)) == 1:
            yield (_TYPED if is_typed else _SPELT), *meant

    def _parts(self, column: int, text: str) -> list[str]:
        return CODE_BREAK.split(text) if column in self._codes else [text]
