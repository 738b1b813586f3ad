"""Sets every way of solving or bounding an instance against the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

from instances import limits
from instances.arrays.problem import to_problem
from instances.conflicts.counting import require_possible
from instances.errors import MethodFailed, NothingFound
from instances.fleet.mixes import count_mixes, ranges_of
from instances.fleet.plans import with_every_order
from instances.generator import generate
from instances.limits import require_time_limit
from instances.model.instance import Instance
from instances.model.records import Option
from instances.model.solution import Solution, bounds_for
from rcsp_model import solving
from rcsp_model.bounds.combined import compile_bounds, lower_bound
from rcsp_model.milp import assignment, formulations, min_max
from rcsp_model.milp.size import is_buildable
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError, require_within
from rcsp_runtime.units import unit_names
from validation import brute_force
from validation.checker import check, plan_costs, require_valid
from validation.rules import check_type

_PAIRS = list(product(solving.SOLVERS, formulations.FORMULATIONS))
_HEURISTICS = ("grasp", "vns", "aco")
_HEURISTIC_SHARE = 0.15  # of a solver's time
_PINNING_SECONDS = 60.0
_MOST_RANDOM = 10_000
_WORST, _MOST_ORDERS = "min-max", 30
COLUMNS = (
    "known",
    "brute",
    *(f"{s}/{f[:3]}" for s, f in _PAIRS),
    "bound",
    *_HEURISTICS,
    "pinned",
    _WORST,
)
LEGEND = (
    "a..b is a proven bound and the best value found in time. str and pub: the strong and\n"
    "published models. pinned is the models' price of the ACO solution. - was too large to try.\n"
    "min-max is the model's worst fleet order, set against brute force and --robust worst."
)


class Case(NamedTuple):
    """An instance, and its optimum if that is known."""

    instance: Instance
    known: int | None = None


@dataclass(frozen=True)
class Claim:
    """The optimum lies from `lower` to `upper`; None claims nothing."""

    lower: int | None = None
    upper: int | None = None

    def __str__(self) -> str:
        if self.upper is None and self.lower is not None:
            return f"{self.lower}.."
        values = dict.fromkeys(each for each in (self.lower, self.upper) if each is not None)
        return "..".join(map(str, values)) or "-"


@dataclass
class Comparison:
    """All claims about one instance, by column."""

    name: str
    claims: dict[str, Claim] = field(default_factory=dict)
    disagreements: list[str] = field(default_factory=list)

    def cells(self, own: Sequence[str] = ()) -> list[str]:
        """The row of the table."""
        claims = (str(self.claims.get(column, Claim())) for column in (*COLUMNS, *own))
        return [self.name, *claims, "NO" if self.disagreements else "yes"]


def random_cases(count: int, seed: int) -> list[Case]:
    """Tiny instances that use all optional fields. Each rule is in about a third of them."""
    require_within("random", count, 0, _MOST_RANDOM)
    require_within("the seed", seed, 0, limits.SEED)
    rng = np.random.default_rng(seed)

    def case() -> Case:
        cars, own_seed = int(rng.integers(6, 11)), int(rng.integers(10**6))
        plain = generate(cars, classes=6, plans=2, special=0.4, utilisation=1.0, seed=own_seed)

        def neighbours() -> list[list[str]]:
            return [
                [o.name for o in plain.options if rng.random() < 0.4]
                for _ in range(rng.integers(4))
            ]

        drawn = plain.replace(
            options=[dict(each, weight=rng.integers(1, 4)) for each in plain.options],
            plans=[dict(each, weight=rng.integers(1, 4)) for each in plain.plans],
            measure=("windows", "excess")[rng.integers(2)],
            previous=neighbours(),
            following=neighbours(),
        )
        drawn = with_drawn_stretches(drawn, rng) if rng.random() < 1 / 3 else drawn
        for name in unit_names("instances.model.rules"):
            drawn = check_type(name).drawn(drawn, rng) if rng.random() < 1 / 3 else drawn
        return Case(with_drawn_ranks(drawn, rng) if rng.random() < 1 / 3 else drawn)

    return list(islice(filter(_has_solution, iter(case, None)), count))


def with_drawn_stretches(instance: Instance, rng: np.random.Generator) -> Instance:
    """About half of the options come to hold within a random stretch: sliding, or in steps."""

    def stretched(option: Option) -> dict[str, Any]:
        first, last = np.sort(rng.integers(1, instance.cars + 2, 2))
        q = rng.choice([option.q, int(rng.integers(1, 4)), int(last + 1 - first)])
        step = rng.choice([1, 2, q, q + 1])
        return dict(option, p=min(option.p, q - 1), q=q, within=(first, last), step=step)

    options = [stretched(each) if rng.random() < 0.5 else each for each in instance.options]
    return instance.replace(options=options)


def with_drawn_ranks(instance: Instance, rng: np.random.Generator) -> Instance:
    """Each option, setup, pattern and due gets one of five ranks, or none."""

    def ranked(record: Any) -> dict[str, Any]:
        return dict(record, rank=int(rng.integers(6)) or None)

    return instance.replace(
        options=list(map(ranked, instance.options)),
        patterns=list(map(ranked, instance.patterns)),
        dues=list(map(ranked, instance.dues)),
        paint=instance.paint and ranked(instance.paint),
        setups=list(map(ranked, instance.setups)),
    )


def _has_solution(case: Case) -> bool:
    try:
        return not to_problem(case.instance).rules or brute_force.optimum(case.instance) is not None
    except InputError:
        return False


def compare(
    case: Case, solve: Callable[..., Solution], seconds: float, seed: int, own: Sequence[str] = ()
) -> Comparison:
    """`solve` is `rcsp.solve`. The exact solvers get no start, so they owe nothing to it."""
    require_time_limit(seconds)
    instance, row = case.instance, Comparison(case.instance.name)
    require_possible(instance)
    row.claims["known"] = Claim(case.known, case.known)
    tried = brute_force.least_costs(instance)
    row.claims["brute"] = Claim(tried[0], tried[0]) if tried else Claim()
    problem = to_problem(instance)
    compile_bounds(problem)
    bound = lower_bound(problem, Deadline(seconds))
    row.claims["bound"] = Claim(lower=bound.value)
    for column, (solver, formulation) in zip(COLUMNS[2:], _PAIRS, strict=False):
        if is_buildable(instance, formulation):
            model = solving.build_for_proof(instance, formulation, bound, None)
            answer = solving.solve_model(model, solver, Deadline(seconds), 1, seed)
            found = (
                _recount(row, column, instance, Solution(answer.sequences))
                if answer.sequences
                else None
            )
            row.claims[column] = Claim(answer.bound, found)
            if tried and tuple(bounds_for(tried, answer.proven)) > tried:
                row.disagreements.append(f"{column} bounds a rank above brute force's {tried}.")
    for method in (*own, *_HEURISTICS):
        try:
            solution = solve(
                instance, method, time_limit=seconds * _HEURISTIC_SHARE, seed=seed, threads=1
            )
        except (AssertionError, MethodFailed) as error:  # its own recount failed
            row.disagreements.append(f"{method}: {error}")
            continue
        except NothingFound:
            continue
        if solution.interrupted:
            raise KeyboardInterrupt
        row.claims[method] = Claim(upper=_recount(row, method, instance, solution))
        if row.claims[method].upper is not None:
            _cost_in_models(row, instance, solution)
    row.disagreements += _contradictions(row.claims)
    if instance.special and count_mixes(ranges_of(instance)) <= _MOST_ORDERS:
        _compare_worst_case(row, instance, solve, seconds, seed)
    return row


def _compare_worst_case(
    row: Comparison, instance: Instance, solve: Callable[..., Solution], seconds: float, seed: int
) -> None:
    """Where no layout takes every order, nobody may find one."""
    planned, claims, deniers = with_every_order(instance), dict[str, Claim](), []

    def by_brute_force() -> Claim:
        return Claim(least := brute_force.least_worst(planned), least)

    def by_model() -> Claim:
        if not is_buildable(planned, "strong"):
            return Claim()
        model = min_max.build(planned, "strong")
        sequences, bound, *_ = solving.solve_model(model, "cpsat", Deadline(seconds), 1, seed)
        if sequences is None:
            return Claim(bound)
        return Claim(bound, max(plan_costs(planned, require_valid(planned, sequences)).values()))

    def by_search() -> Claim:
        budget = {"time_limit": seconds * _HEURISTIC_SHARE, "seed": seed, "threads": 1}
        figures = solve(instance, "vns", robust="worst", **budget).run["every_order"]
        return Claim(figures["lower_bound"], None if figures["without_fill"] else figures["worst"])

    for name, claim in (
        ("brute force", by_brute_force),
        (_WORST, by_model),
        ("--robust", by_search),
    ):
        try:
            claims[name] = claim()
        except NothingFound:
            pass
        except InputError:
            deniers.append(name)
    row.claims[_WORST] = claims.get(_WORST, Claim())
    row.disagreements += [f"for the worst order, {each}" for each in _contradictions(claims)]
    row.disagreements += [
        f"{denier} says that no layout takes every order, but {finder} has one."
        for denier, (finder, found) in product(deniers, claims.items())
        if found.upper is not None
    ]


def _recount(row: Comparison, column: str, instance: Instance, solution: Solution) -> int | None:
    verdict = check(instance, solution)
    row.disagreements += [f"{column}: {problem}" for problem in verdict.problems]
    return verdict.objective


def _cost_in_models(row: Comparison, instance: Instance, solution: Solution) -> None:
    counted = check(instance, solution).objective
    for formulation in formulations.FORMULATIONS:
        if is_buildable(instance, formulation):
            model = formulations.build(instance, formulation)
            assignment.pin(model, solution.sequences)
            cost = solving.solve_model(model, "cpsat", Deadline(_PINNING_SECONDS), 1, 0).bound
            row.claims["pinned"] = Claim(upper=cost)
            if cost != counted:
                row.disagreements.append(
                    f"the {formulation} model prices a solution at {cost}, not {counted}."
                )


def _contradictions(claims: dict[str, Claim]) -> list[str]:
    return [
        f"{prover} proves at least {proof.lower}, but {finder} has {found.upper}."
        for (prover, proof), (finder, found) in product(claims.items(), repeat=2)
        if proof.lower is not None and found.upper is not None and proof.lower > found.upper
    ]
