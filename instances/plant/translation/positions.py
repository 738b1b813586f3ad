"""Where a rule wants each of its cars: by its `positions`, or by the car's cell under `due`."""

import re

from instances import limits
from instances.model.clock import DAY, Clock
from instances.plant.export.table import Table
from instances.plant.schema.plant_file import PlantRule
from instances.plant.schema.shifts import Stretch
from instances.plant.translation.ratios import from_the_start
from rcsp_runtime.errors import quoted
from rcsp_runtime.sheets.cells import Cell, Row, at_most
from rcsp_runtime.sheets.values import as_written

_TIME = re.compile(r"([01]?[0-9]|2[0-4]):([0-5][0-9])(?::([0-5][0-9]))?")


def stated_span(rule: PlantRule, cars: int) -> Stretch:
    """Returns the rule's `positions`. They may end beyond the day, or before they begin."""
    first, last = from_the_start(rule.positions, cars)
    return max(first, 1), last


def due_by(row: Row, rule: PlantRule, table: Table, clock: Clock | None, cars: int) -> int | None:
    """Returns the car's last position, or None if its cell is empty."""
    if not (rule.due and (cell := row.get(table.column(rule.due)))):
        return None
    if time := _TIME.fullmatch(as_written(cell)):
        if not clock:
            raise cell.error("a time needs the plant's clock. Add [clock] with its shifts.")
        seconds = 3600 * int(time[1]) + 60 * int(time[2]) + int(time[3] or 0)
        return min(max(clock.first_from((seconds + 1) % DAY) - 1, 1), cars)
    return min(_position(cell), cars)


def _position(cell: Cell) -> int:
    if not re.fullmatch(r"0*[1-9][0-9]*([.,]0{1,2})?", cell.text):
        raise cell.error(f"{quoted(cell.text)} is no position or time. Write it like 80 or 10:50.")
    return at_most(limits.CARS, cell)
