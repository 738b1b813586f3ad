"""The best ways to extend the beam's lines by one car. A lower rank is better."""

from typing import NamedTuple

from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.jit.compiled import inline


class Children(NamedTuple):
    """The best extensions so far, as a heap with the worst on top."""

    rank: Reals  # [child]
    parent: Ints
    car: Ints
    score: Reals  # what the car adds to its parent's rank


@inline
def offer(
    children: Children, count: int, most: int, rank: float, parent: int, car: int, score: float
) -> int:
    """Keep it if it is among the `most` best. Returns how many are kept now."""
    if count < most:
        at = count
        while at and children.rank[(at - 1) // 2] < rank:
            _copy_child(children, (at - 1) // 2, at)
            at = (at - 1) // 2
        count += 1
    elif rank < children.rank[0]:
        at = _sunk(children, count, rank)
    else:
        return count
    children.rank[at], children.parent[at] = rank, parent
    children.car[at], children.score[at] = car, score
    return count


@inline
def _sunk(children: Children, count: int, rank: float) -> int:
    """Take the top off the heap, and return the place that is left for a child of this rank."""
    at = 0
    while 2 * at + 1 < count:
        below = 2 * at + 1
        below += below + 1 < count and children.rank[below + 1] > children.rank[below]
        if children.rank[below] <= rank:
            break
        _copy_child(children, below, at)
        at = below
    return at


@inline
def _copy_child(children: Children, source: int, target: int) -> None:
    children.rank[target], children.parent[target] = children.rank[source], children.parent[source]
    children.car[target], children.score[target] = children.car[source], children.score[source]


@inline
def sort(children: Children, count: int) -> None:
    """Heapsort, so the best comes first."""
    for last in range(count - 1, 0, -1):
        rank, parent = children.rank[last], children.parent[last]
        car, score = children.car[last], children.score[last]
        _copy_child(children, 0, last)
        at = _sunk(children, last, rank)
        children.rank[at], children.parent[at] = rank, parent
        children.car[at], children.score[at] = car, score


@inline
def repeats_last(children: Children, child: int) -> bool:
    """Whether a child has the last one's rank and car, and so mostly its cars in another order."""
    if not child or children.car[child] != children.car[child - 1]:
        return False
    return children.rank[child] - children.rank[child - 1] < 1e-4
