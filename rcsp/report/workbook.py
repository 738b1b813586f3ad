"""A solution as a workbook: the line, with each station's overloads marked, and a summary."""

from itertools import islice

from instances.formats.lines import hold_column, line_table, made_under, summary_sheet
from instances.formats.lines.line_table import BUILD_ORDER, LACKING, OVERLOADING
from instances.model.instance import Instance
from instances.model.solution import Solution
from instances.model.stations import stations
from instances.model.vehicles import vehicles_in_order
from rcsp.report.build_list import build_list
from rcsp.report.day_figures import day_figures, objective_words, order_label
from rcsp.report.dropout_words import dropout_sentences
from rcsp.report.order_words import order_sentences
from rcsp.report.peaks import advice, peaks, ticks
from rcsp.report.plan_names import mix_of, plan_words
from rcsp.report.remarks import remarks
from rcsp.report.wording import (
    conditional_lines,
    kept_rules,
    rank_rows,
    repair_lines,
    scope,
    shortened,
    unit,
)
from rcsp.results import LevelFigures, Orders
from rcsp_runtime.arrays import Ints
from rcsp_runtime.sheets.cells import Values
from rcsp_runtime.sheets.workbooks.writer import MOST_COLUMNS, Tab, require_fitting, workbook_bytes
from validation.checker import Check, check, class_numbers, plan_costs
from validation.dropouts.expectation import expect

_MOST_OPTION_CELLS, _MOST_REMARKS = 900_000, 10_000  # so that the workbook can be read back
_MOST_LISTED_CARS, _LONGEST_MIX = 12_000, 1_000


def require_room(instance: Instance) -> None:
    """Refuse an export whose line no workbook could hold."""
    export = instance.origin.export
    assert export
    own = [line_table.POSITION, *(plan.name for plan in instance.plans)]
    own += [*made_under.HEADINGS, hold_column.HEADING]
    require_fitting([[*export.headings, *own], *export.vehicles.values()])


