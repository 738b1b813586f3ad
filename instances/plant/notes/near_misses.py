"""Cells that hold a rule's value but do not match it, such as V8/TB for the code V8."""

import re
from collections import defaultdict
from functools import cache

from instances.plant.export.table import Table
from instances.plant.schema.plant_file import Plant
from instances.plant.schema.stated_values import Condition
from instances.plant.translation.classes import Traits
from rcsp_runtime.errors import counted, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import NO, YES
from rcsp_runtime.sheets.cells import Cell, word_of
from rcsp_runtime.sheets.values import as_written, meanings_without_time

_WORD = re.compile(r"[^\W_]+")
_MOST_NOTES = 20


def note_near_misses(plant: Plant, table: Table, traits: Traits, notify: Notify) -> None:
    """One note for each value and column. Cars that meet the conditions anyway do not count."""
    finder, told = _Finder(plant, table, traits), set[tuple[str, int]]()
    for rule in plant.rules:
        for key, conditions in rule.conditions.items():
            is_met = traits.cars.meeting(conditions)
            for heading, value in _texts(conditions):
                for column, holders in finder.unmatched(heading, value).items():
                    cells = [cell for at, cell in holders if not is_met[at]]
                    if cells and (value, column) not in told and len(told) < _MOST_NOTES:
                        told.add((value, column))
                        place = f"rule {quoted(rule.name)}: {key}"
                        notify(f"In {place}: {finder.words(heading, value, cells)}")


def are_numbered_alike(one: str, other: str) -> bool:
    """Whether two headings are like 'Option 1' and 'Option 2'."""
    stems = {re.sub(r"[\W_0-9]+", "", word_of(each)) for each in (one, other)}
    return len(stems) == 1 and any(map(str.isdecimal, one + other))


def is_flag(value: str) -> bool:
    """Whether it says yes or no, and so means something else in each column."""
    return word_of(value) in YES | NO or (value.isdecimal() and len(value) == 1)


def _texts(conditions: tuple[Condition, ...]) -> list[tuple[str, str]]:
    return [
        (heading, str(value))
        for each in conditions
        for heading, wanted in each.items()
        for value in wanted
        if type(value) in (str, int) and _WORD.search(str(value))
    ]


class _Finder:
    def __init__(self, plant: Plant, table: Table, traits: Traits) -> None:
        self._table, self._cars = table, traits.cars
        self._codes = set(map(table.column, plant.columns.codes))
        self._vehicle = table.column(plant.columns.vehicle)
        # A value that the plant file names is one of its own, even if it holds another.
        self._named = {
            (table.column(heading), word_of(str(value)))
            for _, heading, wanted in plant.tests()
            for value in wanted
        }
        self._by_word = cache(self._index)

    def unmatched(self, heading: str, value: str) -> dict[int, list[tuple[int, Cell]]]:
        """By column: the rows that hold the value as a word of its own, each with its cell."""
        own, words = self._table.column(heading), _WORD.findall(word_of(value))
        matched, found = set(self._cars.holding(heading, value)), {}
        inside = re.compile(rf"(?<![^\W_]){re.escape(word_of(value))}(?![^\W_])")
        for column in self._columns_for(own, value):
            found[column] = [
                (at, cell)
                for text, holders in self._by_word(column).get(words[0], {}).items()
                if inside.search(text) and not self._is_another_value(column, own, text)
                for at, cell in holders
                if at not in matched
            ]
        return found

    def words(self, heading: str, value: str, cells: list[Cell]) -> str:
        """The note, with the way out."""
        cell, own = cells[0], self._table.column(heading)
        under = quoted(self._table.header[cell.column].text)
        where = f"in {cell.place}" if cell.row >= 0 else "in a fleet class"
        if cell.column != own:
            fix = f"The rule tests {quoted(heading)}. To test both, give it a list of two tables."
        elif own in self._codes:
            fix = f"Codes are parted by spaces or , ; | + alone. Write {_contains(value)} for it."
        else:
            fix = f"To match it, list {under} under columns.codes, or write {_contains(value)}."
        return (
            f"{quoted(value)} is in {counted(len(cells), 'cell')} under {under} without matching, "
            f"such as {quoted(as_written(cell))} {where}. {fix}"
        )

    def _columns_for(self, own: int, value: str) -> list[int]:
        """A code such as V8 means the same anywhere, but a word such as black does not."""
        header = self._table.header
        is_code = any(map(str.isdecimal, value)) and any(map(str.isalpha, value))

        def is_akin(column: int) -> bool:
            is_numbered = are_numbered_alike(header[own].text, header[column].text)
            return is_code or is_numbered or {own, column} <= self._codes

        others = [] if is_flag(value) else list(filter(is_akin, header))
        return [own, *(at for at in others if at not in (own, self._vehicle))]

    def _is_another_value(self, column: int, own: int, text: str) -> bool:
        """A number or a date is one value, whatever parts it has."""
        return column == own and ((own, text) in self._named or bool(meanings_without_time(text)))

    def _index(self, column: int) -> dict[str, dict[str, list[tuple[int, Cell]]]]:
        """By word, and by the text of a cell with that word: the rows."""
        by_text = defaultdict[str, list[tuple[int, Cell]]](list)
        for at, row in enumerate(self._cars.rows):
            if column in row:
                by_text[as_written(row[column])].append((at, row[column]))
        index = defaultdict[str, dict[str, list[tuple[int, Cell]]]](dict)
        for text, holders in by_text.items():
            for word in set(_WORD.findall(text := word_of(text))):
                index[word].setdefault(text, []).extend(holders)
        return index


def _contains(value: str) -> str:
    return f"{{ contains = {quoted(value)} }}"
