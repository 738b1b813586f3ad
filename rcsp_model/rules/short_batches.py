"""A batch of n cars is shorter than d + 1 for each d from n on, and each such d costs one."""

from collections.abc import Callable, Iterable
from itertools import accumulate, groupby, product
from typing import Any

import numpy as np

from instances.instance import Instance
from instances.problem import Problem
from instances.solution import Sequences
from rcsp_model.building import Data, Model, add_constraint, add_variable
from rcsp_model.rules import COEFFICIENTS_PER_ROW, RuleModel
from rcsp_model.shop import Shop
from rcsp_runtime.arrays import Ints


class ShortBatches(RuleModel):
    charging = ("short_batch", "shorter_batch")

    def add(self, m: Model) -> None:
        ends, lengths = self._ends(m.data_), range(1, self.rule.minimum)
        doc = "Whether a batch of at most d cars is broken off after position t."
        add_variable(m, "short", ends, lengths, m.plans, doc=doc)
        add_constraint(m, self.short_batch, m.data_.instance.palette, ends, lengths, m.plans)
        add_constraint(m, shorter_batch, ends, lengths, m.plans)

    def short_batch(self, m: Model, data: Data, k: str, t: int, d: int, e: str) -> Any:
        """A colour that ends at t, and that position t - d lacks, has run for at most d cars."""

        def has(position: int) -> Any:
            if position < 1:
                return int(k == data.previous_colour and position > -self.rule.running)
            return m.colour[k, position, e] if k in m.colours else 0

        return m.short[t, d, e] >= has(t) - has(t + 1) - has(t - d)

    def charges(self, m: Model, e: str) -> Iterable[tuple[Any, int]]:
        places = product(self._ends(m.data_), range(1, self.rule.minimum))
        return ((m.variables_["short"][t, d, e], 1) for t, d in places)

    def values(self, data: Data, sequences: Sequences) -> dict[str, Callable[..., int]]:
        broken_off = {}
        for e, cars in sequences.items():
            previous, *colours = data.colours_along(cars)
            runs = [len(list(run)) for _, run in groupby([previous] * self.rule.running + colours)]
            for end, run in zip(accumulate(runs), runs, strict=True):
                broken_off[end - self.rule.running, e] = run
        return {"short": lambda t, d, e: broken_off.get((t, e), d + 1) <= d}

    def size(self, instance: Instance) -> int:
        rows = (len(instance.palette) + 2) * (self.rule.minimum - 1)
        return len(instance.plans) * rows * (COEFFICIENTS_PER_ROW + 4)

    def floor(self, problem: Problem) -> Ints:
        """A colour with too few cars lacks some, unless its batch is the last or goes on."""
        cars = problem.colour_demand()
        lacking = np.maximum(self.rule.minimum - cars, 0) * (cars > 0)
        lacking[:, np.arange(cars.shape[1]) == problem.previous_colour] = 0
        return lacking.sum(axis=1) - lacking.max(axis=1)

    def tighten(self, shop: Shop, side: int) -> None:
        shop.minimum, shop.lacking[side] = self.rule.minimum, self.rule.weight
        shop.running = max(shop.running, self.rule.running)

    def _ends(self, data: Data) -> range:
        return range(0 if self.rule.running else 1, data.cars)


def shorter_batch(m: Model, _: Data, t: int, d: int, e: str) -> Any:
    """A batch of at most d - 1 cars has at most d."""
    return m.short[t, d, e] >= m.short[t, d - 1, e] if d > 1 else None
