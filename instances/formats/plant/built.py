"""The cars that are already built: a saved line, or any table with the export's columns."""

from pathlib import Path

from instances import limits
from instances.errors import InputError, counted, located
from instances.formats.files import Notify
from instances.formats.plant.build_order import in_build_order
from instances.formats.plant.cars import quantity
from instances.formats.plant.export import Table, note_left_out, read_table
from instances.formats.plant.plant_file import Plant
from instances.formats.tables.cells import Row, find, first, word_of
from instances.formats.tables.line_table import POSITION, SLOT, unused_heading


def read_built(
    path: Path, plant: Plant, named: dict[str, str], export: Table, notify: Notify
) -> list[Row]:
    """A row for each car, oldest first, with its cells in the export's columns."""
    with located(path):
        table = read_table(path, plant, named, notify)
        moved = {table.column(heading): export.column(heading) for heading in named}
        fleet = {word_of(each.name): export.own_row(each.car) for each in plant.fleet.classes}
        counts = plant.columns.quantity
        counts = counts if counts and find(table.header, word_of(counts)) else None
        vehicle, built, strays, slots = table.column(plant.columns.vehicle), list[Row](), [], 0
        for row in _in_order(table, export, notify):
            own = {moved[at]: cell for at, cell in row.items() if at in moved}
            fills = [fleet[c.word] for at, c in row.items() if at not in moved and c.word in fleet]
            is_slot = all(cell.word == SLOT for cell in own.values())
            if vehicle in row or (not is_slot and (fills or len(own) > 1)):
                table.require_entry(row, plant.paint_columns)
                built += [own] * (quantity(row, table, counts) if vehicle in row else 1)
                limits.require_at_most(2 * limits.CARS, len(built), "built cars")
            elif fills:
                built.append(fills[0])
                slots += 1
            elif own and is_slot:
                raise first(row).error("this slot names no class of the plant's fleet. Fill it in.")
            else:
                strays.append(row)
        if not built:
            raise InputError("there are no cars under the header. Leave --after out.")
    note_left_out(strays, f"of {path}, as no cars", notify)
    if slots:
        notify(
            f"{path} has {counted(slots, 'slot')} that count as their first plan's fill. "
            "`rcsp fill` puts the real fleet order there."
        )
    return built


def _in_order(table: Table, export: Table, notify: Notify) -> list[Row]:
    """An export may have a column `position` of its own, which means something else."""
    own = {cell.word for cell in export.header.values()}
    position = find(table.header, unused_heading(POSITION, own))
    if not position:
        return table.rows
    columns = [at for at, cell in table.header.items() if cell.word in own]
    return in_build_order(table.rows, position, columns, notify)
