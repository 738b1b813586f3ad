"""The plots of a report."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from rcsp.experiments.results import Configuration, Results, value
from rcsp.solver.settings import AIMS

_MARKERS = "osD^v<>p"
_LINES = ("-", "--", "-.", ":")
_MOMENTS = 120
_HEADROOM = 1.2
_MOST_LABELS = 120


def convergence(results: Results, comparable: Sequence[Configuration]) -> Figure:
    """The sum of the best values so far, over the instances that all configurations have run."""
    names = [name for name in results.instances if all(results.runs(name, c) for c in comparable)]
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes, finals = figure.subplots(), []
    for each, marker, line in zip(comparable if names else (), cycle(_MARKERS), cycle(_LINES)):
        cells = [results.runs(name, each) for name in names]
        first = max(run.trace[0][0] for runs in cells for run in runs)
        last = max(max(run.seconds, run.trace[-1][0]) for runs in cells for run in runs)
        moments = np.geomspace(max(first, 1e-3), max(last, 2e-3), _MOMENTS)
        total = np.zeros(_MOMENTS)
        for runs in cells:
            for run in runs:
                seconds, best = zip(*run.trace, strict=True)
                values = np.array([value(run, number) for number in best])
                total += values[np.maximum(np.searchsorted(seconds, moments + 1e-9) - 1, 0)] / len(
                    runs
                )
        axes.plot(
            moments,
            total,
            line,
            marker=marker,
            markevery=[-1],
            drawstyle="steps-post",
            label=f"{each.label}: {total[-1]:,.5g}",
        )
        finals.append(total[-1])
    if finals and min(finals) > 0:  # the first moments would dwarf the rest
        top = _HEADROOM * max(finals)
        axes.set_ylim(min(finals) - 0.08 * (top - min(finals)), top)
    axes.set(xscale="log", xlabel="seconds", ylabel=f"best {_unit(comparable)} so far, summed")
    axes.set_title(f"Quality against time, on {len(names)} instances", loc="left")
    axes.grid(alpha=0.3)
    if finals:
        axes.legend()
    return figure


def comparison(results: Results, comparable: Sequence[Configuration]) -> Figure:
    """Each configuration's mean, instance by instance."""
    names = [name for name in results.instances if any(results.runs(name, c) for c in comparable)]
    figure = Figure(figsize=(float(np.clip(0.13 * len(names), 7, 15)), 5), layout="constrained")
    axes = figure.subplots()
    for each, marker in zip(comparable, cycle(_MARKERS)):
        means = results.means(names, each)
        axes.plot(
            [means.get(name, np.nan) for name in names], marker, fillstyle="none", label=each.label
        )
    if len(names) <= _MOST_LABELS:
        axes.set_xticks(
            range(len(names)), [n[:24] for n in names], rotation=90, size=7, parse_math=False
        )
    axes.set_ylabel(f"{_unit(comparable)}, over the seeds")
    axes.set_title("Methods side by side; lower is better", loc="left")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def _unit(comparable: Sequence[Configuration]) -> str:
    unit = comparable[0].unit
    return f"{unit} order" if unit in AIMS else unit