def render_workbook(
    instance: Instance,
    solution: Solution,
    levels: list[LevelFigures],
    orders: Orders | None,
    order_lines: Ints | None,
    plan: str,
) -> bytes:
    """The columns that are read back come first. The others show the first plan.

    The summary and the build list show the given `plan`.
    `order_lines` are the best lines of all orders, if known.
    """
    table, marked = line_table.values(instance, solution), set[tuple[int, int]]()
    cars = solution.sequences[instance.plans[0].name]
    vehicles = vehicles_in_order(instance, solution) or [""] * len(cars)
    columns = {BUILD_ORDER: [vehicle or car for vehicle, car in zip(vehicles, cars, strict=True)]}
    columns = {} if instance.origin.export else columns  # there, each row shows its car
    row = class_numbers(instance, [cars])
    listed = [_build_list(instance, solution, plan)] if len(cars) <= _MOST_LISTED_CARS else []
    room = min(_MOST_OPTION_CELLS // len(cars), MOST_COLUMNS - 2) - len(table[0])
    room -= sum(len(each.values[0]) for each in listed)
    for station in islice(stations(instance), max(0, room)):
        columns[line_table.tick_heading(instance, station)] = ticks(instance, station, row)
    taken = {str(heading).casefold() for heading in table[0]}
    for heading, cells in columns.items():
        if heading.casefold() not in taken:
            marked |= {
                (at, len(table[0])) for at, c in enumerate(cells, 1) if c in (OVERLOADING, LACKING)
            }
            for own, cell in zip(table, [heading, *cells], strict=True):
                own.append(cell)
    table = made_under.with_columns(table, instance)
    summary = _summary(instance, solution, levels, orders, order_lines, plan)
    line = Tab("line", table, marked, heading=instance.name)
    return workbook_bytes([line, Tab(summary_sheet.TITLE, summary, heading=instance.name), *listed])


def _build_list(instance: Instance, solution: Solution, plan: str) -> Tab:
    table, overloading = build_list(instance, solution, plan)
    own = next(each for each in instance.plans if each.name == plan)
    heading = f"{instance.name}: {plan_words(instance, own)}" if instance.slots else instance.name
    marked = {(row, len(table[0]) - 1) for row in overloading}
    return Tab(line_table.BUILD_LIST, table, marked, heading=heading)


def _summary(
    instance: Instance,
    solution: Solution,
    levels: list[LevelFigures],
    orders: Orders | None,
    order_lines: Ints | None,
    plan: str,
) -> Values:
    verdict, worst = check(instance, solution), peaks(instance, solution, plan)
    rows: Values = [
        ["day", instance.name],
        ["cars", instance.cars],
    ]
    names = [each.name for each in instance.plans]
    lines = class_numbers(instance, [solution.sequences[name] for name in names])
    day = day_figures(instance, lines, names.index(plan), order_lines)
    rows += [[order_label(instance), shortened(day.order, _LONGEST_MIX)]] if day.order else []
    rows += [
        [f"the day's {each.name}", each.value, day.others and f"{each.span} over {day.others}"]
        for each in day.figures
    ]
    rows += [
        [summary_sheet.OBJECTIVE, verdict.objective or 0],
        ["meaning", objective_words(instance)],
    ]
    in_all = f"in all {len(names):,} plans" if names[1:] else ""
    rows += [[level.name, level.value, in_all] for level in levels]
    for name, cost, bound, terms in rank_rows(solution, verdict):
        rows.append([f"cost of {name}", cost, f"at least {bound:,}: {terms}"])
    if verdict.valid:
        is_optimal = solution.lower_bound == verdict.objective
        is_optimal &= all(each.objective == each.lower_bound for each in solution.ranks)
        is_optimal &= not instance.has_dropouts or solution.status == "optimal"
        rows += [["status", f"optimal{scope(solution)}" if is_optimal else "feasible"]]
        rows += summary_sheet.values(instance, solution)
    rows += summary_sheet.fingerprints(instance, solution)
    headings = ["station", "ratio", f"{unit(instance)}s", "worst load", "ending at position"]
    rows += [[], [*headings, in_all]]
    for peak in worst:
        name, terms, *_ = peak.station
        total = sum(each[name] for each in day.by_plan.values()) if in_all else ""
        rows.append([f"station {name}", terms, day.stations[name], peak.cars, peak.last, total])
    if instance.plans[1:]:
        rows += [[], *_plans(instance, verdict)]
    if found := remarks(instance, solution)[:_MOST_REMARKS]:
        rows += [[], ["costs extra", "at position", "in" if instance.plans[1:] else ""]]
        rows += [[each.text, each.position, each.where(instance)] for each in found]
    if instance.has_dropouts:
        rows += [[], ["with dropouts", "expected cost", "expected breaches", in_all]]
        expected = expect(instance, solution.sequences).terms
        rows += [[f"expected: {e.name}", f"{e.cost:.2f}", f"{e.breaches:.4f}"] for e in expected]
    sentences = dropout_sentences(instance, solution, names.index(plan))
    sentences += order_sentences(orders) if orders else []
    sentences += [*conditional_lines(levels), kept_rules(instance)]
    sentences += [advice(instance, worst), *repair_lines(solution)]
    marks = f"{OVERLOADING} marks a car in an overloaded window"
    if any(peak.station.least for peak in worst):
        marks += f", and {LACKING} a stretch with too few"
    sentences += [
        f"On the sheet 'line', {marks}. The marks are those of the plan {instance.plans[0].name}.",
        "To change the order, move whole rows on the sheet 'line'. Then recount with rcsp check.",
    ]
    notes: Values = [["note", each] for each in sentences if each]
    return [*rows, [], *notes]


def _plans(instance: Instance, verdict: Check) -> Values:
    """The sheet 'line' heads each plan's column with its name alone, as that is read back."""
    costs = plan_costs(instance, verdict)
    rows: Values = [["plan", "fleet order", "cost"]]
    for plan in instance.plans:
        rows.append(
            [
                f"column {plan.name}",
                shortened(mix_of(instance, plan), _LONGEST_MIX),
                costs[plan.name],
            ]
        )
    return rows
