"""Writes the matrix as an LP or MPS file, through HiGHS."""

import errno
import re
from contextlib import chdir, nullcontext
from pathlib import Path
from typing import Any

import highspy

from rcsp_model.solvers import highs_worker
from rcsp_model.solvers.highs import as_lp
from rcsp_model.solvers.matrix import Matrix

_LONGEST_LABEL = 60
_LAST_LINES = b"\nend\n", b"\nendata\n", b"end\r\n", b"endata\r\n"


def write(matrix: Matrix, path: Path) -> None:
    """Labels keep a name's ASCII letters, and end in a serial number."""
    highs = highs_worker.load(as_lp(matrix, matrix.unit) | {"offset_": float(matrix.offset)})
    assert highs is not None
    for at, column in enumerate(matrix.columns):
        highs.passColName(at, f"{_label(column.source)}_c{at}")
    for at, row in enumerate(matrix.rows):
        highs.passRowName(at, f"{_label(row.source)}_r{at}")
    # On Windows, HiGHS opens no path with letters beyond ASCII. The name is ours, and has none.
    with nullcontext() if str(path).isascii() else chdir(path.parent):
        near = path if str(path).isascii() else Path(path.name)
        if highs.writeModel(str(near)) == highspy.HighsStatus.kError:
            raise OSError(errno.EIO, "HiGHS could not open it")
        if not _is_whole(near, highs):
            raise OSError(errno.ENOSPC, "it came out incomplete")


def _is_whole(path: Path, written: highspy.Highs) -> bool:
    """HiGHS ignores errors while it writes, so read the file back."""
    if not path.read_bytes().lower().endswith(_LAST_LINES):
        return False
    again = highspy.Highs()
    again.silent()
    is_read = again.readModel(str(path)) != highspy.HighsStatus.kError
    return is_read and again.getNumNz() == written.getNumNz()


def _label(component: Any) -> str:
    words = re.findall("[A-Za-z0-9]+", f"{component.parent_component().name} {component.index()}")
    return "_".join(words)[:_LONGEST_LABEL]
