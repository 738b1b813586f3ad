"""The linked bound for the lines that keep some hard patterns of two symbols.

Such a pattern reads one flag of each car, as an option's automaton does. So it joins the graph as
one more option, which charges a penalty for each breach. A line that keeps it pays none, and so
costs at least the bound on all lines with their penalties.

On a short line, branching on the layout's first cars closes most gaps that are left. Each branch is
one more such pattern, and the least of their bounds holds for all.
"""

import heapq
from collections.abc import Collection, Sequence
from itertools import count

import numpy as np

from instances.arrays.problem import to_problem
from instances.model.automata import Automaton
from instances.model.instance import Instance
from instances.model.records import Pattern
from rcsp_model import tuning
from rcsp_model.bounds.by_option import option_bound
from rcsp_model.bounds.linked.bounding import LinkedBound
from rcsp_runtime.deadline import Deadline


def penalised_bound(instance: Instance, patterns: Sequence[Pattern], deadline: Deadline) -> int:
    """Returns a bound on the ratios' cost. Patterns of more symbols are left out."""
    problem = to_problem(instance)
    usable = [each for each in patterns if len(each.next[0]) == 2 and not each.within]
    if not (usable and len(problem.q) and problem.plan_weight.any()):
        return 0
    own, automata = option_bound(problem, deadline.share(tuning.Time.LITTLE))
    floors = problem.plan_weight @ own.by_option * problem.option_weight
    penalty = tuning.Linked.PENALTY * int(problem.option_weight.max())
    for each in usable:
        automata = {len(problem.q): _automaton(each)} | automata
        flags = [each.symbols.get(car.name, 0) for car in instance.classes]
        problem = problem.with_flag(np.array(flags), penalty)
    linked = LinkedBound(problem.ratios_alone(), automata, np.pad(floors, (0, len(usable))))
    return max(linked.values(linked.shapes(deadline.left, deadline), deadline), default=0)


def branched_bound(
    instance: Instance, patterns: Sequence[Pattern], known: int, target: int, deadline: Deadline
) -> int:
    """Returns a bound of at least the `known` one. It stops at the `target`, or at the deadline."""
    names, serial = {each.name for each in instance.classes}, count()
    choices = [{each.name} for each in instance.classes if each.demand]
    choices += [set(instance.special)] if instance.slots else []
    branches = [(known, next(serial), [*patterns])]
    while (least := branches[0][0]) < target and not deadline.passed:
        own = heapq.heappop(branches)[2]
        if (position := len(own) - len(patterns) + 1) > instance.cars:
            break
        for classes in choices:
            narrower = [*own, barring({position}, names - classes)]
            value = 0 if deadline.passed else penalised_bound(instance, narrower, deadline)
            heapq.heappush(branches, (max(value, least), -next(serial), narrower))
    return least


def barring(positions: Collection[int], classes: Collection[str]) -> Pattern:
    """Returns the hard pattern that keeps these classes from these positions."""
    last = max(positions)
    return Pattern(
        name="barred positions",
        hard=True,
        symbols=dict.fromkeys(classes, 1),
        next=tuple((min(before + 1, last),) * 2 for before in range(last + 1)),
        cost=tuple((0, int(before + 1 in positions)) for before in range(last + 1)),
    )


def _automaton(pattern: Pattern) -> Automaton:
    return Automaton(
        np.array(pattern.next), np.array(pattern.cost), np.zeros(len(pattern.next), np.int64)
    )
