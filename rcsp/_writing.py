"""Writing instances and solutions, in whichever format."""

from pathlib import Path
from typing import Any

from instances.arrays.problem import to_numbers
from instances.formats import json_format, writing
from instances.formats.lines import line_table, made_under, plain_solution, renault_order
from instances.model.instance import Instance
from instances.model.ranks import is_ranked
from instances.model.solution import Solution
from instances.model.stations import by_station
from instances.model.vehicles import vehicles_in_order
from rcsp._proofs import for_json, with_proven_bounds
from rcsp._reading import Location, as_filled, notify
from rcsp.report.plan_names import plan_called
from rcsp.results import Orders
from rcsp.solver.expecting import with_expectation
from rcsp.solver.levels import level_figures
from rcsp.solver.parameters import PARAMETERS
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, located
from rcsp_runtime.sheets.cells import Values
from rcsp_runtime.sheets.csv_table import csv_bytes
from validation.checker import Check, check, require_valid, with_costs
from validation.rules import hard_checks

SOLUTION_SUFFIXES = (".json", ".csv", ".xlsx", ".html", ".txt")
INSTANCE_SUFFIXES = (*writing.SUFFIXES, ".lp", ".mps")


def write(
    path: Location, instance: Instance, solution: Solution | None = None, *, plan: str | None = None
) -> None:
    """Write a solution or an instance, atomically, in the format of the file's ending.

    Args:
        path: Ends in .json, .csv, .xlsx or .txt; for an instance also in .dzn, .lp or .mps, and for
            a solution in .html.
        instance: The problem.
        solution: Without it, the instance is written.
        plan: The one whose build list a workbook or a page shows, by its name or its mix, such as
            "5/2/9". By default, the first.

    Raises:
        InputError: If the solution is invalid, the format cannot hold a field, or writing fails.
    """
    path = Path(path)
    if solution is None:
        return write_instance(path, instance)
    files.require_suffix(path, SOLUTION_SUFFIXES)
    instance = as_filled(instance, solution)
    require_fitting(path, instance)
    shown = plan_called(instance, plan) if plan else instance.plans[0].name
    return files.write_bytes(path, _solution_bytes(path.suffix.lower(), instance, solution, shown))


def write_nearest(output: Path, instance: Instance, sequences: dict[str, list[str]]) -> Path:
    """Save a line that breaks hard rules beside the output, with no figures. Returns its name."""
    suffix = output.suffix.lower() if output.suffix.lower() in (".json", ".xlsx") else ".csv"
    path, line = files.unused(output.with_suffix(suffix), "nearest"), Solution(sequences)
    vehicles = vehicles_in_order(instance, line)
    if suffix == ".json":
        problems, line = check(instance, line).problems, made_under.with_record(line, instance)
        extras = {"status": None, "problems": problems, "vehicles": vehicles}
        files.write_bytes(path, json_format.dumps(json_format.solution_document(line, **extras)))
        return path
    broken: list[list[str]] = [[line_table.own_heading(instance, "breaks")]]
    broken += [[] for _ in range(instance.cars)]
    for each in hard_checks(instance):
        for place, words in each.marks(to_numbers(instance, sequences)):
            broken[1 + place].append(words)
    rows = zip(line_table.values(instance, line), broken, strict=True)
    table = made_under.with_columns([[*row, "; ".join(words)] for row, words in rows], instance)
    _write_table(path, "line", table, instance)
    return path


def write_held(path: Path, day: Instance) -> None:
    """Save the cars that the day holds back, a row for each, in its export's columns if any."""
    export, held = day.origin.export, day.origin.held
    rows = [export.headings, *(export.vehicles[car] for car in held)] if export else []
    rows = rows or [("held",), *((car,) for car in held)]
    _write_table(path, "held", [list(row) for row in rows], day)


def _write_table(path: Path, title: str, table: Values, instance: Instance) -> None:
    if path.suffix.lower() == ".csv":
        return files.write_bytes(path, csv_bytes(table, _separator(instance)))
    from rcsp_runtime.sheets.workbooks.writer import Tab, workbook_bytes  # slow to import

    return files.write_bytes(path, workbook_bytes([Tab(title, table)]))


def _separator(instance: Instance) -> str:
    return instance.origin.export.separator if instance.origin.export else ","


def require_fitting(path: Path | None, instance: Instance) -> None:
    """Refuse, before any search, a format that could not hold this instance's solutions."""
    if path and path.suffix.lower() == ".xlsx" and instance.origin.export:
        from rcsp.report.workbook import require_room  # slow to import

        with located(path):
            require_room(instance)
    if path and path.suffix.lower() == ".txt":
        cars = [name for name, n in instance.demands(instance.plans[0]).items() for _ in range(n)]
        with located(path):
            _text(instance, Solution({instance.plans[0].name: cars}))


