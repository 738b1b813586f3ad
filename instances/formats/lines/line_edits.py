"""A saved line says some things twice. An edit to just one of them must not pass unseen."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from instances.formats.lines.line_table import BUILD_ORDER, LACKING, TICK, export_row, tick_heading
from instances.formats.tables.words import COLOUR
from instances.model.instance import Instance
from instances.model.solution import Solution
from instances.model.stations import stations
from instances.model.vehicles import Vehicles, loosely
from rcsp_runtime.errors import InputError, listed, plural, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import NO
from rcsp_runtime.sheets.cells import Cell, Row, Sheet, find, first, word_of
from rcsp_runtime.sheets.values import as_written, is_same

_HOW = "To move a car, move its whole row."
_Clash = tuple[Cell, str]  # a cell, and what the rest of its row implies for it


class SavedLine(NamedTuple):
    """A table, and the solution that its leading columns give."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    vehicle: Cell | None
    class_columns: list[int]  # the first plan's, and that of regular cars
    solution: Solution

    def cars(self) -> Iterator[tuple[Row, str, str]]:
        """Each row with its vehicle, if any, and its class in the first plan."""
        names = next(iter(self.solution.sequences.values()))
        return zip(self.rows, self.solution.vehicles or [""] * len(names), names, strict=True)


def require_consistent(line: SavedLine, instance: Instance, changed: bool, notify: Notify) -> None:
    """If the orders have `changed` since, the line may well differ from them."""
    if clashes := list(_in_build_order(line, instance)):
        raise InputError(f"{_worded(line, clashes)} {_HOW} This column only repeats the others.")
    if not _holds_the_orders(line, instance):
        return  # the checker will say so, and a repair expects it
    finders = [_in_export] if instance.origin.export else [_in_vehicles]
    finders += [] if instance.plant else [_in_colours]  # a plant's colours may be grouped
    clashes = [clash for finder in (*finders, _in_ticks) for clash in finder(line, instance)]
    if clashes and (changed or _is_a_changed_class(line, instance, clashes)):
        notify(f"In the line, {_worded(line, clashes)} Today's orders count.")
    elif clashes:
        raise InputError(
            f"{_worded(line, clashes)} {_HOW} To change a car, change it in the day's own file, "
            "and use `rcsp repair`."
        )


def _worded(line: SavedLine, clashes: list[_Clash]) -> str:
    cell, meant = clashes[0]
    heading = quoted(line.sheet.beside(line.header, cell.column).text)
    rows = sorted({each.row + 1 for each, _ in clashes})
    found, wanted = (quoted(text) if text else "nothing" for text in (as_written(cell), meant))
    return (
        f"{cell.place}: {heading} says {found}, but the rest of the row means {wanted}. "
        f"Cells contradict each other in {plural(len(rows), 'row')} {listed(rows)}."
    )


def _holds_the_orders(line: SavedLine, instance: Instance) -> bool:
    regular = {each.name: each.demand or 0 for each in instance.classes if not each.special}
    known, special = Vehicles(instance).class_of, set(instance.special)
    held = Counter(name for *_, name in line.cars() if name not in special)
    return held == Counter(regular) and all(car in known for _, car, _ in line.cars() if car)


def _is_a_changed_class(line: SavedLine, instance: Instance, clashes: list[_Clash]) -> bool:
    """Nobody edits all rows of a class alike, and no others. Then the class is what changed."""
    name_at = {first(row).row: name for row, _, name in line.cars()}
    cars = Counter(name_at.values())
    alike = Counter((name_at[cell.row], cell.column, cell.word[:1]) for cell, _ in clashes)
    return not instance.origin.export and all(1 < n == cars[key[0]] for key, n in alike.items())


def _column(line: SavedLine, word: str) -> int | None:
    """Returns the column under one of our headings, unless a plan goes by that name."""
    heading = find(line.header, word)
    is_plan = word in map(word_of, line.solution.sequences)
    return heading.column if heading and not is_plan else None


def _in_build_order(line: SavedLine, instance: Instance) -> Iterator[_Clash]:
    if instance.origin.export or (column := _column(line, BUILD_ORDER)) is None:
        return
    known = Vehicles(instance)
    for row in filter(lambda row: column in row, line.rows):
        vehicle, stated = row.get(line.vehicle.column) if line.vehicle else None, row[column]
        meant = vehicle or next(row[at] for at in line.class_columns if at in row)
        is_its_car = not vehicle and word_of(known.classes([stated.text])[0]) == meant.word
        if loosely(stated.word) != loosely(meant.word) and not is_its_car:
            yield stated, meant.text


def _in_vehicles(line: SavedLine, instance: Instance) -> Iterator[_Clash]:
    if not (line.vehicle and any(line.solution.vehicles or ())):
        return
    class_of, seen = Vehicles(instance).class_of, set[str]()
    named = set(class_of.values())
    for row, vehicle, name in line.cars():
        if vehicle in seen or class_of.get(vehicle) != (name if name in named else None):
            again = "another " if vehicle in seen else "a "
            meant = f"{again}{name}" if name in named else ""
            yield line.sheet.beside(row, line.vehicle.column), meant
        seen |= {vehicle} - {""}


def _in_colours(line: SavedLine, instance: Instance) -> Iterator[_Clash]:
    if (column := _column(line, COLOUR)) is not None and instance.colours:
        colour = {each.name: each.colour or "" for each in instance.classes}
        for row, _, name in line.cars():
            if column in row and not is_same(row[column], colour.get(name, "")):
                yield row[column], colour.get(name, "")


def _in_export(line: SavedLine, instance: Instance) -> Iterator[_Clash]:
    export = instance.origin.export
    assert export
    places = set(export.read_columns) - {export.vehicle_column}
    headings = {at: find(line.header, word_of(export.headings[at])) for at in places}
    for row, vehicle, name in line.cars():
        meant = export_row(export, vehicle, name, len(line.solution.sequences))
        for at, heading in headings.items():
            if not heading:
                continue
            cell = line.sheet.beside(row, heading.column)
            if (vehicle or cell.text) and not is_same(cell, meant[at]):
                yield cell, meant[at]


def _in_ticks(line: SavedLine, instance: Instance) -> Iterator[_Clash]:
    options = {each.name: each.options for each in instance.classes}
    columns = {s: _column(line, word_of(tick_heading(instance, s))) for s in stations(instance)}
    ticked = [(station, column) for station, column in columns.items() if column is not None]
    build_order = _column(line, BUILD_ORDER)
    for row, _, name in line.cars():
        if name not in options or (build_order is not None and build_order not in row):
            continue  # such a row was typed in anew, or is the checker's matter
        for station, column in ticked:
            has = station.is_about(options[name])
            if has != (column in row and row[column].word not in NO | {LACKING}):
                yield line.sheet.beside(row, column), TICK if has else ""
