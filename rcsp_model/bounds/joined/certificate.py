"""Checks a bound in whole numbers, with nothing but the graph.

With multipliers y[row] and a potential[node], all in units of 1 / scale, it checks for every arc

    scale * cost + toll  >=  y @ (the rows that it uses) + potential[tail] - potential[head]

The last row is the held cost: an arc uses as much of it as it costs in the heavier tiers, and a
walk at most the allowance.

Round a closed walk the potentials cancel. So the walk costs at least

    (sum over rows of min(y * least, y * most)  -  toll * (its most arcs)) / scale
"""

from typing import NamedTuple

import numpy as np

from rcsp_model.bounds.joined.graph import JoinedGraph
from rcsp_runtime.arrays import Ints

_LARGEST = 2**60  # of any term, so that a sum of four stays within 64 bits
_ARCS_PER_CAR = 3  # itself, the end of its batch, and a changeover


class Uses(NamedTuple):
    """How often some walks use each row in all. One more row is for the held cost."""

    least: tuple[int, ...]
    most: tuple[int, ...]


class Certificate(NamedTuple):
    """All in units of 1 / scale."""

    scale: int
    of_row: Ints  # [row + 1]
    potential: Ints  # [node]
    toll: int


def least_slack(graph: JoinedGraph, certificate: Certificate) -> int | None:
    """The lowest reduced cost of any arc, the toll included; None if a number is too large."""
    scale, of_row, potential, toll = certificate
    cost, held = graph.cost.T
    sizes = np.abs(np.append(of_row, potential).astype(float)).max()
    if max(float(cost.max()) * scale, sizes * (float(held.max()) + len(of_row))) >= _LARGEST:
        return None
    of_type = cost * scale - graph.use @ of_row[:-1] - held * of_row[-1]
    rise = potential[graph.head] - np.repeat(potential, np.diff(graph.first_arc))
    return int((of_type[graph.type] + rise).min()) + toll


def proven(graph: JoinedGraph, certificate: Certificate, cases: list[Uses]) -> list[int] | None:
    """What the walks of each case cost at least. None if the certificate is false."""
    slack = least_slack(graph, certificate)
    if slack is None or slack < 0 or certificate.toll < 0 or certificate.scale < 1:
        return None
    bounds, of_row = [], certificate.of_row.tolist()
    for least, most in cases:
        earned = sum(min(y * a, y * b) for y, a, b in zip(of_row, least, most, strict=True))
        cars, walks = sum(most[: graph.kinds]), most[graph.kinds]
        arcs = _ARCS_PER_CAR * cars + (len(graph.cuts) + 3) * walks
        bounds.append(-(-(earned - certificate.toll * arcs) // certificate.scale))
    return bounds
