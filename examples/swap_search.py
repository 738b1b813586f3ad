"""A complete method: swaps that make nothing worse.

rcsp solve pb_200_03 --method examples/swap_search.py:swap_search
"""

import time
from collections.abc import Callable

import numpy as np

import rcsp


def swap_search(
    instance: rcsp.Instance,
    *,
    time_limit: float,
    seed: int,
    threads: int,
    report: Callable[[int], None] = lambda _: None,
) -> dict[str, list[str]]:
    """While the line breaks a hard rule, it takes any swap."""
    stop, rng = time.perf_counter() + time_limit, np.random.default_rng(seed)
    arrays = rcsp.Arrays(instance)
    # Regular cars first, so that all plans share the layout; then one shuffle for all.
    classes = np.argsort(arrays.special, kind="stable")
    rows = np.array([np.repeat(classes, demand[classes]) for demand in arrays.demand])
    rows = rows[:, rng.permutation(instance.cars)]
    best = arrays.count(rows)
    while best != 0 and time.perf_counter() < stop:
        pair = rng.integers(instance.cars, size=2)
        # Two slots may swap their cars in one plan alone.
        are_slots = arrays.special[rows[0, pair]].all()
        plans = rng.integers(len(rows)) if are_slots else slice(None)
        trial = rows.copy()
        trial[plans, pair] = rows[plans, pair[::-1]]
        cost = arrays.count(trial)
        if best is None or (cost is not None and cost <= best):
            rows, best = trial, cost
        if best is not None:
            report(best)
    return arrays.sequences(rows)
