"""A Pyomo model as it stands, in exact numbers. What is not a linear program is refused by name."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent

from instances.errors import Infeasible
from rcsp_model.solvers.expressions import CONSTANT, Expander, Terms
from rcsp_model.solvers.rationals import Exact, Limit, exact, largest, limit
from rcsp_runtime.errors import InputError, quoted

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
_TOLERANCE = Fraction(1, 10**6)  # of the largest coefficient, in rows with continuous variables


class InfeasibleModel(Infeasible):
    """The model has no solution."""

    def __init__(self, culprit: Any = None) -> None:
        what = "the ones that were added" if culprit is None else quoted(culprit.name)
        super().__init__(f"no sequence meets the model's constraints. Loosen {what}.")


class Domain(NamedTuple):
    """The values origin + k * step between the limits, or only the listed ones if there are any."""

    lower: Limit
    upper: Limit
    step: Exact = 1  # 0 for a continuous variable
    origin: Exact = 0
    listed: tuple[Exact, ...] = ()

    def end(self, way: Exact) -> Limit:
        """The upper limit if `way` is positive, or else the lower."""
        return self.upper if way > 0 else self.lower

    def holds(self, value: Exact) -> bool:
        """Whether the variable may take this value."""
        if self.listed:
            return value in self.listed
        is_on_step = not self.step or (value - self.origin) % self.step == 0
        return is_on_step and self.lower <= value <= self.upper

    def within(self, lower: Limit, upper: Limit) -> "Domain":
        """With these limits too, drawn in to the nearest values."""
        lower, upper, step = max(lower, self.lower), min(upper, self.upper), self.step
        if listed := tuple(each for each in self.listed if lower <= each <= upper):
            return self._replace(lower=min(listed), upper=max(listed), listed=listed)
        if self.listed:
            return Domain(1, 0)
        if step and not isinstance(lower, float):
            lower += (self.origin - lower) % step
        if step and not isinstance(upper, float):
            upper -= (upper - self.origin) % step
        return self._replace(lower=lower, upper=upper)


class LinearRow(NamedTuple):
    """lower <= terms <= upper."""

    terms: Terms
    lower: Limit
    upper: Limit
    source: Any  # the Pyomo component

    def sides(self) -> Iterator["LinearRow"]:
        """Yields the row's sides, each as a row with an upper limit only."""
        if self.upper < math.inf:
            yield self._replace(lower=-math.inf)
        if self.lower > -math.inf:
            yield LinearRow(
                {k: -a for k, a in self.terms.items()}, -math.inf, -self.lower, self.source
            )


@dataclass(frozen=True)
class Program:
    """Minimise `cost` plus `offset`. Variables go by the `id` of their Pyomo components."""

    variables: dict[int, Any]
    domains: dict[int, Domain]
    rows: list[LinearRow]
    cost: Terms
    offset: Exact

    def most(self, terms: Terms) -> Limit:
        """The largest value that the terms can have within the domains."""
        ends = (self.domains[key].end(factor) for key, factor in terms.items())
        try:
            return sum(factor * end for factor, end in zip(terms.values(), ends, strict=True))
        except OverflowError:  # a huge number met infinity
            return math.inf

    def cost_of(self, values: dict[int, Exact]) -> Exact:
        """The objective under these values."""
        return self.offset + sum(factor * values[key] for key, factor in self.cost.items())

    def broken_by(self, values: dict[int, Exact]) -> Any:
        """The first component that the values do not meet, or None."""
        for key, domain in self.domains.items():
            if not domain.holds(values[key]):
                return self.variables[key]
        for terms, lower, upper, source in self.rows:
            total = sum(factor * values[key] for key, factor in terms.items())
            if not lower <= total <= upper:
                is_exact = all(self.domains[key].step for key in terms)
                slack = 0 if is_exact else _TOLERANCE * largest(terms.values())
                if not lower <= total + slack or not total - slack <= upper:
                    return source
        return None


