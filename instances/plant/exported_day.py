"""Translates a day again: with the fleet cars that were really ordered, or without held cars."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from instances.fleet.plans import with_actual_order, without_real_fleet
from instances.model.instance import Instance
from instances.model.vehicles import loosely, numbered
from instances.plant.export.cars import Order, todays_orders
from instances.plant.export.table import Table, read_table
from instances.plant.notes.near_misses import note_near_misses
from instances.plant.schema.plant_file import Plant
from instances.plant.translation.classes import Traits
from rcsp_runtime.errors import InputError, located, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Row, cell_texts, word_of
from rcsp_runtime.sheets.values import as_written, is_same

Car = Mapping[str, str]  # its cells, by their headings


@dataclass(frozen=True)
class ExportedDay:
    """All that an instance was made from, so that more cars can be judged in the same way."""

    plant: Plant
    table: Table
    orders: list[Order]
    built: list[Row]
    built_identifiers: list[str]  # of those in the file of --after
    # By option: its p up to release c63f507, when a spread's share left the fleet out.
    former_spreads: Mapping[str, int]
    translated: Instance  # what came of it, with no origin
    held: frozenset[str] = frozenset()  # the vehicles that are left out of that

    @property
    def declared(self) -> set[str]:
        """The names of the plant file's fleet classes."""
        return {each.name for each in self.plant.fleet.classes}

    def without(self, instance: Instance, vehicles: set[str]) -> Instance | None:
        """Returns the day without these cars, or None if its rules or cars were changed since.

        The rules are translated anew, as shares and positions from the end depend on the cars.
        """
        rates = {each.dropout for each in instance.classes}

        def as_asked(day: Instance) -> Instance:
            """Under --measure and --dropouts."""
            day = day.model_copy(update={"measure": instance.measure})
            is_alike = rates == {each.dropout for each in day.classes}
            return day if len(rates) > 1 or is_alike else day.with_dropouts(min(rates))

        if as_asked(self.translated) != instance:
            return None
        held = self.held | vehicles
        traits = Traits(self.plant, self.table, self.orders, self.built, held=held)
        day = self.translated.replace(**traits.fields())
        source = replace(self, translated=day, held=held, former_spreads={})
        return as_asked(day).model_copy(update={"origin": replace(instance.origin, source=source)})

    def read_fleet(self, path: Path, notify: Notify) -> list[dict[str, str]]:
        """One for each car of a file in the export's columns."""
        plant = self.plant
        with located(path):
            table = read_table(path, plant, plant.asking(plant.car_columns()), notify)
            quantity = plant.columns.quantity
            has_quantity = quantity and word_of(quantity) in (c.word for c in table.header.values())
            own = {"day": None, "quantity": quantity if has_quantity else None}
            plain = plant.model_copy(update={"columns": plant.columns.model_copy(update=own)})
            orders = todays_orders(plain, table, None, notify)
            self._require_new(orders, table)
            note_near_misses(plain, table, Traits(plain, table, orders, []), notify)
        return [
            {
                table.header[at].text: as_written(c)
                for at, c in each.row.items()
                if at in table.header
            }
            for each in orders
            for _ in each.vehicles
        ]

    def _require_new(self, orders: list[Order], table: Table) -> None:
        """With quantities, an identifier may name a type of car."""
        heading = self.plant.columns.vehicle
        rows = [*(each.row for each in self.orders), *self.built]
        vehicle = self.table.column(heading)
        taken = {loosely(row[vehicle].text) for row in rows if vehicle in row}
        for cell in (each.row[table.column(heading)] for each in orders):
            if loosely(cell.text) in taken and not self.plant.columns.quantity:
                raise cell.error(
                    f"the car {quoted(cell.text)} is among the day's own or the built cars too. "
                    "Keep it in one file."
                )

    def with_fleet(self, instance: Instance, cars: Sequence[Car], resize: bool) -> Instance:
        """The instance with these cars as its only plan.

        A car that the rules cannot tell from a declared class is of that class. The others get
        classes of their own.
        """
        instance, vehicle = (
            without_real_fleet(instance),
            self.table.column(self.plant.columns.vehicle),
        )
        rows = sorted(map(self._row, cars), key=lambda row: row[vehicle].text)
        identifiers = numbered(row[vehicle].text for row in rows)
        regular = {car for each in self.orders for car in each.vehicles}
        if twice := regular.intersection(identifiers):
            raise InputError(
                f"the fleet car {quoted(min(twice))} is in the export too. Keep it in one file."
            )
        traits = Traits(self.plant, self.table, self.orders, self.built, rows, self.held)
        classes = {each.name: dict(each) for each in instance.classes}
        vehicles = defaultdict[str, list[str]](list)
        declared = [each.name for each in self.plant.fleet.classes]
        shown = {name: traits.shown(traits.today + at) for at, name in enumerate(declared)}
        rates = {each.dropout for each in instance.classes}
        one_rate = 0 if len(rates) > 1 else min(rates)  # as under --dropouts
        own_rows: dict[str, int] = {}  # by each class that is not declared
        for at, own in enumerate(traits.real_classes()):
            row, identifier = rows[at], identifiers[at]
            shows = traits.shown(traits.today + len(declared) + at)
            alike = [n for n in shown if shown[n] == shows and _are_alike(classes[n], own)]
            name = max(alike, key=lambda name: self._likeness(name, row), default=None)
            if name is None:
                name = f"fleet car {identifier[:100]}"
                real = own | {"name": name, "dropout": own["dropout"] or one_rate}
                classes[name], shown[name], own_rows[name] = real, shows, at
            vehicles[name].append(identifier)
        fields = traits.setup_fields()
        if instance.patterns:
            traits.regular_classes()
            in_use = {each.name for each in instance.patterns}
            fields["patterns"] = [p for _, p in traits.patterns(own_rows) if p["name"] in in_use]
        wider = instance.replace(classes=list(classes.values()), **fields)
        actual = with_actual_order(
            wider, {name: len(own) for name, own in vehicles.items()}, resize
        )
        export = instance.origin.export
        assert export
        texts = dict(
            zip(identifiers, (cell_texts(row, export.columns) for row in rows), strict=True)
        )
        origin = replace(
            actual.origin,
            export=export._replace(vehicles={**export.vehicles, **texts}),
        )
        named = [dict(c, vehicles=vehicles.get(c.name, c.vehicles)) for c in actual.classes]
        return actual.replace(classes=named, origin=origin)

    def _row(self, car: Car) -> Row:
        """Columns that the day's export lacks are left out. The row is one car."""
        own, known = self.plant.columns, {cell.word for cell in self.table.header.values()}
        cells: dict[str, object] = {h: text for h, text in car.items() if word_of(h) in known}
        row = self.table.own_row(cells | ({own.quantity: 1} if own.quantity else {}))
        for headings in ([own.vehicle], self.plant.paint_columns):
            if headings and row.keys().isdisjoint(map(self.table.column, headings)):
                raise InputError(f"a fleet car has no {quoted(headings[0])}. Fill it in.")
        return row

    def _likeness(self, name: str, row: Row) -> int:
        """How many of the cells that the plant file states for a class the row has."""
        stated = next((each.car for each in self.plant.fleet.classes if each.name == name), {})
        cells = ((row.get(self.table.column(heading)), value) for heading, value in stated.items())
        return sum(is_same(cell, str(value)) for cell, value in cells if cell)


def _are_alike(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    is_equipped_alike = set(one["options"]) == set(other["options"])
    return is_equipped_alike and all(one[key] == other[key] for key in ("colour", "values"))
