"""Gives limits to variables that lack them, in such a way that an optimum is always kept."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.optimize import linprog
from scipy.sparse import dok_array

from rcsp_model.solvers.program import Domain, InfeasibleModel, LinearRow, Program
from rcsp_model.solvers.rationals import Exact, Limit, exact, largest, size
from rcsp_runtime.errors import InputError, quoted

_WIDEST = 2**80
_ROUNDING = 1e-9


def boxed(program: Program) -> Program:
    """Only variables that are continuous, or tied to such, may be left open."""
    waiting = [key for key, domain in program.domains.items() if _is_open(domain)]
    if not waiting:
        return program
    program, rows_of = replace(program, domains=dict(program.domains)), defaultdict(list)
    keys = set(waiting)
    for row in (row for row in program.rows if not keys.isdisjoint(row.terms)):
        for side in row.sides():
            for key in keys.intersection(side.terms):
                rows_of[key].append(side)
    while sum(_close(program, key, way, rows_of[key]) for key in waiting for way in (1, -1)):
        waiting = [key for key in waiting[::-1] if _is_open(program.domains[key])]
    groups = DisjointSet(waiting)
    for key in waiting:
        for other in {each for row in rows_of[key] for each in row.terms if each in groups}:
            groups.merge(key, other)
    for group in map(sorted, groups.subsets()):
        rows = list({id(row): row for key in group for row in rows_of[key]}.values())
        _refuse_endless_gain(program, group, rows)
        if all(program.domains[key].step for row in rows for key in row.terms):
            _box_group(program, group, rows)
    return program


def _is_open(domain: Domain) -> bool:
    return domain.lower == -math.inf or domain.upper == math.inf


def _close(program: Program, key: int, way: int, rows: list[LinearRow]) -> bool:
    """Limit `way` times the variable from above: where a row forbids more, or more is of no use."""
    domain = program.domains[key]
    if not isinstance(domain.end(way), float):
        return False
    allowed: Limit = math.inf
    useful: Limit = way * domain.end(-way) if way * program.cost.get(key, 0) >= 0 else math.inf
    for row in rows:
        factor = Fraction(way * row.terms[key])
        others = {k: -a if factor > 0 else a for k, a in row.terms.items() if k != key}
        if factor > 0:
            allowed = min(allowed, (row.upper + program.most(others)) / factor)
        else:
            useful = max(useful, (program.most(others) - row.upper) / -factor + domain.step)
    if useful == -math.inf:
        useful = 0
    if (end := min(allowed, useful)) == math.inf:
        return False
    domain = domain.within(-math.inf, end) if way > 0 else domain.within(-end, math.inf)
    if domain.lower > domain.upper:
        raise InfeasibleModel(program.variables[key])
    program.domains[key] = domain
    return True


def _refuse_endless_gain(program: Program, group: list[int], rows: list[LinearRow]) -> None:
    """Look for a direction that no row forbids and that lowers the cost."""
    cost = np.array([float(program.cost.get(key, 0)) for key in group])
    if not cost.any():
        return
    place = {key: at for at, key in enumerate(group)}
    matrix = dok_array((len(rows) + 1, len(group)))
    for at, row in enumerate(rows):
        inside = {place[key]: factor for key, factor in row.terms.items() if key in place}
        for column, factor in inside.items():
            matrix[at, column] = factor / largest(inside.values())
    ends = [program.domains[key][:2] for key in group]
    free = [(-(lower == -math.inf), int(upper == math.inf)) for lower, upper in ends]
    ray = linprog(cost / abs(cost).max(), matrix.tocsr(), np.zeros(len(rows) + 1), bounds=free)
    if ray.success and ray.fun < -_ROUNDING:
        name = quoted(program.variables[group[np.argmin(cost * ray.x)]].name)
        raise InputError(f"the objective is unbounded along {name}. Give that variable bounds.")


def _box_group(program: Program, group: list[int], rows: list[LinearRow]) -> None:
    """Some optimum of n integers lies within n + 1 times the largest subdeterminant of the rows.

    Hadamard's inequality limits that by the product of the columns' lengths.
    """
    domains, right = program.domains, 1
    squares = dict.fromkeys(group, 1)
    for terms, _, upper, _ in rows:
        steps = {key: terms[key] * domains[key].step for key in terms if key in squares}
        scale = math.lcm(*(each.denominator for each in steps.values()))
        rest = {key: factor for key, factor in terms.items() if key not in squares}
        ends = program.most(rest), program.most({k: -a for k, a in rest.items()}), upper
        reach = sum(size(exact(end)) for end in ends)
        reach += sum(size(terms[key] * _anchor(domains[key])) for key in steps)
        right += math.ceil(reach * scale + 1) ** 2
        for key, step in steps.items():
            squares[key] += int(step * scale) ** 2
    radius = (len(group) + 1) * (math.isqrt(right * math.prod(squares.values())) + 1)
    if radius > _WIDEST:
        name = quoted(program.variables[group[0]].name)
        raise InputError(f"{name} has no bounds, and none follow from the model. Give it some.")
    for key in group:
        middle, half = _anchor(domains[key]), radius * domains[key].step
        domains[key] = domains[key].within(middle - half, middle + half)


def _anchor(domain: Domain) -> Exact:
    return next((end for end in domain[:2] if not isinstance(end, float)), domain.origin)
