"""The rows that a walk uses, and the layers that it goes through.

Classes that no part and no row can tell apart are one kind. The rows count a line's cars of each
kind, its cars under each quota, and how often it enters each value of the followed setup. Between
two positions at which a quota or a due position begins or ends lies a segment.
"""

from typing import NamedTuple

import numpy as np

from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from instances.model.outline import Outline
from instances.model.setups import Setup
from rcsp_model import tuning
from rcsp_model.bounds.timed.parts import BARRED, Part, entry_costs, quotas_of
from rcsp_model.graphs.product import product
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.deadline import Deadline


class Rows(NamedTuple):
    """What is priced. The kinds' rows come first, then the quotas', and then the values'."""

    example: Ints  # [kind] one of its classes
    value: Ints  # [kind]
    segment: Ints  # [position]
    may_stand: Flags  # [segment, kind]
    in_quota: Ints  # [segment, kind, quota]
    entry_cost: Ints  # [value]
    previous: int  # the value before the first car. Without one, the first entry costs nothing
    least: Ints  # [plan, row] how often its line uses the row
    most: Ints


class TimedGraph(NamedTuple):
    """A walk begins in state 0. Kinds that its parts cannot tell apart have one pattern."""

    rows: Rows
    phase: Ints  # [position]
    pattern: Ints  # [kind]
    successor: Ints  # [phase, state, pattern]
    cost: Ints  # [phase, state, pattern]; `BARRED` or more where there is no arc
    final: Ints  # [state]


def rows_of(
    problem: Problem, outline: Outline, setup: Setup, unit: int, parts: list[Part]
) -> tuple[Rows, list[Part]] | None:
    """Returns the rows, and the parts that their kinds tell apart. None for too many rows."""
    quotas = list(quotas_of(outline, tuning.Timed.MOST_QUOTA_WINDOWS))[: tuning.Timed.MOST_QUOTAS]
    first, last = outline.first, outline.last
    if len(np.union1d(first, last)) > tuning.Timed.MOST_SEGMENTS:
        first, last = 0 * first, np.full_like(last, problem.cars - 1)
    kind = _refined(setup.of_class, first, last, *(has for has, *_ in quotas))
    if kind.max() >= tuning.Timed.MOST_KINDS:
        return None
    told_apart = []
    for part in parts:
        if (finer := _refined(kind, part.trait)).max() < tuning.Timed.MOST_KINDS:
            kind = finer
            told_apart.append(part)
    example = np.unique(kind, return_index=True)[1]
    ends = [end for _, window, _ in quotas for end in (window.start, window.stop)]
    starts = np.setdiff1d([0, *ends, *first, *last + 1], [problem.cars])
    starts = starts[starts < problem.cars]
    in_quota = [np.outer(np.isin(starts, window), has[example]) for has, window, _ in quotas]
    demand = np.array([np.bincount(kind, row) for row in problem.demand], np.int64)
    cars = setup.cars_by_value(problem.demand)
    batches = -(-cars // outline.longest_batches(setup))
    entries = np.maximum(batches - (np.arange(len(setup.values)) == setup.previous), 0)
    room = np.tile(np.array([most for *_, most in quotas], np.int64), (len(demand), 1))
    rows = Rows(
        example=example,
        value=setup.of_class[example],
        segment=starts.searchsorted(np.arange(problem.cars), "right") - 1,
        may_stand=(first[example] <= starts[:, None]) & (starts[:, None] <= last[example]),
        in_quota=np.array(in_quota, np.int64)
        .reshape(-1, len(starts), len(example))
        .transpose(1, 2, 0),
        entry_cost=entry_costs(outline.setups[setup.number]) // unit,
        previous=setup.previous,
        least=np.hstack([demand, 0 * room, entries]),
        most=np.hstack([demand, room, cars]),
    )
    return rows, told_apart


def _refined(*traits: Ints) -> Ints:
    """Equal numbers where all the traits are equal."""
    return np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1].ravel()


def graph_of(
    rows: Rows, parts: list[Part], most_states: int, deadline: Deadline
) -> TimedGraph | None:
    """Returns the graph of these parts, or None if it would have more states."""
    phase = _refined(0 * rows.segment, *(each.phase for each in parts))
    pattern = _refined(0 * rows.value, *(each.trait[rows.example] for each in parts))
    positions, kinds = (np.unique(each, return_index=True)[1] for each in (phase, pattern))
    automata = [
        each.automaton.reading(
            np.add.outer(
                each.phase[positions] * each.traits, each.trait[rows.example[kinds]]
            ).ravel()
        )
        for each in parts
    ]
    symbols = len(positions) * len(kinds)
    none = np.zeros((1, symbols), np.int64)
    automata = automata or [Automaton(none, none, none[:, 0])]
    if not (joint := product(automata, most_states * symbols, deadline, BARRED - 1)):
        return None
    successor, cost = (
        np.ascontiguousarray(each.reshape(-1, len(positions), len(kinds)).swapaxes(0, 1), np.int32)
        for each in joint.automaton[:2]
    )
    return TimedGraph(rows, phase, pattern, successor, cost, joint.automaton.final)
