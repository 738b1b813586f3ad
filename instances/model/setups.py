"""A setup is a trait that is costly to change between two cars. Paint is the setup on the colour.

Every layer asks the setup for the cars' values and for its words, so that none has to know what
the trait is.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from instances import limits
from instances.model.records import BatchSize, Changeover, InstanceData, NamedSetup, Paint
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted
from rcsp_runtime.limits import require_at_most

NO_VALUE = -1  # before the first car, if nothing is known of the car there
NO_LIMIT = 2**30  # longer than any batch
COLOUR = "colour"


@dataclass(frozen=True, eq=False)
class Setup:
    """A setup, with its values numbered as they appear. The previous one is last if it is new."""

    number: int  # its place among the instance's setups
    name: str
    stated: Paint  # its weights and limits, as the instance states them
    values: tuple[str, ...]
    of_class: Ints  # [class] the number of its value
    rule_words: str = ""  # if it only stands for a plant's rule: what that is called after "keep"

    @classmethod
    def on(cls, number: int, name: str, stated: Paint, by_class: list[str]) -> "Setup":
        """From each class's value."""
        known = [*by_class, stated.previous] if stated.previous else by_class
        place = {value: at for at, value in enumerate(dict.fromkeys(known))}
        of_class = np.array([place[value] for value in by_class], np.int64)
        return cls(number, name, stated, tuple(place), of_class)

    @property
    def is_paint(self) -> bool:
        """Whether it is the instance's field `paint`."""
        return not isinstance(self.stated, NamedSetup)

    @cached_property
    def previous(self) -> int:
        """The number of the value before our first car, or `NO_VALUE`."""
        return self.values.index(self.stated.previous) if self.stated.previous else NO_VALUE

    @cached_property
    def values_of_cars(self) -> tuple[str, ...]:
        """The values that some class has."""
        return self.values[: self.of_class.max() + 1]

    @cached_property
    def minimum(self) -> Ints:
        """[value] the cars below which a batch is short."""
        usual = self.stated.batch_minimum
        return np.array([(own and own.minimum) or usual for own in self._own_sizes], np.int64)

    @cached_property
    def limit(self) -> Ints:
        """[value] the most cars in a batch, or `NO_LIMIT`."""
        usual = self.stated.batch_limit or NO_LIMIT
        return np.array([(own and own.limit) or usual for own in self._own_sizes], np.int64)

    @cached_property
    def _own_sizes(self) -> list[BatchSize | None]:
        """[value]."""
        own = {value: each for each in self.stated.batches[::-1] for value in each.values}
        return [own.get(value) for value in self.values]

    @cached_property
    def changeovers(self) -> dict[tuple[int, int], Changeover]:
        """The changeovers between the setup's values, by the values' numbers."""
        if self.stated.changeovers:
            require_at_most(limits.VALUES_WITH_CHANGEOVERS, len(self.values), self.plural_words)
        place = {value: at for at, value in enumerate(self.values)}
        return {
            (place[each.from_], place[each.to]): each
            for each in self.stated.changeovers
            if each.from_ in place and each.to in place
        }

    @cached_property
    def built_cars(self) -> Ints:
        """[value] those that count against the limit, if our first batch has that value."""
        is_previous = np.arange(len(self.values)) == self.previous
        return np.minimum(np.where(is_previous, self.stated.previous_run, 0), self.limit)

    def values_at_risk(self, demand: Ints) -> list[int]:
        """Returns the values of which some plan has enough cars to exceed the limit."""
        most = self.cars_by_value(demand).max(axis=0)
        return np.flatnonzero(most + self.built_cars > self.limit).tolist()

    def cars_by_value(self, demand: Ints) -> Ints:
        """[plan, value], from `demand[plan, class]`."""
        counts = [np.bincount(self.of_class, row, len(self.values)) for row in demand]
        return np.array(counts, np.int64)

    @property
    def heading(self) -> str:
        """What the whole is called, where its name is that of one value's trait."""
        return "paint" if self.is_paint else self.name

    @property
    def plural_words(self) -> str:
        """What several of its values are called."""
        return "colours" if self.is_paint else f"values of {self.name}"

    def describe(self) -> str:
        """Returns the setup's part of the line that says what an instance holds."""
        if self.rule_words:
            return ""
        noun = COLOUR if self.is_paint else "value"
        return self.named_in(counted(len(self.values_of_cars), noun))

    def value_words(self, value: int) -> str:
        """A value, such that it is clear which setup it is of."""
        return self.values[value] if self.is_paint else f"{self.name} {self.values[value]}"

    def named_in(self, words: str) -> str:
        """Words about batches or changeovers, such that it is clear which setup they are about."""
        return words if self.is_paint else f"{words} of {self.name}"


def setups_of(instance: InstanceData) -> list[Setup]:
    """Returns the setups that count. Paint is the first."""
    setups = [_on_colours(instance, instance.paint)] if instance.paint else []
    worded = {term.setup: term for term in instance.terms}
    for stated in instance.setups:
        by_class = [each.values[stated.name] for each in instance.classes]
        setup = Setup.on(len(setups), stated.name, stated, by_class)
        if (term := worded.get(stated.name)) and _only_bars(stated):
            setup = replace(setup, rule_words=f"{stated.name} ({term.words})")
        setups.append(setup)
    return setups


def _only_bars(stated: Paint) -> bool:
    return not stated.weight and all(each.forbidden for each in stated.changeovers)


def paint_of(instance: InstanceData) -> Setup | None:
    """For the names and keys that the interface has for paint alone."""
    return next((each for each in setups_of(instance) if each.is_paint), None)


def setups_shown(instance: InstanceData) -> list[Setup]:
    """Returns the setups that a user named, and the colours even where they cost nothing."""
    shown = [each for each in setups_of(instance) if not each.rule_words]
    if instance.colours and not instance.paint:
        return [_on_colours(instance, Paint(weight=0)), *shown]
    return shown


def _on_colours(instance: InstanceData, stated: Paint) -> Setup:
    return Setup.on(0, COLOUR, stated, [each.colour or "" for each in instance.classes])
