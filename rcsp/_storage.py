"""Reading and writing instances and solutions, in whichever format."""

import logging
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from instances.errors import InputError, located
from instances.fleets import with_actual_order
from instances.formats import dispatch, files, json_format
from instances.formats.tables import line_table
from instances.instance import ACTUAL, Instance
from instances.solution import Solution
from validation.checker import check, require_valid

SOLUTION_SUFFIXES = (*dispatch.SUFFIXES, ".html")
INSTANCE_SUFFIXES = (*dispatch.SUFFIXES, ".lp", ".mps")
Location = str | os.PathLike[str]

# Python shows warnings on standard error unless the program says otherwise.
_notify = logging.getLogger("rcsp").warning


def read(path: Location, problem: str | None = None) -> Instance:
    """Read JSON, CSPLib text, an order table or a Renault day. `problem` picks from a collection.

    Whatever had to be assumed or left out is logged as a warning of the logger `rcsp`.
    """
    return dispatch.read_instance(Path(path), problem, _notify)


def read_solution(path: Location, instance: Instance) -> Solution:
    """Read a solution from JSON, CSV or xlsx. `check` says whether it is valid."""
    return dispatch.read_solution(Path(path), instance, _notify)


def write(path: Location, instance: Instance, solution: Solution | None = None) -> None:
    """Write the solution, or the instance if there is none, in the format of the file's ending.

    Instances go to .json, .csv, .xlsx, .lp or .mps; solutions to .json, .csv, .xlsx or .html.
    """
    path = Path(path)
    if solution is None:
        return write_instance(path, instance)
    files.require_writable(path, SOLUTION_SUFFIXES)
    instance = as_filled(instance, solution)
    if path.suffix.lower() == ".json":
        content = json_format.dumps(solution_document(instance, solution))
    elif path.suffix.lower() == ".html":
        from rcsp._findings import gather_findings  # slow to import
        from rcsp.report.page import render_page

        content = render_page(instance, solution, gather_findings(instance, solution)).encode()
    else:
        require_valid(instance, solution)
        content = dispatch.table_bytes(
            path, "line", line_table.values(instance, solution.sequences)
        )
    return files.write_bytes(path, content)


def write_instance(path: Path, instance: Instance, formulation: str = "strong") -> None:
    """`formulation` is for .lp and .mps."""
    files.require_writable(path, INSTANCE_SUFFIXES)
    if path.suffix.lower() in dispatch.SUFFIXES:
        dispatch.write_instance(instance, path, _notify)
        return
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
    return json_format.solution_document(
        replace(solution, objective=verdict.objective),
        violations=verdict.violations,
        vehicles=line_table.vehicles_in_order(instance, solution.sequences),
        **extras,
    )


def as_filled(instance: Instance, solution: Solution) -> Instance:
    """The instance that a result of `fill` solves; for any other solution, the instance itself."""
    if list(solution.sequences) != [ACTUAL] or [plan.name for plan in instance.plans] == [ACTUAL]:
        return instance
    special = set(instance.special)
    order = Counter(car for car in solution.sequences[ACTUAL] if car in special)
    if order.total() != instance.slots:
        order = Counter(instance.plans[0].demand)  # the checker will say what is off
    with located(f"plan {ACTUAL!r}"):
        return with_actual_order(instance, order)
