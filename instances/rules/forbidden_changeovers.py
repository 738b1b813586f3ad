"""Hard: one colour may never follow another."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from instances.errors import InputError, counted, quoted
from instances.rules import Rule
from rcsp_runtime.arrays import Ints

if TYPE_CHECKING:
    from instances.instance import Instance


@dataclass(frozen=True, eq=False)
class ForbiddenChangeovers(Rule):
    off = {"paint": {"changeovers": lambda stated: [c for c in stated if not c.forbidden]}}
    reads_options = False

    palette: tuple[str, ...]
    is_forbidden: Ints  # [from, to]

    @classmethod
    def of(cls, instance: "Instance") -> Self | None:
        if not (pairs := [pair for pair, each in instance.changeovers().items() if each.forbidden]):
            return None
        is_forbidden = np.zeros((len(instance.palette),) * 2, np.int8)
        is_forbidden[tuple(np.array(pairs).T)] = 1
        return cls(instance.palette, is_forbidden)

    @property
    def words(self) -> str:
        bans = [
            f"{self.palette[b]} after {self.palette[a]}" for a, b in np.argwhere(self.is_forbidden)
        ]
        return (
            f"the ban on {', '.join(bans)}"
            if len(bans) < 4
            else f"the {len(bans)} bans on changeovers"
        )

    def describe(self, instance: "Instance") -> str:
        return counted(int(self.is_forbidden.sum()), "forbidden changeover")

    def require_possible(self, instance: "Instance") -> None:
        colour = {each.name: self.palette.index(each.colour or "") for each in instance.classes}
        previous = instance.paint and instance.paint.previous
        built = {
            frozenset(colour[name] for name, cars in instance.demands(plan).items() if cars): plan
            for plan in instance.plans[::-1]
        }
        for colours, plan in built.items():
            if cause := self._why_unordered(sorted(colours), previous or None):
                place = f" in plan {quoted(plan.name)}" if len(instance.plans) > 1 else ""
                raise InputError(
                    f"no sequence can keep {self.words}{place}: {cause}. Allow a changeover, "
                    "or add a car of another colour to stand between."
                )

    def _why_unordered(self, colours: list[int], previous: str | None) -> str:
        """Of any two colours, one must lead to the other by allowed changes."""
        names, leads = (
            [self.palette[at] for at in colours],
            1.0 - self.is_forbidden[colours][:, colours],
        )
        for _ in range(len(colours).bit_length()):
            leads = np.minimum(leads @ leads, 1)
        if len(apart := np.argwhere(leads + leads.T == 0)):
            return "no changes lead from {} to {}, or back".format(
                *(quoted(names[n]) for n in apart[0])
            )
        first = 1 - self.is_forbidden[self.palette.index(previous), colours] if previous else None
        if first is not None and not (reached := first @ leads).all():
            return f"no changes lead from {quoted(previous)} to {quoted(names[reached.argmin()])}"
        return ""
