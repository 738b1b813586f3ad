"""Each car's value in a setup, and the setup's fields as an instance holds them."""

from itertools import permutations, takewhile
from typing import Any

from instances import limits
from instances.plant.export.table import Table
from instances.plant.schema.plant_file import ColumnSetup, PlantRule
from instances.plant.translation.conditions import RowIndex
from rcsp_runtime.arrays import Ints
from rcsp_runtime.sheets.cells import Row, first, name_in, word_of
from rcsp_runtime.sheets.values import as_written

EMPTY = "(none)"  # the value of a car whose cells are empty


class ColumnValues:
    """A value is the cells of the setup's columns, each as its group, joined by slashes."""

    def __init__(self, setup: ColumnSetup, table: Table, rows: list[Row]) -> None:
        self.setup, self.name, groups = setup, setup.name, setup.stated.groups
        self._columns = [table.column(heading) for heading in setup.columns]
        self._group_of = {word_of(value): name for name in groups for value in groups[name]}
        self._spellings = {word_of(name): name for name in groups}
        self.values = [self._value(row) for row in rows]

    def group_of(self, value: str) -> str | None:
        """The other name under which a value counts, if there is one."""
        group = self._group_of.get(word_of(value))
        return None if group is None or word_of(group) == word_of(value) else group

    def fields(self) -> dict[str, Any]:
        """With the values spelt as the cars have them."""
        stated = self.setup.stated
        changeovers = [
            dict(each, from_=self._spelt(each.from_), to=self._spelt(each.to))
            for each in stated.changeovers
        ]
        batches = [dict(b, values=list(map(self._spelt, b.values))) for b in stated.batches]
        kept = {key: value for key, value in stated if key not in ("groups", "column", "lanes")}
        return kept | {"changeovers": changeovers, "batches": batches}

    def _value(self, row: Row) -> str:
        parts = [as_written(row[at]) if at in row else "" for at in self._columns]
        if not any(parts):
            return self._spelt(self._group_of.get(word_of(EMPTY), EMPTY))
        text = "/".join(self._group_of.get(word_of(part), part) for part in parts)
        cell = first({at: row[at] for at in self._columns if at in row})
        return self._spelt(name_in(cell._replace(text=text), self.setup.name or "colour"))

    def _spelt(self, value: str) -> str:
        """'White' and 'white' are one value, spelt as it first came."""
        return self._spellings.setdefault(word_of(value), value)


def ending(built: list[str]) -> dict[str, Any]:
    """The fields `previous` and `previous_run`, from the built cars' values, oldest first."""
    run = list(takewhile(lambda value: value == built[-1], reversed(built)))[: limits.CARS]
    return {"previous": next(iter(run), None), "previous_run": len(run)}


def barred_before(rule: PlantRule, rows: RowIndex) -> Ints:
    """[row] whether the car may not go directly before one of the rule's."""
    is_barred = rows.meeting(rule.not_preceded_by)
    return is_barred | ~rows.meeting(rule.preceded_by) if rule.preceded_by else is_barred


class Neighbours:
    """A rule on the car directly before each such car, as a setup that costs nothing.

    A car is such a car, or one that is barred from going before one, or both, or neither. No value
    with "such" may follow one with "barred". Two cars that are both would be a batch of two.
    """

    _VALUES = ("neither", "such", "barred", "such and barred")

    def __init__(self, rule: PlantRule, rows: RowIndex) -> None:
        self.name, sides = rule.name, rows.matching(rule) + 2 * barred_before(rule, rows)
        self.values = [self._VALUES[at] for at in sides]

    def fields(self) -> dict[str, Any]:
        """As the instance holds them."""
        pairs = permutations(self._VALUES, 2)
        bans = [(one, other) for one, other in pairs if "barred" in one and "such" in other]
        return {
            "name": self.name,
            "weight": 0,
            "changeovers": [{"from": one, "to": other, "forbidden": True} for one, other in bans],
            "batches": [{"values": ["such and barred"], "limit": 1}],
        }
