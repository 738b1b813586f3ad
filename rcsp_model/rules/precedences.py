"""A variable for each position says whether the line has passed from `first` to `then` by there."""

from collections.abc import Callable
from itertools import compress
from typing import Any

from instances.model.instance import Instance
from instances.model.solution import Sequences
from rcsp_model.building import Data, Model, add_constraint, add_variable
from rcsp_model.rules import COEFFICIENTS_PER_ROW, RuleModel


class Precedences(RuleModel):
    def add(self, m: Model) -> None:
        doc = "Whether all cars that come first stand before position t."
        self._passed = add_variable(m, self._named("passed"), m.positions, doc=doc)
        for rows in (self.first, self.then, self.stays_passed):
            add_constraint(m, rows, m.positions, name=self._named(rows.__name__))

    def first(self, m: Model, data: Data, t: int) -> Any:
        """No car that comes first stands where the line has passed them."""
        return sum(m.x[i, t] for i in compress(data.car, self.rule.is_first)) <= 1 - self._passed[t]

    def then(self, m: Model, data: Data, t: int) -> Any:
        """No car that follows them stands where it has not."""
        return sum(m.x[i, t] for i in compress(data.car, self.rule.is_then)) <= self._passed[t]

    def stays_passed(self, m: Model, _: Data, t: int) -> Any:
        """Once it has, it stays so."""
        return self._passed[t] >= self._passed[t - 1] if t > 1 else None

    def values(self, data: Data, sequences: Sequences) -> dict[str, Callable[..., int]]:
        cars = enumerate(next(iter(sequences.values())), start=1)
        last = max((t for t, i in cars if self.rule.is_first[data.number[i]]), default=0)
        return {self._named("passed"): lambda t: t > last}

    def size(self, instance: Instance) -> int:
        return int(self.rule.is_first.sum() + self.rule.is_then.sum()) + 4 * COEFFICIENTS_PER_ROW

    def _named(self, part: str) -> str:
        return f"precedence{self.rule.number}_{part}"
