"""Deletes the arcs that no sequence within a target cost can use. It counts in whole numbers.

Under multipliers y[kind], an arc's reduced cost is its cost less y[its kind], and a sequence costs
y @ demand plus its arcs' reduced costs. With so_far[t, state] the cheapest t arcs from the start,
and onward[t, state] the cheapest way from position t to the end, an arc can go if for every t

    y @ demand + so_far[t, source] + its reduced cost + onward[t + 1, target]  >  the target
"""

import numpy as np

from rcsp_model import tuning
from rcsp_model.bounds.fixing.network import Network
from rcsp_model.solvers.highs_worker import load
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.compiled import kernel

_UNREACHED = 2**61
_FINEST_SCALE = 2**24


def narrowed(network: Network, multipliers: Reals, target: int, deadline: Deadline) -> Network:
    """Fix, solve what is left afresh, and repeat. With no arc left, the target is too low."""
    is_first = True
    while not deadline.passed:
        usable = usable_arcs(network, multipliers, target)
        network = network.keeping(usable)
        if not 0 < len(network.arcs.cost) <= tuning.Fixing.MOST_ARCS or (
            usable.mean() > tuning.Fixing.WORTHWHILE and not is_first
        ):
            break
        multipliers, is_first = _flow_multipliers(network, deadline), False
    return network


def usable_arcs(network: Network, multipliers: Reals, target: int) -> Ints:
    """[arc] whether the Lagrangian bound of the round trips through it is on target."""
    cars, multipliers = int(network.demand[:-1].sum()), np.nan_to_num(multipliers)
    limit = _UNREACHED // 4 // (cars + 1)  # of one arc; a cost that is cut only spares arcs
    scale = int(
        np.clip(
            limit // (network.arcs.cost.max() + np.abs(multipliers).max() + 1), 1, _FINEST_SCALE
        )
    )
    whole = np.rint(multipliers * scale).clip(-limit, limit).astype(np.int64)
    reduced = np.minimum(network.arcs.cost, limit // scale) * scale - whole[network.arcs.kind]
    through = np.full(len(reduced), _UNREACHED)
    onward = np.full((cars + 2, network.states), _UNREACHED)
    so_far = np.full((2, network.states), _UNREACHED)
    _cheapest_trips(
        network._replace(arcs=network.arcs._replace(cost=reduced)), onward, so_far, through
    )
    return np.asarray(through <= min(target * scale - int(whole @ network.demand), _UNREACHED - 1))


@kernel
def _cheapest_trips(network: Network, onward: Ints, so_far: Ints, through: Ints) -> None:
    """Fill in `through[arc]`, the cheapest trip that uses the arc at any position."""
    last, closing = len(onward) - 2, len(network.demand) - 1
    onward[last + 1, 0] = so_far[0, 0] = 0
    for position in range(last, -1, -1):
        here = onward[position]
        for arc, source in enumerate(network.arcs.source):
            rest = onward[position + 1, network.arcs.target[arc]]
            if rest < _UNREACHED and (network.arcs.kind[arc] == closing) == (position == last):
                here[source] = min(here[source], network.arcs.cost[arc] + rest)
    for position in range(last + 1):
        before, after = so_far[position % 2], so_far[1 - position % 2]
        for state in range(network.states):
            after[state] = _UNREACHED
        for arc, target in enumerate(network.arcs.target):
            spent, rest = before[network.arcs.source[arc]], onward[position + 1, target]
            fits = (network.arcs.kind[arc] == closing) == (position == last)
            if fits and spent < _UNREACHED and rest < _UNREACHED:
                after[target] = min(after[target], spent + network.arcs.cost[arc])
                through[arc] = min(through[arc], spent + network.arcs.cost[arc] + rest)


def _flow_multipliers(network: Network, deadline: Deadline) -> Reals:
    """[kind] the cheapest flow's duals. Artificial columns keep it feasible."""
    import scipy.sparse  # slow to import

    (rows, wanted), kinds = network.rows(), len(network.demand)
    artificial = scipy.sparse.eye(len(wanted), kinds)
    rows = scipy.sparse.hstack([rows, artificial, -artificial], format="csr", dtype=float)
    cost = np.append(
        network.arcs.cost,
        [tuning.Fixing.ARTIFICIAL_COST * (network.arcs.cost.max() + 1.0)] * 2 * kinds,
    )
    highs = load(
        {
            "num_row_": len(wanted),
            "num_col_": len(cost),
            "col_cost_": cost,
            "col_lower_": np.zeros(len(cost)),
            "col_upper_": np.full(len(cost), np.inf),
            "row_lower_": wanted,
            "row_upper_": wanted,
            "rows": (rows.indptr, rows.indices, rows.data),
            "integer": np.zeros(0, bool),
        }
    )
    if highs is None:
        return np.zeros(kinds)
    highs.setOptionValue("time_limit", min(deadline.left, tuning.Fixing.PROGRAM_SECONDS))
    highs.run()
    solution = highs.getSolution()
    return np.array(solution.row_dual[:kinds]) if solution.dual_valid else np.zeros(kinds)
