"""Hard: in no plan do more cars in a row share a setup's value than that value's limit."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from instances import limits
from instances.errors import Infeasible
from instances.model.outline import Outline
from instances.model.quotas import Quota
from instances.model.records import InstanceData, demand_table, naming_plan
from instances.model.rules import Setting, SetupRule
from instances.model.setups import NO_LIMIT, Setup
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted, quoted


@dataclass(frozen=True, eq=False)
class BatchLimit(SetupRule):
    off = {"batch_limit": None, "batches": lambda stated: [dict(b, limit=None) for b in stated]}
    dearest_car = 0
    help = "The most cars in a row that may share a colour."
    settings = (Setting("batch limit", "batch_limit", 1, limits.CARS, help),)
    running: int  # the built cars that count in our first batch, if it has their value

    @classmethod
    def of_setup(cls, setup: Setup) -> Self | None:
        return cls(setup, int(setup.built_cars.sum())) if setup.limit.min() < NO_LIMIT else None

    @property
    def words(self) -> str:
        if self.setup.rule_words or len(set(self.setup.limit.tolist())) == 1:
            return self.words_for(0)
        return self.setup.named_in("the batch limits")

    def words_for(self, value: int) -> str:
        """What the limit on this value's batches is called."""
        if self.setup.rule_words:
            return self.setup.rule_words
        words = f"the batch limit of {self.setup.limit[value]}"
        return words if self.setup.is_paint else f"{words} for {self.setup.name}"

    @property
    def is_directed(self) -> bool:
        return self.running > 0

    def describe(self, instance: InstanceData) -> str:
        if self.setup.rule_words:
            return ""
        distinct = sorted(set(self.setup.limit.tolist()))
        if len(distinct) > 1:
            return self.setup.named_in("limits on batches")
        return f"in {self.setup.named_in('batches')} of up to {distinct[0]:,}"

    def binds(self, demand: Ints) -> bool:
        return bool(self.setup.values_at_risk(demand))

    def sketch(self, outline: Outline) -> None:
        terms = outline.setups[self.setup.number]
        terms.limit, terms.running = self.setup.limit, max(terms.running, self.running)

    def quotas(self, instance: InstanceData) -> Iterator[Quota]:
        for value in self.setup.values_at_risk(demand_table(instance)):
            limit, has = int(self.setup.limit[value]), self.setup.of_class == value
            first = np.arange(1, instance.cars + 1 - limit)
            yield Quota(
                self.words_for(value), has, first, first + limit, np.full_like(first, limit)
            )

    def require_possible(self, instance: InstanceData) -> None:
        """The other cars part a value's cars into at most one batch more than they are."""
        cars, built = self.setup.cars_by_value(demand_table(instance)), self.setup.built_cars
        most_batches = instance.cars - cars + 1
        if len(crowded := np.argwhere(cars + built > self.setup.limit * most_batches)):
            plan, value = crowded[0].tolist()
            own, batches = int(cars[plan, value]), int(most_batches[plan, value])
            carried, fix = "", f"Raise the limit to {-(-own // batches)}"
            if built[value]:
                carried = f", of which the first has {built[value]} built cars"
                fix = "Raise the limit"
            if self.setup.rule_words:
                raise Infeasible(
                    f"no sequence can keep {self.words}: {own} of the {instance.cars} cars"
                    f"{naming_plan(instance, plan, 'of')} may not follow one another, and the "
                    f"other {batches - 1} cannot keep them apart. Relax the rule."
                )
            raise Infeasible(
                f"no sequence can keep {self.words_for(value)}: {own} of the {instance.cars} cars"
                f"{naming_plan(instance, plan, 'of')} are {quoted(self.setup.values[value])}, and "
                f"the other {batches - 1} part them into at most {counted(batches, 'batch')}"
                f"{carried}. {fix}, or move some of these cars to another day."
            )
