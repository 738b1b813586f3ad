"""Reads a saved line, as people hand it back."""

from collections.abc import Iterable

from instances.fleet.plans import without_real_fleet
from instances.formats.lines import hold_column, made_under, summary_sheet
from instances.formats.lines.line_edits import SavedLine, require_consistent
from instances.formats.lines.line_table import (
    BUILD_ORDER,
    POSITION,
    RESIZED,
    SLOT,
    hold_heading,
    own_heading,
)
from instances.formats.tables.words import CLASS, NO_IDLE, VEHICLE_HEADINGS
from instances.model.instance import Instance
from instances.model.records import ACTUAL
from instances.model.solution import RunRecord, Solution
from instances.model.vehicles import Vehicles
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import (
    Cell,
    Row,
    Sheet,
    find,
    first,
    looks_numeric,
    require_once,
    tidy,
    word_of,
)
from rcsp_runtime.sheets.values import as_written, is_same


def keyword(instance: Instance) -> str:
    """A heading that the line must have."""
    return word_of(instance.plant.vehicle_heading) if instance.plant else POSITION


def held_back(sheets: list[Sheet], instance: Instance) -> RunRecord:
    """The cars that the line leaves for a later day, as a solution holds them."""
    sheet, at, *_ = _header(sheets, instance)
    heading = own_heading(instance, made_under.HELD_BACK)
    if word_of(heading) in (word_of(plan.name) for plan in instance.plans):
        return {}
    rows = [row for number, row in sheet.rows.items() if number > at]
    held = made_under.held_cars(heading, sheet.rows[at], rows)
    return {"held": held} if held else {}


def real_fleet(sheets: list[Sheet], instance: Instance) -> RunRecord:
    """A filled line's fleet cars, if they have identifiers, as a solution holds them."""
    export = instance.origin.export
    if not (export and instance.special):
        return {}
    sheet, at, _, vehicle = _header(sheets, instance)
    header = sheet.rows[at]
    resized, actual = (find(header, word_of(own_heading(instance, h))) for h in (RESIZED, ACTUAL))
    if not (vehicle and (fill := resized or actual)):
        return {}
    regular = Vehicles(without_real_fleet(instance))
    fills = [row for number, row in sheet.rows.items() if number > at and fill.column in row]
    named = [row for row in fills if vehicle.column in row]
    cells = (row[vehicle.column] for row in named)
    ordered = [cell for cell in cells if regular.spelt(cell.text) in regular.class_of]
    if ordered and len(named) == len(fills):
        raise ordered[0].error(
            f"{quoted(ordered[0].text)} fills a slot here, but is in the export too, so it would "
            "be built twice. Take the fleet's cars out of the export, or solve the day again "
            "with a plant file that has no [fleet]."
        )
    if not named or ordered:
        return {}
    if nameless := [row for row in fills if vehicle.column not in row]:
        raise sheet.beside(nameless[0], vehicle.column).error(
            "this fleet car has no identifier, though others have. Fill it in."
        )
    own = set(map(word_of, export.headings))
    headings = {column: cell.text for column, cell in header.items() if cell.word in own}
    cars = [{h: as_written(row[c]) for c, h in headings.items() if c in row} for row in named]
    return {"fleet": cars, "resized": True} if resized else {"fleet": cars}


def read(sheets: list[Sheet], instance: Instance, changed: bool, notify: Notify) -> Solution:
    """The rows from top to bottom are the order. The orders may have `changed` since."""
    sheet, at, class_heading, vehicle = _header(sheets, instance)
    header, known = sheet.rows[at], Vehicles(instance)
    leading = class_heading or vehicle
    assert leading
    position = find(header, word_of(own_heading(instance, POSITION)))
    others = [cell for cell in header.values() if cell not in (position, class_heading)]
    stand_in = _any_fills(sheet, at, others, instance) if changed else None
    plans = _plan_columns(instance, others, leading, stand_in)
    used = {leading.column, *plans.values()}
    rows = [row for number, row in sheet.rows.items() if number > at and used & row.keys()]
    read_columns = used | ({vehicle.column} if vehicle else set())
    for cell in (row[column] for row in rows for column in read_columns & row.keys()):
        cell.require_readable()
    sheet.note_hidden(rows, notify)
    sheet.note_hidden_columns(read_columns, notify)
    if position and rows:
        _refuse_blanks(sheet, position, range(at, first(rows[-1]).row), used)
    vehicles = None
    if vehicle and known.class_of:
        vehicles = known.in_line(_identifier(sheet, header, row, vehicle, instance) for row in rows)
        cells = (
            row[vehicle.column]._replace(text=v)
            for row, v in zip(rows, vehicles, strict=True)
            if v in known.class_of
        )
        require_once(cells, "vehicle", "Delete one of the two rows.")
    if class_heading:
        own = [sheet.beside(row, class_heading.column) for row in rows]
    else:
        cars = zip(rows, vehicles or (), known.classes(vehicles or ()), strict=True)
        own = [sheet.beside(r, leading.column)._replace(text=v and name) for r, v, name in cars]
    run = RunRecord(resized=True) if find(header, RESIZED) else RunRecord()
    run |= made_under.read_columns(header, rows, instance)
    if holds := find(header, word_of(hold_heading(instance))):
        run |= hold_column.record_of([sheet.beside(row, holds.column) for row in rows], vehicles)
    solution = Solution(_sequences(sheet, rows, own, plans, instance), run=run, vehicles=vehicles)
    saved_day, saved_order = summary_sheet.saved_fingerprints(sheets)
    changed = changed or saved_day not in ("", summary_sheet.day_fingerprint(instance))
    line = SavedLine(sheet, header, rows, vehicle, [min(plans.values()), leading.column], solution)
    require_consistent(line, instance, changed, notify)
    if position and (odd := _out_of_order(sheet.beside(row, position.column) for row in rows)):
        if saved_order == summary_sheet.order_fingerprint(solution):
            raise odd.error(
                "the positions were renumbered, but no row has moved. To move a car, move its "
                "whole row, or sort the rows by their new positions."
            )
        notify(f"The positions are out of order from {odd.place}. The rows count as they stand.")
    return solution


