"""Reading instances and solutions, in whichever format."""

import logging
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

from instances.errors import located, quoted, require_one_of
from instances.fleets import with_actual_order
from instances.formats import dispatch
from instances.instance import ACTUAL, Instance
from instances.solution import Solution

Location = str | os.PathLike[str]

# Python shows warnings on standard error unless the program says otherwise.
notify = logging.getLogger("rcsp").warning


def read(
    path: Location, problem: str | None = None, *, paint: bool = False, measure: str | None = None
) -> Instance:
    """Read an instance in any format. `problem` picks from a collection.

    `paint` reads a Renault day with its paint rules, and `measure` overrides the file's.
    Whatever had to be assumed or left out is logged as a warning of the logger `rcsp`.
    """
    return with_measure(dispatch.read_instance(Path(path), problem, notify, paint), measure)


def with_measure(instance: Instance, measure: str | None) -> Instance:
    """The instance itself, unless a measure is given."""
    if measure is None:
        return instance
    require_one_of("measure", measure, ("windows", "excess"))
    return instance.replace(measure=measure)


def read_solution(path: Location, instance: Instance) -> Solution:
    """Read a solution in any format. `check` says whether it is valid."""
    solution = dispatch.read_solution(Path(path), instance, notify)
    if (measure := solution.run.pop("measure", instance.measure)) == instance.measure:
        return solution
    notify(f"{path} was made under the measure {quoted(measure)}, so its figures are left aside.")
    return replace(solution, objective=None, lower_bound=None, proof=None, level_bounds={})


def as_filled(instance: Instance, solution: Solution) -> Instance:
    """The instance that a result of `fill` solves; for any other solution, the instance itself."""
    is_resized = bool(solution.run.get("resized"))
    is_actual = [plan.name for plan in instance.plans] == [ACTUAL]
    if list(solution.sequences) != [ACTUAL] or (is_actual and not is_resized):
        return instance
    special = set(instance.special)
    order = Counter(car for car in solution.sequences[ACTUAL] if car in special)
    if order.total() != instance.slots and not is_resized:
        order = Counter(instance.plans[0].demand)  # the checker will say what is off
    with located(f"plan {ACTUAL!r}"):
        return with_actual_order(instance, order, is_resized)
