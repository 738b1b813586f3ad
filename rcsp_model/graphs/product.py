"""Runs several automata side by side, as one.

A state of the product is a state of each part, coded as one number in mixed radix. An arc leads to
the parts' successors, and costs the sum of their costs. Only the states that can be reached from
the start are kept. They are found breadth first, with a hash table of their codes.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.model.automata import Automaton
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.compiled import inline, kernel

_ARCS_PER_SLICE = 500_000
_DEAREST = 2**31 - 1  # a dearer arc is charged only this, which keeps bounds valid
_UNLIMITED = 2**62
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio


class Product(NamedTuple):
    """The reachable states, in order of their codes."""

    automaton: Automaton
    codes: Ints  # [state] the parts' states in mixed radix, the first part in the highest place


class _Parts(NamedTuple):
    size: Ints  # [part] lowest place first
    step: Ints  # [row, kind] the successor times its place; a row is one state of one part
    cost: Ints  # [row, kind]
    final: Ints  # [row]
    sums: Ints  # [kind] scratch
    is_followed: Ints  # [kind] scratch


def product(
    parts: list[Automaton], most_arcs: int, deadline: Deadline, dearest: int | None = None
) -> Product | None:
    """The parts read the same kinds of cars. Gives None as soon as the arcs or the time run out.

    An arc that costs more than `dearest` is not followed, and the caller must not use it.
    """
    sizes, kinds = [len(part.final) for part in parts], parts[0].cost.shape[1]
    if math.prod(sizes) >= 2**62:
        return None
    stacked, most = _stacked(parts[::-1]), min(most_arcs // kinds, math.prod(sizes))
    codes, arcs = np.zeros(most + kinds + 1, np.int64), np.empty((most, kinds), np.uint32)
    table = np.zeros(1 << (2 * len(codes)).bit_length(), np.uint32)
    dearest = _UNLIMITED if dearest is None else dearest
    done, found, step = 0, 1, 1 + _ARCS_PER_SLICE // kinds
    while done < found:
        if found > most or deadline.passed:
            return None
        done, found = _explore(stacked, table, codes, arcs, done, done + step, found, dearest)
    order = np.argsort(codes[:found])
    rank = np.empty(found, np.uint32)
    rank[order] = np.arange(found)
    shape = found, kinds
    whole = Automaton(np.empty(shape, np.uint32), np.empty(shape, np.int32), np.empty_like(order))
    _tabulate(stacked, codes, arcs, order, rank, whole)
    return Product(whole, codes[order])


def _stacked(parts: list[Automaton]) -> _Parts:
    size = np.array([len(part.final) for part in parts], np.int64)
    places = np.repeat(np.cumprod(size) // size, size)
    successor, cost, final = (
        np.ascontiguousarray(np.concatenate(each), np.int64) for each in zip(*parts, strict=True)
    )
    return _Parts(
        size,
        successor * places[:, None],
        cost,
        final,
        np.zeros_like(cost[0]),
        np.ones(cost.shape[1], bool),
    )


@inline
def _add_rows(parts: _Parts, rows: Ints, code: int) -> int:
    """Put the sum of the rows of the code's states into `parts.sums`; return their final cost."""
    first = final = 0
    for kind in range(len(parts.sums)):
        parts.sums[kind] = 0
    for size in parts.size:
        row = first + code % size
        for kind in range(len(parts.sums)):
            parts.sums[kind] += rows[row, kind]
        first, code, final = first + size, code // size, final + parts.final[row]
    return final


@inline
def _hashed(code: int) -> int:
    """Fibonacci hashing: the upper half of the product is well mixed."""
    return int(np.int64(np.uint64(code) * _SCATTER >> np.uint64(32)))


@kernel
def _explore(
    parts: _Parts,
    table: Ints,
    codes: Ints,
    arcs: Ints,
    state: int,
    stop: int,
    found: int,
    dearest: int,
) -> tuple[int, int]:
    """Go on breadth first. `table` hashes the codes; its 0 is both the start and a free place."""
    mask = len(table) - 1
    while state < min(stop, found) and found <= len(arcs):
        if dearest < _UNLIMITED:
            _add_rows(parts, parts.cost, codes[state])
            for kind, cost in enumerate(parts.sums):
                parts.is_followed[kind] = cost <= dearest
        _add_rows(parts, parts.step, codes[state])
        for kind in range(len(parts.sums)):
            code = parts.sums[kind] if parts.is_followed[kind] else 0
            place = _hashed(code) & mask
            while table[place] and codes[table[place]] != code:
                place = (place + 1) & mask
            if code and not table[place]:
                table[place], codes[found] = found, code
                found += 1
            arcs[state, kind] = table[place]
        state += 1
    return state, found


@kernel
def _tabulate(
    parts: _Parts, codes: Ints, arcs: Ints, order: Ints, rank: Ints, whole: Automaton
) -> None:
    for state, found_as in enumerate(order):
        whole.final[state] = _add_rows(parts, parts.cost, codes[found_as])
        for kind, cost in enumerate(parts.sums):
            whole.successor[state, kind] = rank[arcs[found_as, kind]]
            whole.cost[state, kind] = min(cost, _DEAREST)
