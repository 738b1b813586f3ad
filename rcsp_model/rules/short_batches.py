"""A batch of n cars has at most d for each d from n on. Each such d below its minimum costs one."""

from collections.abc import Callable, Iterable
from itertools import groupby, product
from typing import Any

import numpy as np

from instances.arrays.problem import Problem
from instances.model.instance import Instance
from instances.model.setups import NO_VALUE
from instances.model.solution import Sequences
from rcsp_model.building import Data, Model, add_variable
from rcsp_model.fills.effort import Effort
from rcsp_model.fills.steps import Layout
from rcsp_model.rules import COEFFICIENTS_PER_ROW, FillGraphs, SetupModel
from rcsp_model.setups import values_along
from rcsp_runtime.arrays import Ints


class ShortBatches(SetupModel):
    def add(self, m: Model) -> None:
        ends, lengths = self._ends(m.data_), self._lengths()
        doc = "Whether a batch of at most d cars is broken off after position t."
        self._short = add_variable(m, self.named("short"), ends, lengths, m.plans, doc=doc)
        self.add_rows(m, self.short_batch, self.setup.values, ends, lengths, m.plans)
        self.add_rows(m, self.shorter_batch, ends, lengths, m.plans)

    def short_batch(self, m: Model, _: Data, k: str, t: int, d: int, e: str) -> Any:
        """A value that ends at t, and that position t - d lacks, has run for at most d cars."""
        if d >= self.setup.minimum[self.number[k]]:
            return None
        ends_here = self._has(m, k, t, e) - self._has(m, k, t + 1, e)
        return self._short[t, d, e] >= ends_here - self._has(m, k, t - d, e)

    def shorter_batch(self, m: Model, _: Data, t: int, d: int, e: str) -> Any:
        """A batch of at most d - 1 cars has at most d, unless d is its value's minimum."""
        if d == 1:
            return None
        content = [k for k in self.setup.values if self.setup.minimum[self.number[k]] == d]
        is_content = sum(self._has(m, k, t, e) for k in content)
        return self._short[t, d, e] >= self._short[t, d - 1, e] - is_content

    def _has(self, m: Model, k: str, t: int, e: str) -> Any:
        """Whether a position has the value. The built cars count too."""
        if t < 1:
            return int(self.number[k] == self.setup.previous and t > -self.rule.running)
        return self.has(m, k, t, e) if k in self.of_cars(m) else 0

    def charges(self, m: Model, e: str) -> Iterable[tuple[Any, int]]:
        short = m.variables_[self.named("short")]
        return ((short[t, d, e], 1) for t, d in product(self._ends(m.data_), self._lengths()))

    def charging(self) -> list[str]:
        return [self.named("short_batch"), self.named("shorter_batch")]

    def values(self, data: Data, sequences: Sequences) -> dict[str, Callable[..., int]]:
        charged_lengths: dict[tuple[int, str], range] = {}
        for e, cars in sequences.items():
            previous, *ours = values_along(self.setup, data, cars)
            end = -self.rule.running
            for value, run in groupby([previous] * self.rule.running + ours):
                size = len(list(run))
                end += size
                charged_lengths[end, e] = range(size, self.setup.minimum[value])
        return {self.named("short"): lambda t, d, e: d in charged_lengths.get((t, e), ())}

    def size(self, instance: Instance) -> int:
        rows = (len(self.setup.values) + 2) * len(self._lengths())
        return len(instance.plans) * rows * (COEFFICIENTS_PER_ROW + 4)

    def floor(self, problem: Problem) -> Ints:
        """A value with too few cars lacks some, unless its batch is the last or goes on."""
        cars = self.setup.cars_by_value(problem.demand)
        lacking = np.where(cars > 0, np.maximum(self.setup.minimum - cars, 0), 0)
        if self.setup.previous != NO_VALUE:
            lacking[:, self.setup.previous] = 0
        return lacking.sum(axis=1) - lacking.max(axis=1)

    def fill_graphs(self, layout: Layout, effort: Effort) -> FillGraphs:
        minima, previous = self.setup.minimum.tolist(), self.setup.previous

        def step(batch: tuple[int, int], value: int) -> tuple[tuple[int, int], int]:
            """A batch is its value, and the cars that it still lacks."""
            before, lacking = batch
            if value == before:
                return (value, max(lacking - 1, 0)), 0
            return (value, minima[value] - 1), lacking * self.rule.weight

        built = NO_VALUE, 0
        if self.rule.running:
            built = previous, max(minima[previous] - self.rule.running, 0)
        return self.stepped(layout, built, step, effort)

    def _ends(self, data: Data) -> range:
        return range(0 if self.rule.running else 1, data.cars)

    def _lengths(self) -> range:
        return range(1, int(self.setup.minimum.max()))
