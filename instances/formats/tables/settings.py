"""A table's settings: name and value, in rows above the header or on a sheet of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from instances import limits
from instances.formats.tables.frame import Frame
from instances.formats.tables.setting_cells import find_settings
from instances.formats.tables.words import (
    BATCHES_CONTINUE,
    COLOUR_HEADINGS,
    COUNT_ENDS,
    MEASURE,
    MEASURES,
    PAINT_SETTINGS,
)
from instances.model.instance import Instance
from instances.model.origin import Origin
from instances.model.rules import rules_of
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Cell, Sheet, Values, at_most, yes_or_no

FIELDS = ["paint.previous_run", *(f"paint.{each.field}" for each in PAINT_SETTINGS.values())]


@dataclass(frozen=True)
class TableSettings:
    """`paint` is None unless a paint setting is there."""

    measure: str
    counts_ends: bool
    batches_continue: bool | None  # None if it is not stated
    paint: dict[str, Any] | None

    def colour_column(self, frame: Frame) -> Cell | None:
        """The heading of the colours, if they count."""
        heading = frame.heading(*COLOUR_HEADINGS)
        if self.paint is not None and not heading:
            raise InputError("there is a paint setting, but no column 'colour'. Add it.")
        return None if self.paint is None else heading

    def fields(
        self,
        options: list[dict[str, Any]],
        built: list[list[str]],
        last_batch: Sequence[str] = (),
        identifiers: tuple[str, ...] | None = None,
    ) -> dict[str, Any]:
        """The instance's fields, given the built cars, their last batch and their names."""
        reach = min(max((each["q"] for each in options), default=1), limits.CARS) - 1
        padding: list[list[str]] = [[] for _ in range(reach if self.counts_ends else 0)]
        running = {"previous_run": len(last_batch)} if self.batches_continue else {}
        ending = {"previous": next(iter(last_batch), None), **running}
        return {
            "measure": self.measure,
            "previous": padding[len(built) :] + built,
            "following": padding,
            "paint": None if self.paint is None else self.paint | ending,
            "origin": Origin(len(last_batch) if self.batches_continue is None else 0, identifiers),
        }


def read(sheets: list[Sheet], frame: Frame, notify: Notify) -> TableSettings:
    """Other rows above the header are titles."""
    found = find_settings(sheets, frame, notify)
    continues = yes_or_no(found[BATCHES_CONTINUE]) if BATCHES_CONTINUE in found else None
    return TableSettings(
        measure=_measure(found[MEASURE]) if MEASURE in found else "windows",
        counts_ends=COUNT_ENDS in found and yes_or_no(found[COUNT_ENDS]),
        batches_continue=continues,
        paint=_paint(found) or None,
    )


def values(instance: Instance) -> Values:
    """The settings that differ from their defaults."""
    rows: Values = [[MEASURE, instance.measure]] if instance.measure != "windows" else []
    rows += [[COUNT_ENDS, "yes"]] if instance.following else []
    rows += [[BATCHES_CONTINUE, "yes"]] if instance.paint and instance.paint.previous_run else []
    stated = [each for rule in rules_of(instance) for each in rule.settings]
    return rows + [[each.name, getattr(instance.paint, each.field)] for each in stated]


def _measure(cell: Cell) -> str:
    if cell.word not in MEASURES:
        raise cell.error(f"{quoted(cell.text)} is no measure. Write windows or excess.")
    return cell.word


def _paint(found: dict[str, Cell]) -> dict[str, Any]:
    paint = {}
    for name, field, least, most, _ in PAINT_SETTINGS.values():
        if cell := found.get(name):
            paint[field] = at_most(most, cell)
            if paint[field] < least:
                raise cell.error(f"the {name} is at least {least}. For none, leave the cell empty.")
    return paint
