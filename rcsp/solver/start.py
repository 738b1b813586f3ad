"""A first solution that keeps the hard rules, or the reason why there is none."""

import numpy as np

from heuristics.batching import in_batches
from heuristics.chain import Chain
from heuristics.construction import construct
from heuristics.feasibility import needs_search, restored
from instances.errors import InputError, NothingFound
from instances.instance import Instance
from instances.pins import Pins
from instances.problem import to_names, to_numbers
from instances.rules import hard_rules, soft_rules, without
from instances.solution import Sequences
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Run
from rcsp.solver.settings import DEFAULT_SECONDS
from rcsp_model.milp.size import is_buildable
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from validation.rules import hard_checks

_QUICK_ROUNDS, _PATIENT_ROUNDS = 3, 300
_BREACHES_SHOWN = 2


def offer_feasible_start(run: Run, wanted: Ints | None) -> None:
    """`wanted`, made feasible; without it, the better of full batches and a greedy line."""
    problem, rng = run.problem, np.random.default_rng(run.settings.seed)
    starts = [] if wanted is None else [wanted]
    if wanted is None or needs_search(problem):
        starts += [
            in_batches(problem, rng),
            construct(problem, 0, rng, run.deadline.share(*PARAMETERS.greedy)),
        ]
    for start in starts:
        quick = Deadline(PARAMETERS.quick_restoring_seconds, run.deadline.interrupt)
        nearest, is_feasible = restored(problem, start, rng, quick, _QUICK_ROUNDS)
        if is_feasible:
            run.offer(Chain(problem, nearest, rng).best())
            if wanted is not None:
                return
    if run.has_solution:
        return
    patient = run.deadline.share(*PARAMETERS.patient_restoring)
    nearest, is_feasible = restored(problem, nearest, rng, patient, _PATIENT_ROUNDS)
    if not is_feasible:
        run.report("looking for a feasible sequence")
        time = run.deadline.share(at_most=DEFAULT_SECONDS) if run.settings.rounds else run.deadline
        nearest = to_numbers(run.instance, solver_start(run.instance, nearest, time, run.pins))
    run.offer(Chain(problem, nearest, rng).best())


def solver_start(
    instance: Instance,
    nearest: Ints,
    deadline: Deadline,
    pins: Pins | None,
    keep_layout: bool = False,
) -> Sequences:
    """Ask CP-SAT for any sequences that keep the rules. `nearest` is the search's best attempt."""
    layout = to_names(instance, nearest) if keep_layout else None
    bare = without(instance, soft_rules(instance))
    bare = bare.replace(options=[dict(each, weight=0) for each in bare.options])
    if not any(rule.reads_options for rule in hard_rules(instance)):
        plain = [dict(each, options=()) for each in bare.classes]
        bare = bare.replace(options=[], classes=plain, previous=(), following=())
    what = "fill of this layout" if layout else "sequence"
    kept = [rule.words for rule in hard_rules(instance) if rule.binds_slots or not layout]
    rules = " together with ".join(dict.fromkeys([*kept, pins.words] if pins else kept))
    if len(instance.plans) > 1:
        rules += " in every plan"
    fix = f"Relax a rule, or {'solve again for this order' if layout else 'change the cars'}."
    if is_buildable(bare, "strong") and not deadline.passed:
        from rcsp_model import solving  # slow to import
        from rcsp_model.milp import assignment, formulations
        from rcsp_model.solvers.program import Infeasible

        model = formulations.build(bare, "strong", pins=pins)
        if layout:
            assignment.pin_layout(model, layout)
        try:
            if found := solving.solve_model(model, "cpsat", deadline, 1, 0).sequences:
                return found
        except Infeasible:
            cause = f"no {what} can keep {rules}, as CP-SAT has proven."
            raise InputError(f"{cause} {_breaches(instance, nearest)} {fix}") from None
    if deadline.interrupt.is_set():
        raise KeyboardInterrupt
    raise NothingFound(
        f"found no {what} that keeps {rules}, though there may be one. "
        f"{_breaches(instance, nearest)} Give it more time, or relax a rule."
    )


def _breaches(instance: Instance, nearest: Ints) -> str:
    """The first few breaches of each rule."""
    sentences = ["In the nearest line that was found:"]
    for each in hard_checks(instance):
        found = list(each.explain(nearest))
        sentences += found[:_BREACHES_SHOWN]
        if len(found) > _BREACHES_SHOWN:
            sentences.append(f"There are {len(found) - _BREACHES_SHOWN:,} more of this kind.")
    return " ".join(sentences)
