"""A solution as a table for the line: position, the car or a slot, and each plan's fill."""

from instances.formats.lines import hold_column
from instances.formats.tables.words import CLASS, COLOUR, VEHICLE
from instances.model.instance import Instance
from instances.model.origin import Export
from instances.model.records import ACTUAL
from instances.model.solution import Solution
from instances.model.stations import Station
from instances.model.vehicles import vehicles_in_order
from rcsp_runtime.sheets.cells import Values, word_of

POSITION, SLOT, BUILD_ORDER = "position", "slot", "build order"
BUILD_LIST = "build list"  # a sheet for printing, which is never read back
SHIFT, TIME = "shift", "time"
RESIZED = f"{ACTUAL} (resized)"
TICK, OVERLOADING, LACKING = "x", "x !", "!"


def values(instance: Instance, solution: Solution) -> Values:
    """A regular car stands once, so that moving it is moving its row."""
    special, sequences, export = set(instance.special), solution.sequences, instance.origin.export
    first, plans = sequences[instance.plans[0].name], instance.plans if instance.slots else ()
    vehicles = vehicles_in_order(instance, solution)
    columns: Values = [[own_heading(instance, POSITION), *range(1, len(first) + 1)]]
    columns += [[heading, *cells] for heading, cells in clock_columns(instance).items()]
    if export:
        cars = zip(vehicles or [""] * len(first), first, strict=True)
        rows = [export.headings, *(export_row(export, *car, len(sequences)) for car in cars)]
        columns += map(list, zip(*rows, strict=True))
    else:
        columns.append([CLASS, *(SLOT if name in special else name for name in first)])
        columns += [[VEHICLE, *vehicles]] if vehicles else []
    for plan in plans:
        heading = own_heading(instance, RESIZED if solution.is_resized else plan.name)
        columns.append([heading, *(n if n in special else "" for n in sequences[plan.name])])
    if instance.colours and not export and COLOUR not in (plan.name for plan in plans):
        is_fixed = len(instance.plans) == 1
        colour = {c.name: c.colour for c in instance.classes if is_fixed or not c.special}
        columns.append([COLOUR, *(colour.get(name) or "" for name in first)])
    if any(holds := hold_column.cells(solution, vehicles)):
        columns.append([hold_heading(instance), *holds])
    return [list(row) for row in zip(*columns, strict=True)]


def clock_columns(instance: Instance) -> dict[str, list[str]]:
    """By heading: each position's shift and time, if the plant has a clock."""
    if not (clock := instance.clock):
        return {}
    positions, plans = range(1, instance.cars + 1), {word_of(p.name) for p in instance.plans}
    shift, time = (unused_heading(own_heading(instance, each), plans) for each in (SHIFT, TIME))
    return {
        shift: [clock.shift_at(at).name for at in positions],
        time: list(map(clock.shown_at, positions)),
    }


def export_row(export: Export, vehicle: str, name: str, plans: int) -> tuple[str, ...]:
    """A slot shows its class's own columns once there is only one fill. It has no identifier."""
    if vehicle in export.vehicles:
        return export.vehicles[vehicle]
    own = export.fleet.get(name) if plans == 1 else None
    cells = own or [SLOT if at == export.class_column else "" for at in range(len(export.headings))]
    return tuple("" if at == export.vehicle_column else cell for at, cell in enumerate(cells))


def own_heading(instance: Instance, heading: str) -> str:
    """Returns the heading for a column that we add. An export's own columns keep theirs."""
    export = instance.origin.export
    return unused_heading(heading, set(map(word_of, export.headings if export else ())))


def unused_heading(heading: str, taken: set[str]) -> str:
    """`taken` are the other columns' headings, as they are compared."""
    while word_of(heading) in taken:
        heading += " (line)"
    return heading


def hold_heading(instance: Instance) -> str:
    """Returns the heading of the column of holds."""
    plans = {word_of(plan.name) for plan in instance.plans}
    return unused_heading(own_heading(instance, hold_column.HEADING), plans)


def tick_heading(instance: Instance, station: Station) -> str:
    """Returns the heading of the workbook's column that marks a station's cars."""
    return own_heading(instance, f"{station.name} ({station.limit})")
