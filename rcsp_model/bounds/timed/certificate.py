"""Checks a timed bound in whole numbers, with nothing but the graph.

A certificate has multipliers y[row], and claims that under them no walk costs less than `cheapest`.
The check finds the cheapest walk anew, from the last position back. With f[state, value] for the
cheapest rest of the line,

    stay[state, value] = min over the value's kinds k of  cost + price[k] + f[successor, value]
    f[state, value]    = min(stay[state, value], min over v of  entry[v] + stay[state, v])

where price[k] is minus the multipliers of the rows that a car of kind k uses there, and entry[v] is
the cheapest change to the value v, less the multiplier on its entries.
"""

from typing import NamedTuple

import numpy as np

from instances.model.setups import NO_VALUE
from rcsp_model.bounds.timed.graph import TimedGraph
from rcsp_model.bounds.timed.parts import BARRED
from rcsp_runtime.arrays import Ints

_NEVER = 2**60  # a sum of four stays within 64 bits
_LARGEST = 2**57  # of any walk's cost


class Certificate(NamedTuple):
    """All in units of 1 / scale."""

    scale: int
    of_row: Ints  # [row]
    cheapest: int


def cheapest_walk(graph: TimedGraph, scale: int, of_row: Ints) -> int | None:
    """Returns the cheapest walk's cost, or None if there is no walk or a number is too large."""
    rows, values = graph.rows, len(graph.rows.entry_cost)
    per_car = np.abs(of_row.astype(float)).sum() + scale * (2.0 * BARRED + rows.entry_cost.max())
    if scale < 1 or per_car * (len(graph.phase) + 1) + scale * float(graph.final.max()) > _LARGEST:
        return None
    of_kind, of_quota, of_entry = np.split(of_row, [len(rows.value), len(of_row) - values])
    by_kind = np.where(rows.may_stand, -of_kind - rows.in_quota @ of_quota, _NEVER)
    price = np.full((len(by_kind), graph.cost.shape[2], values), _NEVER)
    for own, prices in zip(price, by_kind, strict=True):
        np.minimum.at(own, (graph.pattern, rows.value), prices)
    cost = np.where(graph.cost < BARRED, graph.cost.astype(np.int64) * scale, _NEVER)
    entry = rows.entry_cost * scale - of_entry
    rest = stay = np.tile(graph.final.astype(np.int64)[:, None] * scale, values)
    for phase, segment in zip(graph.phase[::-1], rows.segment[::-1], strict=True):
        arcs = rest[graph.successor[phase].T] + cost[phase].T[:, :, None] + price[segment][:, None]
        stay = arcs.min(axis=0, initial=_NEVER)
        stay[stay > _NEVER // 2] = _NEVER
        rest = np.minimum(stay, (stay + entry).min(axis=1, keepdims=True))
    first = (stay[0] - of_entry).min() if rows.previous == NO_VALUE else rest[0, rows.previous]
    return int(first) if first < _NEVER // 2 else None


def proven(graph: TimedGraph, certificate: Certificate) -> list[int] | None:
    """What each plan's line costs at least. None if the certificate is false."""
    scale, of_row, claimed = certificate
    cheapest = cheapest_walk(graph, scale, of_row)
    if cheapest is None or cheapest < claimed:
        return None
    bounds, multipliers = [], of_row.tolist()
    for least, most in zip(graph.rows.least.tolist(), graph.rows.most.tolist(), strict=True):
        earned = sum(min(y * a, y * b) for y, a, b in zip(multipliers, least, most, strict=True))
        bounds.append(-(-(cheapest + earned) // scale))
    return bounds
