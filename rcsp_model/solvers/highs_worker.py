"""HiGHS in a process of its own, because it hears no request to stop during its first relaxation.

It reads one pickled job from standard input, and writes pickled findings to standard output.
It imports next to nothing of ours, so that it starts quickly.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from rcsp_runtime.children import end_with_parent


def load(program: dict[str, Any]) -> highspy.Highs | None:
    """`program` has `rows`, `integer` and a `HighsLp`'s attributes. None if it is rejected."""
    highs, lp, fields = highspy.Highs(), highspy.HighsLp(), dict(program)
    highs.silent()
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = fields.pop("rows")
    domains = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    lp.integrality_ = [domains[whole] for whole in fields.pop("integer").tolist()]
    for name, value in fields.items():
        setattr(lp, name, value)
    return None if highs.passModel(lp) == highspy.HighsStatus.kError else highs


class _Channel:
    """Sends findings to the parent, and a bound only when it has changed."""

    def __init__(self) -> None:
        self._pipe, self._lock, self._bound = os.fdopen(os.dup(1), "wb"), threading.Lock(), None
        os.dup2(2, 1)  # whatever HiGHS prints must not land among the findings

    def send(self, **findings: Any) -> None:
        with self._lock:
            if "bound" not in findings or findings["bound"] != self._bound:
                self._bound = findings.get("bound", self._bound)
                try:
                    pickle.dump(findings, self._pipe)
                    self._pipe.flush()
                except OSError:
                    os._exit(1)  # the parent is gone


def main() -> None:
    """Report each better solution and bound at once, so that being killed loses nothing."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a job scheduler signals us and the parent alike
    try:
        job = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        return  # the parent is gone
    end_with_parent()
    work(job, _Channel().send)


def work(job: Any, send: Callable[..., None]) -> None:
    """Solve the job: a program, HiGHS's options, and a start as columns and their values."""
    program, options, (columns, values) = job
    if (highs := load(program)) is None:
        return send(ending="rejected")
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if len(columns):
        highs.setSolution(len(columns), columns, values)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: send(values=np.array(event.data_out.mip_solution))
    )
    # To complete a partial start, HiGHS solves a restricted model whose bounds are not ours.
    if len(columns) in (0, highs.getNumCol()):
        highs.cbMipInterrupt.subscribe(lambda event: send(bound=event.data_out.mip_dual_bound))
    highs.run()
    info = highs.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        send(values=np.array(highs.getSolution().col_value))
    ending = highs.modelStatusToString(highs.getModelStatus()).lower()
    if ending == "optimal" and program["integer"].any():
        send(bound=info.mip_dual_bound)
    return send(ending=ending)


if __name__ == "__main__":
    main()
    os._exit(0)
