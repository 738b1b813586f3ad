"""Multiplies a Pyomo expression out in exact numbers. Pyomo's own writers do it in floats."""

from fractions import Fraction
from typing import Any

from pyomo.core import expr as pe

from rcsp_model.solvers.rationals import Exact, exact
from rcsp_runtime.errors import InputError

CONSTANT = 0  # no variable has this `id`
Terms = dict[int, Exact]  # coefficients, by the `id` of their variables


class Expander:
    """Collects the variables that it meets. A fixed one stays a term unless it is in a product."""

    def __init__(self) -> None:
        self.variables: dict[int, Any] = {}

    def terms(self, expression: Any) -> Terms:
        """The linear form, with its constant under `CONSTANT`."""
        terms: Terms = {}
        waiting: list[tuple[Any, Exact]] = [(expression, 1)]
        while waiting:
            node, factor = waiting.pop()
            if type(node) in pe.native_types or not node.is_expression_type():
                self._add_leaf(terms, node, factor)
            elif isinstance(node, pe.SumExpression):
                waiting += [(each, factor) for each in reversed(node.args)]
            elif type(node) is pe.MonomialTermExpression and type(node.args[0]) is int:
                self._add_leaf(terms, node.args[1], factor * node.args[0])
            else:
                inner, scale = self._unwrapped(node)
                waiting += [(inner, factor * scale)] if scale else []
        return terms

    def _add_leaf(self, terms: Terms, leaf: Any, factor: Exact) -> None:
        if type(leaf) not in pe.native_types and leaf.is_variable_type():
            self.variables[key := id(leaf)] = leaf
        else:
            key, factor = CONSTANT, factor * _value(leaf)
        terms[key] = terms.get(key, 0) + factor

    def _unwrapped(self, node: Any) -> tuple[Any, Exact]:
        """An expression and a factor whose product is the node."""
        if node.is_named_expression_type():
            return node.expr, 1
        if isinstance(node, pe.NegationExpression):
            return node.args[0], -1
        if isinstance(node, pe.ProductExpression):
            for scale, inner in (node.args, node.args[::-1]):
                if pe.is_fixed(scale):
                    return inner, self.constant(scale)
        elif isinstance(node, pe.DivisionExpression) and pe.is_fixed(node.args[1]):
            return node.args[0], Fraction(1) / self.constant(node.args[1])
        elif isinstance(node, pe.Expr_ifExpression) and pe.is_fixed(node.args[0]):
            return node.args[1 if pe.value(node.args[0]) else 2], 1
        elif pe.is_fixed(node):
            return 1, _value(node)
        elif isinstance(node, pe.PowExpression) and node.polynomial_degree() == 1:
            return node.args[0], 1
        raise InputError("this is not linear. Keep the model linear.")

    def constant(self, expression: Any) -> Exact:
        """The value of an expression whose variables are all fixed."""
        return sum(
            factor * (1 if key == CONSTANT else _value(self.variables[key]))
            for key, factor in self.terms(expression).items()
            if factor
        )


def _value(leaf: Any) -> Exact:
    return exact(leaf if type(leaf) in pe.native_types else pe.value(leaf, exception=False))
