"""Small SVG drawings for the page and the board. They are made of numbers and class names alone.

Each stretches to fill its box, so its labels are text beside it, and keep their size in print.
"""

from collections.abc import Iterable
from itertools import groupby

import numpy as np
from markupsafe import Markup

from instances.fleet.mixes import NO_FILL
from instances.model.instance import Instance
from instances.model.records import Option
from instances.model.setups import Setup
from instances.model.stations import Station
from rcsp.report.batches import batches, swatches
from rcsp_runtime.arrays import Ints
from validation.windows import Windows

_MOST_STEPS = 700  # along a line; longer ones show the peak of each stretch


def skyline(heights: Ints, style: str, floor: int = 0) -> str:
    """Columns side by side, as one outline. Up is negative in SVG."""
    width = -(-len(heights) // _MOST_STEPS)
    peaks = np.maximum.reduceat(heights, np.arange(0, len(heights), width)).clip(floor)
    if not (peaks > floor).any():
        return ""
    steps = (f"V{-height}h{len(list(run)) * width}" for height, run in groupby(peaks.tolist()))
    return f'<path class="{style}" d="M0 {-floor}{"".join(steps)}V{-floor}z"/>'


def drawing(width: float, height: float, shapes: Iterable[str]) -> Markup:
    """The origin is at the bottom left."""
    box = f'viewBox="0 {-height} {width} {height}" preserveAspectRatio="none" aria-hidden="true"'
    return Markup(f"<svg {box}>{''.join(shapes)}</svg>")


def marks(is_marked: Ints, style: str) -> Markup:
    """A bar at each marked position."""
    return drawing(len(is_marked), 1, [skyline(is_marked.astype(int), style)])


def band(setup: Setup, row: Ints) -> Markup:
    """The line's batches in their colours."""
    shown = swatches(setup)
    return drawing(
        len(row),
        1,
        (
            f'<rect x="{first - 1}" y="-1" width="{cars}" height="1" fill="{shown[value].fill}"/>'
            for value, first, cars in batches(setup, row)
        ),
    )


def window_loads(instance: Instance, station: Station, row: Ints) -> Markup:
    """Such cars in the window that ends at each position, with a dashed line at each limit."""
    shapes, top = [], 1
    for option in station.options:
        loads = along_the_line(instance, option, row)
        cars = np.array([station.such_cars(option, load) if load >= 0 else 0 for load in loads])
        limit = station.such_cars(option, option.p)
        beyond = np.where(loads > option.p, np.maximum(cars, limit), 0)
        if option is station.options[0]:
            shapes.append(skyline(cars, "load"))
        shapes.append(skyline(beyond, "over"))
        shapes.append(f'<path class="limit" d="M0 {-limit}H{len(row)}"/>')
        top = max(top, int(cars.max()), limit)
    return drawing(len(row), round(1.1 * top, 1), shapes)


def along_the_line(instance: Instance, option: Option, row: Ints) -> Ints:
    """[position] the load of the window that ends there, or -1. A block shows its whole width.

    Windows that end among the following cars count at our last position.
    """
    windows = Windows(instance, option)
    loads, along = windows.loads(row[None])[0], np.full(instance.cars, -1)
    np.maximum.at(along, np.minimum(windows.ends, instance.cars) - 1, loads)
    if option.within and (option.step >= option.q or len(loads) == 1):
        for end, cars in zip(windows.ends, loads, strict=True):
            along[max(end - option.q, 0) : end] = cars
    return along


def order_costs(cars: Ints, costs: Ints, cheapest: int, dearest: int) -> Markup:
    """For each number of cars of one class: the span of the orders' costs, and their mean."""
    span, first, shapes = max(dearest - cheapest, 1), int(cars.min()), []
    by_cars = np.argsort(cars, kind="stable")
    numbers, starts = np.unique(cars[by_cars], return_index=True)
    for number, own in zip(numbers.tolist(), np.split(costs[by_cars], starts[1:]), strict=True):
        x, priced = number - first, own[own != NO_FILL]
        if len(priced) < len(own):
            shapes.append(f'<path class="over" d="M{x + 0.15} -120h.7v8h-.7z"/>')
        if len(priced):
            low, mean, high = (
                4 + 100 * (f(priced) - cheapest) / span for f in (np.min, np.mean, np.max)
            )
            shapes.append(f'<path class="load" d="M{x + 0.15} {-low:.1f}h.7V{-high:.1f}h-.7z"/>')
            shapes.append(f'<path class="mean" d="M{x + 0.15} {-mean:.1f}h.7"/>')
    return drawing(int(cars.max()) + 1 - first, 120, shapes)