def _header(sheets: list[Sheet], instance: Instance) -> tuple[Sheet, int, Cell | None, Cell | None]:
    """Returns the header's sheet and row, and its headings for classes and for vehicles."""
    for word in dict.fromkeys([keyword(instance), POSITION]):
        for sheet in sheets:
            if (at := sheet.row_with(word)) is None:
                continue
            header = sheet.rows[at]
            is_of_export = instance.origin.export or not find(header, CLASS)
            if instance.plant and word == keyword(instance) and is_of_export:
                return sheet, at, None, find(header, word)
            vehicle = next(filter(None, (find(header, each) for each in VEHICLE_HEADINGS)), None)
            if find(header, CLASS) or (vehicle and any(c.vehicles for c in instance.classes)):
                return sheet, at, find(header, CLASS), vehicle
    wanted = "the columns 'position' and 'class'"
    if instance.plant:
        wanted = f"the column {quoted(keyword(instance))}"
    raise InputError(
        f"no header has {wanted}, so this is no sequence. "
        "Use a file that `rcsp solve -o` wrote, or a plain list of class numbers."
    )


def _identifier(sheet: Sheet, header: Row, row: Row, vehicle: Cell, instance: Instance) -> str:
    """Where several of an export's rows share it, the row's other cells tell which is meant."""
    text, export = sheet.beside(row, vehicle.column).text, instance.origin.export
    if not export or text not in export.namesakes:
        return text
    headings = {at: find(header, word_of(export.headings[at])) for at in export.read_columns}
    cells = {at: sheet.beside(row, each.column) for at, each in headings.items() if each}
    return max(
        export.namesakes[text],
        key=lambda name: sum(is_same(c, export.vehicles[name][at]) for at, c in cells.items()),
    )


def _sequences(
    sheet: Sheet, rows: list[Row], owns: list[Cell], plans: dict[str, int], instance: Instance
) -> dict[str, list[str]]:
    classes = _Names(each.name for each in instance.classes)
    regular = {each.name for each in instance.classes if not each.special} - {SLOT}
    real = {each.name for each in instance.classes if each.special and each.vehicles}

    def car(row: Row, own: Cell, column: int) -> str:
        # A real fleet car is of the class that its own cells make it.
        fill = own if column == own.column or own.text in real else sheet.beside(row, column)
        if not fill.text and own.word in (SLOT, "") and own.text not in classes.exact:
            raise fill.error("this slot is not filled. Name a special class.")
        if fill.text and classes(own) in regular and classes(fill) != classes(own):
            raise fill.error(
                f"the row is a {quoted(own.text)}, not a slot. Clear the cell, or write 'slot'."
            )
        return classes(fill if fill.text else own)

    return {
        plan: [car(row, own, column) for row, own in zip(rows, owns, strict=True)]
        for plan, column in plans.items()
    }


class _Names:
    """Finds a known name despite stray spaces or another letter case."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = {tidy(name): name for name in names}
        self._loose = {Cell(text, 0, 0).word: name for text, name in self.exact.items()}

    def __call__(self, cell: Cell) -> str:
        return self.exact.get(cell.text) or self._loose.get(cell.word, cell.text)


def _any_fills(sheet: Sheet, header: int, headings: list[Cell], instance: Instance) -> int | None:
    """The first column of ours with a fleet class in it. It may be that of a plan that has gone."""
    export, special = instance.origin.export, set(map(word_of, instance.special))
    own = set(map(word_of, export.headings if export else (BUILD_ORDER,)))
    rows = [row for at, row in sheet.rows.items() if at > header]
    for column in (cell.column for cell in headings if cell.word not in own):
        if any(column in row and row[column].word in special for row in rows):
            return column
    return None


def _plan_columns(
    instance: Instance, headings: list[Cell], class_heading: Cell, stand_in: int | None
) -> dict[str, int]:
    """The column `stand_in` serves for the plans that have none."""
    names = [plan.name for plan in instance.plans]
    meant = {own_heading(instance, name): name for name in (ACTUAL, RESIZED, *names)}
    known = _Names(meant)
    columns = {meant.get(known(cell), ""): cell.column for cell in headings}
    if RESIZED in columns:
        return {ACTUAL: columns[RESIZED]}
    if ACTUAL in columns and not all(name in columns for name in names):
        return {ACTUAL: columns[ACTUAL]}
    if not instance.slots:
        return dict.fromkeys(names, class_heading.column)
    for name in names:
        if name not in columns and stand_in is None:
            raise class_heading.error(
                f"the header has no column for the plan {quoted(name)}. Add it."
            )
    return {name: columns.get(name, stand_in or 0) for name in names}


def _refuse_blanks(sheet: Sheet, position: Cell, rows: range, used: set[int]) -> None:
    for row in (row for at, row in sheet.rows.items() if at in rows[1:]):
        if not used & row.keys() and looks_numeric(cell := sheet.beside(row, position.column)):
            raise cell.error(f"this position is blank. {NO_IDLE}")


def _out_of_order(positions: Iterable[Cell]) -> Cell | None:
    for expected, cell in enumerate(positions, start=1):
        if cell.text and cell.text.replace(",", ".").partition(".")[0] != str(expected):
            return cell
    return None
