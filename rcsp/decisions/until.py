"""Lets a search from an earlier line keep the vehicles that it holds until a time."""

from collections.abc import Callable
from dataclasses import replace

from instances.arrays.problem import to_problem
from instances.errors import Infeasible
from instances.model.instance import Instance
from instances.model.solution import CarChange, Solution, on_objective
from instances.model.vehicles import Vehicles, vehicles_in_order
from instances.plant.holds import firsts_of, in_time, with_holds
from rcsp.solver.run import recounted
from rcsp_model.bounds.counting import counting_bound
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import listed


def keeping_holds(
    day: Instance, earlier: Solution, pinned: Ints, search: Callable[[Instance], Solution]
) -> Solution:
    """Returns what the search finds under the holds. Its own bound would hold only with them."""
    if not (firsts := firsts_of(day, earlier)):
        return search(day)
    cars = map(Vehicles(day).spelt, earlier.vehicles or vehicles_in_order(day, earlier) or ())
    was_at = {car: at for at, car in enumerate(cars, start=1)}
    fixed = {car: at for car, at in was_at.items() if at - 1 in pinned}
    if stuck := [car for car, at in fixed.items() if at < firsts.get(car, 0)]:
        raise Infeasible(f"{listed(stuck)} cannot be held, being frozen or pinned. Free them.")
    if late := [car for car, first in firsts.items() if first > day.cars]:
        raise Infeasible(f"{listed(late)} would be held past the day's end. Take them out.")
    found = search(with_holds(day, firsts, fixed))
    classes, placed = found.sequences[day.plans[0].name], found.vehicles or []
    vehicles, record = in_time(placed, classes, firsts, fixed), earlier.passing_on(found.run)
    if "moved" in record:
        swapped: list[CarChange] = [
            {"vehicle": car, "class": name, "from": was_at.get(car), "to": at}
            for at, (car, name, old) in enumerate(zip(vehicles, classes, placed, strict=True), 1)
            if car != old
        ]
        named = {each["vehicle"] for each in swapped}
        record["moved"] = [m for m in record["moved"] if m["vehicle"] not in named] + swapped
    floor = counting_bound(to_problem(day))
    plain = recounted(
        day, found.sequences, on_objective(floor.value), floor.proof, record, Deadline()
    )
    return replace(plain, run=plain.run | {"seconds": record["seconds"]}, vehicles=vehicles)
