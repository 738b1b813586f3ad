"""What a timed graph may remember. Each part is an automaton that also reads the position.

It sees a position as one of a few phases, such as "the last of a block", and a class as one of a
few traits. Its symbol is  phase * traits + trait.  An arc that breaks a hard rule costs `BARRED`.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from instances.arrays.levels import Tier
from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from instances.model.outline import HardRatio, Order, Outline, SetupForm
from instances.model.setups import NO_LIMIT, NO_VALUE
from rcsp_model import tuning
from rcsp_model.graphs.automaton import span_automaton
from rcsp_runtime.arrays import Ints

BARRED = 2**24
_DEAREST_ARC = 2**16  # so that the soft costs of all parts together stay below `BARRED`
_OUTSIDE, _INSIDE, _LAST = range(3)  # the phases of a position under an option


class Part(NamedTuple):
    """One rule or option as an automaton, with costs in the tier's unit."""

    automaton: Automaton
    phase: Ints  # [position]
    trait: Ints  # [class]
    traits: int
    option: int | None = None  # the soft option whose whole cost it has
    setup: int | None = None  # the setup whose whole cost it has, with the graph's entries

    def charges(self, lines: Ints) -> Ints:
        """[line, position] for lines of class numbers."""
        successor, cost, _ = self.automaton
        symbols = self.phase * self.traits + self.trait[lines]
        states, charges = np.zeros(len(lines), np.int64), np.zeros(lines.shape, np.int64)
        for position, symbol in enumerate(symbols.T):
            charges[:, position], states = cost[states, symbol], successor[states, symbol]
        return charges


def parts_of(
    problem: Problem, tier: Tier, outline: Outline, automata: dict[int, Automaton], followed: int
) -> list[Part]:
    """The hard rules come first. The graph itself has the `followed` setup's `entry_costs`."""
    cars, always = problem.cars, np.zeros(problem.cars, np.int64)
    parts = [_of_hard_ratio(each, cars) for each in outline.ratios]
    parts += [_of_order(each, cars) for each in outline.orders]
    parts += [
        _of_setup(each, tier.unit, cars, each.setup.number == followed) for each in outline.setups
    ]
    for at in tier.options:
        weight, has = int(problem.option_weight[at]) // tier.unit, problem.has[:, at]
        p, q, cap = (int(each[at]) for each in (problem.p, problem.q, problem.cap))
        ends = problem.window_ends(at)
        if weight * cap > _DEAREST_ARC or weight * q * q > BARRED:
            continue
        if at in automata:
            parts.append(Part(automata[at].reading(np.arange(2), weight), always, has, 2, at))
        elif problem.in_stretch[at] and are_blocks(q, ends):
            automaton = _of_blocks(p, q, cap, weight)
            parts.append(automaton and Part(automaton, _block_phases(q, ends, cars), has, 2, at))
    return [each for each in parts if each and _is_usable(each)]


def are_blocks(q: int, ends: range) -> bool:
    """Whether no two of these windows overlap."""
    return len(ends) == 1 or ends.step >= q


def entry_costs(terms: SetupForm) -> Ints:
    """[value] the cheapest change to it."""
    changes = terms.changes()
    return changes.min(axis=0, where=~np.eye(len(changes), dtype=bool), initial=changes.max())


def _is_usable(part: Part) -> bool:
    cost = part.automaton.cost
    return bool(cost.any()) and cost[cost != BARRED].max(initial=0) <= _DEAREST_ARC


def _explored(
    start: Hashable, step: Callable[..., tuple[Any, int]], phases: int, traits: int
) -> Automaton | None:
    """`step(state, phase, trait)` gives the next state and the cost."""
    states, number, arcs = [start], {start: 0}, []
    for state in states:
        for phase, trait in product(range(phases), range(traits)):
            after, cost = step(state, phase, trait)
            if number.setdefault(after, len(states)) == len(states):
                states.append(after)
            arcs.append((number[after], min(cost, BARRED)))
        if len(states) > tuning.Timed.MOST_STATES:
            return None
    successor, costs = np.array(arcs).reshape(len(states), -1, 2).transpose(2, 0, 1)
    return Automaton(successor, costs, np.zeros(len(states), np.int64))


def _of_hard_ratio(ratio: HardRatio, cars: int) -> Part | None:
    p, q, has, previous, ends, is_sliding = ratio
    if not is_sliding and are_blocks(q, ends):
        automaton = _of_blocks(p, q, 1, BARRED)
        return automaton and Part(automaton, _block_phases(q, ends, cars), has, 2)
    first, last = (0, cars - 1) if is_sliding else (ends[0] + 1 - q, ends[-1])
    if ends.step > 1 or last + 1 - first < q:
        return None
    phases = np.where((first <= np.arange(cars)) & (np.arange(cars) <= last), _INSIDE, _OUTSIDE)
    if q - p < p:
        automaton = _of_other_cars(q - p, q)
    elif automaton := span_automaton(p, q, previous.tolist() if is_sliding else [], []):
        successor, cost = automaton.successor, BARRED * np.sign(automaton.cost)
        outside = np.zeros_like(successor)
        automaton = Automaton(
            np.hstack([outside, successor]), np.hstack([outside, cost]), outside[:, 0]
        )
    return automaton and Part(automaton, phases, has, 2)


