"""An instance from either kind of table, and as one."""

from typing import Any

from instances.formats.tables import order_table, settings, vehicle_list
from instances.formats.tables.frame import NO_TABLE, Frame, find_frame
from instances.formats.tables.recognition import is_demand, vehicle_column
from instances.formats.tables.words import (
    BUILT,
    CLASS,
    COLOUR,
    DUE,
    LIST_HEADINGS,
    RATIO,
    SPECIAL,
    VEHICLE,
    WEIGHT,
)
from instances.model.instance import Instance
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import NO, YES
from rcsp_runtime.sheets.cells import Sheet, Values


def read(sheets: list[Sheet], name: str, notify: Notify) -> Instance:
    """An order table or a vehicle list."""
    frame = find_frame(sheets, notify)
    chosen = settings.read(sheets, frame, notify)
    if not frame.ratios:
        _require_paint_alone(frame, chosen)
    if vehicle := vehicle_column(frame, notify):
        instance = vehicle_list.read(frame, vehicle, chosen, name, notify)
    else:
        instance = order_table.read(frame, chosen, name, notify)
    own = [
        vehicle,
        chosen.colour_column(frame),
        *(frame.heading(*h) for h in LIST_HEADINGS.values()),
    ]
    read = (each.column for each in (*own, *frame.options, *frame.plans) if each)
    frame.sheet.note_hidden_columns([frame.name_column, *read], notify)
    return instance


def _require_paint_alone(frame: Frame, chosen: settings.TableSettings) -> None:
    """Without its ratio row, a table's options would pass for notes."""
    if chosen.paint is None:
        raise InputError(NO_TABLE)
    known = [frame.heading(*each) for each in LIST_HEADINGS.values()]
    for heading in (each for each in frame.header.values() if each not in known):
        words = {cell.word for cell in frame.entries(heading, frame.body)}
        if words & YES and words <= YES | NO and not is_demand(heading):
            raise heading.error(
                f"{quoted(heading.text)} looks like an option, but no row is named 'ratio'. Add "
                "one under the header, or delete the column."
            )


def is_list(instance: Instance) -> bool:
    """Whether an order table would be too little for the instance."""
    has_vehicles = any(each.vehicles for each in instance.classes)
    return bool(has_vehicles or instance.due or _built(instance))


def values(instance: Instance) -> Values:
    """The table without its settings."""
    before = [CLASS, COLOUR] if instance.paint else [CLASS]
    if is_list(instance):
        before = [VEHICLE, *before, *DUE, BUILT]
    has_class_rows = not all(each.vehicles for each in instance.classes)
    after = [SPECIAL, *(plan.name for plan in instance.plans)] if has_class_rows else []

    def row(cells: dict[str, Any], options: list[Any], rest: list[Any]) -> list[str | int]:
        return [*(cells.get(key) or "" for key in before), *options, *(rest or [""] * len(after))]

    def ticks(chosen: tuple[str, ...]) -> list[str]:
        return ["x" if option.name in chosen else "" for option in instance.options]

    table: Values = [[*before, *(each.name for each in instance.options), *after]]
    table.append(row({before[0]: RATIO}, [f"{o.p} in {o.q}" for o in instance.options], []))
    weights = [o.weight for o in instance.options], [plan.weight for plan in instance.plans]
    if set(weights[0] + weights[1]) != {1}:
        table.append(row({before[0]: WEIGHT}, weights[0], ["", *weights[1]] if after else []))
    built, last_colour = _built(instance), instance.paint and instance.paint.previous
    for at, car in enumerate(built, start=-len(built)):
        cells = {CLASS: "earlier", BUILT: "yes", COLOUR: -at <= _painted(instance) and last_colour}
        table.append(row(cells, ticks(car), []))
    for each in sorted(instance.classes, key=lambda each: not each.vehicles):
        cells, flags = dict(each) | {CLASS: each.name}, ticks(each.options)
        table += [row(cells | {VEHICLE: vehicle}, flags, []) for vehicle in each.vehicles]
        if not each.vehicles:
            demands = [each.demand or plan.demand.get(each.name, 0) for plan in instance.plans]
            table.append(row(cells, flags, ["yes" if each.special else "no", *demands]))
    return table


def _built(instance: Instance) -> tuple[tuple[str, ...], ...]:
    """The previous cars, less those that the setting `count ends` would add."""
    previous = instance.previous
    if len(previous) == len(instance.following):
        padding = next((at for at, car in enumerate(previous) if car), len(previous))
        previous = previous[padding:]
    return ((),) * (_painted(instance) - len(previous)) + previous


def _painted(instance: Instance) -> int:
    """How many of the last built cars show their colour."""
    return max(instance.paint.previous_run, 1) if instance.paint and instance.paint.previous else 0
