"""The instance that an export means under a plant file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from instances.fleet.mixes import Ranges, covering_mixes
from instances.fleet.plans import named_plans
from instances.model.instance import Instance
from instances.model.origin import Export, Origin
from instances.model.records import REFERENCE, Plan, PlantDay
from instances.model.vehicles import numbered
from instances.plant import chain
from instances.plant.export import built_before
from instances.plant.export.added import carried_vehicles, not_added, read_added, with_added
from instances.plant.export.built import read_earlier
from instances.plant.export.cars import Earlier, Order, not_yet_built, todays_orders, with_carried
from instances.plant.export.table import Table, read_table
from instances.plant.exported_day import ExportedDay
from instances.plant.notes import idle_rules
from instances.plant.notes.near_misses import note_near_misses
from instances.plant.schema.plant_file import Fleet, Plant
from instances.plant.schema.plant_reader import read_plant
from instances.plant.translation.classes import Traits
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, counted, listed, located
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Row, cell_texts

COVERING_PLANS = 12  # more cover little better, and slow the search


def read_day(
    path: Path,
    plant_files: Sequence[Path],
    after: Path | None,
    notify: Notify,
    day: str | None = None,
    built_cars: int | None = None,
    own_steps: Mapping[str, Any] | None = None,
    add: Sequence[Path] = (),
) -> Instance:
    """`after` holds the cars that are built, or of which the first so many are.

    `day` picks one of the export's days. `own_steps` are the user's step functions. The files
    of `add` hold cars that an earlier day held back.
    """
    plant = read_plant(plant_files, notify).with_own_steps(own_steps)
    plant_path = " and ".join(map(str, plant_files))
    if day is not None and not plant.columns.day:
        raise InputError(
            f"{plant.file_of()}: --day picks by a column, and none is named. Add columns.day."
        )
    with located(path):
        table = read_table(path, plant, plant.asking(plant.named_columns()), notify)
        table = replace(table, file=str(path))
        orders = todays_orders(plant, table, day, notify)
    earlier = read_earlier(after, built_cars, plant, table, notify) if after else Earlier([], [])
    built, carried = [*earlier.before.cars, *earlier.built], earlier.carried
    vehicle = table.column(plant.columns.vehicle)
    identifiers = [row[vehicle].text if vehicle in row else "" for row in earlier.built]
    todays_row = orders[0].row
    added = {each: read_added(each, plant, table, notify) for each in add}
    earlier = with_added(earlier, added, plant, table, notify)
    with located(path):
        orders = not_yet_built(orders, earlier, plant, table, notify)
    if earlier.carried:
        with located(after if carried else add[0]):
            orders = with_carried(orders, earlier, plant, table, notify)
    if carried:
        notify(f"Took over {counted(len(carried), 'car')} of {after} that were not built.")
    if lost := not_added(earlier.held, orders, bool(add), plant):
        notify(
            f"{after} held back {counted(len(lost), 'car')} that today lacks: {listed(lost)}. "
            "Give --add the file that --defer wrote."
        )
    traits = Traits(plant, table, orders, built)
    with located(plant_path):
        idle_rules.note_rules(plant, traits, notify)
        note_near_misses(plant, table, traits, notify)
    with located(f"{path} under {plant_path}"):
        fields, needed = traits.fields(), traits.built_cars_needed()
        if earlier.before.has_more and len(built) < needed:
            notify(
                f"The rules reach back past the start of {after}, which does not hold the cars "
                "before it. So they may be broken unseen at today's start. Give --after a table "
                "with more of the built cars."
            )
        taken_over = None if built_cars is None else len(carried)
        known = built_before.BuiltBefore(built, earlier.before.has_more)
        stored = PlantDay(
            vehicle_heading=plant.columns.vehicle,
            has_quantities=bool(plant.columns.quantity),
            guarantee=plant.fleet.asks_for_guarantee,
            clock=plant.running_clock,
            built=tuple(numbered(filter(None, identifiers))),
            follows=chain.follows_record(identifiers, taken_over) if after else "",
            rule_files=_rule_files(plant, plant_files[1:]),
            added_from="; ".join(
                chain.file_record(each, [row[vehicle].text for row in rows])
                for each, rows in added.items()
                if rows
            ),
            carried=tuple(carried_vehicles(orders, earlier, vehicle)),
        )
        name = f"{path.stem} {day}" if day and day not in path.stem else path.stem
        translated = Instance(
            name=files.name_from(name),
            **fields,
            plans=_plans(plant.fleet),
            measure=plant.measure,
            breach_weight=plant.dropouts.breach_weight,
            plant=stored,
        )
    export = _export(plant, table, orders, todays_row)._replace(
        built_before=built_before.as_text(known, needed, table) if after else ""
    )
    spreads = traits.former_spreads
    source = ExportedDay(plant, table, orders, built, identifiers, spreads, translated)
    instance = translated.model_copy(update={"origin": Origin(export=export, source=source)})
    idle_rules.note_idle_limits(instance, notify)
    idle_rules.note_overtime(instance, notify)
    return instance


def _rule_files(plant: Plant, paths: Sequence[Path]) -> str:
    """Returns each file's name, with a fingerprint of what it says."""
    stated = {path: plant.changes_in(path) for path in paths}
    return "; ".join(chain.file_record(path, repr(own)) for path, own in stated.items() if own)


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


def _export(plant: Plant, table: Table, orders: list[Order], todays_row: Row) -> Export:
    """In a saved line, each row is one car. A fleet car's row gets the day too."""
    columns = sorted({*table.header, *(column for each in orders for column in each.row)})
    own = plant.columns
    one_car = table.own_row({own.quantity: 1}) if own.quantity else {}
    today = {table.column(own.day): todays_row[table.column(own.day)]} if own.day else {}

    def texts(row: Row) -> tuple[str, ...]:
        return cell_texts(row, columns)

    def place(heading: str) -> int:
        return columns.index(table.column(heading))

    rows = ((texts(each.row | one_car), each.vehicles) for each in orders)
    fleet = {each.name: table.own_row(each.car) for each in plant.fleet.classes}
    firsts = defaultdict[str, list[str]](list)
    for each in orders:
        firsts[each.row[table.column(own.vehicle)].text].append(each.vehicles[0])
    return Export(
        columns=tuple(columns),
        headings=texts(table.header),
        vehicles={vehicle: row for row, vehicles in rows for vehicle in vehicles},
        fleet={name: texts(today | row | one_car) for name, row in fleet.items()},
        vehicle_column=place(own.vehicle),
        class_column=place(own.label) if own.label else None,
        read_columns=tuple(map(place, plant.order_columns())),
        separator=table.sheet.separator,
        quantity_column=place(own.quantity) if own.quantity else None,
        namesakes={identifier: names for identifier, names in firsts.items() if names[1:]},
    )
