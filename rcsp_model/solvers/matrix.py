"""The one matrix that both solvers read. Its whole numbers are small, and it means just the same.

Solvers go wrong on large numbers: HiGHS has tolerances, and CP-SAT overflows. So a wide variable
is written in digits, and so is a row with large coefficients, as in long addition with carries.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from rcsp_model.solvers.boxing import boxed
from rcsp_model.solvers.expressions import Terms
from rcsp_model.solvers.program import Domain, InfeasibleModel, LinearRow, Program
from rcsp_model.solvers.rationals import Exact, Limit, exact, largest, size
from rcsp_runtime.arrays import Reals
from rcsp_runtime.errors import InputError, quoted

_BASE, _LARGEST_COEFFICIENT, _WIDEST_COLUMN = 2**10, 2**14, 2**16
_WIDEST_SPREAD, _LARGEST_REAL = 10**7, 10**12  # in rows with a continuous variable


class Column(NamedTuple):
    """`start` is the value to begin from, if there is one."""

    lower: Limit
    upper: Limit
    is_integer: bool
    start: Exact | None
    source: Any  # the Pyomo component


class Outcome(NamedTuple):
    """What a back end returns: its best values, if it has any, and its bound on `Matrix.cost`."""

    values: list[Exact] | None
    bound: Exact | None
    is_optimal: bool = False  # as the solver says, where continuous costs leave the bound short


class Matrix:
    """Terms go by column here. The objective is `unit` times `cost`, plus `offset`."""

    def __init__(self, program: Program) -> None:
        self.columns: list[Column] = []
        self.rows: list[LinearRow] = []
        self._spelling: dict[int, tuple[Exact, Terms]] = {}
        program = boxed(program)
        reals = {key for key, domain in program.domains.items() if not domain.step}
        mixed = {k for r in program.rows if reals and reals & r.terms.keys() for k in r.terms}
        for key, domain in program.domains.items():
            self._spelling[key] = self._spell(program.variables[key], domain, key in mixed)
        for row in program.rows:
            shift, terms = self._by_column(row.terms)
            self.add(LinearRow(terms, _less(row.lower, shift), _less(row.upper, shift), row.source))
        shift, cost = self._by_column(program.cost)
        self.cost, self.unit = _whole(cost)
        self.offset = program.offset + shift

    def add(self, row: LinearRow) -> None:
        """Add a row whose terms go by column."""
        if not all(self.columns[column].is_integer for column in row.terms):
            return self.rows.append(_balanced(row))
        terms, unit = _whole(row.terms)
        lower = row.lower if isinstance(row.lower, float) else -(-row.lower // unit)
        upper = row.upper if isinstance(row.upper, float) else row.upper // unit
        least, most = self._reach(terms)
        if lower > upper or lower > most or upper < least:
            raise InfeasibleModel(row.source)
        if lower != upper:  # a limit that is out of reach may be too large for a solver
            lower, upper = (
                -math.inf if lower <= least else lower,
                math.inf if upper >= most else upper,
            )
        row = LinearRow(terms, lower, upper, row.source)
        if largest(terms.values()) > _LARGEST_COEFFICIENT:
            for side in row.sides():
                self._add_in_digits(side)
        elif terms and (lower, upper) != (-math.inf, math.inf):
            self.rows.append(row)
        return None

    def sparse(self) -> scipy.sparse.csr_array:
        """The rows' coefficients."""
        starts = np.cumsum([0, *(len(row.terms) for row in self.rows)])
        places = np.array([column for row in self.rows for column in row.terms], np.int32)
        entries = np.array([each for row in self.rows for each in row.terms.values()], float)
        return scipy.sparse.csr_array(
            (entries, places, starts), (len(self.rows), len(self.columns))
        )

    def start(self) -> dict[int, Exact]:
        """The columns that have a value to begin from."""
        return {at: each.start for at, each in enumerate(self.columns) if each.start is not None}

    def rounded(self, values: Reals) -> list[Exact]:
        """A solver's floats, as values that the columns can take."""
        return [
            round(value) if column.is_integer else _clipped(exact(value), column)
            for column, value in zip(self.columns, values.tolist(), strict=False)
        ]

    def by_variable(self, values: list[Exact]) -> dict[int, Exact]:
        """The values of the program's variables."""
        return {
            key: shift + sum(weight * values[column] for column, weight in terms.items())
            for key, (shift, terms) in self._spelling.items()
        }

    def _column(self, *column: Any) -> int:
        self.columns.append(Column(*column))
        return len(self.columns) - 1

    def _spell(self, variable: Any, domain: Domain, is_mixed: bool) -> tuple[Exact, Terms]:
        """The variable as a constant plus columns."""
        lower, upper, step = domain.lower, domain.upper, domain.step
        start = _start(variable, domain)
        if lower == upper:
            return exact(lower), {}
        if domain.listed:
            flags = [None if start is None else int(start == each) for each in domain.listed]
            chosen = [self._column(0, 1, True, flag, variable) for flag in flags]
            self.add(LinearRow(dict.fromkeys(chosen, 1), 1, 1, variable))
            return 0, dict(zip(chosen, domain.listed, strict=True))
        if not step:
            _require_modest([lower, upper], variable)
            return 0, {self._column(lower, upper, False, start, variable): 1}
        shift = domain.origin if is_mixed or isinstance(lower, float) else lower
        least, most = (e if isinstance(e, float) else (e - shift) // step for e in (lower, upper))
        steps = None if start is None else (start - shift) // step
        if is_mixed or isinstance(most, float) or least or most <= _WIDEST_COLUMN:
            _require_modest([least, most], variable)
            return shift, {self._column(least, most, True, steps, variable): step}
        digits: Terms = {}
        for weight in (_BASE**place for place in range(-(-int(most).bit_length() // 10))):
            digit = None if steps is None else steps // weight % _BASE
            digits[self._column(0, min(_BASE - 1, most // weight), True, digit, variable)] = weight
        self.add(LinearRow(digits, 0, most, variable))
        return shift, {column: weight * step for column, weight in digits.items()}

    def _by_column(self, terms: Terms) -> tuple[Exact, Terms]:
        total: Exact = 0
        spelt: Terms = {}
        for key, factor in terms.items():
            shift, columns = self._spelling[key]
            total += shift * factor
            for column, weight in columns.items():
                if weight:
                    spelt[column] = factor * weight
        return total, spelt

    def _reach(self, terms: Terms) -> tuple[Limit, Limit]:
        least: Limit = 0
        most: Limit = 0
        for column, factor in terms.items():
            ends = factor * self.columns[column].lower, factor * self.columns[column].upper
            least, most = least + min(ends), most + max(ends)
        return least, most

    def _add_in_digits(self, row: LinearRow) -> None:
        """The last digits may pass their limit, if a carry makes up for it in the higher ones."""
        terms, upper = row.terms, exact(row.upper)
        while largest(terms.values()) > _BASE:
            higher = {column: (each + _BASE // 2) // _BASE for column, each in terms.items()}
            last = {c: rest for c, a in terms.items() if (rest := a - higher[c] * _BASE)}
            upper, digit = divmod(upper, _BASE)
            starts = [self.columns[column].start for column in last]
            total = sum(a * (s or 0) for a, s in zip(last.values(), starts, strict=True))
            least, most, start = (
                each if isinstance(each, float) else -((digit - each) // _BASE)
                for each in (*self._reach(last), total)
            )
            terms = {column: each for column, each in higher.items() if each}
            if last:
                carry = self._column(
                    least, most, True, None if None in starts else start, row.source
                )
                self.rows.append(LinearRow(last | {carry: -_BASE}, -math.inf, digit, row.source))
                terms[carry] = 1
        self.rows.append(LinearRow(terms, -math.inf, upper, row.source))


def _less(end: Limit, shift: Exact) -> Limit:
    return end if isinstance(end, float) else end - shift


def _clipped(value: Exact, column: Column) -> Exact:
    return exact(min(max(value, column.lower), column.upper))


def _start(variable: Any, domain: Domain) -> Exact | None:
    """A value that was left on the variable, unless the variable cannot take it."""
    try:
        value = None if variable.value is None else exact(variable.value)
    except (ValueError, TypeError, OverflowError):
        return None
    return value if value is not None and domain.holds(value) else None


def _whole(terms: Terms) -> tuple[Terms, Exact]:
    """Whole coefficients without a common divisor, and the unit that they count."""
    scale = math.lcm(*(each.denominator for each in terms.values()))
    divisor = math.gcd(*(each.numerator for each in terms.values())) or 1
    if scale == divisor == 1 and all(type(each) is int for each in terms.values()):
        return terms, 1
    whole: Terms = {column: each * scale // divisor for column, each in terms.items()}
    return whole, Fraction(divisor, scale)


def _balanced(row: LinearRow) -> LinearRow:
    """A row with a continuous variable, scaled so that a solver's tolerance means little."""
    sizes = [size(each) for each in row.terms.values()]
    if max(sizes) > _WIDEST_SPREAD * min(sizes):
        raise InputError(
            f"{quoted(row.source.name)} has a continuous variable, and coefficients more than "
            f"{_WIDEST_SPREAD:,} times apart. Make the variable integer, or rescale it."
        )
    unit = Fraction(max(min(sizes), Fraction(max(sizes), _LARGEST_COEFFICIENT)))
    ends = [end if isinstance(end, float) else end / unit for end in (row.lower, row.upper)]
    _require_modest(ends, row.source)
    return LinearRow(
        {c: each / unit for c, each in row.terms.items()}, ends[0], ends[1], row.source
    )


def _require_modest(ends: list[Limit], source: Any) -> None:
    lower, upper = ends
    if lower > _LARGEST_REAL or upper < -_LARGEST_REAL:
        raise InputError(
            f"{quoted(source.name)} is continuous or tied to a continuous variable, and needs "
            f"values beyond {_LARGEST_REAL:,}. Make the variables integer, or rescale them."
        )
