"""Which step each rule takes, what each car shows it, and the patterns that come of that."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from instances import limits
from instances.model.records import StatedTerm
from instances.model.steps import Step, tabulated
from instances.plant.export.table import Table
from instances.plant.schema.plant_file import ColumnSetup, Plant, PlantPaint, PlantRule
from instances.plant.translation import steps
from instances.plant.translation.conditions import RowIndex
from instances.plant.translation.ratios import stretches_of, term_of
from instances.plant.translation.setups import ColumnValues, barred_before
from rcsp_runtime.errors import InputError, counted, located, quoted, suggestion
from rcsp_runtime.sheets.cells import Row, at_most, word_of
from rcsp_runtime.sheets.values import as_written

_USUAL_MEMORY = 10  # cars, of a step whose memory is not known


class Walked(NamedTuple):
    """One step function, and all that it takes to make its patterns."""

    name: str
    words: str
    counts: str  # what its cost is a number of
    step: Step
    shows: Sequence[Hashable]  # [row]
    memory: int  # about how many built cars its state depends on
    fields: dict[str, Any]  # its weight, rank and hardness
    place: str  # where it is stated
    rule: PlantRule | None = None

    def patterns(
        self, row_of: Mapping[str, int], first_built: int, cars: int
    ) -> Iterator[tuple[StatedTerm, dict[str, Any]]]:
        """One for each stretch, which begins without built cars. `row_of` is by class."""
        stretches = stretches_of(self.rule, cars) if self.rule and self.rule.within else [None]
        shows = {name: self.shows[at] for name, at in row_of.items()}
        with located(self.place):
            tables = tabulated(
                self.step, shows, self.shows[first_built:] if None in stretches else ()
            )
        for stretch in stretches:
            name, words = self.name, self.words
            if stretch:
                name += f" from {stretch[0]} to {stretch[1]}" * (len(stretches) > 1)
                words += f" within {stretch[0]} to {stretch[1]}"
            parts: dict[str, Any] = {"pattern": name, "counts": f"{self.counts} in {name}"}
            if self.rule:
                term = term_of(self.rule, name, words, **parts)
            else:
                term = StatedTerm(name=name, words=words, pattern=name, counts=self.counts)
            yield term, {"name": name, "within": stretch, **tables, **self.fields}


def in_lanes(values: ColumnValues, plant: Plant) -> Walked:
    """A setup whose lines take the cars in turn."""
    stated, setup = values.setup.stated, values.setup
    own = {(word_of(each.from_), word_of(each.to)): each.weight for each in stated.changeovers}
    count, unit = stated.lanes or 1, math.gcd(stated.weight, *own.values())

    def price(last: str, value: str) -> int:
        return own.get((word_of(last), word_of(value)), stated.weight) // max(unit, 1)

    changes = f"{setup.name or 'colour'} changes"
    is_plain = set(own.values()) <= {stated.weight}
    return Walked(
        name=changes,
        words=f"in {counted(count, 'lane')}",
        counts=f"{'' if is_plain else 'weighted '}{changes} in {counted(count, 'lane')}",
        step=steps.lanes(count, price, stated.weight // max(unit, 1)),
        shows=values.values,
        memory=count,
        fields={"weight": unit, "rank": stated.rank},
        place=f"{plant.file_of()}: {setup.place}: lanes",
    )


class RuleSteps:
    """A rule's limits that are patterns. The rows are those of `cars`."""

    def __init__(self, rule: PlantRule, plant: Plant, table: Table, cars: RowIndex) -> None:
        self._rule, self._plant, self._table, self._cars = rule, plant, table, cars
        self._is_such: list[bool] = cars.matching(rule).tolist()

    def __iter__(self) -> Iterator[Walked]:
        rule = self._rule
        for key in rule.patterns:
            place = f"{self._plant.file_of(rule.name)}: rule {quoted(rule.name)}: {key}"
            is_hard = not rule.is_soft if key in ("before", "neighbours") else rule.hard
            with located(place):
                words, counts, step, shows, memory = getattr(self, f"_{key}")()
            fields = {"weight": rule.weight, "rank": rule.rank, "hard": is_hard}
            yield Walked(
                rule.name_for(key), words, counts, step, shows, memory, fields, place, rule
            )

    def _batches(self) -> tuple[str, str, Step, list[Any], int]:
        rule, gap = self._rule, self._rule.batch_gap or 0
        least, most = rule.run if isinstance(rule.run, tuple) else (1, rule.run)
        values = ["such"] * len(self._is_such)
        if rule.each:
            is_colour = list(map(word_of, self._plant.paint_columns)) == [word_of(rule.each)]
            groups = self._plant.paint if is_colour and self._plant.paint else PlantPaint()
            setup = ColumnSetup(rule.each, (rule.each,), groups)
            values = ColumnValues(setup, self._table, self._cars.rows).values
        size = (
            f"{least} to {most}"
            if 1 < least < (most or 0)
            else most
            if least > 1
            else f"up to {most}"
        )
        words = [f"batches{f' of {size}' if most else ''}{f' by {rule.each}' if rule.each else ''}"]
        words += [f"{counted(gap, 'car')} apart"] * bool(gap)
        shows = [
            value if is_such else None for value, is_such in zip(values, self._is_such, strict=True)
        ]
        step = steps.batches(least, most, gap)
        return ", ".join(words), "cars amiss", step, shows, max(most or least, gap)

    def _work(self) -> tuple[str, str, Step, list[Any], int]:
        rule, clock = self._rule, self._plant.clock
        assert rule.work and rule.length
        if not clock or clock.takt % 1:
            raise InputError("it needs a takt in whole seconds. State one under [clock].")
        column = self._table.column(rule.work)
        rows = zip(self._cars.rows, self._is_such, strict=True)
        shows = [self._seconds(row, column) if is_such else 0 for row, is_such in rows]
        words = f"{rule.work} in a station of {counted(rule.length, 'second')}"
        return (
            words,
            "seconds over",
            steps.station(int(clock.takt), rule.length),
            shows,
            _USUAL_MEMORY,
        )

    def _seconds(self, row: Row, column: int) -> int:
        cell, heading = self._table.sheet.beside(row, column), self._table.header[column].text
        if cell.row < 0 and not cell.text.isdecimal():
            raise InputError(f"a fleet car has no whole seconds under {quoted(heading)}. Add them.")
        with located(self._table.file):
            if not cell.text:
                raise cell.error(f"this car has no {quoted(heading)}. Write its seconds, or 0.")
            return at_most(limits.WEIGHT, cell)

    def _before(self) -> tuple[str, str, Step, list[Any], int]:
        follows = zip(self._is_such, self._cars.meeting(self._rule.before).tolist(), strict=True)
        shows = [steps.FIRST if such else steps.THEN if then else None for such, then in follows]
        return "before other cars", "cars too late", steps.order, shows, 0

    def _neighbours(self) -> tuple[str, str, Step, list[Any], int]:
        shows = list(
            zip(self._is_such, barred_before(self._rule, self._cars).tolist(), strict=True)
        )
        return "which car should go directly before", "wrong neighbours", steps.neighbours, shows, 1

    def _pattern(self) -> tuple[str, str, Step, list[Any], int]:
        name, headings, own = self._rule.pattern or "", self._rule.columns, self._plant.own_steps
        if own is None:
            raise InputError(
                f"{quoted(name)} is a function of yours. Add --patterns with its file."
            )
        if not callable(function := own.get(name)):
            functions = [key for key, each in own.items() if callable(each) and key[0] != "_"]
            raise InputError(
                f"--patterns has no function {quoted(name)}. {suggestion(name, functions)}"
            )
        columns = list(map(self._table.column, headings))
        shows = [
            tuple(as_written(row[at]) if at in row else "" for at in columns)
            for row in self._cars.rows
        ]

        def step(state: Any, cells: tuple[str, ...]) -> Any:
            return function(state, dict(zip(headings, cells, strict=True)))

        return f"the function {name}", "of cost", step, shows, _USUAL_MEMORY
