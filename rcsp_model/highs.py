"""The HiGHS back end, which also writes LP and MPS files."""

import re
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from instances.deadline import Deadline
from instances.errors import InputError
from rcsp_model.matrix import INFEASIBLE, Matrix, Outcome
from rcsp_model.watch import run_watched

_LONGEST_LABEL = 60


def solve(matrix: Matrix, deadline: Deadline, threads: int, seed: int) -> Outcome:
    """Solve from the variables' current values, if they have any."""
    highs = _load(matrix)
    options = {"threads": threads, "random_seed": seed % 2**31, "mip_rel_gap": 0.0}
    for name, value in (options | {"time_limit": deadline.left}).items():
        highs.setOptionValue(name, value)
    columns, values = matrix.start()
    if len(columns):
        highs.setSolution(len(columns), columns.astype(np.int32), values)
    highs.HandleUserInterrupt = True
    run_watched(highs.run, highs.cancelSolve, deadline)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        raise InputError(INFEASIBLE)
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = info.mip_dual_bound if info.valid else -np.inf
    return Outcome(np.array(highs.getSolution().col_value) if found else None, bound)


def write(matrix: Matrix, path: Path) -> None:
    """Write an .lp or .mps file. Labels keep a name's ASCII letters, and end in a serial number."""
    highs = _load(matrix)
    for column, variable in enumerate(matrix.variables):
        highs.passColName(column, f"{_label(variable)}_c{column}")
    for row, constraint in enumerate(matrix.constraints):
        highs.passRowName(row, f"{_label(constraint)}_r{row}")
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError("HiGHS could not write the model")


def _label(component: Any) -> str:
    words = re.findall("[A-Za-z0-9]+", f"{component.parent_component().name} {component.index()}")
    return "_".join(words)[:_LONGEST_LABEL]


def _load(matrix: Matrix) -> highspy.Highs:
    highs, lp = highspy.Highs(), highspy.HighsLp()
    highs.silent()
    lp.num_row_, lp.num_col_ = matrix.rows.shape
    lp.col_cost_, lp.offset_ = matrix.cost, matrix.offset
    lp.col_lower_, lp.col_upper_ = matrix.lower, matrix.upper
    lp.row_lower_, lp.row_upper_ = matrix.row_lower, matrix.row_upper
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.rows.indptr, matrix.rows.indices
    lp.a_matrix_.value_ = matrix.rows.data
    kinds = highspy.HighsVarType
    lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in matrix.integer]
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise InputError("HiGHS rejects the model. Check the size of the added coefficients.")
    return highs
