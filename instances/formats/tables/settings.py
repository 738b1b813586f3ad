"""A table's settings: name and value, in rows above the header or on a sheet of their own."""

import difflib
import re
from dataclasses import dataclass
from typing import Any

from instances import limits
from instances.errors import InputError, quoted
from instances.formats.files import Notify
from instances.formats.tables.cells import Cell, Row, Sheet, Values, at_most, first, yes_or_no
from instances.formats.tables.frame import Frame
from instances.formats.tables.words import COLOUR_HEADINGS
from instances.instance import Instance

SHEET = "settings"
MEASURE, COUNT_ENDS = "measure", "count ends"
BATCH_LIMIT, CHANGE_WEIGHT = "batch limit", "colour change weight"
_NAMES = (MEASURE, COUNT_ENDS, BATCH_LIMIT, CHANGE_WEIGHT)
_MISSPELT = 0.85  # how alike a word must be to a setting's name


@dataclass(frozen=True)
class Settings:
    """`paint` is None unless a paint setting is there."""

    measure: str
    counts_ends: bool
    paint: dict[str, Any] | None

    def colour_column(self, frame: Frame) -> Cell | None:
        """The heading of the colours, if they count."""
        heading = frame.heading(*COLOUR_HEADINGS)
        if self.paint is not None and not heading:
            raise InputError("there is a paint setting, but no column 'colour'. Add it.")
        return None if self.paint is None else heading

    def fields(
        self, options: list[dict[str, Any]], built: list[list[str]], last_colour: str | None = None
    ) -> dict[str, Any]:
        """The instance's fields, given the cars that are already on the line."""
        reach = min(max((each["q"] for each in options), default=1), limits.CARS) - 1
        padding: list[list[str]] = [[] for _ in range(reach if self.counts_ends else 0)]
        return {
            "measure": self.measure,
            "previous": padding[len(built) :] + built,
            "following": padding,
            "paint": None if self.paint is None else self.paint | {"previous": last_colour},
        }


def read(sheets: list[Sheet], frame: Frame, notify: Notify) -> Settings:
    """Other rows above the header are titles."""
    own = [s for s in sheets if s.name.strip().casefold() == SHEET and s is not frame.sheet]
    found: dict[str, Cell] = {}
    for row in [*frame.above, *(row for sheet in own for row in sheet.rows.values())]:
        name, value = _name_and_value(row)
        if name in found and value.text:
            raise value.error(f"{quoted(name)} is also set in {found[name].place}. Keep one.")
        if name in _NAMES and value.text:
            found[name] = value
        elif value.text and name not in _NAMES:
            _question(first(row), name, notify)
    for row in frame.body:
        if len(row) <= 2 and (name := _name_and_value(row)[0]) in _NAMES:
            raise first(row).error(
                f"the setting {quoted(name)} is under the header. Move it above."
            )
    return Settings(
        measure=_measure(found[MEASURE]) if MEASURE in found else "windows",
        counts_ends=COUNT_ENDS in found and yes_or_no(found[COUNT_ENDS]),
        paint=_paint(found) or None,
    )


def values(instance: Instance) -> Values:
    """The settings that differ from their defaults."""
    rows: Values = [[MEASURE, instance.measure]] if instance.measure != "windows" else []
    rows += [[COUNT_ENDS, "yes"]] if instance.following else []
    if paint := instance.paint:
        rows += [[BATCH_LIMIT, paint.batch_limit]] if paint.batch_limit else []
        rows += [[CHANGE_WEIGHT, paint.weight]]
    return rows


def _name_and_value(row: Row) -> tuple[str, Cell]:
    """Both may share a cell, as in 'batch limit: 12'. Text further right is a remark."""
    cell = first(row)
    name, *inline = re.split(r"\s*[:=]\s*", cell.word, maxsplit=1)
    beside = row.get(cell.column + 1) or cell._replace(text="", column=cell.column + 1)
    value = cell._replace(text=inline[0]) if any(inline) else beside
    return re.sub(r"[\s_-]+", " ", name).replace("color", "colour"), value


def _question(cell: Cell, name: str, notify: Notify) -> None:
    if close := difflib.get_close_matches(name[:40], _NAMES, 1, _MISSPELT):
        raise cell.error(f"{quoted(cell.text)} is no setting. Did you mean {quoted(close[0])}?")
    if cell.sheet.strip().casefold() == SHEET and name not in ("setting", "name"):
        notify(f"Left out {cell.place}, {quoted(cell.text)}, which is no setting.")


def _measure(cell: Cell) -> str:
    if cell.word not in ("windows", "excess"):
        raise cell.error(f"{quoted(cell.text)} is no measure. Write windows or excess.")
    return cell.word


def _paint(found: dict[str, Cell]) -> dict[str, Any]:
    paint = {}
    if CHANGE_WEIGHT in found:
        paint["weight"] = at_most(limits.WEIGHT, found[CHANGE_WEIGHT])
    if cell := found.get(BATCH_LIMIT):
        paint["batch_limit"] = at_most(limits.CARS, cell)
        if not paint["batch_limit"]:
            raise cell.error("a batch has at least 1 car. For no limit, leave the cell empty.")
    return paint
