"""The line with one byte per (option, plan) lane for short windows, and counts for long ones."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import count_line
from heuristics.kernel.count_line import CountLine
from heuristics.kernel.rows import WORDS_PER_VECTOR, flag_rows, margin
from instances.problem import Problem
from rcsp_runtime.arrays import Ints, aligned_copy
from rcsp_runtime.vectors import BITS

LANES = BITS // 8  # in a block
LONGEST_WINDOW = 16  # so that what a cut adds to a lane fits a byte
# A block takes about as long as this many of its lanes would take in a `CountLine`.
_LANES_WORTH_A_BLOCK = 14
_MOST_LONG_LANES = 0.5  # as a share of the short ones


class ByteLine(NamedTuple):
    """Lanes of equal weight are packed into blocks. A surplus is a window's load less p.

    Index and lane share one axis, so that the kernel knows its stride.
    """

    cars: Ints  # [block, index, lane] 0 or 1; -q just outside the line
    ending: Ints  # [block, index, lane] the surplus of the window that ends here
    starting: Ints  # [block, index, lane] ... and of the one that starts here
    flip: Ints  # [block, index, lane] what it adds to give this car the option, or to take it away
    longer: Ints  # [block, n, lane] -1 if q > n
    p: Ints  # [block, lane]
    cap: Ints  # [block, lane]
    plan: Ints  # [block, lane], or EVERY_PLAN
    weight: Ints  # [block]
    longest: Ints  # [block] the largest q
    long_lanes: CountLine
    deltas: Ints  # [partner] scratch
    by_lane: Ints  # [lane] scratch


def blocks_of(problem: Problem, lanes: Ints) -> list[Ints]:
    """The places among `lanes` of each block that pays; none if counts alone are faster."""
    q, weight = problem.q[lanes[:, 0]], lanes[:, 2]
    blocks = []
    for each in np.unique(weight)[::-1]:
        alike = np.flatnonzero((weight == each) & (q <= LONGEST_WINDOW))
        alike = alike[np.argsort(-q[alike], kind="stable")]
        blocks += [alike[at : at + LANES] for at in range(0, len(alike), LANES)]
    blocks = [b for b in blocks if q[b].sum() >= _LANES_WORTH_A_BLOCK * q[b].max()]
    packed = sum(map(len, blocks))
    return blocks if len(lanes) - packed <= _MOST_LONG_LANES * packed else []


def build(problem: Problem, sequences: Ints, lanes: Ints, blocks: list[Ints]) -> ByteLine:
    """Pack the sequences. The surpluses stay empty until `byte_deltas.recount`."""
    start = margin(problem)
    cars = np.zeros((len(blocks), problem.cars + 2 * start, LANES), np.int8)
    p, q, cap, plan = np.zeros((4, len(blocks), LANES), np.int64)
    for block, places in enumerate(blocks):
        option, used = lanes[places, 0], np.s_[block, : len(places)]
        p[used], q[used], cap[used] = problem.p[option], problem.q[option], problem.cap[option]
        plan[used] = lanes[places, 1]
        cars[block, :, : len(places)] = flag_rows(problem, sequences, option, plan[used]).T
    # A car that counts as -q at each end of the line keeps incomplete windows from overloading.
    cars[:, start - len(problem.previous) - 1] = -q
    cars[:, start + problem.cars + len(problem.following)] = -q
    longer = -(q[:, None] > np.arange(LONGEST_WINDOW + 1)[:, None]).astype(np.int8)

    def as_bytes(rows: Ints) -> Ints:
        return aligned_copy(rows.reshape(len(blocks), -1), np.int8)

    return ByteLine(
        cars=as_bytes(cars),
        ending=as_bytes(cars),
        starting=as_bytes(cars),
        flip=as_bytes(cars),
        longer=as_bytes(longer),
        p=as_bytes(p),
        cap=as_bytes(cap),
        plan=plan.copy(),
        weight=np.array([lanes[places[0], 2] for places in blocks]),
        longest=q.max(axis=1),
        long_lanes=count_line.build(
            problem, sequences, np.delete(lanes, np.hstack(blocks), axis=0)
        ),
        deltas=np.zeros(WORDS_PER_VECTOR, np.int64),
        by_lane=np.zeros(LANES, np.int8),
    )
