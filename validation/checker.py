"""Recounts a solution from the definition. It shares no counting code with what it checks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.model.held import without_held
from instances.model.instance import Instance
from instances.model.protocol import Protocol, require_fitness_settings
from instances.model.ranks import Costs, is_ranked, ranks_of
from instances.model.setups import paint_of
from instances.model.solution import RankFigures, Sequences, Solution, bounds_for, plain_sequences
from instances.model.terms import Term, terms_of
from instances.model.vehicles import Vehicles
from rcsp_runtime.errors import InputError, counted, listed, quoted
from validation.rules import hard_checks, soft_checks
from validation.setups import is_change
from validation.windows import Windows


class TermCost(NamedTuple):
    """What one term counts and costs in all plans. Only the cost has the plans' weights in it."""

    name: str
    words: str
    weight: int
    hard: bool
    rank: int | None
    count: int  # type: ignore[assignment]
    cost: int


@dataclass(frozen=True)
class Check:
    """The verdict on a solution. `objective` is None if the sequences break a constraint.

    `violations[plan][option]` is unweighted: overloaded windows, or their excess cars.
    `colour_changes[plan]` is unweighted too, and is there if the instance has paint.
    `rule_counts[level][plan]` counts each soft rule, in units of its weight.
    `terms` has what each term costs, and `costs` what each rank does. The first is the objective.
    """

    problems: tuple[str, ...]
    objective: int | None = None
    violations: dict[str, dict[str, int]] = field(default_factory=dict)
    colour_changes: dict[str, int] = field(default_factory=dict)
    rule_counts: dict[str, dict[str, int]] = field(default_factory=dict)
    terms: tuple[TermCost, ...] = ()
    costs: Costs = ()

    @property
    def valid(self) -> bool:
        """Whether nothing is wrong."""
        return not self.problems

    def __bool__(self) -> bool:
        return self.valid


def check(instance: Instance, sequences: Sequences | Solution) -> Check:
    """Verify the demands, the shared layout and the hard rules, and count the objective.

    Args:
        instance: The problem.
        sequences: Class names by plan name; or a `Solution`, whose figures are verified too.

    Returns:
        The verdict, with `valid`, `problems`, `objective`, `violations`, `colour_changes`,
            `rule_counts`, `terms` and `costs`. A faulty solution raises nothing.
    """
    stated = sequences if isinstance(sequences, Solution) else None
    instance, by_plan = without_held(instance, sequences), plain_sequences(sequences)
    problems = tuple(_missed_demands(instance, by_plan)) or tuple(_moved_cars(instance, by_plan))
    if problems:
        return Check(changed_orders(instance, sequences) or problems)
    rows = class_numbers(instance, [by_plan[plan.name] for plan in instance.plans])
    if problems := tuple(each for rule in hard_checks(instance) for each in rule.explain(rows)):
        return Check(problems)
    counts = [
        Windows(instance, option).charges(rows).sum(axis=1).tolist() for option in instance.options
    ]
    violations = {
        plan.name: {
            option.name: row[at] for option, row in zip(instance.options, counts, strict=True)
        }
        for at, plan in enumerate(instance.plans)
    }
    paint = paint_of(instance)
    changes = is_change(paint, rows).sum(axis=1).tolist() if paint else []
    by_rule = {
        each.rule.words: dict(zip(violations, each.count(rows).tolist(), strict=True))
        for each in soft_checks(instance)
    }
    counted_only = Check(
        (), None, violations, dict(zip(violations, changes, strict=False)), by_rule
    )
    terms = tuple(_cost_of(each, instance, counted_only) for each in terms_of(instance))
    costs = tuple(sum(t.cost for t in terms if t.rank == rank) for rank in ranks_of(instance))
    problems = tuple(_false_claims(stated, costs)) if stated else ()
    return replace(counted_only, problems=problems, objective=costs[0], terms=terms, costs=costs)


def _cost_of(term: Term, instance: Instance, verdict: Check) -> TermCost:
    counts = {plan.name: _count_of(term, verdict, plan.name) for plan in instance.plans}
    cost = term.weight * sum(plan.weight * counts[plan.name] for plan in instance.plans)
    standing = term.weight, term.is_hard, term.rank
    return TermCost(term.name, term.words, *standing, sum(counts.values()), cost)


