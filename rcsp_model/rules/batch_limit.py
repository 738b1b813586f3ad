"""The batch limit is a ratio on each of the setup's values."""

from typing import Any

from instances.model.instance import Instance
from instances.model.setups import NO_LIMIT
from rcsp_model.building import Data, Model
from rcsp_model.fills.effort import Effort
from rcsp_model.fills.steps import Layout
from rcsp_model.rules import COEFFICIENTS_PER_ROW, FillGraphs, SetupModel


class BatchLimit(SetupModel):
    def add(self, m: Model) -> None:
        self.add_rows(m, self.batch_limit, self.of_cars(m), m.positions, m.plans)

    def batch_limit(self, m: Model, _: Data, k: str, t: int, e: str) -> Any:
        """Of the limit + 1 cars that end at position t, at least one has another value."""
        limit = int(self.setup.limit[self.number[k]])
        if t + self.setup.built_cars[self.number[k]] <= limit:
            return None
        ours = range(max(t - limit, 1), t + 1)
        return sum(self.has(m, k, position, e) for position in ours) <= len(ours) - 1

    def size(self, instance: Instance) -> int:
        cars = instance.cars
        limits = self.setup.limit[: len(self.setup.values_of_cars)].clip(max=cars)
        by_value = COEFFICIENTS_PER_ROW + limits * (cars - limits) // cars
        return len(instance.plans) * int(by_value.sum())

    def fill_graphs(self, layout: Layout, effort: Effort) -> FillGraphs:
        limits = self.setup.limit.tolist()

        def step(batch: tuple[int, int], value: int) -> tuple[tuple[int, int], int] | None:
            """A batch without a limit need not be counted."""
            cars = batch[1] + 1 if value == batch[0] and limits[value] < NO_LIMIT else 1
            return ((value, cars), 0) if cars <= limits[value] else None

        return self.stepped(layout, (self.setup.previous, self.rule.running), step, effort)
