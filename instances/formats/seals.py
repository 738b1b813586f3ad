"""Ties a bound to what it was proven for."""

from collections import Counter
from dataclasses import replace

from instances.formats import json_format
from instances.model.instance import Instance
from instances.model.records import ACTUAL
from instances.model.solution import Solution
from rcsp_runtime.files import digest


def sealed(instance: Instance, solution: Solution) -> Solution:
    """For a solution whose bounds have just been proven on this instance."""
    return replace(solution, seal=_seal(instance, solution))


def is_sealed_for(instance: Instance, solution: Solution) -> bool:
    """Whether the solution's bounds were proven on this very instance."""
    return solution.seal == _seal(instance, solution) and _has_its_order(instance, solution)


def _has_its_order(instance: Instance, solution: Solution) -> bool:
    """The seal takes a real order from the line. An instance that states one must agree."""
    if [plan.name for plan in instance.plans] != [ACTUAL] or solution.is_resized:
        return True
    return Counter(solution.sequences.get(ACTUAL, ())) == Counter(
        instance.demands(instance.plans[0])
    )


def _seal(instance: Instance, solution: Solution) -> str:
    """Returns a fingerprint of the rules and the cars, without the day's or a vehicle's name.

    The result of a fill has the real order for a plan, and its bound may rest on its layout.
    """
    day, special = json_format.problem_document(instance), set(instance.special)
    del day["name"]
    for each in day["classes"]:
        each.pop("vehicles", None)
    line = next(iter(solution.sequences.values()), [])
    if list(solution.sequences) == [ACTUAL]:
        weights = [plan.weight for plan in instance.plans if plan.name == ACTUAL] or [1]
        day["plans"] = [weights, Counter(line)]
    layout = [None if car in special else car for car in line] if solution.is_fill else []
    return digest([day, layout])