def _of_other_cars(needed: int, q: int) -> Automaton | None:
    """Any q cars in a row hold so many without the option. The state is the ages of the last such.

    It starts as if the cars just before were all without, which asks no more than the first window.
    """
    start = tuple(range(needed))

    def step(ages: tuple[int, ...], phase: int, flag: int) -> tuple[tuple[int, ...], int]:
        if phase == _OUTSIDE:
            return start, 0
        older = tuple(age + 1 for age in ages)
        after = older if flag else (0, *older[:-1])
        return (start, BARRED) if after[-1] >= q else (after, 0)

    return (
        _explored(start, step, 2, 2) if math.comb(q, needed) <= tuning.Timed.MOST_STATES else None
    )


def _of_blocks(p: int, q: int, cap: int, weight: int) -> Automaton | None:
    """The state is the block's load, or the other cars that it still needs, if that is less."""

    def by_load(load: int, phase: int, flag: int) -> tuple[int, int]:
        cost = weight * (phase != _OUTSIDE and flag and p <= load < p + cap)
        most = p if weight == BARRED else p + cap
        return min(load + flag, most) if phase == _INSIDE else 0, cost

    def by_need(needed: int, phase: int, flag: int) -> tuple[int, int]:
        needed = max(0, needed - (not flag))
        cost = weight * min(needed, cap) if phase == _LAST else 0
        return needed if phase == _INSIDE else q - p, cost

    if min(p + cap, q - p) > tuning.Timed.LONGEST_RUN:
        return None
    return _explored(0, by_load, 3, 2) if p + cap <= q - p else _explored(q - p, by_need, 3, 2)


def _block_phases(q: int, ends: range, cars: int) -> Ints:
    phases = np.full(cars, _OUTSIDE)
    for end in ends:
        phases[end + 1 - q : end], phases[end] = _INSIDE, _LAST
    return phases


def _of_order(order: Order, cars: int) -> Part | None:
    """The state says whether a car that must follow has come."""

    def step(has_come: bool, _: int, side: int) -> tuple[bool, int]:
        return has_come or side == 2, BARRED * (has_come and side == 1)

    automaton, sides = _explored(False, step, 1, 3), order.is_first + 2 * (order.is_then > 0)
    return automaton and Part(automaton, np.zeros(cars, np.int64), sides.clip(max=2), 3)


def _of_setup(terms: SetupForm, unit: int, cars: int, is_followed: bool) -> Part | None:
    """The state is the last value and the cars in its batch, as far as they matter."""
    setup, values = terms.setup, len(terms.limit)
    if values > tuning.Timed.MOST_STATES // 4:
        return None
    change, bans = terms.changes() - (entry_costs(terms) if is_followed else 0), terms.bans()
    limit = np.where(terms.limit <= tuning.Timed.LONGEST_RUN, terms.limit, NO_LIMIT).tolist()
    minimum = np.minimum(terms.minimum, tuning.Timed.LONGEST_RUN).tolist()
    longest = [
        least if most == NO_LIMIT else most for least, most in zip(minimum, limit, strict=True)
    ]

    def step(batch: tuple[int, int], _: int, value: int) -> tuple[tuple[int, int], int]:
        last, run = batch
        if value == last:
            return (value, min(run + 1, longest[value])), BARRED * (run >= limit[value])
        if last == NO_VALUE:
            return (value, 1), 0
        lacking = terms.lacking * max(0, minimum[last] - run) if run else 0
        cost = min((int(change[last, value]) + lacking) // unit, _DEAREST_ARC)
        return (value, 1), BARRED if bans[last, value] else cost

    start = setup.previous, 0 if setup.previous == NO_VALUE else terms.running
    automaton, always = _explored(start, step, 1, values), np.zeros(cars, np.int64)
    return automaton and Part(automaton, always, setup.of_class, values, setup=setup.number)


def quotas_of(outline: Outline, most_windows: int) -> Iterator[tuple[Ints, range, int]]:
    """The hard options with few windows: the classes, a window's positions, and its most cars."""
    for p, q, has, _, ends, is_sliding in outline.ratios:
        if not is_sliding and len(ends) <= most_windows:
            yield from ((has, range(end + 1 - q, end + 1), p) for end in ends)
