"""The checker's count of each rule, from the instance's own fields. Rows hold class numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from instances.model.instance import Instance
from instances.model.rules import hard_rules, soft_rules
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.errors import quoted
from rcsp_runtime.units import unit


class RuleCheck:
    """A hard rule gives its `breaches`, and any other its `count`."""

    def __init__(self, rule: Any, instance: Instance) -> None:
        self.rule, self.instance = rule, instance

    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        """The instance with a random rule of this kind, for the cross-check."""
        raise NotImplementedError

    def count(self, rows: Ints) -> Ints:
        """[row] in units of the rule's weight."""
        raise NotImplementedError

    def plain_count(self, rows: Ints) -> Ints:
        """[row] what a planner would count for a soft rule, without any weight."""
        return self.count(rows)

    def plain_words(self, number: int) -> str:
        """What so many of those are called."""
        return self.rule.words

    def breaches(self, rows: Ints) -> Flags:
        """[row, position] whether the car breaks the rule."""
        raise NotImplementedError

    def explain(self, rows: Ints) -> Iterator[str]:
        """A sentence for each breach. There is a row for each plan."""
        for plan, position in np.argwhere(self.breaches(rows)).tolist():
            yield f"{self.blame(plan)} at position {position + 1}."

    def marks(self, rows: Ints) -> Iterator[tuple[int, str]]:
        """For the board: each place, from 0, whose car is in breach in some plan, and of what."""
        for place in np.flatnonzero(self.breaches(rows).any(axis=0)).tolist():
            yield place, self.rule.words

    def remarks(self, row: Ints) -> Iterator[tuple[int, str]]:
        """Where one sequence pays more for a soft rule than is usual: position, and what for."""
        return iter(())

    def blame(self, plan: int, words: str = "") -> str:
        """How such a sentence begins."""
        return f"Plan {quoted(self.instance.plans[plan].name)} breaks {words or self.rule.words}"


def check_type(name: str) -> type[RuleCheck]:
    """The check in the file of this name."""
    return unit(__name__, name)


def hard_checks(instance: Instance) -> list[RuleCheck]:
    """One for each of the instance's hard rules."""
    return [check_type(rule.name)(rule, instance) for rule in hard_rules(instance)]


def soft_checks(instance: Instance) -> list[RuleCheck]:
    """One for each of its other rules."""
    return [check_type(rule.name)(rule, instance) for rule in soft_rules(instance)]


def keeps_rules(instance: Instance, rows: Ints) -> Flags:
    """[row] whether it keeps all hard rules."""
    broken = [each.breaches(rows).any(axis=1) for each in hard_checks(instance)]
    return np.asarray(~np.any([np.zeros(len(rows), bool), *broken], axis=0))
