"""The Lagrange multipliers, in reals. They are only a guess until they are certified."""

from typing import NamedTuple

import numpy as np

from rcsp_model.bounds.linked.graph import LinkedGraph
from rcsp_model.bounds.linked.lanes import Lanes
from rcsp_runtime.arrays import Ints, Numbers, Reals, aligned_zeros
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import load_like
from rcsp_runtime.jit.vectors import Vector

FAR = 1e30


class Multipliers(NamedTuple):
    """An arc's reduced cost is its cost plus the rise in potential, less two multipliers.

    Its kind's is stored. Its link's follows: it makes the link cost the same in all lanes.
    """

    lanes: tuple[int, ...]  # its length is the vectors'
    weight: Numbers  # [lane]
    potential: Numbers  # [state, lane]
    of_kind: Numbers  # [kind, lane]


def no_multipliers(graph: LinkedGraph, lanes: Lanes) -> Multipliers:
    """All 0. The weights add up to 1."""
    (states, kinds), width = graph.cost.shape, len(lanes.weight)
    weight = (lanes.weight / lanes.weight.sum()).astype(np.float32)
    return Multipliers(
        (0,) * width, weight, aligned_zeros((states, width)), aligned_zeros((kinds, width))
    )


@inline
def row(multipliers: Multipliers, array: Ints | Reals, index: int) -> Vector:
    """`array[index]`, in all lanes."""
    return load_like(array, multipliers.lanes, index, 0)


@inline
def rise(multipliers: Multipliers, source: int, target: int) -> Vector:
    """How much higher the target's potential is."""
    return row(multipliers, multipliers.potential, target) - row(
        multipliers, multipliers.potential, source
    )
