"""The cars that an earlier day held back. They join today's as those do that were carried over."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from instances.model.vehicles import loosely
from instances.plant.export.built import read_cars
from instances.plant.export.cars import Earlier, Order
from instances.plant.export.table import Table, read_table
from instances.plant.schema.plant_file import Plant
from rcsp_runtime.errors import counted, listed, located
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Row, first


def read_added(path: Path, plant: Plant, export: Table, notify: Notify) -> list[Row]:
    """Returns a row for each car, in the export's columns. There may be none."""
    vehicle = export.column(plant.columns.vehicle)
    with located(path):
        table = read_table(path, plant, plant.asking(plant.order_columns()), notify)
        rows = [car.row for car in read_cars(path, table, plant, export, notify)]
        if nameless := [row for row in rows if vehicle not in row]:
            raise first(nameless[0]).error("this car has no identifier. Fill it in.")
    return rows


def with_added(
    earlier: Earlier, added: Mapping[Path, list[Row]], plant: Plant, export: Table, notify: Notify
) -> Earlier:
    """A car that is built or carried over by now is not added again."""
    vehicle, carried = export.column(plant.columns.vehicle), list(earlier.carried)
    for path, rows in added.items():
        known = (*earlier.before.cars, *earlier.built, *carried)
        taken = {loosely(row[vehicle].text) for row in known if vehicle in row}
        names = (row[vehicle].text for row in rows if not plant.columns.quantity)
        if twice := [name for name in names if loosely(name) in taken]:
            notify(f"Left out of {path}, as built or carried over already: {listed(twice)}.")
        new = [row for row in rows if row[vehicle].text not in twice]
        notify(f"Added {counted(len(new), 'car')} of {path}.")
        carried += new
    return earlier._replace(carried=carried)


def not_added(held: Sequence[str], orders: list[Order], has_added: bool, plant: Plant) -> list[str]:
    """Returns the held cars that today lacks. With quantities, an identifier cannot tell that."""
    if plant.columns.quantity:
        return [] if has_added else list(held)
    today = {loosely(car) for each in orders for car in each.vehicles}
    return [car for car in held if loosely(car) not in today]


def carried_vehicles(orders: list[Order], earlier: Earlier, vehicle: int) -> Iterator[str]:
    """Yields today's vehicles that have waited. Of a row with a quantity, those come first."""
    waiting = Counter(loosely(row[vehicle].text) for row in earlier.carried)
    for row, vehicles in orders:
        own = vehicles[: waiting[loosely(row[vehicle].text)]]
        waiting[loosely(row[vehicle].text)] -= len(own)
        yield from own