def _solution_bytes(suffix: str, instance: Instance, solution: Solution, plan: str) -> bytes:
    if suffix == ".json":
        return json_format.dumps(solution_document(instance, solution))
    require_valid(instance, solution)
    if suffix == ".txt":
        return _text(instance, solution).encode()
    if suffix == ".csv":
        table = made_under.with_columns(line_table.values(instance, solution), instance)
        return csv_bytes(table, _separator(instance))
    solution = with_expectation(instance, with_proven_bounds(instance, solution))
    solution = with_costs(instance, solution) if is_ranked(instance) else solution
    if suffix == ".xlsx":
        from rcsp.recourse.robustness import order_lines  # slow to import
        from rcsp.report.workbook import render_workbook

        levels, orders = level_figures(instance, solution), _exact_orders(instance, solution)
        lines = order_lines(instance, solution)
        return render_workbook(instance, solution, levels, orders, lines, plan)
    from rcsp._findings import gather_findings  # slow to import
    from rcsp.report.page import render_page

    return render_page(instance, solution, gather_findings(instance, solution), plan).encode()


def _exact_orders(instance: Instance, solution: Solution) -> Orders | None:
    """Saving does not wait for a sample."""
    from rcsp.robust.order_costs import LayoutCosts, has_choice  # slow to import

    if len(instance.plans) == 1 or not has_choice(instance):
        return None
    line = to_numbers(instance, solution.sequences)[0]
    return LayoutCosts.of(instance, line, PARAMETERS.quick_table_seconds).exact()


def _text(instance: Instance, solution: Solution) -> str:
    """The challenge's `rank;Ident` lines if every car has an identifier, or else a plain list."""
    if (vehicles := vehicles_in_order(instance, solution)) and all(vehicles):
        return renault_order.as_text(vehicles)
    return plain_solution.as_text(instance, solution)


def write_instance(path: Path, instance: Instance, formulation: str = "strong") -> None:
    """`formulation` is for .lp and .mps."""
    files.require_suffix(path, INSTANCE_SUFFIXES)
    if path.suffix.lower() in writing.SUFFIXES:
        writing.write_instance(instance, path, notify)
        return
    if is_ranked(instance):
        raise InputError(
            f"{path}: this format has one objective, and cannot hold rank. Write .json, or use "
            "rcsp.build_model."
        )
    from rcsp_model.milp import formulations  # slow to import
    from rcsp_model.solvers import export, matrix, program

    compiled = matrix.Matrix(program.read_program(formulations.build(instance, formulation)))
    with files.replacing(path) as scratch:
        export.write(compiled, scratch)


def solution_document(instance: Instance, solution: Solution, **extras: Any) -> dict[str, Any]:
    """The solution's JSON, with the checker's counts."""
    verdict = check(instance, solution)
    if not verdict.valid:
        raise InputError(f"the solution is not valid: {verdict.problems[0]} Correct it first.")
    solution = with_expectation(
        instance, for_json(instance, with_costs(instance, solution, verdict))
    )
    return json_format.solution_document(
        made_under.with_record(solution, instance),
        measure=instance.measure,
        levels=levels_document(instance, solution) or None,
        terms=terms_document(verdict),
        violations=by_station(instance, verdict.violations),
        colour_changes=verdict.colour_changes or None,
        vehicles=vehicles_in_order(instance, solution),
        **dict(zip(("shifts", "times"), line_table.clock_columns(instance).values(), strict=False)),
        table=made_under.stored_table(instance, solution),
        **extras,
    )


def levels_document(instance: Instance, solution: Solution) -> dict[str, dict[str, Any]]:
    """Each level's figures by its name. Without a soft rule there are none."""
    return {
        name: {
            "value": value,
            "lower_bound": floor,
            "weight": weight,
            **json_format.conditional_keys(claim),
        }
        for name, weight, value, floor, claim in level_figures(instance, solution)
    }


def terms_document(verdict: Check) -> list[dict[str, Any]]:
    """Each term with its count and its cost. It has a `weight` or is `hard`."""
    return [
        {"name": each.name, "words": each.words}
        | ({"hard": True} if each.hard else {"weight": each.weight})
        | ({"rank": each.rank} if each.rank else {})
        | {"count": each.count, "cost": each.cost}
        for each in verdict.terms
    ]
