"""Finds the cars that stand before one which should come first."""

from collections.abc import Iterator

import numpy as np

from instances.model.instance import Instance
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.errors import counted, quoted
from validation.rules import RuleCheck


class Precedences(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        regular = [each.name for each in instance.classes if not each.special]
        precedences: list[object] = [*instance.precedences]
        for _ in range(rng.integers(1, 3)):
            names, cut = rng.permutation(regular).tolist(), rng.integers(1, 3)
            name = f"order {len(precedences) + 1}"
            precedences.append({"name": name, "first": names[:cut], "then": names[cut : cut + 1]})
        return instance.replace(precedences=precedences)

    def breaches(self, rows: Ints) -> Flags:
        """The cars that come too late, and those that come too soon."""
        is_first, is_then = self._sides(rows)
        after_a_then = is_then.cumsum(axis=1) > 0
        before_a_first = is_first[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
        return (is_first & after_a_then) | (is_then & before_a_first)

    def marks(self, rows: Ints) -> Iterator[tuple[int, str]]:
        """Only the side with fewer such cars is marked, as those are the ones to move."""
        in_breach = (side[0] & self.breaches(rows[:1])[0] for side in self._sides(rows[:1]))
        for place in np.flatnonzero(min(in_breach, key=np.count_nonzero)).tolist():
            yield place, self.rule.words

    def explain(self, rows: Ints) -> Iterator[str]:
        """Regular cars stand alike in all plans."""
        (is_first,), (is_then,) = self._sides(rows[:1])
        if (late := np.flatnonzero(is_first & self.breaches(rows[:1])[0])).size:
            soon, classes = int(is_then.argmax()), self.instance.classes
            yield (
                f"The line breaks {self.rule.words}: a car of class "
                f"{quoted(classes[rows[0, soon]].name)} stands at position {soon + 1}, before "
                f"{counted(len(late), 'car')} that must come first, the last at position "
                f"{late[-1] + 1}."
            )

    def _sides(self, rows: Ints) -> list[Flags]:
        """[row, position] whether the car is of `first`, and whether it is of `then`."""
        stated, classes = self.instance.precedences[self.rule.number], self.instance.classes
        sides = set(stated.first), set(stated.then)
        return [np.array([each.name in side for each in classes])[rows] for side in sides]
