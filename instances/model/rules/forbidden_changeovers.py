"""Hard: one of a setup's values may never follow another."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from instances.errors import Infeasible
from instances.model.outline import Outline
from instances.model.records import InstanceData, demand_table, naming_plan
from instances.model.rules import SetupRule
from instances.model.setups import NO_VALUE, Setup
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted, quoted

_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class ForbiddenChangeovers(SetupRule):
    off = {"changeovers": lambda stated: [c for c in stated if not c.forbidden]}
    dearest_car = 0
    is_forbidden: Ints  # [from, to]

    @classmethod
    def of_setup(cls, setup: Setup) -> Self | None:
        if not (pairs := [pair for pair, each in setup.changeovers.items() if each.forbidden]):
            return None
        is_forbidden = np.zeros((len(setup.values), len(setup.values)), np.int8)
        is_forbidden[tuple(np.array(pairs).T)] = 1
        return cls(setup, is_forbidden)

    @property
    def words(self) -> str:
        bans = np.argwhere(self.is_forbidden).tolist()
        if len(bans) > _MOST_NAMED and not self.setup.rule_words:
            return self.setup.named_in(f"the {len(bans)} bans on changeovers")
        return self.words_for(bans)

    def words_for(self, bans: list[list[int]]) -> str:
        """What the bans on these pairs of values are called."""
        if self.setup.rule_words:
            return self.setup.rule_words
        pairs = (f"{self.setup.value_words(b)} after {self.setup.values[a]}" for a, b in bans)
        return f"the ban on {', '.join(pairs)}"

    def sketch(self, outline: Outline) -> None:
        outline.setups[self.setup.number].barred = list(map(tuple, np.argwhere(self.is_forbidden)))

    def describe(self, instance: InstanceData) -> str:
        if self.setup.rule_words:
            return f"the neighbours of {self.setup.name}"
        return self.setup.named_in(counted(int(self.is_forbidden.sum()), "forbidden changeover"))

    def require_possible(self, instance: InstanceData) -> None:
        is_built = self.setup.cars_by_value(demand_table(instance)) > 0
        for plan in sorted(np.unique(is_built, axis=0, return_index=True)[1].tolist()):
            if cause := self._why_unordered(np.flatnonzero(is_built[plan])):
                other = f"a car of another {self.setup.name}"
                fix = f"Allow a changeover, or add {other} to stand between"
                if self.setup.rule_words:
                    cause = "no car of the day may go before those that it is about"
                    fix = "Relax the rule"
                in_plan = naming_plan(instance, plan, "in")
                raise Infeasible(f"no sequence can keep {self.words}{in_plan}: {cause}. {fix}.")

    def _why_unordered(self, values: Ints) -> str:
        """Of any two values that are built, one must lead to the other by allowed changes."""
        names = [quoted(self.setup.values[value]) for value in values]
        leads = 1.0 - self.is_forbidden[values][:, values]
        for _ in range(len(values).bit_length()):  # each squaring doubles the changes on the way
            leads = np.minimum(leads @ leads, 1)
        if len(apart := np.argwhere(leads + leads.T == 0)):
            one, other = apart[0]
            return f"no changes lead from {names[one]} to {names[other]}, or back"
        if self.setup.previous != NO_VALUE:
            reached = (1 - self.is_forbidden[self.setup.previous, values]) @ leads
            if not reached.all():
                previous = quoted(self.setup.values[self.setup.previous])
                return f"no changes lead from {previous} to {names[reached.argmin()]}"
        return ""
