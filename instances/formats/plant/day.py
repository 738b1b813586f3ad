"""The instance that an export means under a plant file."""

from pathlib import Path
from typing import Any

import numpy as np

from instances import limits
from instances.errors import InputError, counted, listed, located, quoted
from instances.fleets import named_plans
from instances.formats import files
from instances.formats.files import Notify
from instances.formats.plant import notes
from instances.formats.plant.built import read_built
from instances.formats.plant.classes import Traits
from instances.formats.plant.export import Table, note_left_out, read_table
from instances.formats.plant.plant_file import Fleet, Plant, read_plant
from instances.formats.tables.cells import Row, first, require_identifiers
from instances.formats.tables.totals import TOTAL
from instances.instance import Instance
from instances.mixes import Ranges, covering_mixes
from instances.origin import Export, Origin
from instances.records import REFERENCE, Plan
from instances.vehicles import loosely

COVERING_PLANS = 12  # more cover little better, and slow the search


def read_day(path: Path, plant_path: Path, after: Path | None, notify: Notify) -> Instance:
    """`after` holds the cars that are already built."""
    plant = read_plant(plant_path, notify)
    named = {heading: f"{plant_path}, {at}" for heading, at in plant.named_columns().items()}
    with located(path):
        table = read_table(path, named, notify)
        cars = _cars(plant, table, notify)
    built = read_built(after, plant, named, table, notify) if after else []
    vehicle = table.column(plant.columns.vehicle)
    identifiers = tuple(row[vehicle].text for row in built if vehicle in row)
    with located(path):
        cars = _not_yet_built(cars, vehicle, identifiers, notify)
    with located(plant_path):
        traits = Traits(plant, table, cars, built)
        notes.note_rules(plant, traits, notify)
    with located(f"{path} under {plant_path}"):
        regular, due_rules = traits.regular_classes()
        sliding = (each["q"] for each in traits.options if not each["within"])
        reach = min(max(sliding, default=1), limits.CARS) - 1
        previous = traits.last_built(reach)
        origin = Origin(
            built=identifiers,
            export=_export(plant, table, cars),
            limits=traits.limits,
            from_the_end=tuple(rule.name for rule in plant.rules if rule.counts_from_the_end),
            neighbour_rules=tuple(each.name for each in traits.neighbours),
            due_rules=due_rules,
        )
        instance = Instance(
            name=files.name_from(path.stem),
            options=traits.options,
            classes=regular + traits.special_classes(),
            plans=_plans(plant.fleet),
            measure=plant.measure,
            previous=[()] * (reach - len(previous)) + previous,
            following=[()] * reach,
            **traits.setup_fields(),
            precedences=traits.precedences(),
            origin=origin,
        )
    notes.note_idle_limits(instance, notify)
    return instance


def _cars(plant: Plant, table: Table, notify: Notify) -> list[Row]:
    vehicle = table.column(plant.columns.vehicle)
    cars = [row for row in table.rows if vehicle in row]
    nameless = [row for row in table.rows if vehicle not in row]
    note_left_out(nameless, f"without {quoted(plant.columns.vehicle)}", notify)
    if not cars:
        raise InputError("there are no cars under the header. Export the day again.")
    limits.require_at_most(limits.CARS, len(cars), "cars")
    require_identifiers([row[vehicle] for row in cars])
    for row in cars:
        if TOTAL.fullmatch(row[vehicle].word):
            raise row[vehicle].error("a row of totals would become a car. Delete it.")
        table.require_entry(row, plant.paint_columns)
    if 0 < len(bare := [first(row).text for row in cars if len(row) == 1]) < len(cars) / 2:
        notify(f"Read as cars, though their rows hold nothing else: {listed(bare)}.")
    return cars


def _not_yet_built(
    cars: list[Row], vehicle: int, built: tuple[str, ...], notify: Notify
) -> list[Row]:
    """A spreadsheet may have dropped an identifier's leading zeros, on either side."""
    exact, today = set(built), {row[vehicle].text for row in cars}
    loose = set(map(loosely, exact - today))
    gone = {car for car in today if car in exact or loosely(car) in loose}
    if gone == today:
        raise InputError("all of its cars are built already. Give --after the day before.")
    if gone:
        notify(f"Left out {counted(len(gone), 'car')} as built already: {listed(sorted(gone))}.")
    return [row for row in cars if row[vehicle].text not in gone]


def _plans(fleet: Fleet) -> list[Plan]:
    if fleet.plans or not fleet.classes:
        return list(fleet.plans) or [Plan(name=REFERENCE)]
    slots = fleet.slots or 0
    least, most = np.array([each.between or (0, slots) for each in fleet.classes]).T
    none, rng = np.zeros((0, len(least)), int), np.random.default_rng(0)
    mixes = covering_mixes(Ranges(least, most, slots), COVERING_PLANS, none, rng)
    names = [each.name for each in fleet.classes]
    central: dict[str, Any] = dict(zip(names, mixes[0].tolist(), strict=True))
    return [Plan(name=REFERENCE, demand=central), *named_plans(mixes[1:], names)]


def _export(plant: Plant, table: Table, cars: list[Row]) -> Export:
    columns = sorted({*table.header, *(column for row in cars for column in row)})

    def texts(row: Row) -> tuple[str, ...]:
        return tuple(c.original or c.text if (c := row.get(at)) else "" for at in columns)

    def place(heading: str) -> int:
        return columns.index(table.column(heading))

    vehicle, label = table.column(plant.columns.vehicle), plant.columns.label
    return Export(
        headings=texts(table.header),
        vehicles={row[vehicle].text: texts(row) for row in cars},
        fleet={each.name: texts(table.own_row(each.car)) for each in plant.fleet.classes},
        vehicle_column=place(plant.columns.vehicle),
        class_column=place(label) if label else None,
        read_columns=tuple(map(place, plant.named_columns())),
        separator=table.separator,
    )
