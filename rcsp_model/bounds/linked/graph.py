"""The graph that every plan walks, with its arcs sorted into links.

A state's view is what the layout alone shows of the last few cars. A symbol is a regular kind of
car, or "slot", or the end of the line. A link is a view and a symbol. All plans share the layout,
so their walks use each link equally often, though not the same arcs within it.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from rcsp_model.graphs.product import product
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline


class LinkedGraph(NamedTuple):
    """A closed automaton, in which a view's states and a symbol's kinds are consecutive."""

    successor: Ints  # [state, kind]
    cost: Ints  # [state, kind]
    first_state: Ints  # [view + 1]
    first_kind: Ints  # [symbol + 1]


class Kinds(NamedTuple):
    """Classes that the options cannot tell apart are one kind. The regular kinds come first."""

    special: Ints  # [kind]
    has: Ints  # [kind, option]
    demand: Ints  # [plan, kind]


def kinds_of(problem: Problem) -> Kinds:
    """The kinds of cars that some plan builds."""
    built = problem.demand.any(axis=0)
    traits = np.column_stack([problem.special, problem.has])[built]
    kinds, kind_of = np.unique(traits, axis=0, return_inverse=True)
    demand = np.zeros((len(kinds), len(problem.demand)), np.int64)
    np.add.at(demand, kind_of.ravel(), problem.demand.T[built])
    return Kinds(kinds[:, 0], kinds[:, 1:], demand.T)


def expected_arcs(problem: Problem, automata: list[Automaton], depth: int) -> float:
    """About how large `build_graph` would come out, without building it."""
    kinds, bits, spans = kinds_of(problem), 0.0, problem.q - 1
    ages = np.unique([0, depth, *spans])
    for age, cars in zip(ages[:-1], np.diff(ages).tolist(), strict=True):
        seen = np.column_stack([kinds.special * (age < depth), kinds.has[:, spans > age]])
        bits += cars * math.log2(len(np.unique(seen, axis=0)))
    for span, automaton in zip(spans.tolist(), automata, strict=True):
        merged = min(0.0, math.log2(len(automaton.final)) - span)
        bits += merged * max(0, span - depth) / max(span, 1)
    return float(2 ** min(bits, 100) * (len(kinds.special) + 1))


def build_graph(
    problem: Problem, automata: list[Automaton], depth: int, most_arcs: int, deadline: Deadline
) -> LinkedGraph | None:
    """The views reach `depth` cars back. Gives None if the arcs or the time run out."""
    special, has, _ = kinds_of(problem)
    views = [_counter(depth, len(special)), _register(depth, special)]
    costs = []
    for option, automaton in enumerate(automata):
        views.append(_register(min(depth, problem.q[option] - 1), has[:, option] * (1 - special)))
        costs.append(automaton.reading(has[:, option], problem.option_weight[option]))
    joined = product([part.closed() for part in views + costs], most_arcs, deadline)
    if joined is None:
        return None
    view = joined.codes // math.prod(len(part.final) for part in costs)
    first_state = np.flatnonzero(np.diff(view, prepend=-1, append=-1))
    first_kind = np.unique([*range(np.count_nonzero(special == 0) + 1), len(has), len(has) + 1])
    return LinkedGraph(joined.automaton.successor, joined.automaton.cost, first_state, first_kind)


def _register(length: int, flags: Ints) -> Automaton:
    """Remembers the flags of the last cars, as the digits of a binary number."""
    return _free((2 * np.arange(2**length)[:, None] + flags) % 2**length)


def _counter(most: int, kinds: int) -> Automaton:
    """Counts the first cars, so that a view shows the start of the line."""
    return _free(np.minimum(np.arange(most + 1) + 1, most)[:, None].repeat(kinds, axis=1))


def _free(successor: Ints) -> Automaton:
    return Automaton(successor, np.zeros_like(successor), np.zeros(len(successor), np.int64))
