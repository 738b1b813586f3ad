"""Solves an instance with dropouts: briefly without them, and then on its shadows.

The first search gives a valid start, the bound on the planned objective, and the cost with which
the robust line's is compared. The result is whichever line is expected to cost less.
"""

from contextlib import suppress
from dataclasses import replace

from instances.errors import NothingFound
from instances.model.solution import Solution, as_solution
from rcsp.dropouts.shadows import shadowed
from rcsp.solver.parameters import SHADOWS
from rcsp.solver.run import Progress, recounted
from rcsp.solver.searching import Search, Solver
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.waiting import CompilingLeft
from validation.checker import check
from validation.dropouts.expectation import expect


def solve_for_dropouts(
    search: Search, deadline: Deadline, solver: Solver, keeps_guarantee: bool
) -> Solution:
    """Where the `solver` `keeps_guarantee`, only it can judge a line, so its last result stands."""
    instance, settings, share = search.instance, search.settings, SHADOWS.plain.fraction
    plain = replace(search, instance=instance.with_dropouts(0), settings=settings.part(share))
    best, lines = _first_line(plain, deadline, solver), list[Solution]()

    def tell(progress: Progress) -> None:
        if search.progress:  # the shadows' figures would mean nothing
            search.progress(progress._replace(best=None, lower_bound=best.lower_bound or 0))

    aimed = replace(
        search,
        instance=shadowed(instance),
        settings=settings.part(1 - share),
        start=best.sequences,
        is_warm=search.start is not None,
        seeks_bound=False,
        progress=tell,
    )
    if not deadline.interrupt.is_set():
        with suppress(CompilingLeft):
            lines.append(solver(aimed, deadline))
    if not (lines and keeps_guarantee):
        lines.append(best)
        lines += (
            [as_solution(search.start)] if search.start and check(instance, search.start) else []
        )
    found = min(lines, key=lambda each: expect(instance, each.sequences).merit)
    record = lines[0].run | settings.record()
    solution = recounted(instance, found.sequences, best.proven, best.proof or "", record, deadline)
    figures = solution.run["with_dropouts"] | {"objective_without": best.objective}
    return replace(
        solution, run=solution.run | {"with_dropouts": figures}, level_bounds=best.level_bounds
    )


def _first_line(search: Search, deadline: Deadline, solver: Solver) -> Solution:
    """If its share of the time finds no valid line, it has the rest too."""
    with suppress(NothingFound), deadline.lending(*SHADOWS.plain) as own:
        return solver(search, own)
    return solver(search, deadline)
