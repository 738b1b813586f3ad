"""`bound`."""

from collections.abc import Callable

from instances.instance import Instance
from instances.limits import require_time_limit
from instances.problem import to_problem
from rcsp._settings import DEFAULT_SECONDS
from rcsp_model.bounds.by_plan import Bound, compile_bounds, lower_bound
from rcsp_runtime.compiled import on_compiling
from rcsp_runtime.deadline import Deadline, catching_interrupt


def bound(instance: Instance, *, time_limit: float = DEFAULT_SECONDS) -> int:
    """A proven lower bound on the objective: the best found within the time limit."""
    return find_bound(instance, time_limit, lambda: None)[0].value


def find_bound(
    instance: Instance, seconds: float, compiling: Callable[[], None]
) -> tuple[Bound, bool]:
    """The bound with its parts, and whether Ctrl-C cut it short."""
    require_time_limit(seconds)
    with catching_interrupt() as interrupt:
        with on_compiling(compiling):
            compile_bounds()
        return lower_bound(to_problem(instance), Deadline(seconds, interrupt)), interrupt.is_set()
