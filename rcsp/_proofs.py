"""A bound is shown only for the instance that it was proven on. Any other is proven again."""

from collections import Counter
from dataclasses import replace

from instances.formats.seals import is_sealed_for, sealed
from instances.model.instance import Instance
from instances.model.records import ACTUAL
from instances.model.solution import UNPROVEN, RunRecord, Solution, bounds_for
from rcsp._reading import Location, as_filled, notify, read_stated
from rcsp.solver.parameters import PARAMETERS
from validation.checker import check, with_costs


def read_solution(path: Location, instance: Instance, *, changed: bool = False) -> Solution:
    """Read a solution in any format. `check` says whether it is valid.

    Args:
        path: JSON, a saved line, another solver's output, or a Renault order.
        instance: The one that it is meant for.
        changed: The cars may have changed since, as for `repair`. Then a cell of a saved line that
            contradicts the instance is noted, not refused.

    Returns:
        The sequences, with whatever figures the file states. A bound that was proven for another
            instance is left out. If the file does not say what its bound was proven for, the
            status is `optimal` only if that can be proven again in a few seconds.

    Raises:
        InputError: If the file cannot be read, or its columns contradict each other.
    """
    stated = read_stated(path, instance, changed=changed)
    if changed or stated.objective is None or stated.objective != stated.lower_bound:
        return stated
    proven = with_proven_bounds(as_filled(instance, stated), stated)
    return proven if proven.status == "optimal" else stated


def with_proven_bounds(instance: Instance, solution: Solution) -> Solution:
    """The solution with no more than is proven for the instance. An invalid one gets no bound."""
    if not solution.states_bounds or is_sealed_for(instance, solution):
        return solution
    if not check(instance, solution).valid:
        return solution.without_bounds()
    again = _proven_again(instance, solution)
    proven = _as_far_as(again, solution)
    proven = replace(proven, run=proven.run | _orders_again(instance, again, solution))
    proven = sealed(instance, with_costs(instance, proven) if proven.ranks else proven)
    if proven.lower_bound != solution.lower_bound:
        notify(
            f"The solution states the bound {solution.lower_bound:,}, but nothing shows that it "
            f"was proven for this instance. Only {proven.lower_bound:,} could be proven again."
        )
    return proven


def for_json(instance: Instance, solution: Solution) -> Solution:
    """JSON can pass a bound on as it came, with no seal. Other claims must be proven first."""
    is_mere_bound = solution.objective != solution.lower_bound and "every_order" not in solution.run
    if solution.seal in (None, UNPROVEN) and is_mere_bound:
        return solution
    return with_proven_bounds(instance, solution)


def _proven_again(instance: Instance, solution: Solution) -> Solution:
    """A short run of the command that made the solution."""
    from rcsp._solving import solve
    from rcsp.recourse.filling import fill  # slow to import

    seconds, sequences = PARAMETERS.report_bound_seconds, solution.sequences
    if solution.is_fill and list(sequences) == [ACTUAL]:
        order = Counter(car for car in sequences[ACTUAL] if car in instance.special)
        return fill(instance, sequences, order, time_limit=seconds)
    aim = solution.run.get("robust") if "every_order" in solution.run else None
    aim = aim if aim in ("mean", "worst") and instance.slots else None
    return solve(instance, initial=sequences, time_limit=seconds, robust=aim, guarantee=False)


def _orders_again(instance: Instance, again: Solution, stated: Solution) -> RunRecord:
    """The figures over all orders, priced anew, and as much of their bound as holds."""
    from rcsp.recourse.orders import orders  # slow to import

    old, new = stated.run.get("every_order"), again.run.get("every_order")
    if not (new and isinstance(old, dict) and isinstance(old.get("lower_bound"), int | float)):
        return {}
    bound = min(old["lower_bound"], new["lower_bound"])
    return {"every_order": orders(instance, stated).figures() | {"lower_bound": bound}}


def _as_far_as(again: Solution, stated: Solution) -> Solution:
    """Each stated bound, or the new one where that is lower."""
    kept = stated.without_bounds()
    if stated.lower_bound is not None:
        source = stated if stated.lower_bound <= (again.lower_bound or 0) else again
        kept = replace(kept, lower_bound=source.lower_bound, proof=source.proof)
    ranks = tuple(
        each._replace(lower_bound=min(each.lower_bound, bound))
        for each, bound in zip(stated.ranks, bounds_for(stated.costs, again.ranks), strict=False)
    )
    return replace(
        kept,
        ranks=ranks or tuple(each._replace(lower_bound=0) for each in again.ranks),
        level_bounds={
            name: min(floor, again.level_bounds.get(name, 0))
            for name, floor in stated.level_bounds.items()
        },
        conditional_bounds={
            name: claim
            for name, claim in stated.conditional_bounds.items()
            if (found := again.conditional_bounds.get(name))
            and found.condition == claim.condition
            and found.lower_bound >= claim.lower_bound
        },
    )
