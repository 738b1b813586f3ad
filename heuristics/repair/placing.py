"""Where a class may not stand, and a line in which such cars wait their turn.

A hold on some cars takes them out of a stretch. Putting each back by itself would scatter their
batches. Here they wait together and come back together, in their old order.
"""

from collections import deque

import numpy as np

from instances.model.outline import Outline
from rcsp_runtime.arrays import Ints


def is_misplaced(outline: Outline, classes: Ints | int, places: Ints | int) -> Ints:
    """[car] whether it stands outside its due positions, or in a stretch that takes none such.

    A single class or a single place stands for all the cars.
    """
    is_out = (places < outline.first[classes]) | (places > outline.last[classes])
    for p, q, has, _, ends, _ in outline.ratios:
        if not p:
            first = ends[0] - q + 1
            is_covered = (first <= places) & (places <= ends[-1])
            is_out |= (has[classes] == 1) & is_covered & ((places - first) % ends.step < q)
    return np.asarray(is_out)


def after_waiting(outline: Outline, classes: Ints, places: Ints, margins: Ints) -> list[int]:
    """Returns an order of the cars for these places: each takes the first car that may stand there.

    A class also keeps off the two `margins` before and after a place that is closed to it, while
    any other car is left.
    """
    waiting, order = deque(range(len(classes))), []
    every_class, (before, after) = np.arange(len(outline.first)), margins
    for place in places.tolist():
        is_closed = is_misplaced(outline, every_class, place)
        near = np.clip([place + before, place - after], places[0], places[-1])
        is_near = is_misplaced(outline, every_class[:, None], near[None]).any(axis=1)
        is_near &= place + before <= outline.last  # a car that is soon due should not wait
        fitting = (
            car
            for shut in (is_closed | is_near, is_closed)
            for car in waiting
            if not shut[classes[car]]
        )
        order.append(car := next(fitting, waiting[0]))
        waiting.remove(car)
    return order
