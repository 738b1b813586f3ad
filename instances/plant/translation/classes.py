"""What the rules make of each car, and the classes of equal cars."""

import hashlib
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np

from instances import limits
from instances.model.records import StatedTerm
from instances.model.rules.due_positions import within
from instances.plant.export.cars import Order
from instances.plant.export.table import Table
from instances.plant.schema.plant_file import Plant, PlantRule
from instances.plant.schema.shifts import Stretch
from instances.plant.translation.conditions import RowIndex
from instances.plant.translation.ratios import former_spreads, from_the_start, ratios, term_of
from instances.plant.translation.setups import ColumnValues, Neighbours, ending
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, listed, located, quoted
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import Row, word_of
from rcsp_runtime.sheets.values import as_written

_LONGEST_NAME = 80
_BATCH_KEYS = ("limit", "minimum")


class Traits:
    """The rows are today's orders, then the fleet's classes and its real cars, then the built."""

    def __init__(
        self,
        plant: Plant,
        table: Table,
        orders: list[Order],
        built: list[Row],
        real: Sequence[Row] = (),
    ) -> None:
        self._plant, self._table, self._orders, self.today = plant, table, orders, len(orders)
        fleet = [table.own_row(each.car) for each in plant.fleet.classes]
        self._rows = [each.row for each in orders] + fleet + [*real] + built
        sizes = np.array([len(each.vehicles) for each in orders])
        self.positions = int(sizes.sum()) + plant.fleet.cars
        self._row_of: dict[str, int] = {}  # by regular class
        self.first_built = len(self._rows) - len(built)
        self.cars = RowIndex(plant, table, self._rows)
        self.matches = np.zeros((len(self._rows), len(plant.rules)), bool)
        self.options: list[dict[str, Any]] = []
        self._sides: list[tuple[int, bool]] = []  # an option's rule, and whether it marks its cars
        self.former_spreads: dict[str, int] = {}
        found = []
        for at, rule in enumerate(plant.rules):
            with located(f"{plant.file_of(rule.name)}: rule {quoted(rule.name)}"):
                self.matches[:, at] = self.cars.matching(rule)
                regular = int(sizes @ self.matches[: self.today, at])
                declared = self.in_fleet(self.matches[:, at])[: len(fleet)]
                fewest, most = plant.fleet.range_of(declared.tolist())
                own = list(ratios(rule, (regular + fewest, regular + most), self.positions))
            if plant.fleet.cars:
                self.former_spreads |= former_spreads(rule, regular, int(sizes.sum()))
            for limit, options in own:
                found.append(limit)
                self.options += options
                self._sides += [(at, each["name"] == limit.most) for each in options]
        with located(plant.file_of()):
            what = "limits, each stretch and each side counting apart,"
            require_at_most(limits.OPTIONS, len(self.options), what)
        self._limits = found
        self.setups = [ColumnValues(each, table, self._rows) for each in plant.column_setups()]
        self.neighbours = [Neighbours(r, self.cars) for r in plant.rules if r.is_about_neighbours]
        self._all_setups: list[ColumnValues | Neighbours] = [*self.setups, *self.neighbours]
        # By a rule with `before`: [row] whether the car is one of those that must follow its cars.
        self.following = {
            rule.name: self.cars.meeting(rule.before) & ~self.matches[:, at]
            for at, rule in enumerate(plant.rules)
            if rule.before
        }

    def in_fleet(self, by_row: Ints) -> Ints:
        """The part that is about the fleet's classes."""
        return by_row[self.today : self.first_built]

    def regular_classes(self) -> list[dict[str, Any]]:
        """Returns the classes of today's orders. A class's name lasts from day to day."""
        groups = self._groups(self._plant.columns.label)
        if len(groups) > limits.CLASSES - len(self._plant.fleet.classes):
            groups = self._groups(None)  # the export's own column keeps the label
        require_at_most(limits.CLASSES, len(groups), "kinds of car, under these rules,")
        taken, classes = {each.name for each in self._plant.fleet.classes}, []
        for label, members in groups:
            at, vehicles = (
                members[0],
                [car for each in members for car in self._orders[each].vehicles],
            )
            rules = list(compress(self._plant.rules, self.matches[at].tolist()))
            name = _name(
                label, [*self._values(at), *(r.name for r in rules), *self._roles(at)], taken
            )
            self._row_of[name] = at
            classes.append(self._class(at, name, demand=len(vehicles), vehicles=vehicles))
            if due := [rule for rule in rules if rule.positions]:
                classes[-1] |= _span(due, vehicles, self.positions)
        return sorted(classes, key=lambda each: each["name"])

    def special_classes(self) -> list[dict[str, Any]]:
        """As the instance's field."""
        classes = []
        for at, each in enumerate(self._plant.fleet.classes, start=self.today):
            stated = {word_of(heading) for heading, value in each.car.items() if value != ""}
            for name, columns, _ in self._plant.column_setups():
                # A setup's cell may be stated as empty, but a colour may not.
                if not (set(map(word_of, each.car)) if name else stated) & {*map(word_of, columns)}:
                    raise InputError(
                        f"fleet class {quoted(each.name)}: car: it has no {quoted(columns[0])}. "
                        "Add it."
                    )
            least, most = each.between or (0, None)
            classes.append(self._class(at, each.name, special=True, least=least, most=most))
        return classes

    def real_classes(self) -> list[dict[str, Any]]:
        """One for each real fleet car, as yet without a name."""
        first = self.today + len(self._plant.fleet.classes)
        return [self._class(at, "", special=True) for at in range(first, self.first_built)]

    def precedences(self) -> list[dict[str, Any]]:
        """As the instance's field, once there are `regular_classes`."""
        rows = sorted(self._row_of.items())
        return [
            {
                "name": rule.name,
                "first": [name for name, at in rows if is_such[at]],
                "then": [name for name, at in rows if self.following[rule.name][at]],
            }
            for rule, is_such in zip(self._plant.rules, self.matches.T, strict=True)
            if rule.before
        ]

    def terms(self) -> list[StatedTerm]:
        """Returns the planner's name and words for each limit, once there are `regular_classes`."""
        terms = list(self._limits)
        for rule, is_such in zip(self._plant.rules, self.matches.T, strict=True):
            if rule.positions:
                first, last = _stretch(rule.positions, self.positions)
                classes = [name for name, at in sorted(self._row_of.items()) if is_such[at]]
                span = first, max(last, 0)
                name, words = rule.name_for("positions"), f"at positions {first} to {last}"
                terms.append(term_of(rule, name, words, classes=classes, positions=span))
            if rule.before:
                name = rule.name_for("before")
                terms.append(term_of(rule, name, "before other cars", precedence=rule.name))
            if rule.is_about_neighbours:
                words = "which car may go directly before"
                terms.append(term_of(rule, rule.name, words, setup=rule.name))
        return terms

    def last_built(self, cars: int) -> list[tuple[str, ...]]:
        """The options of at most so many."""
        rows = len(self._rows)
        return [self._options(at) for at in range(max(self.first_built, rows - cars), rows)]

    def built_cars_needed(self, reach: int) -> int:
        """So many of the last built cars show all that the rules ask of them."""
        needed = [reach, int(bool(self._all_setups))]
        for each in self.setups:
            fields = each.fields()
            sizes = [fields, *map(dict, fields.get("batches", ()))]
            counted = (n for size in sizes for k, n in size.items() if k.endswith(_BATCH_KEYS))
            run = ending(each.values[self.first_built :])["previous_run"]
            needed.append(min(run + 1, max(filter(None, counted), default=0)))
        return max(needed)

    def setup_fields(self) -> dict[str, Any]:
        """The instance's `paint` and `setups`."""
        terms = {
            each.name: each.fields() | ending(each.values[self.first_built :])
            for each in self._all_setups
        }
        return {"paint": terms.pop(None, None), "setups": list(terms.values())}

    def _groups(self, heading: str | None) -> list[tuple[str, list[int]]]:
        column = self._table.column(heading) if heading else -1
        groups: dict[tuple[object, ...], tuple[str, list[int]]] = {}
        for at, row in enumerate(self._rows[: self.today]):
            label = as_written(row[column]) if column in row else "car"
            values = (each.values[at] for each in self._all_setups)
            follows = (each[at] for each in self.following.values())
            key = label, *values, *follows, self.matches[at].tobytes()
            groups.setdefault(key, (label, []))[1].append(at)
        return list(groups.values())

    def _class(self, at: int, name: str, **fields: Any) -> dict[str, Any]:
        values = {each.name: each.values[at] for each in self._all_setups}
        colour = values.pop(None, None)
        return dict(name=name, options=self._options(at), colour=colour, values=values, **fields)

    def _roles(self, at: int) -> list[str]:
        """What the car is to the rules that are about others."""
        barred = [f"not before {e.name}" for e in self.neighbours if "barred" in e.values[at]]
        return [*(f"after {name}" for name, rows in self.following.items() if rows[at]), *barred]

    def _values(self, at: int) -> list[str]:
        return [each.values[at] for each in self.setups]

    def _options(self, at: int) -> tuple[str, ...]:
        matches, sides = self.matches[at].tolist(), zip(self.options, self._sides, strict=True)
        return tuple(each["name"] for each, (rule, marks) in sides if matches[rule] == marks)


def _name(label: str, traits: list[str], taken: set[str]) -> str:
    """The label and what the rules see in the car. A digest stands for what does not fit."""
    name = f"{label} ({', '.join(filter(None, traits))})" if any(traits) else label
    if len(name) > _LONGEST_NAME or name in taken or not name.isprintable():
        digest = hashlib.sha256(repr([label, *traits]).encode()).hexdigest()[:10]
        name = f"{''.join(filter(str.isprintable, label[:_LONGEST_NAME]))} ({digest})"
    taken.add(name)
    return name


def _span(rules: list[PlantRule], vehicles: list[str], cars: int) -> dict[str, int | None]:
    stretches = [_stretch(rule.positions, cars) for rule in rules if rule.positions]
    if max(first for first, _ in stretches) > min(last for _, last in stretches):
        raise InputError(
            f"the rules {listed(rule.name for rule in rules)} leave no position for "
            f"{listed(vehicles)}. Widen their positions, or exempt these cars with `unless`."
        )
    return within(stretches)


def _stretch(stated: Stretch, cars: int) -> Stretch:
    first, last = from_the_start(stated, cars)
    return max(first, 1), last
