"""`bound`."""

from collections.abc import Callable
from functools import partial

from instances.arrays.problem import to_problem
from instances.conflicts.counting import require_possible
from instances.limits import require_time_limit
from instances.model.instance import Instance
from rcsp.solver.run import Progress
from rcsp.solver.settings import DEFAULT_SECONDS
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.combined import compile_bounds, rising_bounds
from rcsp_runtime.deadline import Deadline, catching_interrupt
from rcsp_runtime.jit.waiting import compile_aside


def bound(instance: Instance, *, time_limit: float = DEFAULT_SECONDS) -> int:
    """Prove a lower bound on the objective.

    Args:
        instance: The problem.
        time_limit: In seconds.

    Returns:
        The best bound found in that time.

    Raises:
        InputError: If counting shows that no sequence can keep the hard rules.
    """
    return find_bound(instance, time_limit, lambda _: None)[0].value


def find_bound(
    instance: Instance, seconds: float, progress: Callable[[Progress], None]
) -> tuple[Bound, bool]:
    """The bound with its parts, and whether Ctrl-C cut it short."""
    require_time_limit(seconds)
    require_possible(instance)
    problem = to_problem(instance)
    with catching_interrupt() as interrupt:
        tell = partial(progress, Progress("compiling", 0.0, 0.0, None, 0))
        compile_aside(partial(compile_bounds, problem), interrupt, tell)
        deadline = Deadline(seconds, interrupt)
        for best in rising_bounds(problem, deadline):
            done = 1 - deadline.left / seconds if seconds else 1.0
            progress(Progress("bounding", deadline.elapsed, done, None, best.value))
        return best, interrupt.is_set()
