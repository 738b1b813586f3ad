"""What the rules make of each car, and the classes of equal cars."""

import hashlib
from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from instances import limits
from instances.errors import Infeasible
from instances.model.records import StatedTerm
from instances.model.rules.due_positions import within
from instances.plant.export.cars import Order
from instances.plant.export.table import Table
from instances.plant.schema.plant_file import Plant, PlantRule
from instances.plant.translation.conditions import RowIndex
from instances.plant.translation.patterns import RuleSteps, in_lanes
from instances.plant.translation.positions import due_by, stated_span
from instances.plant.translation.rates import rates_of
from instances.plant.translation.ratios import former_spreads, ratios, term_of
from instances.plant.translation.setups import ColumnValues, Neighbours, ending
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, listed, located, quoted
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import Row, word_of
from rcsp_runtime.sheets.values import as_written

Fields = dict[str, Any]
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
        held: Collection[str] = (),
    ) -> None:
        """The `held` vehicles are left out. Their classes stay, under the same names."""
        orders = [Order(row, [car for car in cars if car not in held]) for row, cars in orders]
        self._held = len(held)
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
        barring = [rule for rule in plant.rules if rule.is_about_neighbours and not rule.is_soft]
        self.neighbours = [Neighbours(rule, self.cars) for rule in barring]
        in_one_lane = [each for each in self.setups if not each.setup.stated.lanes]
        self._all_setups: list[ColumnValues | Neighbours] = [*in_one_lane, *self.neighbours]
        self._walked = [in_lanes(each, plant) for each in self.setups if each.setup.stated.lanes]
        for rule in (each for each in plant.rules if each.patterns):
            self._walked += RuleSteps(rule, plant, table, self.cars)
        with located(table.file):
            self._rates = rates_of(plant.dropouts, table, self.cars, self.first_built)
            self._due = {rule.name: self._last_positions(rule) for rule in plant.rules if rule.due}
        # By a rule with `before`: [row] whether the car is one of those that must follow its cars.
        self.following = {
            rule.name: self.cars.meeting(rule.before) & ~self.matches[:, at]
            for at, rule in enumerate(plant.rules)
            if rule.is_precedence
        }

    def _last_positions(self, rule: PlantRule) -> list[int | None]:
        """[order] by the rule's column `due`."""
        clock, is_such = self._plant.running_clock, self.cars.matching(rule)
        cars = self.positions + self._held
        return [
            due_by(each.row, rule, self._table, clock, cars) if is_such[at] else None
            for at, each in enumerate(self._orders)
        ]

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
                label,
                [*self._values(at), *(r.name for r in rules), *self._roles(at)],
                self._unnamed(at),
                taken,
            )
            self._row_of[name] = at
            classes.append(self._class(at, name, demand=len(vehicles), vehicles=vehicles))
            classes[-1] |= self._hard_span(at, rules, vehicles)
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
            if rule.is_precedence
        ]

    def terms(self) -> list[StatedTerm]:
        """Returns the planner's name and words for each limit, once there are `regular_classes`."""
        terms = list(self._limits)
        for rule, is_such in zip(self._plant.rules, self.matches.T, strict=True):
            if rule.due and rule.hard:
                lasts = self._due_classes(rule)
                name, words = rule.name_for("due"), f"by the position under {rule.due}"
                terms.append(term_of(rule, name, words, classes=[*lasts], lasts=[*lasts.values()]))
            if "positions" in rule.hard_keys:
                first, last = stated_span(rule, self.positions)
                classes = [name for name, at in sorted(self._row_of.items()) if is_such[at]]
                span = first, max(last, 0)
                name, words = rule.name_for("positions"), f"at positions {first} to {last}"
                terms.append(term_of(rule, name, words, classes=classes, positions=span))
            if rule.is_precedence:
                name = rule.name_for("before")
                terms.append(term_of(rule, name, "before other cars", precedence=rule.name))
            if rule.is_about_neighbours and not rule.is_soft:
                words = "which car may go directly before"
                terms.append(term_of(rule, rule.name, words, setup=rule.name))
        return terms

    def patterns(
        self, fleet_rows: Mapping[str, int] | None = None
    ) -> list[tuple[StatedTerm, Fields]]:
        """Returns each with its term, once there are `regular_classes`.

        `fleet_rows` are those of further classes, as places among the real fleet cars.
        """
        declared = [each.name for each in self._plant.fleet.classes]
        rows = self._row_of | {name: self.today + at for at, name in enumerate(declared)}
        rows |= {name: self.today + len(declared) + at for name, at in (fleet_rows or {}).items()}
        rows = dict(sorted(rows.items()))
        return [
            p
            for each in self._walked
            for p in each.patterns(rows, self.first_built, self.positions)
        ]

    def shown(self, at: int) -> tuple[Hashable, ...]:
        """What a row's car shows the patterns."""
        return tuple(each.shows[at] for each in self._walked)

    def dues(self) -> list[tuple[StatedTerm, Fields]]:
        """Returns each soft wish for positions with its term, once there are `regular_classes`."""
        found = []
        for rule, is_such in zip(self._plant.rules, self.matches.T, strict=True):
            if rule.due and not rule.hard:
                spans = {name: (1, last) for name, last in self._due_classes(rule).items()}
                name, words = rule.name_for("due"), f"by the position under {rule.due}"
            elif rule.positions and rule.is_soft:
                first, last = stated_span(rule, self.positions)
                span = first, min(last, self.positions)
                is_in_day = span[0] <= span[1]
                spans = {
                    name: span
                    for name, at in sorted(self._row_of.items())
                    if is_such[at] and is_in_day
                }
                name, words = rule.name_for("positions"), f"at positions {first} to {last}"
            else:
                continue
            fields = {"name": name, "positions": spans, "weight": rule.weight, "rank": rule.rank}
            found += [(term_of(rule, name, words, due=name), fields)] if spans else []
        return found

    def _due_classes(self, rule: PlantRule) -> dict[str, int]:
        lasts = ((name, self._due[rule.name][at]) for name, at in sorted(self._row_of.items()))
        return {name: last for name, last in lasts if last}

    def _hard_span(self, at: int, rules: list[PlantRule], vehicles: list[str]) -> Fields:
        """Returns the fields of a class whose cars match these rules."""
        spans = [
            (r.name, stated_span(r, self.positions)) for r in rules if "positions" in r.hard_keys
        ]
        lasts = ((rule.name, self._due[rule.name][at]) for rule in rules if rule.due and rule.hard)
        spans += [(name, (1, last)) for name, last in lasts if last]
        fields = within([span for _, span in spans], self.positions)
        if fields["latest"] is None or (fields["earliest"] or 0) <= fields["latest"]:
            return fields
        if not vehicles:  # they are all held
            return {}
        named = max(spans, key=lambda each: each[1][0]), min(spans, key=lambda each: each[1][1])
        failure = Infeasible(
            f"the rules {listed(dict(named))} leave no position for {listed(vehicles)}. Widen "
            "their positions, or exempt these cars with `unless`."
        )
        failure.rules, failure.vehicles = tuple(dict(named)), tuple(vehicles)
        raise failure

    @property
    def reach(self) -> int:
        """How many cars before and after the day the windows take in."""
        sliding = (each["q"] for each in self.options if not each["within"])
        return min(max(sliding, default=1), limits.CARS) - 1

    def fields(self) -> Fields:
        """Returns all of the instance's fields that follow from the cars and the rules."""
        regular, previous = self.regular_classes(), self._last_built(self.reach)
        patterns, dues = self.patterns(), self.dues()
        return {
            "options": self.options,
            "classes": regular + self.special_classes(),
            "previous": [()] * (self.reach - len(previous)) + previous,
            "following": [()] * self.reach,
            **self.setup_fields(),
            "precedences": self.precedences(),
            "patterns": [fields for _, fields in patterns],
            "dues": [fields for _, fields in dues],
            "terms": [*self.terms(), *(term for term, _ in (*patterns, *dues))],
        }

    def _last_built(self, cars: int) -> list[tuple[str, ...]]:
        """The options of at most so many."""
        rows = len(self._rows)
        return [self._options(at) for at in range(max(self.first_built, rows - cars), rows)]

    def built_cars_needed(self) -> int:
        """So many of the last built cars show all that the rules ask of them."""
        needed = [self.reach, int(bool(self._all_setups))]
        needed += [each.memory for each in self._walked if not (each.rule and each.rule.within)]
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
            key = label, *values, *follows, self.matches[at].tobytes(), *self._unnamed(at)
            groups.setdefault(key, (label, []))[1].append(at)
        return list(groups.values())

    def _class(self, at: int, name: str, **fields: Any) -> dict[str, Any]:
        values = {each.name: each.values[at] for each in self._all_setups}
        values.pop(None, None)
        colour = self.setups[0].values[at] if self._plant.paint else None
        fields["dropout"] = self._rates[at]
        return dict(name=name, options=self._options(at), colour=colour, values=values, **fields)

    def _roles(self, at: int) -> list[str]:
        """What the car is to the rules that are about others."""
        barred = [f"not before {e.name}" for e in self.neighbours if "barred" in e.values[at]]
        return [*(f"after {name}" for name, rows in self.following.items() if rows[at]), *barred]

    def _unnamed(self, at: int) -> tuple[Hashable, ...]:
        """What else sets an order's cars apart, which a class's name has no words for."""
        rates = [self._rates[at]] if self._plant.dropouts.cars else []
        return *self.shown(at), *(lasts[at] for lasts in self._due.values()), *rates

    def _values(self, at: int) -> list[str]:
        return [each.values[at] for each in self.setups]

    def _options(self, at: int) -> tuple[str, ...]:
        matches, sides = self.matches[at].tolist(), zip(self.options, self._sides, strict=True)
        return tuple(each["name"] for each, (rule, marks) in sides if matches[rule] == marks)


def _name(label: str, traits: list[str], unnamed: tuple[Hashable, ...], taken: set[str]) -> str:
    """The label and what the rules see in the car. A digest stands for what does not fit."""
    name = f"{label} ({', '.join(filter(None, traits))})" if any(traits) else label
    if len(name) > _LONGEST_NAME or name in taken or not name.isprintable():
        digest = hashlib.sha256(repr([label, *traits, *unnamed]).encode()).hexdigest()[:10]
        name = f"{''.join(filter(str.isprintable, label[:_LONGEST_NAME]))} ({digest})"
    taken.add(name)
    return name
