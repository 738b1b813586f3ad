"""The planner's order table: a row per class, a column per option and per plan."""

from collections import Counter
from typing import Any

from instances import limits
from instances.errors import InputError, quoted
from instances.fields import checked_name
from instances.formats.files import Notify
from instances.formats.tables.cells import Cell, Row, Sheet, Values, ratio, whole_number, yes_or_no
from instances.formats.tables.order_layout import CLASS, RATIO, SPECIAL, WEIGHT, Layout, find_layout
from instances.instance import Instance


def read(sheets: list[Sheet], name: str, notify: Notify) -> Instance:
    """From the one sheet that has a row named `ratio`."""
    tables = [(sheet, at) for sheet in sheets if (at := sheet.row_with(RATIO)) is not None]
    if not tables:
        raise InputError(
            "this is not JSON, CSPLib text or an order table with a row named 'ratio'. "
            "`rcsp example -o orders.xlsx` writes a template."
        )
    layouts = [find_layout(*tables[0], notify)] if len(tables) == 1 else _readable(tables, notify)
    if len(layouts) > 1:
        first, second = (quoted(layout.sheet.name) for layout in layouts[:2])
        raise InputError(
            f"the sheets {first} and {second} both hold an order table. Delete or hide one."
        )
    return _instance(layouts[0], name)


def _readable(tables: list[tuple[Sheet, int]], notify: Notify) -> list[Layout]:
    """A cover sheet may use the word `ratio` without being a table."""
    likely = [(s, at) for s, at in tables if any(c.text[:1].isdigit() for c in s.rows[at].values())]
    return [find_layout(sheet, at, notify) for sheet, at in likely or tables[:1]]


def _instance(layout: Layout, name: str) -> Instance:
    _require_names([layout.name(row) for row in layout.classes], "class")
    _require_names(layout.options, "option")
    _require_names(layout.plans, "plan")
    demands = [
        [_at_most(limits.CARS, layout.cell(row, p)) for p in layout.plans] for row in layout.classes
    ]
    _require_equal_totals(layout, demands)
    classes = [_class(layout, row, cars) for row, cars in zip(layout.classes, demands, strict=True)]
    special = [
        (c["name"], cars) for c, cars in zip(classes, demands, strict=True) if "special" in c
    ]
    options = []
    for heading in layout.options:
        p, q = ratio(layout.cell(layout.ratios, heading))
        options.append({"name": heading.text, "p": p, "q": q, "weight": _weight(layout, heading)})
    plans = [
        {
            "name": each.text,
            "demand": {c: cars[at] for c, cars in special},
            "weight": _weight(layout, each),
        }
        for at, each in enumerate(layout.plans)
    ]
    return Instance(name=name, options=options, classes=classes, plans=plans)


def _require_names(cells: list[Cell], what: str) -> None:
    seen: dict[str, Cell] = {}
    for cell in cells:
        try:
            checked_name(cell.text)
        except ValueError as error:
            raise cell.error(f"for this {what}, {error}.") from None
        if (first := seen.setdefault(cell.text, cell)) is not cell:
            raise cell.error(
                f"the {what} {quoted(cell.text)} is also in {first.place}. Name each once."
            )


def _at_most(limit: int, cell: Cell) -> int:
    if (number := whole_number(cell)) > limit:
        raise cell.error(f"{number:,} is above the limit of {limit:,}. Write a smaller number.")
    return number


def _weight(layout: Layout, heading: Cell) -> int:
    cell = layout.cell(layout.weights, heading) if layout.weights else None
    return _at_most(limits.WEIGHT, cell) if cell and cell.text not in ("", "-") else 1


def _require_equal_totals(layout: Layout, demands: list[list[int]]) -> None:
    totals = [sum(column) for column in zip(*demands, strict=True)]
    [(usual, _)] = Counter(totals).most_common(1)
    for heading, total in zip(layout.plans, totals, strict=True):
        if total != usual:
            other = layout.plans[totals.index(usual)]
            raise heading.error(
                f"the plan {quoted(heading.text)} adds up to {total} cars, "
                f"but {quoted(other.text)} to {usual}. Give all plans the same total. "
                "If the column is no plan, delete it or give it a ratio."
            )


def _class(layout: Layout, row: Row, demands: list[int]) -> dict[str, Any]:
    options = [each.text for each in layout.options if yes_or_no(layout.cell(row, each))]
    marked = bool(layout.special and yes_or_no(layout.cell(row, layout.special)))
    kind = {"special": True} if marked or len(set(demands)) > 1 else {"demand": demands[0]}
    return {"name": layout.name(row).text, "options": options, **kind}


def values(instance: Instance) -> Values:
    """The table of an instance."""
    options, plans = instance.options, instance.plans
    table: Values = [
        [CLASS, *(each.name for each in options), SPECIAL, *(plan.name for plan in plans)],
        [RATIO, *(f"{each.p} in {each.q}" for each in options), "", *("" for _ in plans)],
    ]
    option_weights, plan_weights = [o.weight for o in options], [plan.weight for plan in plans]
    if set(option_weights + plan_weights) != {1}:
        table.append([WEIGHT, *option_weights, "", *plan_weights])
    for each in instance.classes:
        flags = ("x" if option.name in each.options else "" for option in options)
        demands = (each.demand or plan.demand.get(each.name, 0) for plan in plans)
        table.append([each.name, *flags, "yes" if each.special else "no", *demands])
    return table
