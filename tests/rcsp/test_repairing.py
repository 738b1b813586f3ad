"""`repair`, and `fill` with another number of cars."""

from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rcsp
from heuristics.feasibility.mending import Mender
from heuristics.repair.deltas import Deltas
from heuristics.repair.search import Repairer, out_of_order
from instances.arrays.problem import to_numbers, to_problem
from rcsp.recourse.matching import match
from rcsp_runtime.deadline import Deadline
from tests.support import is_feasible, plain_cost, plain_objective, ruled


def listed(cars, **fields):
    """Vehicle 'r3' has a roof, at 1 in 2, and 'n4' has none."""
    classes = [
        {"name": kind, "options": ["roof"] * (kind == "r"), "demand": len(own), "vehicles": own}
        for kind in "rn"
        if (own := [car for car in cars.split() if car[0] == kind])
    ]
    return rcsp.Instance(options=[{"name": "roof", "p": 1, "q": 2}], classes=classes, **fields)


def in_order(cars):
    return rcsp.Solution({"reference": [car[0] for car in cars.split()]}, vehicles=cars.split())


@settings(max_examples=75)
@given(ruled(dues=False, cars=12))
def test_deltas_of_taking_out_and_putting_in_are_the_plain_differences(case):
    instance, sequences = case[0].replace(paint=dict(case[0].paint, batch_limit=None)), case[1]
    if instance.cars < 2:
        return
    deltas, line = Deltas(to_problem(instance)), to_numbers(instance, sequences)
    whole = plain_objective(instance, sequences)
    short = {plan: cars[1:] for plan, cars in sequences.items()}
    without = [
        plain_objective(instance, {e: cars[:at] + cars[at + 1 :] for e, cars in sequences.items()})
        for at in range(instance.cars)
    ]
    assert deltas.removals(line).tolist() == [each - whole for each in without]
    assert deltas.insertions(line[:, 1:], line[:, :1])[0].tolist() == [
        plain_objective(
            instance, {e: [*c[:at], sequences[e][0], *c[at:]] for e, c in short.items()}
        )
        - without[0]
        for at in range(instance.cars)
    ]


@given(st.permutations(range(7)))
def test_the_moved_cars_are_the_fewest_that_explain_the_order(order):
    moved = out_of_order(order)
    rest = [each for each in order if each not in moved]
    assert rest == sorted(rest)
    assert not any(list(c) == sorted(c) for c in combinations(order, len(rest) + 1))


def test_a_rush_order_takes_the_place_that_a_cancellation_leaves():
    found = rcsp.repair(listed("r1 r3 n4 r5 n9"), in_order("r1 n2 r3 n4 r5"), time_limit=1)
    assert (found.vehicles, found.objective) == (["r1", "n9", "r3", "n4", "r5"], 0)
    assert found.run["moved"] == []
    assert found.run["dropped"] == [{"vehicle": "n2", "class": "n", "from": 2, "to": None}]


@pytest.mark.parametrize(
    ("frozen", "moves", "objective"), [(0, 0, 3), (0, 1, 2), (0, 5, 0), (3, 5, 2)]
)
def test_each_move_parts_one_pair_of_roofs_outside_the_frozen_part(frozen, moves, objective):
    cars = "r1 r2 r3 r4 n5 n6 n7 n8"
    found = rcsp.repair(listed(cars), in_order(cars), frozen=frozen, max_moves=moves, time_limit=1)
    assert found.objective == objective
    assert found.vehicles[:frozen] == cars.split()[:frozen]
    assert len(found.run["moved"]) == 3 - objective
    assert (found.lower_bound, found.run["free_objective"]) == (0, max(0, frozen - 1))


def test_a_result_of_solve_knows_its_vehicles():
    earlier = rcsp.solve(listed("r1 r2 r3 n4 n5"), iterations=1)
    assert earlier.vehicles == ["r1", "n4", "r2", "n5", "r3"]
    found = rcsp.repair(listed("r2 r3 n4 n5"), earlier, time_limit=0.2)
    assert found.vehicles == ["n4", "r2", "n5", "r3"]


def test_a_cancellation_in_the_frozen_part_is_refused_unless_the_car_is_built():
    earlier = in_order("r1 n2 r3 n4")
    with pytest.raises(rcsp.InputError, match=r"'n2' at position 2 .* --frozen 1"):
        rcsp.repair(listed("r1 r3 n4"), earlier, frozen=3)
    found = rcsp.repair(listed("n2 r3 n4", previous=[["roof"]]), earlier, frozen=3, time_limit=0)
    assert found.vehicles == ["n2", "r3", "n4"]


def test_a_slot_between_built_cars_is_built_too():
    def day(cars, slots, previous):
        fleet = [{"name": name, "special": True} for name in ("van", "taxi")]
        plans = [{"name": each["name"], "demand": {each["name"]: slots}} for each in fleet]
        alone = listed(cars, previous=[[]] * previous)
        return alone.replace(classes=[*alone.classes, *fleet], plans=plans)

    before, vehicles = day("r1 n2 r3 n4", 2, 0), ["r1", "", "n2", "r3", "", "n4"]
    class_of = {car: each.name for each in before.classes for car in each.vehicles}
    sequences = {plan: [class_of.get(car, plan) for car in vehicles] for plan in ("van", "taxi")}
    earlier = rcsp.Solution(sequences, vehicles=vehicles)
    found = rcsp.repair(day("r3 n4", 1, 3), earlier, frozen=5, time_limit=0)
    assert found.vehicles == ["r3", "", "n4"]


