"""A Pyomo model as the one matrix that both solvers read."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from instances.errors import InputError
from rcsp_runtime.arrays import Ints

INFEASIBLE = "no sequence meets the model's constraints. Loosen the ones that were added."


@dataclass(frozen=True)
class Matrix:
    """Minimise cost . x + offset, with row_lower <= rows . x <= row_upper."""

    cost: Ints
    offset: float
    rows: scipy.sparse.csr_array
    row_lower: Ints
    row_upper: Ints
    lower: Ints
    upper: Ints
    integer: Ints
    variables: list[Any]
    constraints: list[Any]

    def start(self) -> tuple[Ints, Ints]:
        """The columns whose variables have a value, and those values."""
        values = np.array([variable.value for variable in self.variables], float)
        known = np.flatnonzero(~np.isnan(values))
        return known, values[known]


class Outcome(NamedTuple):
    """What a back end returns: its best values, if it has any, and its bound."""

    values: Ints | None
    bound: float


def to_matrix(model: Any) -> Matrix:
    """Compile the model's active, linear parts."""
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
    except InfeasibleConstraintException:
        raise InputError(INFEASIBLE) from None
    except ValueError as error:
        raise InputError(f"{str(error).rstrip('.')}. Keep the model linear.") from None
    if len(form.objectives) != 1:
        raise InputError("the model needs exactly one active objective. Deactivate the others.")
    sense, rhs = np.array([int(row[1]) for row in form.rows]), np.array(form.rhs, float)
    bounds = np.array([variable.bounds for variable in form.columns], float).reshape(-1, 2)
    return Matrix(
        cost=form.c.toarray().ravel().astype(float),
        offset=float(form.c_offset[0]),
        rows=scipy.sparse.csr_array(form.A, dtype=float),
        row_lower=np.where(sense <= 0, rhs, -np.inf),
        row_upper=np.where(sense >= 0, rhs, np.inf),
        lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=np.array([variable.is_integer() for variable in form.columns], bool),
        variables=form.columns,
        constraints=[row[0] for row in form.rows],
    )