def _count_of(term: Term, verdict: Check, plan: str) -> int:
    """A hard rule counts nothing in a valid line. A hard station may, for the fixed cars."""
    in_rules = (verdict.rule_counts[rule.words][plan] for rule in term.rules if not rule.is_hard)
    return sum(verdict.violations[plan][each.name] for each in term.options) + sum(in_rules)


def require_valid(instance: Instance, sequences: Sequences | Solution) -> Check:
    """Check the sequences of a solution that a user supplied, and refuse it if they do not fit."""
    verdict = check(instance, plain_sequences(sequences))
    if not verdict.valid:
        cause = " ".join(changed_orders(instance, sequences))
        cause = cause or f"{verdict.problems[0]} Use one that was made for this instance."
        raise InputError(f"this is no solution of {quoted(instance.name)}: {cause}")
    return verdict


def changed_orders(instance: Instance, solution: Sequences | Solution) -> tuple[str, ...]:
    """A list's classes are numbered anew when its cars change, so name vehicles, not classes."""
    known = Vehicles(instance)
    stated = solution.vehicles if isinstance(solution, Solution) else None
    placed = dict.fromkeys(map(known.spelt, filter(None, stated or ())))
    if known.class_of.keys().isdisjoint(placed):
        return ()
    changes = {
        "Not ordered, but in the sequence": [car for car in placed if car not in known.class_of],
        "Ordered, but not in the sequence": [car for car in known.class_of if car not in placed],
    }
    found = [f"{what}: {listed(cars)}." for what, cars in changes.items() if cars]
    if found:
        found.append("If the orders have changed, use rcsp repair.")
    positions: dict[str, list[int]] = {}
    for position, car in enumerate(map(known.spelt, stated or ()), start=1):
        positions.setdefault(car, []).append(position)
    repeats = ((car, at) for car, at in positions.items() if car and at[1:])
    return *(
        f"The vehicle {quoted(car)} is at positions {listed(at)}." for car, at in repeats
    ), *found


def plan_costs(instance: Instance, verdict: Check) -> dict[str, int]:
    """What each plan adds to the objective, before its own weight."""
    terms = [each for each in terms_of(instance) if each.rank == ranks_of(instance)[0]]
    return {
        plan: sum(term.weight * _count_of(term, verdict, plan) for term in terms)
        for plan in verdict.violations
    }


def row_costs(instance: Instance, rows: NDArray[Any], least: int = 1) -> NDArray[Any]:
    """[row] its objective, feasible or not, in all that has at least this weight."""
    return _in_rank(instance, rows, ranks_of(instance)[0], least)


def rank_costs(instance: Instance, rows: NDArray[Any]) -> NDArray[Any]:
    """[rank, row] what it costs, feasible or not."""
    return np.array([_in_rank(instance, rows, rank, 1) for rank in ranks_of(instance)])


def line_costs(instance: Instance, rows: NDArray[Any]) -> Costs:
    """What a solution with a row for each plan costs in each rank, feasible or not."""
    weights = [plan.weight for plan in instance.plans]
    return tuple((rank_costs(instance, rows) @ weights).tolist())


def _in_rank(instance: Instance, rows: NDArray[Any], rank: int | None, least: int) -> NDArray[Any]:
    costs = np.zeros(len(rows), np.int64)
    for option in instance.options:
        if option.rank == rank and option.weight >= least:
            costs += option.weight * Windows(instance, option).charges(rows).sum(axis=1)
    for each in soft_checks(instance):
        if each.rule.rank == rank and each.rule.weight >= least:
            costs += each.rule.weight * each.count(rows)
    return costs


def class_numbers(instance: Instance, rows: Sequence[Sequence[str]]) -> NDArray[Any]:
    """Rows of class names as rows of their places in `instance.classes`."""
    number = {each.name: at for at, each in enumerate(instance.classes)}
    return np.array([[number[name] for name in row] for row in rows])


