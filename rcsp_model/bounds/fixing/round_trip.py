"""Looks for a sequence in what is left of the network, with CP-SAT.

It asks for a flow in whole numbers within the target cost. A connected one is a sequence, in the
order of an Euler tour. If one has islands, each must from then on be entered whenever it is used.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import scipy.sparse
from ortools.sat.python import cp_model
from scipy.sparse.csgraph import connected_components

from rcsp_model.bounds.fixing.network import Network
from rcsp_model.solvers.cpsat_runs import run_cpsat
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline


def round_trip(
    network: Network, target: int, deadline: Deadline, threads: int, seed: int
) -> list[int] | None:
    """The kinds of a sequence within the target cost; [] if there is none; None if unknown."""
    model = cp_model.CpModel()
    uses = np.array([model.new_int_var(0, most, "") for most in network.demand[network.arcs.kind]])
    rows, wanted = network.rows()
    for (start, stop), total in zip(pairwise(rows.indptr), wanted.tolist(), strict=True):
        if start < stop or total:
            terms = list(uses[rows.indices[start:stop]]), rows.data[start:stop].tolist()
            model.add(cp_model.LinearExpr.weighted_sum(*terms) == total)
    model.add(cp_model.LinearExpr.weighted_sum(list(uses), network.arcs.cost.tolist()) <= target)
    while not deadline.passed:
        status, solver = run_cpsat(model, deadline, threads, seed)
        if status == cp_model.INFEASIBLE:
            return []
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        flow = np.array(solver.response_proto.solution)[: len(uses)]
        if not (islands := _islands(network, flow)):
            return _euler_tour(network, flow)
        for inside in islands:
            within = list(uses[inside[network.arcs.source] & inside[network.arcs.target]])
            entries = list(uses[~inside[network.arcs.source] & inside[network.arcs.target]])
            is_visited = model.new_bool_var("")
            model.add(cp_model.LinearExpr.sum(within) <= int(network.demand.sum()) * is_visited)
            model.add(cp_model.LinearExpr.sum(entries) >= is_visited)
    return None


def _islands(network: Network, flow: Ints) -> list[Ints]:
    """Sets of states, as masks, that the flow uses but never enters from the start."""
    used = network.keeping(flow > 0)
    joins = np.ones(len(used.arcs.cost)), (used.arcs.source, used.arcs.target)
    _, piece = connected_components(scipy.sparse.csr_array(joins, shape=(network.states,) * 2))
    islands = [piece == each for each in np.setdiff1d(piece[used.arcs.source], piece[0])]
    return islands and [*islands, piece != piece[0]]


def _euler_tour(network: Network, flow: Ints) -> list[int]:
    """Hierholzer's algorithm, from state 0 to where the closing arc leaves."""
    exits: dict[int, list[int]] = defaultdict(list)
    for arc in np.repeat(
        np.arange(len(flow)), flow * (network.arcs.kind < len(network.demand) - 1)
    ):
        exits[network.arcs.source[arc]].append(int(arc))
    trail: list[int] = []
    backwards: list[int] = []
    while trail or exits[0]:
        if onward := exits[network.arcs.target[trail[-1]] if trail else 0]:
            trail.append(onward.pop())
        else:
            backwards.append(int(network.arcs.kind[trail.pop()]))
    return backwards[::-1]
