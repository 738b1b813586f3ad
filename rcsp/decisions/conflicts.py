"""Finds hard rules that cannot be kept together, none of them needless.

Each rule is left out in turn, and stays out if the others still have no line. Counting goes through
all rules first, as it takes no time. Where counting shows nothing, the suspects are gathered one by
one: each is a rule that the line for those before it breaks.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from instances.arrays.problem import to_numbers
from instances.model.instance import Instance
from instances.model.solution import Sequences
from instances.model.terms import rule_names
from rcsp.decisions.any_line import Verdict, any_line, is_refuted_by_counting
from rcsp.solver.searching import Search
from rcsp_runtime.deadline import Deadline
from validation.rules import keeps_rules

_TRIES_AHEAD = 4  # a step of gathering leaves time for so many more


class Conflict(NamedTuple):
    """Without any one of its rules, the others have a line, if it `is_minimal`."""

    rules: list[str]
    is_proven: bool  # that they have no line together
    is_minimal: bool


def hard_rule_names(instance: Instance) -> list[str]:
    """Returns the planner's rules that bar anything."""
    return [name for name, own in rule_names(instance).items() if any(t.is_hard for t in own)]


def with_only(instance: Instance, rules: Sequence[str]) -> Instance:
    """Returns the instance without its other hard rules."""
    return instance.without(*(name for name in hard_rule_names(instance) if name not in rules))


def conflict_in(
    search: Search, verdict: Verdict, deadline: Deadline, tell: Callable[[], None]
) -> Conflict:
    """`verdict` is that on all the rules, and has no line. `tell` is called after each step."""
    instance, rules = search.instance, hard_rule_names(search.instance)

    def decided(names: list[str], steps_left: int) -> Verdict:
        tell()
        return any_line(
            replace(search, instance=with_only(instance, names)), deadline, 1 / steps_left
        )

    is_proven, is_minimal = verdict.is_refuted, True
    if is_refuted_by_counting(instance):
        for name in list(rules):
            others = [each for each in rules if each != name]
            rules = others if is_refuted_by_counting(with_only(instance, others)) else rules
            tell()
    else:
        suspects = _broken(instance, rules, verdict.nearest)[:1]
        while suspects != rules and (found := decided(suspects, _TRIES_AHEAD)).line:
            broken = _broken(instance, rules, found.line)
            if not broken:  # the first search had missed this line
                raise LineFound(found.line)
            suspects = [each for each in rules if each in (*suspects, broken[0])]
        if suspects != rules and (found.is_refuted or not is_proven):
            rules, is_proven = suspects, found.is_refuted
    for done, name in enumerate(untried := list(rules)):
        others = [each for each in rules if each != name]
        found = decided(others, len(untried) - done)
        if found.is_refuted or not (found.line or is_proven):
            rules, is_proven = others, found.is_refuted
        elif not found.line:
            is_minimal = False
    return Conflict(rules, is_proven, is_minimal)


class LineFound(Exception):
    """There is no conflict after all."""

    def __init__(self, line: Sequences) -> None:
        self.line = line


def _broken(instance: Instance, rules: list[str], line: Sequences | None) -> list[str]:
    if not line:
        return []
    rows = to_numbers(instance, line)
    return [name for name in rules if not keeps_rules(with_only(instance, [name]), rows).all()]
