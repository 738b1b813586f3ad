"""A lower bound on the moves of any line that keeps the hard rules. It is the higher of two.

1. The unmoved cars stand in their old order, each at a position that no rule closes to its class.
   So they are a common subsequence of the old cars and the positions, as in `alignment.py`.
2. A window of the earlier line that breaks a sliding ratio stays broken until a car leaves it or
   enters it. A move touches at most two of any windows that do not overlap.
"""

from functools import cache

import numpy as np

from heuristics.repair.alignment import SLOT, Aligner, as_bits, common_rows
from heuristics.repair.placing import is_misplaced
from heuristics.repair.search import Change
from instances.arrays.problem import Problem
from instances.model.outline import Outline
from rcsp_runtime.arrays import Ints


def forced_moves(problem: Problem, change: Change, aligner: Aligner) -> int:
    """Returns that bound."""
    outline, symbols = problem.outline(), aligner.symbols(change.cars)
    old, classes = symbols[aligner.old], np.arange(len(problem.has))

    @cache
    def may_stand(is_closed: bytes) -> int:
        return as_bits((old == SLOT) | ~np.frombuffer(is_closed, bool)[old])

    closed = (is_misplaced(outline, classes, at).tobytes() for at in aligner.free_places.tolist())
    unmoved = len(old) - common_rows(map(may_stand, closed), len(old))[-1].bit_count()
    broken = 0 if change.pins else _broken_windows(outline, symbols[: change.old])
    touched_anyway = change.cars.shape[1] - change.old + sum(change.surplus.values())
    return max(aligner.staying - unmoved, -((touched_anyway - broken) // 2), 0)


def _broken_windows(outline: Outline, line: Ints) -> int:
    """Returns the most that do not overlap. A slot might be filled without the option."""
    windows = []
    for p, q, has, *_ in (each for each in outline.ratios if each.is_sliding):
        before = np.append(0, np.where(line == SLOT, 0, has[line]).cumsum())
        firsts = np.flatnonzero(before[q:] - before[:-q] > p)
        windows += [(first + q, first) for first in firsts.tolist() if q <= outline.last.max() + 1]
    count, free_from = 0, 0
    for stop, first in sorted(windows):
        if first >= free_from:
            count, free_from = count + 1, stop
    return count