def read_program(model: Any) -> Program:
    """The active parts of the model, with the values that its parameters have now."""
    _refuse_other_kinds(model)
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError("the model needs exactly one active objective. Deactivate the others.")
    expander, rows = Expander(), list[LinearRow]()
    with _naming(objectives[0]):
        cost = expander.terms(objectives[0].expr * int(objectives[0].sense))
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        with _naming(constraint):
            rows += _rows(constraint, expander)
    domains, known = {}, dict[Any, Domain]()
    for key, variable in expander.variables.items():
        with _naming(variable):
            traits = id(variable.domain), variable.bounds, variable.fixed and (variable.value,)
            domains[key] = known.get(traits) or known.setdefault(traits, _domain(variable))
    offset = cost.pop(CONSTANT, 0)
    return Program(expander.variables, domains, rows, _nonzero(cost), offset)


def _refuse_other_kinds(model: Any) -> None:
    for component in model.component_objects(active=True):
        if isinstance(component, ActiveComponent) and component.ctype not in _UNDERSTOOD:
            raise InputError(
                f"{quoted(component.name)} is a {component.ctype.__name__}, which the solvers "
                "cannot take. State it as linear constraints."
            )


@contextmanager
def _naming(component: Any) -> Iterator[None]:
    try:
        yield
    except InfeasibleModel:
        raise
    except InputError as error:
        raise InputError(f"{quoted(component.name)}: {error}") from None
    except (ValueError, TypeError, ArithmeticError):
        raise InputError(
            f"{quoted(component.name)}: a number in it is missing, infinite or undefined. "
            "Give every parameter and fixed variable a finite value."
        ) from None


def _rows(constraint: Any, expander: Expander) -> Iterator[LinearRow]:
    try:
        lower, body, upper = constraint.to_bounded_expression()
    except ValueError:
        raise InputError("a range has variables at its ends. Write two constraints.") from None
    terms = expander.terms(0 if body is None else body)
    constant, ends = terms.pop(CONSTANT, 0), []
    for end, missing in ((lower, -math.inf), (upper, math.inf)):
        rough = end if end is None or type(end) is int else pyo.value(end, exception=False)
        if end is None or rough in (math.inf, -math.inf):
            ends.append(limit(rough, missing))
        else:
            ends.append((end if type(end) is int else expander.constant(end)) - constant)
    if ends[0] > ends[1] or ends[0] == math.inf or ends[1] == -math.inf:
        raise InfeasibleModel(constraint)
    yield LinearRow(_nonzero(terms), ends[0], ends[1], constraint)


def _nonzero(terms: Terms) -> Terms:
    return terms if all(terms.values()) else {key: each for key, each in terms.items() if each}


def _domain(variable: Any) -> Domain:
    lower, upper = limit(variable.lb, -math.inf), limit(variable.ub, math.inf)
    domain = _allowed(variable.domain).within(lower, upper)
    if variable.fixed:
        value = exact(variable.value)
        domain = Domain(value, value, origin=value) if domain.holds(value) else Domain(1, 0)
    if domain.lower > domain.upper or domain.lower == math.inf or domain.upper == -math.inf:
        raise InfeasibleModel(variable)
    if domain.lower == domain.upper:
        return domain._replace(step=1, origin=exact(domain.lower))
    return domain


def _allowed(values: Any) -> Domain:
    """A Pyomo set as a domain."""
    first, last, step = values.get_interval()
    if step is not None and (step or not values.isdiscrete()):
        origin = next((each for each in (first, last) if each is not None), 0)
        if step or all(all(each.closed) or None in (first, last) for each in values.ranges()):
            return Domain(
                limit(first, -math.inf), limit(last, math.inf), exact(step), exact(origin)
            )
    elif values.isfinite():
        listed = tuple(sorted(map(exact, values)))
        return Domain(-math.inf, math.inf, listed=listed) if listed else Domain(1, 0)
    raise InputError("its domain is no closed interval, range or list of numbers. Give it one.")
