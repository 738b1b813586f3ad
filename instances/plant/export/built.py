"""The cars that are already built: a saved line, or any table with the export's columns."""

from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from instances import limits
from instances.formats.lines import made_under
from instances.formats.lines.line_table import POSITION, SLOT, unused_heading
from instances.model.vehicles import loosely
from instances.plant.export import built_before
from instances.plant.export.build_order import in_build_order
from instances.plant.export.cars import Earlier, quantity
from instances.plant.export.table import Table, note_left_out, read_table
from instances.plant.schema.plant_file import Plant
from rcsp_runtime.errors import InputError, counted, located, require_within
from rcsp_runtime.files import Notify
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import Row, find, first, text_cell, word_of


class _Car(NamedTuple):
    row: Row
    fleet_class: str  # empty unless it is known to be of one
    is_slot: bool  # whether it stands for a plan's fill, and no real car


def read_earlier(
    path: Path, built: int | None, plant: Plant, export: Table, notify: Notify
) -> Earlier:
    """Only the first so many are `built`. Without that number, all are."""
    with located(path):
        named = plant.car_columns()
        line = read_table(path, plant, plant.asking(named), notify, is_line=True)
        cars = read_cars(path, line, plant, export, notify)
        own = {cell.word for cell in export.header.values()}
        heading = unused_heading(made_under.HELD_BACK, own)
        held = made_under.held_cars(heading, line.header, line.rows)
        if not cars:
            raise InputError("there are no cars under the header. Leave --after out.")
        if built is not None:
            require_within(f"it has {counted(len(cars), 'car')}, and --built", built, 0, len(cars))
    if slots := sum(car.is_slot for car in cars):
        notify(
            f"{path} has {counted(slots, 'slot')} that count as their first plan's fill. "
            "`rcsp fill` puts the real fleet order there."
        )
    stop, vehicle = len(cars) if built is None else built, export.column(plant.columns.vehicle)
    before = built_before.read(line, export, list(named))
    rows = [*export.rows, *before.cars, *(car.row for car in cars)]
    taken, carried = {loosely(row[vehicle].text) for row in rows if vehicle in row}, []
    for position, (row, fleet_class, _) in enumerate(cars[stop:], start=stop + 1):
        if vehicle not in row:
            name = _unused_name(f"{fleet_class or 'car'} {position}", taken)
            row = dict(sorted((row | {vehicle: text_cell(name, -1, vehicle)}).items()))
        carried.append(row)
    if nameless := sum(vehicle not in car.row for car in cars[stop:]):
        notify(
            f"Of the cars that {path} carries over, {nameless:,} have no identifier. Each is named "
            "by its fleet class and its position there."
        )
    return Earlier([car.row for car in cars[:stop]], carried, before, held)


def _unused_name(name: str, taken: set[str]) -> str:
    """A car that was carried over before may have got the same name."""
    names = chain([name], (f"{name}-{number}" for number in count(2)))
    return next(each for each in names if loosely(each) not in taken)


def read_cars(path: Path, table: Table, plant: Plant, export: Table, notify: Notify) -> list[_Car]:
    """Returns the table's cars in build order, with their cells moved to the export's columns."""
    named = plant.car_columns()
    own_columns = {cell.word: at for at, cell in export.header.items()}
    moved = {at: own_columns[c.word] for at, c in table.header.items() if c.word in own_columns}
    read = set(map(table.column, named))
    fleet = {word_of(each.name): each for each in plant.fleet.classes}
    counts = plant.columns.quantity
    counts = counts if counts and find(table.header, word_of(counts)) else None
    vehicle, cars, strays = table.column(plant.columns.vehicle), list[_Car](), []
    for row in _in_order(table, export, notify):
        own = {moved[at]: c._replace(column=moved[at]) for at, c in row.items() if at in moved}
        traits = [cell for at, cell in row.items() if at in read]
        fills = [fleet[c.word] for at, c in row.items() if at not in read and c.word in fleet]
        is_slot = all(cell.word == SLOT for cell in traits)
        if vehicle in row or (not is_slot and (fills or len(traits) > 1)):
            table.require_entry(row, plant.paint_columns)
            car = _Car(own, fills[0].name if fills else "", False)
            cars += [car] * (quantity(row, table, counts) if vehicle in row else 1)
            require_at_most(2 * limits.CARS, len(cars), "built cars")
        elif fills:
            stated = export.own_row(fills[0].car)
            stated.pop(export.column(plant.columns.vehicle), None)
            cars.append(_Car(stated, fills[0].name, True))
        elif traits and is_slot:
            raise first(row).error("this slot names no class of the plant's fleet. Fill it in.")
        else:
            strays.append(row)
    note_left_out(strays, f"of {path}, as no cars", notify)
    return cars


def _in_order(table: Table, export: Table, notify: Notify) -> list[Row]:
    """An export may have a column `position` of its own, which means something else."""
    own = {cell.word for cell in export.header.values()}
    position = find(table.header, unused_heading(POSITION, own))
    if not position:
        return table.rows
    columns = [at for at, cell in table.header.items() if cell.word in own]
    return in_build_order(table.rows, position, columns, notify)
