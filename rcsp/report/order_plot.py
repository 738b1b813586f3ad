"""Cost against the fleet order."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from instances.fleet.mixes import NO_FILL
from rcsp.report.wording import shortened
from rcsp.results import Orders
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError

_INK, _RANGE, _FAILING = "#1f2933", "#b9c6d6", "#c0261b"
_MOST_PANELS, _WIDTH, _PANEL_HEIGHT = 12, 10.0, 2.1  # inches


def orders(priced: Orders, columns: int = 3) -> Figure:
    """A panel for each special class: what the orders with so many of its cars cost.

    A bar spans the cheapest to the dearest of them, and a dot is their mean. A cross above says
    that some of them have no fill.

    Args:
        priced: From `rcsp.orders`.
        columns: The most panels side by side.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: If `priced` is anything else.
    """
    if not isinstance(priced, Orders):
        raise InputError("this plot shows priced orders. Give it the result of rcsp.orders.")
    count = min(len(priced.classes), _MOST_PANELS)
    across = max(1, min(count, columns))
    down = -(-count // across)
    width = _WIDTH if columns > 1 else _WIDTH * 0.4
    figure = Figure(figsize=(width, _PANEL_HEIGHT * down), layout="constrained")
    panels = figure.subplots(down, across, sharey=True, squeeze=False)
    for axes in panels[:, 0]:
        axes.set_ylabel("cost", size=9)
    for at, axes in enumerate(panels.ravel()):
        if at < count:
            _draw(axes, priced.demands[:, at], priced.costs)
            axes.set_xlabel(f"{shortened(priced.classes[at])}: cars", size=9, parse_math=False)
        else:
            axes.set_axis_off()
    return figure


def _draw(axes: Axes, cars: Ints, costs: Ints) -> None:
    has_fill = costs != NO_FILL
    if has_fill.any():
        by_cars = np.argsort(cars[has_fill], kind="stable")
        own = costs[has_fill][by_cars]
        shown, first, sizes = np.unique(
            cars[has_fill][by_cars], return_index=True, return_counts=True
        )
        cheapest, dearest = np.minimum.reduceat(own, first), np.maximum.reduceat(own, first)
        axes.bar(shown, dearest - cheapest, 0.7, cheapest, color=_RANGE)
        axes.plot(shown, np.add.reduceat(own.astype(float), first) / sizes, ".", color=_INK, ms=5)
    if len(failing := np.unique(cars[~has_fill])):
        top, at_top = np.ones(len(failing)), axes.get_xaxis_transform()
        axes.plot(failing, top, "x", color=_FAILING, transform=at_top, clip_on=False)
    axes.use_sticky_edges = False
    axes.set_xlim(cars.min() - 0.8, cars.max() + 0.8)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.tick_params(labelsize=8, length=2)
    axes.spines[["top", "right"]].set_visible(False)
