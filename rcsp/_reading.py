"""Reading instances and solutions, in whichever format."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from instances import limits
from instances.fleet.plans import has_real_fleet, with_actual_order, with_real_fleet
from instances.formats import dispatch
from instances.formats.seals import is_sealed_for
from instances.model.fields import rate_of
from instances.model.held import without_held
from instances.model.instance import Instance
from instances.model.records import ACTUAL
from instances.model.solution import UNPROVEN, Solution
from instances.plant.chain import differences
from instances.plant.day import read_day
from instances.plant.holds import early_places, firsts_of
from instances.plant.schema.own_steps import functions_in
from instances.plant.translation.ratios import with_former_spreads
from rcsp_runtime.errors import InputError, listed, located, quoted, require_one_of
from validation.checker import check

Location = str | os.PathLike[str]

# Python shows warnings on standard error unless the program says otherwise.
notify = logging.getLogger("rcsp").warning


def read(
    path: Location,
    problem: str | None = None,
    *,
    paint: bool = False,
    measure: str | None = None,
    count_ends: bool = False,
    dropouts: float | str | None = None,
    plant: Location | Sequence[Location] | None = None,
    add: Location | Sequence[Location] | None = None,
    after: Location | None = None,
    built: int | None = None,
    day: str | date | None = None,
    patterns: Location | Mapping[str, Callable[..., Any]] | None = None,
) -> Instance:
    """Read an instance in any format, recognised by its content.

    Whatever had to be assumed or left out is logged as a warning of the logger `rcsp`.

    Args:
        path: A file, or the folder of a Renault day.
        problem: The one to pick from a CSPLib or CPMpy collection.
        paint: Read a Renault day with its paint rules.
        measure: "windows" or "excess", in place of the file's.
        count_ends: Count the windows that reach past the day's ends too, as an export always does.
        dropouts: The chance that each car drops out, such as 0.03 or "3%", in place of the file's.
        plant: A plant file. Then `path` is the order system's export. In a list, the files
            after the first add rules, replace those of their name, and replace any other key.
        add: With `plant`, cars that an earlier day held back, in the export's columns.
        after: With `plant`, the cars that are already built: a saved line, or any table with the
            export's columns in build order.
        built: Only the first so many cars of `after` are built. The others join the day.
        day: With `plant`, the one to pick from an export of several days.
        patterns: With `plant`, the step functions that its rules name: a Python file, which is
            run, or the functions by their names.

    Returns:
        The instance. One from an export remembers its columns, for `write`.

    Raises:
        InputError: With the file, the place, the cause and the fix.
    """
    if built is not None and after is None:
        raise InputError(
            "--built says how many cars of a line are built. Add --after with the line."
        )
    plants = [plant] if isinstance(plant, str | os.PathLike) else plant
    added = [add] if isinstance(add, str | os.PathLike) else add or []
    if not plants:
        if added:
            raise InputError("--add takes cars in an export's columns. Add --plant.")
        if after is not None:
            raise InputError("--after takes the built cars for an export. Add --plant.")
        if day is not None:
            raise InputError("--day picks one of an export's days. Add --plant.")
        if patterns is not None:
            raise InputError("--patterns has the functions for a plant file's rules. Add --plant.")
        instance = dispatch.read_instance(Path(path), problem, notify, paint)
        instance = with_counted_ends(instance) if count_ends else instance
        return with_rate(with_measure(instance, measure), dropouts)
    if problem is not None:
        raise InputError("--problem picks from a collection, and an export is none. Leave it out.")
    earlier, picked = None if after is None else Path(after), None if day is None else str(day)
    files = list(map(Path, plants))
    own = functions_in(Path(patterns)) if isinstance(patterns, str | os.PathLike) else patterns
    instance = read_day(Path(path), files, earlier, notify, picked, built, own, [*map(Path, added)])
    return with_rate(with_measure(instance, measure), dropouts)


def with_counted_ends(instance: Instance) -> Instance:
    """The instance with cars without options before and after it, as far as any window reaches."""
    if instance.plant:
        return instance
    reach = min(max((each.q for each in instance.options), default=1), limits.CARS) - 1
    before, after = instance.previous, instance.following
    return instance.replace(
        previous=[()] * (reach - len(before)) + list(before),
        following=list(after) + [()] * (reach - len(after)),
    )


def with_rate(instance: Instance, rate: float | str | None) -> Instance:
    """The instance itself, unless a rate of dropouts is given for all its cars."""
    try:
        return instance if rate is None else instance.with_dropouts(rate_of(rate))
    except ValueError as error:
        raise InputError(f"--dropouts: {error}.") from None


def with_measure(instance: Instance, measure: str | None) -> Instance:
    """The instance itself, unless a measure is given."""
    if measure is None:
        return instance
    require_one_of("measure", measure, ("windows", "excess"))
    return instance.replace(measure=measure)


def read_stated(
    path: Location, instance: Instance, *, changed: bool = False, to_change: bool = False
) -> Solution:
    """Reads a solution and proves nothing again. `_proofs.py` does that.

    A line that is read `to_change` it is refused without the cars and rules that it was made under.
    """
    solution = dispatch.read_solution(Path(path), instance, notify, changed)
    record = solution.run.copy()
    measure, solution = record.pop("measure", instance.measure), replace(solution, run=record)
    _require_same_day(path, instance, solution, to_change)
    with located(path):
        early = early_places(solution.vehicles, firsts_of(instance, solution))
    if early and solution.vehicles:
        cars = listed(solution.vehicles[at] for at in early)
        notify(f"{path} holds {cars} until later than they stand. rcsp repair moves them.")
    if measure != instance.measure:
        why = f"under the measure {quoted(measure)}"
    elif _is_of_former_spreads(instance, solution):
        why = "when a spread's share left the fleet out"
    elif _is_sealed_for_another(instance, solution):
        if not changed:
            notify(f"The bound in {path} was proven for other cars or rules, so it is left aside.")
        return solution.without_bounds()
    else:
        return solution
    notify(f"{path} was made {why}, so its figures are left aside.")
    return replace(solution.without_bounds(), objective=None)


def _require_same_day(
    path: Location, instance: Instance, solution: Solution, to_change: bool
) -> None:
    found = differences(instance, solution)
    if to_change and (grave := [each.words for each in found if each.is_grave]):
        raise InputError(f"{path}: this line {' It also '.join(grave)}")
    for each in found:
        notify(f"{path} {each.words}")
    if (
        to_change
        and instance.plant
        and instance.plant.rule_files
        and "rule_files" not in solution.run
    ):
        notify(
            f"{path} names no further rule file. If it was made with one that is not given now, "
            "those rules are left out."
        )


def _is_sealed_for_another(instance: Instance, solution: Solution) -> bool:
    if solution.seal in (None, UNPROVEN):
        return False
    return not is_sealed_for(with_real_fleet(without_held(instance, solution), solution), solution)


def _is_of_former_spreads(instance: Instance, solution: Solution) -> bool:
    """Whether its objective is the one that the same plant file gave up to release c63f507."""
    former = with_former_spreads(instance)
    if solution.objective is None or former is instance:
        return False
    now, then = (
        check(as_filled(each, solution), solution.sequences).objective
        for each in (instance, former)
    )
    return now != solution.objective == then


def read_layout(path: Location, instance: Instance, to_change: bool = False) -> Solution:
    """Reads a solution for its layout, so a table need only have a column for the first plan."""
    try:
        solution = read_stated(path, instance, to_change=to_change)
    except InputError as refusal:
        try:
            first_alone = instance.replace(plans=instance.plans[:1])
            solution = read_stated(path, first_alone, to_change=to_change)
        except InputError:
            raise refusal from None
    return solution


def as_filled(instance: Instance, solution: Solution) -> Instance:
    """Returns the instance that the solution is for: less its held cars, and with its fleet."""
    instance = without_held(instance, solution)
    if "fleet" in solution.run and instance.origin.source:
        return instance if has_real_fleet(instance) else with_real_fleet(instance, solution)
    is_resized = solution.is_resized
    is_actual = [plan.name for plan in instance.plans] == [ACTUAL]
    if list(solution.sequences) != [ACTUAL] or (is_actual and not is_resized):
        return instance
    special = set(instance.special)
    order = Counter(car for car in solution.sequences[ACTUAL] if car in special)
    if order.total() != instance.slots and not is_resized:
        order = Counter(instance.plans[0].demand)  # the checker will say what is off
    with located(f"plan {ACTUAL!r}"):
        return with_actual_order(instance, order, is_resized)
