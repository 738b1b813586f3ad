"""The HiGHS back end."""

import logging
import math
import pickle
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from rcsp_model.solvers import highs_worker
from rcsp_model.solvers.matrix import Matrix, Outcome
from rcsp_model.solvers.program import InfeasibleModel, LinearRow
from rcsp_model.solvers.rationals import Exact, Limit, largest
from rcsp_model.solvers.watch import run_watched
from rcsp_runtime.children import python_command
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError

_LARGEST_COST = 2**20
# How far its bound may be too high: outright, per unit of the dearest cost, and of the bound.
_ABSOLUTE_ERROR, _COST_ERROR, _RELATIVE_ERROR = 1e-4, 1e-6, 1e-9
_INFINITE = 10**19  # a larger limit is none to HiGHS


def solve(matrix: Matrix, deadline: Deadline, threads: int, seed: int) -> Outcome:
    """Where floats are too coarse to prove the optimum, ask for a better solution until none is."""
    options = {"threads": threads, "random_seed": seed % 2**31, "mip_rel_gap": 0.0}
    best, is_done = _run(matrix, options, matrix.start(), deadline)
    is_whole = all(matrix.columns[column].is_integer for column in matrix.cost)
    if not is_whole:
        return best._replace(is_optimal=is_done)
    best = best._replace(bound=None if best.bound is None else math.ceil(best.bound))
    while is_done and best.values and best.bound is not None:
        value = int(sum(each * best.values[at] for at, each in matrix.cost.items()))
        if best.bound >= value:
            break
        try:
            matrix.add(LinearRow(matrix.cost, -math.inf, value - 1, None))
            better, is_done = _run(matrix, options, {}, deadline)
        except InfeasibleModel:
            return Outcome(best.values, value)
        best = Outcome(better.values or best.values, best.bound)
        if not better.values or sum(a * better.values[c] for c, a in matrix.cost.items()) >= value:
            break
    return best


def as_lp(matrix: Matrix, cost_unit: Exact) -> dict[str, Any]:
    """What `highs_worker.load` takes."""
    rows, cost = matrix.sparse(), np.zeros(len(matrix.columns))
    cost[list(matrix.cost)] = [float(each * cost_unit) for each in matrix.cost.values()]

    def floats(ends: list[Limit]) -> Any:
        return np.array(
            [
                e if -_INFINITE < e < _INFINITE else math.copysign(math.inf, 1 if e > 0 else -1)
                for e in ends
            ],
            float,
        )

    return {
        "num_row_": rows.shape[0],
        "num_col_": rows.shape[1],
        "col_cost_": cost,
        "col_lower_": floats([each.lower for each in matrix.columns]),
        "col_upper_": floats([each.upper for each in matrix.columns]),
        "row_lower_": floats([each.lower for each in matrix.rows]),
        "row_upper_": floats([each.upper for each in matrix.rows]),
        "rows": (rows.indptr, rows.indices, rows.data),
        "integer": np.array([each.is_integer for each in matrix.columns], bool),
    }


def _run(
    matrix: Matrix, options: dict[str, Any], start: dict[int, Exact], deadline: Deadline
) -> tuple[Outcome, bool]:
    """One run, and whether it reached its end."""
    dearest = largest(matrix.cost.values())
    shrink = 2 ** int(dearest // _LARGEST_COST).bit_length()
    begin = np.array(list(start), np.int32), np.array(list(start.values()), float)
    findings = _in_worker((as_lp(matrix, Fraction(1, shrink)), options, begin), deadline)
    if (ending := findings.get("ending")) == "infeasible":
        raise InfeasibleModel
    if ending not in (None, "optimal") and "values" not in findings:
        raise InputError(f"HiGHS gives up on the model ({ending}). Give every variable bounds.")
    values = matrix.rounded(findings["values"]) if "values" in findings else None
    if not math.isfinite(bound := findings.get("bound", -math.inf)):
        return Outcome(values, None), False
    error = _ABSOLUTE_ERROR + _COST_ERROR * (dearest / shrink) + _RELATIVE_ERROR * abs(bound)
    return Outcome(values, Fraction(bound - error) * shrink), ending == "optimal"


def _in_worker(job: object, deadline: Deadline) -> dict[str, Any]:
    """The worker's latest findings, by the time that it ends or is killed."""
    findings: dict[str, Any] = {}

    def converse() -> None:
        assert worker.stdin and worker.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            worker.stdin.write(pickle.dumps(job))
            worker.stdin.flush()
            while True:
                findings.update(pickle.load(worker.stdout))

    # A group of its own keeps the terminal's Ctrl-C from the worker; we decide when it ends.
    command, environment = python_command(highs_worker.__name__)
    worker = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        start_new_session=sys.platform != "win32",
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    with suppress(OSError), worker:  # closing a dead worker's pipe: EPIPE, or EINVAL on Windows
        run_watched(converse, worker.kill, deadline)
    if "ending" not in findings and not deadline.passed:
        logging.getLogger("rcsp").warning(
            "HiGHS ended early, with status %s. It may have run out of memory.", worker.returncode
        )
    return findings
