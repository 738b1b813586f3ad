"""All bounds in turn, the quick ones first, within one deadline.

For ratios alone: counting, each option's own minimum, small linked graphs, each plan's flows, and
the largest linked graphs that fit. With rules, each tier of options is bounded so by itself, and
the rules' floors are added. With setups, that takes turns with the joined bound, which is
followed by the timed bound where rules depend on the position.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from instances.arrays.levels import option_tiers
from instances.arrays.problem import Problem
from rcsp_model import tuning
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.by_option import option_bound
from rcsp_model.bounds.by_plan import compile_flows, plan_bound
from rcsp_model.bounds.by_tier import Incumbent, TieredBound
from rcsp_model.bounds.counting import counting_bound
from rcsp_model.bounds.fixing.targets import compile_fixing
from rcsp_model.bounds.joined.bounding import compile_joined
from rcsp_model.bounds.linked.bounding import LinkedBound, compile_linked
from rcsp_model.bounds.linked.sizing import Shape
from rcsp_model.bounds.timed.bounding import depends_on_position
from rcsp_model.bounds.timed.walks import compile_timed
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline


def rising_bounds(
    problem: Problem,
    deadline: Deadline,
    upper: Ints | None = None,
    incumbent: Incumbent | None = None,
) -> Iterator[Bound]:
    """Yield the best bound so far, after each step. `upper[plan]` is a known solution's cost."""
    if _can_join(problem):
        return _with_setups(problem, deadline, incumbent)
    return _by_levels(problem, deadline) if problem.rules else _of_ratios(problem, deadline, upper)


def under_new_allowances(
    problem: Problem, known: Bound, deadline: Deadline, incumbent: Incumbent
) -> Iterator[Bound]:
    """Bound the lighter tiers again where the best line's heavier ones have become cheaper."""
    return TieredBound(problem, incumbent, known.tiers).rise(known, deadline)


def _can_join(problem: Problem) -> bool:
    """Whether the joined bound has anything to join."""
    return problem.has_batches and bool(problem.plan_weight.any())


def _with_setups(
    problem: Problem, deadline: Deadline, incumbent: Incumbent | None
) -> Iterator[Bound]:
    """The ratios alone and the joined bound take turns. Each ends when it gains no more."""
    tiered, apart = TieredBound(problem, incumbent), counting_bound(problem)
    for share, most_seconds in tuning.Schedule.TURNS:
        time, before = deadline.share(share, most_seconds), apart
        for found in _by_levels(problem, time):
            apart = found if found.value >= apart.value else apart
            yield tiered.added_to(apart)
        yield from tiered.rise(apart, deadline.share(tuning.Time.NEARLY_ALL))
        if problem.cars <= tuning.Schedule.SHORT_LINE or (
            apart.value == before.value and most_seconds == math.inf
        ):
            break


def _by_levels(problem: Problem, deadline: Deadline) -> Iterator[Bound]:
    """Each tier of options alone, and each soft rule. Such bounds add up."""
    best, tiers = counting_bound(problem), option_tiers(problem)
    yield best
    for at, options in enumerate(tiers):
        tier = problem.with_options(options).ratios_alone()
        counted, before = counting_bound(tier), best
        time = deadline.share(1 if at == len(tiers) - 1 else tuning.Time.MOST)
        for found in _of_ratios(tier, time, None):
            if gain := found.value - counted.value:
                by_option = before.by_option.copy()
                by_option[:, options] = found.by_option
                best = Bound(
                    by_option,
                    before.by_plan + found.by_plan - counted.by_plan,
                    before.value + gain,
                    f"{found.proof}, level by level" if best is before or at == 0 else best.proof,
                    (*before.by_tier[:at], found.value, *before.by_tier[at + 1 :]),
                )
            yield best


def _of_ratios(problem: Problem, deadline: Deadline, upper: Ints | None) -> Iterator[Bound]:
    ceiling = np.full(len(problem.demand), 2**62) if upper is None else upper
    best, automata = option_bound(problem, deadline.share(tuning.Time.LITTLE))
    yield best
    if not (automata and problem.plan_weight.any()):
        return
    floors = problem.plan_weight @ best.by_option * problem.option_weight
    linked = LinkedBound(problem, automata, floors)
    is_needed = linked.adds_to_flows

    def link(shapes: list[Shape], time: Deadline) -> Iterator[Bound]:
        nonlocal best
        proof = "the linked bound" if linked.links else "the flow bound"
        is_whole = any(len(shape.options) == len(problem.q) for shape in shapes)
        for value in linked.values(shapes, time):
            best = best.raised(value, proof if is_whole else f"{proof} on groups of options")
            yield best

    is_long, time = problem.cars > tuning.Schedule.SHORT_LINE, deadline
    if is_needed and is_long:
        first = deadline.share(tuning.Time.NEARLY_ALL, 2 * tuning.Schedule.FIRST_SECONDS)
        yield from link(linked.shapes(min(first.left, tuning.Schedule.FIRST_SECONDS), first), first)
        if linked.shapes(deadline.left * (1 - tuning.Time.LITTLE), deadline):
            time = deadline.share(tuning.Time.LITTLE)
    best = plan_bound(problem, best, automata, ceiling, time)
    yield best
    if is_needed:
        yield from link(linked.shapes(deadline.left, deadline), deadline)


def lower_bound(problem: Problem, deadline: Deadline) -> Bound:
    """The best bound found by the deadline."""
    *_, best = rising_bounds(problem, deadline)
    return best


def bound_jobs(problem: Problem) -> list[Callable[[], None]]:
    """Each compiles or loads some of the kernels that the problem needs. The longest is first."""
    jobs: list[tuple[Callable[[], None], object]] = [
        (partial(compile_linked, problem), problem.plan_weight.any()),
        (compile_flows, True),
        (compile_fixing, len(problem.demand) == 1 and not problem.rules),
        (compile_joined, _can_join(problem)),
        (compile_timed, _can_join(problem) and depends_on_position(problem)),
    ]
    return [job for job, is_needed in jobs if is_needed]


def compile_bounds(problem: Problem) -> None:
    """Compile or load all the bounds' kernels for this problem."""
    for job in bound_jobs(problem):
        job()
