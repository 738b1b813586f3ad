"""The bounds and the starts that a user's model gets from the rest of the toolkit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from instances.arrays.problem import to_problem
from instances.conflicts.counting import require_possible
from instances.errors import NothingFound
from instances.model.instance import Instance
from instances.model.rules import rules_of
from instances.model.solution import Sequences
from instances.model.windows import are_symmetric
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.schedule import is_small
from rcsp.solver.searching import Search
from rcsp.solver.settings import Settings
from rcsp_model.bounds.combined import compile_bounds, lower_bound
from rcsp_model.bounds.linked.penalised import branched_bound, penalised_bound
from rcsp_model.building import Model
from rcsp_model.edited import Aid
from rcsp_model.milp import edits
from rcsp_model.milp.as_patterns import Translation, translated
from rcsp_model.solvers.program import Program
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError
from rcsp_runtime.jit.waiting import compile_aside
from validation.brute_force import sequences_to_try
from validation.checker import check


def aid_for(model: Model, program: Program, settings: Settings, deadline: Deadline) -> Aid:
    """A tiny model needs none, and one that may allow more than its instance can have none."""
    instance, added = model.data_.instance, edits.added_rows(model, program)
    if added is None or sequences_to_try(instance) <= PARAMETERS.unaided_sequences:
        return Aid()
    require_possible(instance)
    problem = to_problem(instance)
    with deadline.paused():
        compile_aside(partial(compile_bounds, problem), deadline.interrupt)
    bound = lower_bound(problem, deadline.share(*PARAMETERS.model_bound))
    search = Search(instance=instance, settings=replace(settings, method="auto"), seeks_bound=False)
    patterns, proof = (
        translated(model, program, added),
        "the linked bound, under the added constraints",
    )
    if implied := patterns.implied:
        time = deadline.share(*PARAMETERS.model_bound)
        bound = bound.raised(penalised_bound(instance, implied, time), proof)
    starts = [*_starts(replace(search, floor=bound), patterns, deadline)]
    is_plain = not (rules_of(instance) or edits.has_own_objective(model, program))
    if implied and starts and is_plain and is_small(instance):
        target = min(check(instance, each).objective or 0 for each in starts)
        time = deadline.share(*PARAMETERS.model_branching)
        bound = bound.raised(branched_bound(instance, implied, bound.value, target, time), proof)
    return Aid(starts, bound)


def _starts(search: Search, patterns: Translation, deadline: Deadline) -> Iterator[Sequences]:
    """The search keeps as many patterns as it can. A mirror image may suit the other rows."""
    instance, (implied, stricter) = search.instance, patterns
    tries = [implied + stricter] * bool(stricter) + [implied] * bool(implied)
    for own in tries or [[]]:
        share = PARAMETERS.short_model_start if is_small(instance) else PARAMETERS.model_start
        with suppress(InputError, NothingFound), deadline.lending(*share) as time:
            day = instance.replace(patterns=[*instance.patterns, *own])
            yield (line := replace(search, instance=day).run(time).sequences)
            yield from _mirrored(instance, line)


def _mirrored(instance: Instance, line: Sequences) -> Iterator[Sequences]:
    image = {plan: cars[::-1] for plan, cars in line.items()}
    if are_symmetric(instance) and check(instance, image).valid:
        yield image
