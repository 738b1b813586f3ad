"""The expected cost and breaches of a valid line, term by term.

Whatever depends on the position counts as planned. Any other rule is counted exactly, by
`counts.py`, unless its distribution is too large. Then it is counted on simulated days.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from instances.model.held import without_held
from instances.model.instance import Instance
from instances.model.ranks import ranks_of
from instances.model.rules import SetupRule, rules_of
from instances.model.rules.patterns import Patterns
from instances.model.setups import setups_of
from instances.model.solution import Sequences, Solution, plain_sequences
from instances.model.terms import Term, terms_of
from rcsp_runtime.arrays import Ints, Reals
from validation.checker import Check, class_numbers, require_valid
from validation.dropouts.counts import PatternCount, RatioCount, SetupCount, expected_in_ratios

MOST_CELLS = 30_000_000  # positions x plans x the size of one rule's distribution
_SIMULATED_CARS, _DAYS = 500_000, (20, 2000)  # for one rule; and the fewest and the most days
# By a setup's rule: which of `SetupCount`'s counts a planner sees, and which its weight is for.
_OF_SETUP = {
    "changeover_costs": (0, 1),
    "short_batches": (2, 2),
    "forbidden_changeovers": (3, 3),
    "batch_limit": (4, 4),
}
Count = RatioCount | SetupCount | PatternCount


class ExpectedTerm(NamedTuple):
    """One term. A hard one has breaches for its count, and no cost."""

    name: str
    words: str
    hard: bool
    rank: int | None
    by_plan: tuple[float, ...]  # its count, without any weight
    cost: float  # in all plans, with all weights
    breaches: float  # in all plans, with their weights


@dataclass(frozen=True)
class Dropouts:
    """What a line is expected to cost and to break once cars have dropped out.

    `costs` has an entry for each rank. `error` is the standard error of `aim`, if not `exact`.
    """

    costs: tuple[float, ...]
    breaches: float
    aim: float  # the first rank's cost plus the weighted breaches
    exact: bool
    error: float
    terms: tuple[ExpectedTerm, ...]

    @property
    def cost(self) -> float:
        """The expected objective."""
        return self.costs[0]

    @property
    def merit(self) -> tuple[float, ...]:
        """What `solve` minimises, rank by rank."""
        return self.aim, *self.costs[1:]

    def figures(self) -> dict[str, Any]:
        """For JSON."""
        keys = "cost", "breaches", "aim", "costs", "exact", "error"
        terms = [{"name": e.name, "cost": e.cost, "breaches": e.breaches} for e in self.terms]
        is_flawless = self.exact and not (self.breaches or any(self.costs))
        return {k: getattr(self, k) for k in keys} | {"is_flawless": is_flawless, "terms": terms}


def expect(instance: Instance, solution: Solution | Sequences, *, seed: int = 0) -> Dropouts:
    """Give what a line is expected to cost when cars drop out, and the line closes up.

    Args:
        instance: The problem, with its classes' `dropout` rates.
        solution: A valid one.
        seed: Of the simulation, for rules that are too large to count exactly.

    Returns:
        The expected `cost` and `breaches`, summed over the plans with their weights, and the same
            for each of the `terms`. It also has `aim`, `costs`, `exact` and `error`.

    Raises:
        InputError: If the solution is invalid.
    """
    instance = without_held(instance, solution)
    verdict, sequences = require_valid(instance, solution), plain_sequences(solution)
    rows = class_numbers(instance, [sequences[plan.name] for plan in instance.plans])
    rates = np.array([each.dropout for each in instance.classes])[rows]
    found = dict(_expected(dict(_counts(instance)), rows, rates, seed))
    weights, ranks = np.array([plan.weight for plan in instance.plans]), ranks_of(instance)
    terms, aims = [], np.zeros(1)  # the latter on each simulated day
    for term in terms_of(instance):
        counts, costs, breaches = _of_term(term, found, verdict)
        standing = term.name, term.words, term.is_hard, term.rank
        totals = (float((each @ weights).mean()) for each in (costs, breaches))
        terms.append(ExpectedTerm(*standing, tuple(counts.mean(axis=0).tolist()), *totals))
        aims = (
            aims + (costs * (term.rank == ranks[0]) + instance.breach_weight * breaches) @ weights
        )
    return Dropouts(
        costs=tuple(math.fsum(e.cost for e in terms if e.rank == rank) for rank in ranks),
        breaches=math.fsum(each.breaches for each in terms),
        aim=float(aims.mean()),
        exact=all(len(each) == 1 for each in found.values()),
        error=float(aims.std() / math.sqrt(max(len(aims) - 1, 1))),
        terms=tuple(terms),
    )


def _counts(instance: Instance) -> Iterator[tuple[object, Count]]:
    """All that does not depend on the position, by its option, its setup's number or its rule."""
    for option in instance.options:
        if not option.within and option.p < option.q:
            yield option, RatioCount.of(instance, option)
    for setup in setups_of(instance):
        yield setup.number, SetupCount(setup)
    for rule in rules_of(instance):
        if isinstance(rule, Patterns) and not rule.stated.within:
            symbols = [rule.stated.symbols.get(each.name, 0) for each in instance.classes]
            yield rule, PatternCount(rule.stated, np.array(symbols))


def _expected(
    counts: dict[object, Count], rows: Ints, rates: Reals, seed: int
) -> Iterator[tuple[object, Reals]]:
    """[day, count, plan] for each. An exact one has a single day, which stands for all."""
    by_length = defaultdict[int, dict[object, RatioCount]](dict)
    days = int(np.clip(_SIMULATED_CARS // rows.size, *_DAYS))
    for key, count in counts.items():
        if count.cells * rows.size > MOST_CELLS:
            rng = np.random.default_rng(seed)  # so that all rules see the same days
            left = (
                [r[rng.random(len(r)) >= own] for r, own in zip(rows, rates, strict=True)]
                for _ in range(days)
            )
            yield key, np.array([list(map(count.counted, day)) for day in left]).transpose(0, 2, 1)
        elif isinstance(count, RatioCount):
            by_length[count.q][key] = count
        else:
            yield key, count.expected(rows, rates)[None]
    for ratios in by_length.values():
        found = expected_in_ratios(list(ratios.values()), rows, rates)
        yield from zip(ratios, found[:, None, None], strict=True)


def _of_term(term: Term, found: dict[object, Reals], verdict: Check) -> tuple[Reals, Reals, Reals]:
    """[day, plan] its count, its cost and its breaches."""
    counts = costs = breaches = np.zeros((1, len(verdict.violations)))
    for option in term.options:
        planned = np.array([[each[option.name] for each in verdict.violations.values()]])
        own = found[option][:, 0] if option in found else planned
        if option.hard and option in found:
            counts, breaches = counts + own, breaches + own
        else:
            counts, costs = counts + own * (not option.hard), costs + option.weight * own
    for rule in term.rules:
        weight = rule.weight
        if isinstance(rule, SetupRule):
            seen, weighed = _OF_SETUP[rule.name]
            own, priced = found[rule.setup.number][:, seen], found[rule.setup.number][:, weighed]
            weight = weight if seen == weighed else 1
        elif rule in found:
            own = priced = found[rule][:, 0]
        else:
            own = priced = np.array([list(verdict.rule_counts.get(rule.words, {0: 0}).values())])
        counts, costs = counts + own, costs + weight * priced
        breaches = breaches + own * rule.is_hard
    return counts, costs, breaches
