"""The kernel that finds the cycles with the lowest price per car. Its floats only suggest.

One sweep of the policy iteration sets value[node] = min over its arcs of price + value[head], and
lists the cycles among the best arcs. Once no value falls, no cycle has a negative price, and the
values are the potentials of a certificate.
"""

from typing import NamedTuple

from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.jit.compiled import inline, kernel


class Search(NamedTuple):
    """A policy iteration. Its values carry over from one set of prices to the next."""

    first_arc: Ints  # [node + 1]
    head: Ints  # [arc]
    type: Ints  # [arc]
    cars: Reals  # [type] 1 for a car, and for the end of the line
    price: Reals  # [type]
    value: Reals  # [node]
    choice: Ints  # [node] its best arc
    seen: Ints  # [node] scratch
    path: Ints  # [node] scratch
    cycles: Reals  # [cycle, type] how often it takes each


@kernel
def sweep(search: Search, tolerance: float) -> tuple[float, int]:
    """Lower the values once, and list the cycles of best arcs. Also the most that one fell."""
    fallen = 0.0
    for node in range(len(search.value)):
        best, choice = 1e300, search.choice[node]
        for arc in range(search.first_arc[node], search.first_arc[node + 1]):
            value = search.price[search.type[arc]] + search.value[search.head[arc]]
            choice, best = arc if value < best else choice, min(value, best)
        if best < search.value[node] - tolerance:
            fallen = max(fallen, search.value[node] - best)
            search.value[node], search.choice[node] = best, choice
        search.seen[node] = -1
    return fallen, _list_cycles(search) if fallen else 0


@inline
def _list_cycles(search: Search) -> int:
    """On the way back along each path, carry the values through all its batches at once."""
    found = 0
    for origin in range(len(search.value)):
        node, length = origin, 0
        while search.seen[node] < 0 and search.choice[node] >= 0:
            search.seen[node], search.path[length], length = origin, node, length + 1
            node = int(search.head[search.choice[node]])
        is_cycle = search.seen[node] == origin and found < len(search.cycles)
        if is_cycle:
            for arc_type in range(len(search.price)):
                search.cycles[found, arc_type] = 0
        for at in range(length - 1, -1, -1):
            tail = search.path[at]
            arc = search.choice[tail]
            value = search.price[search.type[arc]] + search.value[search.head[arc]]
            search.value[tail] = min(search.value[tail], value)
            if is_cycle:
                search.cycles[found, search.type[arc]] += 1
                is_cycle, found = tail != node, found + (tail == node)
    return found
