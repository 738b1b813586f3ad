"""Pictures of a solution, as matplotlib figures."""

from rcsp.report.order_plot import orders
from rcsp.report.plots import line, load, overloads, violations

__all__ = ["line", "load", "orders", "overloads", "violations"]
