"""Each car's chance of dropping out."""

from instances.model.fields import rate_of
from instances.plant.export.table import Table
from instances.plant.schema.plant_file import PlantDropouts
from instances.plant.translation.conditions import RowIndex
from rcsp_runtime.errors import InputError
from rcsp_runtime.sheets.cells import Cell
from rcsp_runtime.sheets.values import as_written


def rates_of(stated: PlantDropouts, table: Table, cars: RowIndex, count: int) -> list[float]:
    """[row] of the first so many. An empty cell leaves a car the rate that it would else have."""
    rates = [stated.rate] * count
    for each in stated.cars:
        for at in cars.meeting(each.when)[:count].nonzero()[0].tolist():
            if each.rate is not None:
                rates[at] = each.rate
            elif cell := cars.rows[at].get(table.column(each.column or "")):
                rates[at] = _rate_in(cell)
    return rates


def _rate_in(cell: Cell) -> float:
    try:
        return rate_of(as_written(cell))
    except ValueError as error:
        raise (
            cell.error(f"{error}.") if cell.row >= 0 else InputError(f"a fleet car: {error}.")
        ) from None
