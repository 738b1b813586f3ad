"""Pictures of a solution, as matplotlib figures. None of them relies on colour alone."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from instances.model.instance import Instance
from instances.model.solution import Sequences, Solution, plain_sequences
from instances.model.stations import Station, by_station, stations
from rcsp.report.drawings import along_the_line
from rcsp.report.wording import shortened, unit
from rcsp_runtime.errors import require_one_of
from validation.checker import class_numbers, require_valid
from validation.windows import Windows

_INK, _LIGHT, _SLOT, _LOAD, _OVER = "#1f2933", "#dde3ea", "#1d4f91", "#b9c6d6", "#c0261b"
_WIDTH = 10.0  # inches
MOST_NAMED_CARS = 40
_MOST_STEPS = 2000  # along a line; longer ones show the peak of each stretch
_CARS_PER_STRIP, _MOST_STRIPS = 200, 10


def line(instance: Instance, solution: Solution | Sequences) -> Figure:
    """The line as a strip, in which slots stand taller and darker than regular cars.

    Args:
        instance: The problem.
        solution: A `Solution`, or class names by plan name.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: If the solution is invalid.
    """
    row = _rows(instance, solution)[0]
    is_slot = np.array([each.special for each in instance.classes])[row]
    strips = min(-(-len(row) // _CARS_PER_STRIP), _MOST_STRIPS)
    length, is_named = -(-len(row) // strips), len(row) <= MOST_NAMED_CARS
    figure = _figure(1.9 if is_named else 0.3 + 0.6 * strips, spacing=0.9)
    for start, axes in zip(
        range(0, len(row), length), figure.subplots(strips, squeeze=False)[:, 0], strict=False
    ):
        slots = is_slot[start : start + length]
        positions = start + 1 + np.arange(len(slots))
        gap = 0.12 if length <= _CARS_PER_STRIP else 0.0
        _bars(axes, positions[~slots], 0, 0.82 if is_named else 0.55, _LIGHT, gap)
        _bars(axes, positions[slots], 0, 1, _SLOT, gap)
        _along_line(axes, start + 1, start + length)
        axes.set(ylim=(0, 1), yticks=[])
        if not is_named:
            continue
        for position, number, slot in zip(positions, row, slots, strict=True):
            name = "slot" if slot else shortened(instance.classes[number].name, 17)
            style = {
                "color": "white" if slot else _INK,
                "size": 9,
                "rotation": 90,
                "parse_math": False,
            }
            axes.text(position, 0.05, name, ha="center", va="bottom", **style)
    return figure


def load(instance: Instance, solution: Solution | Sequences, plan: str | None = None) -> Figure:
    """Each station's cars per window, with a dashed line at its limit and a mark beyond it.

    Args:
        instance: The problem.
        solution: A `Solution`, or class names by plan name.
        plan: By default, the reference plan.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: If the solution is invalid.
    """
    names = [each.name for each in instance.plans]
    require_one_of("plan", plan or names[0], names)
    rows = _rows(instance, solution)[[names.index(plan or names[0])]]
    count = max(1, len(shown := list(stations(instance))))
    figure = _figure(0.75 + 0.75 * count, spacing=0.55, headroom=0.25)
    panels = figure.subplots(count, squeeze=False)[:, 0]
    for station, axes in zip(shown, panels, strict=False):
        _draw_load(axes, instance, station, rows)
        _along_line(axes, 1, instance.cars)
        if axes is not panels[-1]:
            axes.set_xticks([])
    panels[-1].set_xlabel("position at which the window ends", size=9)
    return figure


def overloads(instance: Instance, solution: Solution | Sequences) -> Figure:
    """One row per plan, with a mark wherever an overloaded window ends.

    Args:
        instance: The problem.
        solution: A `Solution`, or class names by plan name.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: If the solution is invalid.
    """
    rows = _rows(instance, solution)
    hit = np.zeros(rows.shape, bool)
    for option in instance.options:
        windows = Windows(instance, option)
        plan, window = np.nonzero(windows.charges(rows))
        hit[plan, np.minimum(windows.ends[window], instance.cars) - 1] = True
    figure = _figure(0.6 + min(0.24 * len(rows), 12))
    axes = figure.subplots()
    for at, row in enumerate(hit):
        stretches, peaks, width = _thinned(np.arange(1, instance.cars + 1), row)
        axes.axhspan(at - 0.38, at + 0.38, color=_LIGHT, alpha=0.5, linewidth=0)
        _bars(axes, stretches[peaks > 0], at - 0.38, at + 0.38, _OVER, 1 - width)
    _along_line(axes, 1, instance.cars)
    _name_plans(axes, instance)
    axes.set_xlabel("position", size=9)
    return figure


def violations(instance: Instance, solution: Solution | Sequences) -> Figure:
    """Violations by plan and option, as a shaded grid of numbers.

    Args:
        instance: The problem.
        solution: A `Solution`, or class names by plan name.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: If the solution is invalid.
    """
    by_plan = by_station(instance, require_valid(instance, solution).violations)
    counts = np.array([list(row.values()) for row in by_plan.values()])
    plans, options = counts.shape
    figure = Figure(
        figsize=(min(2.5 + 0.6 * options, 30), min(1.8 + 0.3 * plans, 30)), layout="constrained"
    )
    axes, most = figure.subplots(), counts.max(initial=1)
    axes.pcolormesh(
        np.arange(options + 1) - 0.5,
        np.arange(plans + 1) - 0.5,
        counts,
        cmap="Reds",
        vmin=0,
        vmax=most,
    )
    if counts.size <= _MOST_STEPS:
        for (plan, option), count in np.ndenumerate(counts):
            ink = "white" if count > most / 2 else _INK
            axes.text(option, plan, count, ha="center", va="center", color=ink)
    labels = [shortened(each.name) for each in stations(instance)]
    axes.set_xticks(range(options), labels, rotation=45, ha="right", parse_math=False)
    _name_plans(axes, instance)
    axes.set_title(f"{unit(instance).capitalize()}s", loc="left")
    return figure


def _rows(instance: Instance, solution: Solution | Sequences) -> Any:
    require_valid(instance, solution)
    sequences = plain_sequences(solution)
    return class_numbers(instance, [sequences[plan.name] for plan in instance.plans])


def _figure(height: float, spacing: float = 0.2, headroom: float = 0.08) -> Figure:
    """All pictures along the line share their margins, so that positions line up on a page."""
    figure = Figure(figsize=(_WIDTH, height))
    figure.subplots_adjust(0.16, 0.45 / height, 0.94, 1 - headroom / height, hspace=spacing)
    return figure


def _draw_load(axes: Axes, instance: Instance, station: Station, rows: Any) -> None:
    line = np.arange(1, instance.cars + 1)
    sides = [
        (option, *_thinned(line, along_the_line(instance, option, rows[0])))
        for option in station.options
    ]
    option, positions, peaks, width = sides[0]
    heights = peaks if station.most else np.where(peaks >= 0, option.q - peaks, 0)
    marks = [station.such_cars(option, option.p) for option in station.options]
    edges = np.append(positions - width / 2, positions[-1] + width / 2)
    top = max(heights.max(), *marks, 1)
    axes.fill_between(edges, np.append(heights.clip(0), 0), step="post", color=_LOAD, linewidth=0)
    for (option, _, peaks, _), mark in zip(sides, marks, strict=True):
        over, cars = peaks > option.p, peaks if option is station.most else option.q - peaks
        bottom, reach = (0, cars[over]) if option is station.most else (cars[over], mark)
        _bars(axes, positions[over], bottom, reach, _OVER, 1 - width)
        begins = positions[over & ~np.append(False, over[:-1])]
        axes.plot(begins, np.full(len(begins), 1.25 * top), "v", color=_OVER, ms=5, clip_on=False)
        axes.axhline(mark, color=_INK, linestyle="--", linewidth=0.7)
    ticks = {0, int(top)} | {mark for mark in marks[:1] if 0.25 < mark / top < 0.75}
    axes.set(ylim=(0, 1.45 * top), yticks=sorted(ticks))
    above: Any = {"size": 9, "pad": 2, "parse_math": False}
    axes.set_title(f"{shortened(station.name)}, {station.limit}", loc="left", **above)
    count = sum(int(Windows(instance, option).charges(rows).sum()) for option in station.options)
    emphasis: Any = {"color": _OVER, "weight": "bold"} if count else {"color": _INK}
    verdict = f"{count:,} {'off' if station.least else 'over'}" if count else "ok"
    axes.set_title(verdict, loc="right", **above, **emphasis)


def _thinned(positions: Any, values: Any) -> tuple[Any, Any, int]:
    """The middle, the peak and the width of each stretch of a line."""
    width = -(-len(values) // _MOST_STEPS)
    starts = np.arange(0, len(values), width)
    return positions[starts] + (width - 1) / 2, np.maximum.reduceat(values, starts), width


def _bars(axes: Axes, positions: Any, bottom: Any, top: Any, colour: str, gap: float) -> None:
    half = (1 - gap) / 2
    left, right, bottom, top = np.broadcast_arrays(positions - half, positions + half, bottom, top)
    corners = np.array([(left, bottom), (left, top), (right, top), (right, bottom)])
    shapes = list(corners.transpose(2, 0, 1))
    axes.add_collection(PolyCollection(shapes, color=colour, linewidth=0 if gap > 0 else 0.4))


def _along_line(axes: Axes, first: int, last: int) -> None:
    axes.set_xlim(first - 0.5, last + 0.5)
    axes.xaxis.set_major_locator(
        MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    )
    axes.tick_params(labelsize=8, length=2)
    axes.spines[["top", "left", "right"]].set_visible(False)
    axes.spines["bottom"].set_color("#8a96a3")


def _name_plans(axes: Axes, instance: Instance) -> None:
    every = -(-len(instance.plans) // 50)
    labels = [shortened(plan.name) for plan in instance.plans[::every]]
    axes.set_yticks(range(0, len(instance.plans), every), labels, size=9, parse_math=False)
    axes.set_ylim(len(instance.plans) - 0.5, -0.5)
