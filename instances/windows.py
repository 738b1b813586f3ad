"""The windows that count for an option. The checker has a definition of its own.

A window is q positions in a row, and goes by its last one. Our cars have the positions 1 to T. The
previous cars stand at 0 and below, and the following ones from T + 1 on. A window counts if all of
its positions hold a car, and one of those is ours.
"""

import numpy as np

from instances.records import InstanceData, Option
from rcsp_runtime.arrays import Ints


def window_ends(instance: InstanceData, option: Option) -> range:
    """The last position of each window that counts."""
    first = max(1, option.q - len(instance.previous))
    return range(first, instance.cars + min(option.q - 1, len(instance.following)) + 1)


def fixed_loads(instance: InstanceData, option: Option) -> Ints:
    """[window] how many of its previous and following cars have the option."""
    ends, reach = np.array(window_ends(instance, option), np.int64), option.q - 1
    before = np.cumsum([0, *(option.name in car for car in instance.previous[::-1][:reach])])
    after = np.cumsum([0, *(option.name in car for car in instance.following[:reach])])
    return before[np.maximum(option.q - ends, 0)] + after[np.maximum(ends - instance.cars, 0)]
