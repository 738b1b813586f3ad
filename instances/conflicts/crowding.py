"""Shows by counting that some hard rules cannot be kept together, and says which and why.

Each hard rule states quotas: at most so many cars of some classes stand in a span of positions.
Take the cars X that one quota is about, and let S[t] be how many of them stand up to position t.

    0 <= S[t] - S[t - 1] <= 1        and        S[T] = the number of cars in X

A quota on the cars Y leaves room in its span for its own number of X, plus those of X that are not
in Y. In the same way it limits the cars outside X, which says how many of X the span must hold.
These are all limits on differences of S. They have a solution unless the graph with an arc for each
has a cycle of negative length, and the arcs of that cycle name the rules. Bellman and Ford's method
finds it. The work is capped, so a conflict may be missed, but none is ever invented.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from instances.errors import Infeasible
from instances.model.quotas import Quota
from instances.model.records import InstanceData, demand_table, naming_plan
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted

_MOST_ARCS = 1_500_000  # visited in all
_MOST_SWEEPS, _MOST_QUOTAS = 12, 400


class _Arc(NamedTuple):
    """S[target] <= S[source] + length. An arc that leads backwards asks for cars."""

    source: int
    target: int
    length: int
    words: str  # empty for what holds of any line


def require_room(instance: InstanceData, quotas: Sequence[Quota]) -> None:
    """Raise `Infeasible` if counting shows that no line of some plan meets all the quotas."""
    quotas = [each for each in quotas if len(each.first)][:_MOST_QUOTAS]
    if len({each.words for each in quotas}) < 2:
        return
    demand, cars, work = demand_table(instance), instance.cars, 0
    _require_room_for_both(quotas, demand)
    subjects = {(q.has != q.is_of_others).tobytes(): q for q in quotas[::-1]}
    for subject in reversed(subjects.values()):
        is_such = subject.has != subject.is_of_others
        such_cars = demand @ is_such
        for plan in sorted({int(such_cars.argmin()), int(such_cars.argmax())}):
            if not (arcs := _arcs(quotas, is_such, demand[plan], cars)):
                continue
            cycle, sweeps = _negative_cycle(arcs, cars)
            if cycle:
                raise _explained(cycle, int(such_cars[plan]), naming_plan(instance, plan, "in"))
            if (work := work + sweeps * (len(arcs) + 2 * cars)) > _MOST_ARCS:
                return


def _arcs(quotas: Sequence[Quota], is_such: Ints, demand: Ints, cars: int) -> list[_Arc]:
    """Returns the limits on such cars as arcs, or none unless two rules bear on them."""
    such_cars, found = int(demand @ is_such), []
    for words, has, first, last, most, _ in quotas:
        lengths = last + 1 - first
        room = most + demand @ (is_such & ~has)
        needed = lengths - most - demand @ (~is_such & ~has)
        allowing = np.array([first - 1, last, room])[:, room < np.minimum(lengths, such_cars)]
        asking = np.array([last, first - 1, -needed])[:, needed > 0]
        if (own := np.hstack([allowing, asking]).T).size:
            found.append((words, own))
    if len({words for words, _ in found}) < 2:
        return []
    arcs = [_Arc(0, cars, such_cars, ""), _Arc(cars, 0, -such_cars, "")]
    return arcs + [_Arc._make((*arc, words)) for words, own in found for arc in own.tolist()]


def _negative_cycle(arcs: list[_Arc], cars: int) -> tuple[list[_Arc], int]:
    """Returns a negative cycle, which may be empty, and the sweeps there and back that it took."""
    onward = [_Arc(t, t + 1, 1, "") for t in range(cars)] + [a for a in arcs if a[0] < a[1]]
    back = [_Arc(t + 1, t, 0, "") for t in range(cars)] + [a for a in arcs if a[0] > a[1]]
    in_turn = sorted(onward, key=lambda arc: arc[1]) + sorted(back, key=lambda arc: -arc[1])
    most, came_by = [0] * (cars + 1), dict[int, _Arc]()
    for sweep in range(1, _MOST_SWEEPS + 1):
        has_fallen = False
        for arc in in_turn:
            source, target, length, _ = arc
            if most[source] + length < most[target]:
                most[target], came_by[target], has_fallen = most[source] + length, arc, True
        if not has_fallen or (cycle := _cycle_in(came_by)):
            return (cycle if has_fallen else []), sweep
    return [], _MOST_SWEEPS


def _cycle_in(came_by: dict[int, _Arc]) -> list[_Arc]:
    """Any cycle among the arcs that last lowered each position is negative."""
    seen_from: dict[int, int] = {}
    for origin in came_by:
        position = origin
        while position in came_by and position not in seen_from:
            seen_from[position], position = origin, came_by[position].source
        if seen_from.get(position) == origin:
            cycle = [came_by[position]]
            while cycle[-1].source != position:
                cycle.append(came_by[cycle[-1].source])
            return cycle
    return []


def _explained(cycle: list[_Arc], such_cars: int, in_plan: str) -> Infeasible:
    def rules(arcs: list[_Arc]) -> list[str]:
        return list(dict.fromkeys(arc.words for arc in arcs if arc.words))

    allowing = [arc for arc in cycle if arc.source < arc.target]
    asking = [arc for arc in cycle if arc.source > arc.target]
    first, last = min(arc.source for arc in cycle) + 1, max(arc.source for arc in cycle)
    room, needed = sum(arc.length for arc in allowing), -sum(arc.length for arc in asking)
    where = f"position {first}" if first == last else f"the positions {first} to {last}"
    if sum(arc.target - arc.source for arc in allowing) > last + 1 - first:  # it turns many times
        cause = f"in {where}, the cars that they are about cannot be spaced to suit them all"
    else:
        asks = " and ".join(rules(asking))
        need = "need" if rules(asking)[1:] else "needs"
        wanted = f"{asks} {need} {counted(needed, 'such car')}" if asks else None
        wanted = wanted or f"the day has {counted(such_cars, 'such car')}"
        allows = " and ".join(rules(allowing))
        leave = "leave" if rules(allowing)[1:] else "leaves"
        allowed = f"{allows} {leave} room for {room}" if allows else f"only {room} can stand there"
        cause = f"in {where}, {wanted}, but {allowed}"
    together = " together with ".join(rules(cycle))
    return Infeasible(f"no sequence can keep {together}{in_plan}: {cause}. Relax a rule.")


def _require_room_for_both(quotas: Sequence[Quota], demand: Ints) -> None:
    """Two rules may each ask for cars in one span that have no class in common."""
    asking = [(q, ~q.has & demand.any(axis=0)) for q in quotas if q.is_of_others]
    for (one, wanted), (other, also_wanted) in combinations(asking, 2):
        if (wanted & also_wanted).any():
            continue
        for outer, inner in ((one, other), (other, one)):
            inside = _needed_inside(inner, int(outer.first[0]), int(outer.last[0]))
            if inside > outer.most[0]:
                positions = int(outer.last[0] + 1 - outer.first[0])
                raise Infeasible(
                    f"no sequence can keep {one.words} together with {other.words}: in the "
                    f"positions {outer.first[0]} to {outer.last[0]}, they need "
                    f"{positions - outer.most[0] + inside} cars, as none counts for both. Relax a "
                    "rule."
                )


def _needed_inside(quota: Quota, first: int, last: int) -> int:
    """The other cars that it asks for there, in spans that do not overlap."""
    needed, is_inside = 0, (quota.first >= first) & (quota.last <= last)
    for begin, end, most in zip(*(each[is_inside].tolist() for each in quota[2:5]), strict=True):
        if begin >= first:
            needed, first = needed + max(0, end + 1 - begin - most), end + 1
    return needed