def test_a_solution_for_earlier_orders_is_refused_by_its_vehicles():
    earlier, today = in_order("r1 n2 r3"), listed("r1 n2 n4")
    assert [each.split(": ")[-1] for each in rcsp.check(today, earlier).problems[:2]] == [
        "'r3'.",
        "'n4'.",
    ]
    with pytest.raises(rcsp.InputError, match=r"'r3'.*'n4'.*use rcsp repair"):
        rcsp.solve(today, initial=earlier)


@settings(max_examples=25)
@given(ruled(cars=9, plans=1), st.data())
def test_a_repair_is_no_worse_than_dropping_one_and_placing_the_other(case, data):
    instance, cars = case[0], case[1]["e0"]
    regular = [each.name for each in instance.classes if not each.special]
    if len(cars) < 2 or not set(regular) & set(cars):
        return
    gone = data.draw(st.sampled_from(sorted(set(regular) & set(cars))))
    come = data.draw(st.sampled_from(regular))
    changed = instance.replace(
        classes=[
            c if c.special else dict(c, demand=c.demand - (c.name == gone) + (c.name == come))
            for c in instance.classes
        ]
    )
    shorter = [cars[:at] + cars[at + 1 :] for at, car in enumerate(cars) if car == gone]
    lines = [[*rest[:at], come, *rest[at:]] for rest in shorter for at in range(len(cars))]
    costs = [plain_cost(changed, each) for each in lines if is_feasible(changed, each)]
    if costs:
        found = rcsp.repair(changed, case[1], max_moves=1, time_limit=0.5, threads=1)
        assert (
            plain_cost(changed, found.sequences["e0"]) <= min(costs) or not instance.plans[0].weight
        )
        assert len(found.run["moved"]) <= 1


def test_slots_follow_the_plans_and_frozen_fills_stay():
    day = rcsp.example("plant-day")
    earlier = rcsp.solve(day, iterations=2)
    plans = [dict(p, demand=p.demand | {"Ambulance": p.demand["Ambulance"] + 1}) for p in day.plans]
    found = rcsp.repair(day.replace(plans=plans), earlier, frozen=20, time_limit=1)
    assert [each["class"] for each in found.run["added"]] == ["slot"]
    assert all(found.sequences[e][:20] == cars[:20] for e, cars in earlier.sequences.items())


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("patrols", [1, 5])
def test_resizing_keeps_the_regular_cars_in_order(
    tmp_path, ten_cars, ten_car_sequences, patrols, suffix
):
    with pytest.raises(rcsp.InputError, match="--resize"):
        rcsp.fill(ten_cars, ten_car_sequences, {"patrol": patrols})
    found = rcsp.fill(ten_cars, ten_car_sequences, {"patrol": patrols}, resize=True, time_limit=1)
    cars = np.array(found.sequences["actual"])
    assert cars[cars != "patrol"].tolist() == ten_car_sequences["reference"][2:-1]
    assert len(cars) == 7 + patrols
    rcsp.write(tmp_path / f"final{suffix}", ten_cars, found)
    again = rcsp.read_solution(tmp_path / f"final{suffix}", ten_cars)
    assert (again.sequences, again.run["resized"]) == (found.sequences, True)


def test_a_held_car_leaves_its_stretch_even_for_a_place_where_it_stands_too_close():
    """In h . . a . . a . . a, it breaks one rule where it is, and two windows anywhere behind."""
    options = [
        {"name": "gap", "p": 1, "q": 3, "hard": True},
        {"name": "hold", "p": 0, "q": 3, "within": (1, 3), "hard": True},
    ]
    cars = {"h": (1, ["gap", "hold"]), "a": (3, ["gap"]), ".": (6, [])}
    classes = [{"name": name, "demand": n, "options": own} for name, (n, own) in cars.items()]
    day = rcsp.Instance(options=options, classes=classes, following=[[], []])
    problem, earlier = to_problem(day), rcsp.Solution({"reference": list("h..a..a..a")})
    deltas, change = Deltas(problem), match(day, earlier, 0, (), 0).change
    mender = Mender(Repairer(change, deltas, np.random.default_rng(0)), deltas, problem.outline())
    moved = mender.mended(list(range(10)), Deadline(0))
    assert moved.index(0) >= 3
    assert 0 < mender.breaches(moved) < mender.breaches(list(range(10)))  # so it never goes back


def fewest_moves(old, new):
    """By the plain table of a longest common subsequence."""
    row = [0] * (len(old) + 1)
    for car in new:
        before, row = row, [0]
        for at, other in enumerate(old):
            row.append(max(row[-1], before[at + 1], before[at] + (car == other)))
    return len(old) - row[-1]


@pytest.mark.parametrize("seed", range(25))
def test_forced_moves_are_no_more_than_any_line_needs(seed):
    rng = np.random.default_rng(seed)
    first, old = int(rng.integers(1, 6)), "".join(rng.permutation(list("hhaa...")))
    options = [
        {"name": "gap", "p": 1, "q": 2 + seed % 2, "hard": True},
        {"name": "hold", "p": 0, "q": 3, "within": (first, first + 2), "hard": True},
    ]
    cars = {"h": (2, ["hold"]), "a": (2, ["gap"]), ".": (3, [])}
    classes = [{"name": n, "demand": d, "options": o, "colour": n} for n, (d, o) in cars.items()]
    day = rcsp.Instance(options=options, classes=classes, paint={})
    lines = [each for each in set(permutations(old)) if is_feasible(day, each)]
    least = min(fewest_moves(old, each) for each in lines)
    found = rcsp.repair(day, {"reference": list(old)}, max_moves=1, threads=1)
    moves = fewest_moves(old, found.sequences["reference"])
    assert found.run.get("forced", 0) <= least == found.run.get("mending", 0)
    assert len(found.run["moved"]) == moves <= max(least, found.run.get("forced", 0) + 1)
    assert found.run["by_moves"][-1]["objective"] == min(plain_cost(day, each) for each in lines)
