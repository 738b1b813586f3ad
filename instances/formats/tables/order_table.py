"""The planner's order table: a row per class, a column per option and per plan."""

import re
from itertools import pairwise

from instances import limits
from instances.formats.tables import columns, totals
from instances.formats.tables.frame import Frame
from instances.formats.tables.recognition import describes_cars, is_demand
from instances.formats.tables.settings import TableSettings
from instances.formats.tables.words import IF_EXPORT, NEIGHBOURS, SPECIAL
from instances.model.instance import Instance
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import Row, first, looks_numeric, whole_number

_NUMBERING = re.compile(
    r"#|№|n°|\b(nr?|no|num(ber|mer|[eé]ro)?|seq\w*|pos(ition)?|row|line|item|index|id|rank|lfd)\b"
)
_COUNTING = re.compile(
    r"\bof\b|\bde\b|menge|anzahl|stück|bedarf|quantit|cantidad|aantal|amount|day|tag\b|week|shift"
)
_STEADY_ROWS = 4  # so many numbers in equal steps are hardly demands


def read(frame: Frame, settings: TableSettings, name: str, notify: Notify) -> Instance:
    """Everything that is left out is reported."""
    require_at_most(2 * limits.CLASSES, len(frame.body), "rows")
    rows = [row for row in frame.body if not _is_remark(row, notify)]
    named = [row for row in rows if not totals.is_named_total(frame, row)]
    require_at_most(limits.CLASSES, len(named), "classes")
    colour = settings.colour_column(frame)
    taken = [each.column for each in (frame.heading(SPECIAL), colour) if each]
    columns.sort_columns(frame, named, named, taken, notify)
    _require_demands(frame)
    rows = totals.without_total_rows(frame, rows, notify)
    for row in rows:
        if NEIGHBOURS.fullmatch((label := frame.name(row)).word) and not frame.is_marked(row):
            raise label.error(
                f"a row named {quoted(label.text)} would become cars to build. Cars already on the "
                "line go in a vehicle list, with yes under 'built'. If it is a class, rename it."
            )
    _refuse_running_numbers(frame, rows)
    options = columns.read_options(frame)
    classes, plans = columns.read_classes(frame, rows, list(map(frame.name, rows)))
    colours = map(columns.Colours(frame, colour), rows)
    return Instance(
        name=name,
        options=options,
        classes=[each | {"colour": hue} for each, hue in zip(classes, colours, strict=True)],
        plans=plans,
        **settings.fields(options, []),
    )


def _is_remark(row: Row, notify: Notify) -> bool:
    if is_remark := len(row) == 1 and not looks_numeric(first(row)):
        notify(f"Left out the remark in {first(row).place}, {quoted(first(row).text)}.")
    return is_remark


def _require_demands(frame: Frame) -> None:
    fix = "Add one for each plan. If each row is one car, head its identifiers 'VIN'."
    if not frame.plans:
        raise InputError(f"no column holds the numbers of cars. {fix}")
    if all(map(describes_cars, frame.plans)):
        what = quoted(frame.plans[0].text)
        raise frame.plans[0].error(f"{what} cannot be the number of cars, and no column is. {fix}")


def _refuse_running_numbers(frame: Frame, rows: list[Row]) -> None:
    """Several plans of one total are real, and so is one beside a column `special`."""
    heading, *others = frame.plans
    if others or frame.heading(SPECIAL) or is_demand(heading) or _COUNTING.search(heading.word):
        return
    numbers = [whole_number(frame.cell(row, heading)) for row in rows]
    steps, ranked = ({b - a for a, b in pairwise(each)} for each in (numbers, sorted(numbers)))
    is_steady = (len(steps) == 1 and len(rows) >= _STEADY_ROWS) or (
        ranked == {1} and len(rows) > _STEADY_ROWS
    )
    if (
        ranked
        and 0 not in ranked
        and (is_steady or _NUMBERING.search(heading.word.replace("_", " ")))
    ):
        raise heading.error(
            f"the column {quoted(heading.text)} looks like running numbers. If it counts cars, "
            f"head it 'demand'. If each row is one car, head the identifiers 'VIN'. {IF_EXPORT}"
        )
