"""The HiGHS back end, which also writes LP and MPS files."""

import pickle
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from instances.errors import InputError
from rcsp_model.solvers import highs_worker
from rcsp_model.solvers.matrix import INFEASIBLE, Matrix, Outcome
from rcsp_model.solvers.watch import run_watched
from rcsp_runtime.deadline import Deadline

_LONGEST_LABEL = 60
_REJECTED = "HiGHS rejects the model. Check the size of the added coefficients."


def solve(matrix: Matrix, deadline: Deadline, threads: int, seed: int) -> Outcome:
    """Solve from the variables' current values, if they have any."""
    options = {"threads": threads, "random_seed": seed % 2**31, "mip_rel_gap": 0.0}
    job = pickle.dumps((_program(matrix), options, matrix.start()))
    command, pipe = [sys.executable, "-P", highs_worker.__file__], subprocess.PIPE
    # Its own session keeps the terminal's Ctrl-C from the worker; we decide when it ends.
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True) as worker:
        findings = run_watched(lambda: _converse(worker, job), worker.kill, deadline)
        with suppress(BrokenPipeError):
            worker.communicate()
    ending = findings.get("ending")
    if ending in ("infeasible", "rejected"):
        raise InputError(INFEASIBLE if ending == "infeasible" else _REJECTED)
    if ending is None and not deadline.passed:
        raise RuntimeError(f"the HiGHS process ended early, with status {worker.returncode}")
    return Outcome(findings.get("values"), findings.get("bound", -np.inf))


def write(matrix: Matrix, path: Path) -> None:
    """Write an .lp or .mps file. Labels keep a name's ASCII letters, and end in a serial number."""
    if (highs := highs_worker.load(_program(matrix))) is None:
        raise InputError(_REJECTED)
    for column, variable in enumerate(matrix.variables):
        highs.passColName(column, f"{_label(variable)}_c{column}")
    for row, constraint in enumerate(matrix.constraints):
        highs.passRowName(row, f"{_label(constraint)}_r{row}")
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError("HiGHS could not write the model")


def _converse(worker: Any, job: bytes) -> dict[str, Any]:
    """The worker's latest findings, by the time that it ends or is killed."""
    findings: dict[str, Any] = {}
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        worker.stdin.write(job)
        worker.stdin.flush()
        while True:
            findings |= pickle.load(worker.stdout)
    return findings


def _label(component: Any) -> str:
    words = re.findall("[A-Za-z0-9]+", f"{component.parent_component().name} {component.index()}")
    return "_".join(words)[:_LONGEST_LABEL]


def _program(matrix: Matrix) -> dict[str, Any]:
    return {
        "num_row_": matrix.rows.shape[0],
        "num_col_": matrix.rows.shape[1],
        "col_cost_": matrix.cost,
        "offset_": matrix.offset,
        "col_lower_": matrix.lower,
        "col_upper_": matrix.upper,
        "row_lower_": matrix.row_lower,
        "row_upper_": matrix.row_upper,
        "rows": (matrix.rows.indptr, matrix.rows.indices, matrix.rows.data),
        "integer": matrix.integer,
    }
