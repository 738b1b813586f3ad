"""A user's own method. Nothing that it says is believed: the checker recounts its line."""

import inspect
import traceback
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

from instances.arrays.problem import to_problem
from instances.errors import MethodFailed
from instances.model.instance import Instance
from instances.model.solution import Sequences, Solution, on_objective
from rcsp.solver.run import recounted
from rcsp.solver.searching import Search
from rcsp.solver.settings import Settings
from rcsp_model.bounds.counting import counting_bound
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import quoted
from validation.checker import check

Method = Callable[..., Any]
_GRACE_SHARE, _GRACE_SECONDS = 0.2, 2.0


class Answer(NamedTuple):
    """What came of one call, in plain values."""

    sequences: dict[str, list[str]]
    claim: float | None
    seconds: float
    error: str = ""
    details: str = ""
    trace: tuple[tuple[float, float], ...] = ()  # seconds, and each value that it reported


def allowed_seconds(time_limit: float) -> float:
    """Beyond this, a call is an overrun."""
    return time_limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS


def name_of(method: Method) -> str:
    """Returns its name, with the keywords of a `functools.partial`."""
    if isinstance(method, partial):
        keywords = ", ".join(f"{key}={value!r}" for key, value in method.keywords.items())
        return f"{name_of(method.func)}({keywords})"
    return getattr(method, "__name__", type(method).__name__)


def start_for(
    method: Method, instance: Instance, settings: Settings, initial: Sequences | None
) -> Sequences | None:
    """Returns the given start. A method that cannot do without gets a quick line of ours."""
    wanted = _parameters(method).get("initial")
    if initial is not None or not wanted or wanted.default is not wanted.empty:
        return initial
    first = replace(settings, time_limit=None, iterations=1, threads=1)
    return Search(instance=instance, settings=first, seeks_bound=False).run(Deadline()).sequences


def called(
    method: Method, instance: Instance, settings: Settings, start: Sequences | None
) -> Answer:
    """Call it here. It gets `report` only if it names that."""
    clock, trace = Deadline(), list[tuple[float, float]]()

    def report(objective: float) -> None:
        if not trace or objective < trace[-1][1]:
            trace.append((clock.elapsed, float(objective)))

    given: dict[str, Any] = {"time_limit": settings.seconds, "seed": settings.seed}
    given["threads"] = settings.workers
    if start is not None:
        given["initial"] = {plan: list(cars) for plan, cars in start.items()}
    if "report" in _parameters(method):
        given["report"] = report
    try:
        return _plain(method(instance, **given), clock.elapsed)._replace(trace=tuple(trace))
    except (Exception, SystemExit) as error:
        return raised(error, clock.elapsed)


def _parameters(method: Method) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(method).parameters
    except ValueError:  # a compiled function may have none
        return {}


def raised(error: BaseException, seconds: float) -> Answer:
    """Returns the answer for an error, with a traceback that begins in the user's code."""
    frames = error.__traceback__ and error.__traceback__.tb_next
    details = "".join(traceback.format_exception(type(error), error, frames))
    return Answer({}, None, seconds, f"raised {type(error).__name__}: {error}", details)


def judged(name: str, answer: Answer, instance: Instance, settings: Settings) -> Solution:
    """With a bound of our own, by counting. Raises `MethodFailed`."""
    verdict, cause = check(instance, answer.sequences), answer.error
    if not cause and answer.seconds > allowed_seconds(settings.seconds):
        cause = f"overran its time limit of {settings.seconds:g} s"
    elif not cause and not verdict.valid:
        cause = f"gave an invalid line: {verdict.problems[0]}"
    elif not cause and answer.claim not in (None, verdict.objective):
        cause = (
            f"claims the objective {answer.claim:.15g}, but the recount gives {verdict.objective}"
        )
    if cause:
        failure = MethodFailed(f"the method {quoted(name)} {cause.rstrip('.')}.")
        failure.details = answer.details
        raise failure
    floor, record = counting_bound(to_problem(instance)), settings.record() | {"method": name}
    solution = recounted(
        instance, answer.sequences, on_objective(floor.value), floor.proof, record, Deadline()
    )
    return replace(solution, run=solution.run | {"seconds": round(answer.seconds, 3)})


def _plain(result: Any, seconds: float) -> Answer:
    fields = result if isinstance(result, Mapping) else {}
    if not isinstance(fields.get("sequences"), Mapping):  # else a plan may go by that name
        fields = {key: getattr(result, key, None) for key in ("sequences", "objective")}
    sequences, claim = fields["sequences"] or result, fields.get("objective")
    if not isinstance(sequences, Mapping) or not all(map(_is_listed, sequences.values())):
        return Answer(
            {}, None, seconds, f"returned {quoted(result)}, not a list of class names by plan name"
        )
    if claim is not None:
        claim = int(claim) if isinstance(claim, Integral) else float(claim)
    named = {str(plan): list(map(str, cars)) for plan, cars in sequences.items()}
    return Answer(named, claim, seconds)


def _is_listed(cars: Any) -> bool:
    return isinstance(cars, Collection) and not isinstance(cars, str)
