"""A solution as a table for the line: position, class or slot, and each plan's fill."""

from collections.abc import Iterable

from instances.errors import InputError, quoted
from instances.formats.files import Notify
from instances.formats.tables.cells import Cell, Row, Sheet, Values, find, tidy
from instances.formats.tables.words import CLASS, COLOUR, VEHICLE, VEHICLE_HEADINGS
from instances.instance import ACTUAL, Instance
from instances.solution import Solution
from instances.vehicles import Vehicles, vehicles_in_order

POSITION, SLOT = "position", "slot"
_RESIZED = f"{ACTUAL} (resized)"


def values(instance: Instance, solution: Solution) -> Values:
    """A regular car stands once, in the `class` column, so that moving it takes one edit."""
    special, sequences = set(instance.special), solution.sequences
    first, plans = sequences[instance.plans[0].name], instance.plans if instance.slots else ()
    columns: Values = [
        [POSITION, *range(1, len(first) + 1)],
        [CLASS, *(SLOT if name in special else name for name in first)],
    ]
    if vehicles := vehicles_in_order(instance, solution):
        columns.append([VEHICLE, *vehicles])
    for plan in plans:
        heading = _RESIZED if solution.run.get("resized") else plan.name
        columns.append([heading, *(n if n in special else "" for n in sequences[plan.name])])
    if instance.colours and COLOUR not in (plan.name for plan in plans):
        is_fixed = len(instance.plans) == 1
        colour = {c.name: c.colour for c in instance.classes if is_fixed or not c.special}
        columns.append([COLOUR, *(colour.get(name) or "" for name in first)])
    return [list(row) for row in zip(*columns, strict=True)]


def read(sheets: list[Sheet], instance: Instance, notify: Notify) -> Solution:
    """The rows from top to bottom are the order."""
    sheet, at = next(
        ((s, at) for s in sheets if (at := s.row_with(POSITION)) is not None), (None, 0)
    )
    header = sheet.rows[at] if sheet else {}
    position, class_heading = find(header, POSITION), find(header, CLASS)
    vehicle = next(filter(None, (find(header, word) for word in VEHICLE_HEADINGS)), None)
    known = Vehicles(instance)
    leading = class_heading or (vehicle if known.class_of and not instance.slots else None)
    if not (sheet and position and leading):
        raise InputError(
            "no header has the columns 'position' and 'class', so this is no sequence. "
            "Use a file that `rcsp solve -o` wrote, or a plain list of class numbers."
        )
    others = [cell for cell in header.values() if cell not in (position, class_heading)]
    plans = _plan_columns(instance, others, leading)
    used = {leading.column, *plans.values()}
    rows = [row for number, row in sheet.rows.items() if number > at and used & row.keys()]
    _note_reordering((sheet.beside(row, position.column) for row in rows), notify)
    sheet.note_hidden(rows, notify)
    vehicles = None
    if vehicle and known.class_of:
        vehicles = [known.spelt(sheet.beside(row, vehicle.column).text) for row in rows]
    if not class_heading:
        return Solution(dict.fromkeys(plans, known.classes(vehicles or ())), vehicles=vehicles)
    run = {"resized": True} if find(header, _RESIZED) else {}
    sequences = _sequences(sheet, rows, class_heading, plans, instance)
    return Solution(sequences, run=run, vehicles=vehicles)


def _sequences(
    sheet: Sheet, rows: list[Row], class_heading: Cell, plans: dict[str, int], instance: Instance
) -> dict[str, list[str]]:
    classes = _Names(each.name for each in instance.classes)
    regular = {each.name for each in instance.classes if not each.special} - {SLOT}

    def car(row: Row, column: int) -> str:
        own, fill = sheet.beside(row, class_heading.column), sheet.beside(row, column)
        if not fill.text and own.word in (SLOT, "") and own.text not in classes.exact:
            raise fill.error("this slot is not filled. Name a special class.")
        if fill.text and classes(own) in regular and classes(fill) != classes(own):
            raise fill.error(
                f"the row is a {quoted(own.text)}, not a slot. Clear the cell, or write 'slot'."
            )
        return classes(fill if fill.text else own)

    return {plan: [car(row, column) for row in rows] for plan, column in plans.items()}


class _Names:
    """Finds a known name despite stray spaces or another letter case."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = {tidy(name): name for name in names}
        self._loose = {Cell(text, 0, 0).word: name for text, name in self.exact.items()}

    def __call__(self, cell: Cell) -> str:
        return self.exact.get(cell.text) or self._loose.get(cell.word, cell.text)


def _plan_columns(instance: Instance, headings: list[Cell], class_heading: Cell) -> dict[str, int]:
    names = [plan.name for plan in instance.plans]
    known = _Names([ACTUAL, _RESIZED, *names])
    columns = {known(cell): cell.column for cell in headings}
    if _RESIZED in columns:
        return {ACTUAL: columns[_RESIZED]}
    if ACTUAL in columns and not all(name in columns for name in names):
        return {ACTUAL: columns[ACTUAL]}
    if not instance.slots:
        return dict.fromkeys(names, class_heading.column)
    for name in names:
        if name not in columns:
            raise class_heading.error(
                f"the header has no column for the plan {quoted(name)}. Add it."
            )
    return {name: columns[name] for name in names}


def _note_reordering(positions: Iterable[Cell], notify: Notify) -> None:
    for expected, cell in enumerate(positions, start=1):
        if cell.text and cell.text.replace(",", ".").partition(".")[0] != str(expected):
            notify(
                f"The positions are out of order from {cell.place}. The rows count as they stand."
            )
            return