def fitness(
    instance: Instance,
    sequences: Sequences | Solution,
    *,
    theta: float = Protocol.theta,
    samples: int | None = None,
    seed: int = 0,
) -> float:
    """The paper's fitness (21): theta x the reference plan + (1 - theta) x the others' mean.

    Args:
        instance: The problem.
        sequences: A `Solution`, or class names by plan name.
        theta: The reference plan's share.
        samples: Give each other plan the best of so many random fills, as in (20), not its own.
        seed: Of the random numbers.

    Returns:
        The fitness.

    Raises:
        InputError: If the solution is invalid, or an argument out of range.
    """
    require_fitness_settings(theta, 1 if samples is None else samples)
    instance = without_held(instance, sequences)
    costs = plan_costs(instance, require_valid(instance, sequences))
    by_plan = plain_sequences(sequences)
    reference, *others = instance.plans
    rng = np.random.default_rng(seed)
    fleets = math.fsum(
        plan.weight * _best_random_fill(instance, by_plan[plan.name], samples, rng)
        if samples
        else plan.weight * costs[plan.name]
        for plan in others
    ) / max(1, sum(plan.weight for plan in others))
    value = theta * costs[reference.name] + (1 - theta) * fleets
    return round(value, 9)


def _best_random_fill(
    instance: Instance, sequence: Sequence[str], samples: int, rng: np.random.Generator
) -> int:
    row = class_numbers(instance, [sequence])
    slots = np.array([each.special for each in instance.classes])[row]
    costs = []
    for _ in range(samples):
        row[slots] = rng.permutation(row[slots])
        costs.append(int(row_costs(instance, row)[0]))
    return min(costs)


def _missed_demands(instance: Instance, sequences: Sequences) -> Iterator[str]:
    plans, cars = {plan.name for plan in instance.plans}, instance.cars
    if strangers := [name for name in sequences if name not in plans]:
        yield f"The instance has no plan {listed(strangers)}."
    for plan in instance.plans:
        place = f"Plan {quoted(plan.name)}"
        if plan.name not in sequences:
            yield f"{place} has no sequence."
            continue
        sequence, wanted = sequences[plan.name], instance.demands(plan)
        if len(sequence) != cars:
            yield f"{place} has {counted(len(sequence), 'car')}, not {cars}."
        built = Counter(sequence)
        if unknown := [name for name in built if name not in wanted]:
            first = list(sequence).index(unknown[0]) + 1
            yield f"{place} has the unknown class {listed(unknown)}, first at position {first}."
        for name, demand in wanted.items():
            if built[name] != demand:
                yield f"{place} builds {built[name]} of {quoted(name)}, but the demand is {demand}."


def _moved_cars(instance: Instance, sequences: Sequences) -> Iterator[str]:
    special, reference = set(instance.special), instance.plans[0].name
    for plan in instance.plans[1:]:
        pairs = zip(sequences[reference], sequences[plan.name], strict=True)
        for position, (expected, found) in enumerate(pairs, start=1):
            if expected != found and not {expected, found} <= special:
                yield (
                    f"A regular car moved between plans: position {position} holds "
                    f"{quoted(expected)} in {quoted(reference)} but {quoted(found)} in "
                    f"{quoted(plan.name)}."
                )
                break


def _false_claims(stated: Solution, costs: Costs) -> Iterator[str]:
    objective = costs[0]
    if stated.objective not in (None, objective):
        yield f"The stated objective is {stated.objective}, but the recount gives {objective}."
    if stated.lower_bound is not None and stated.lower_bound > objective:
        yield f"The stated lower bound {stated.lower_bound} is above the objective {objective}."
    if stated.objective == objective and stated.ranks:
        if stated.costs != costs:
            yield f"The ranks are stated as {list(stated.costs)}, and recounted as {list(costs)}."
        elif any(each.lower_bound > each.objective for each in stated.ranks):
            yield "The stated lower bound of a rank is above its cost."


def with_costs(instance: Instance, solution: Solution, verdict: Check | None = None) -> Solution:
    """Returns a valid solution with the checker's costs, and the bounds that hold for those."""
    costs, ranks = (verdict or require_valid(instance, solution)).costs, tuple[RankFigures, ...]()
    if is_ranked(instance):
        bounds = [solution.lower_bound or 0, *bounds_for(costs, solution.ranks)[1:]]
        ranks = tuple(map(RankFigures, ranks_of(instance), costs, bounds))
    return replace(solution, objective=costs[0], ranks=ranks)
