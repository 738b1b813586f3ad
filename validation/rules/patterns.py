"""Walks a pattern's tables as the instance states them."""

from collections.abc import Iterator

import numpy as np

from instances.model.instance import Instance
from rcsp_runtime.arrays import Flags, Ints
from validation.rules import RuleCheck


class Patterns(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        patterns: list[object] = [*instance.patterns]
        for _ in range(rng.integers(1, 3)):
            shape, is_hard = rng.integers([1, 2], [5, 4]), bool(rng.random() < 0.4)
            chance = 0.15 if is_hard else 0.6
            first, last = np.sort(rng.integers(1, instance.cars + 3, 2)).tolist()
            own = {
                "name": f"pattern {len(patterns) + 1}",
                "symbols": {each.name: rng.integers(shape[1]) for each in instance.classes},
                "start": rng.integers(shape[0]),
                "next": rng.integers(0, shape[0], shape).tolist(),
                "cost": (rng.integers(1, 5, shape) * (rng.random(shape) < chance)).tolist(),
                "end": (2 * (rng.random(shape[0]) < chance / 2)).tolist(),
                "within": (first, last) if rng.random() < 0.4 else None,
            }
            patterns.append(own | {"weight": rng.choice([0, 1, 1, 3, 100]), "hard": is_hard})
        return instance.replace(patterns=patterns)

    def count(self, rows: Ints) -> Ints:
        return self._walked(rows)[0].sum(axis=1)

    def plain_words(self, number: int) -> str:
        term = self.rule.term
        return term.counts if term and term.counts else f"in {self.rule.words}"

    def breaches(self, rows: Ints) -> Flags:
        return self._walked(rows)[0] > 0

    def explain(self, rows: Ints) -> Iterator[str]:
        for plan, place, finding in self._findings(rows):
            what = f": {finding}" if finding else ""
            yield f"{self.blame(plan)}{what} at position {place + 1}."

    def remarks(self, row: Ints) -> Iterator[tuple[int, str]]:
        """Where a pattern has words for some of its costs, the others are usual."""
        for _, place, finding in self._findings(row[None]):
            if finding or not self.rule.stated.findings:
                yield place + 1, f"{self.rule.words}: {finding or 'this car costs'}"

    def _findings(self, rows: Ints) -> Iterator[tuple[int, int, str]]:
        """The row, the place and the words of each step that costs."""
        (costs, arcs), findings = self._walked(rows), self.rule.stated.findings
        for row, place in np.argwhere(costs).tolist():
            state, symbol = divmod(int(arcs[row, place]), len(self.rule.stated.next[0]))
            yield row, place, findings[state][symbol] if findings else ""

    def _walked(self, rows: Ints) -> tuple[Ints, Ints]:
        """[row, position] what the car costs, and its entry in the flattened tables.

        The last car that is read also pays for the state in which the pattern ends.
        """
        stated, cars = self.rule.stated, rows.shape[1]
        first, last = stated.within or (1, cars)
        read = slice(first - 1, last)
        symbols = np.array([stated.symbols.get(each.name, 0) for each in self.instance.classes])
        following, width = np.ravel(stated.next), len(stated.next[0])
        arcs, states = symbols[rows.T].copy(), np.full(len(rows), stated.start)
        for column in arcs[read]:
            column += states * width
            states = following[column]
        costs = np.zeros(rows.shape, np.int64)
        costs[:, read] = np.ravel(stated.cost)[arcs[read].T]
        if stated.end:
            costs[:, min(last, cars) - 1] += np.array(stated.end)[states]
        return costs, arcs.T
