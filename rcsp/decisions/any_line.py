"""Says whether any line keeps the hard rules: yes, proven not, or none was found.

Counting goes first. Then a tiny day is tried in full, a small one goes to CP-SAT, and any other to
the search, which asks CP-SAT last.
"""

from typing import NamedTuple

from instances.arrays.problem import to_names
from instances.conflicts.counting import require_possible
from instances.errors import Infeasible, NothingFound
from instances.model.instance import Instance
from instances.model.pins import Pins
from instances.model.solution import Sequences
from rcsp.decisions.kinds import Kinds
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.schedule import is_small
from rcsp.solver.searching import Search
from rcsp_runtime.deadline import Deadline
from validation import brute_force


class Verdict(NamedTuple):
    """A line, or else whether it is proven that there is none."""

    line: Sequences | None = None
    is_refuted: bool = False
    nearest: Sequences | None = None  # a search's best attempt


def is_refuted_by_counting(day: Instance) -> bool:
    """Whether counting alone shows that there is no line."""
    try:
        require_possible(day)
    except Infeasible:
        return True
    return False


def any_line(search: Search, deadline: Deadline, fraction: float = 1.0) -> Verdict:
    """Decides the search's instance under its pins, in this fraction of the time that is left."""
    if is_refuted_by_counting(search.instance):
        return Verdict(is_refuted=True)
    kinds = Kinds(search.instance)
    bare, pins = kinds.instance, kinds.pins(search.pins)
    cells = brute_force.sequences_to_try(bare) * brute_force.cells_of(bare)
    if cells <= PARAMETERS.few_cells and not pins:
        rows = brute_force.best_rows(bare)
        found = Verdict(is_refuted=True) if rows is None else Verdict(to_names(bare, rows))
    elif is_small(bare):
        found = _by_solver(bare, pins, deadline, fraction)
    else:
        return searched_line(search, deadline, fraction)
    return found._replace(line=found.line and kinds.in_classes(found.line, search.pins))


def searched_line(search: Search, deadline: Deadline, fraction: float) -> Verdict:
    """Searches even where counting would refuse, for the sake of the nearest line."""
    kinds = Kinds(search.instance)
    bare = Search(
        instance=kinds.instance,
        settings=search.settings,
        pins=kinds.pins(search.pins),
        seeks_bound=False,
        progress=search.progress,
    )
    try:
        return Verdict(kinds.in_classes(bare.run(deadline, fraction).sequences, search.pins))
    except (Infeasible, NothingFound) as failure:
        nearest = failure.nearest and kinds.in_classes(failure.nearest, search.pins)
        return Verdict(None, isinstance(failure, Infeasible), nearest)


def _by_solver(bare: Instance, pins: Pins | None, deadline: Deadline, fraction: float) -> Verdict:
    with deadline.paused():
        from rcsp_model import solving  # slow to import
        from rcsp_model.milp import formulations

    model = formulations.build(bare, "strong", pins=pins)
    try:
        return Verdict(
            solving.solve_model(model, "cpsat", deadline.share(fraction), 1, 0).sequences
        )
    except Infeasible:
        return Verdict(is_refuted=True)
