"""Pinned and frozen positions as arguments of `solve`, `repair` and `fill`."""

from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

import rcsp
from rcsp.recourse import repairing
from rcsp_runtime.deadline import Share
from tests.rcsp.test_plant_rules import mixed
from tests.rcsp.test_rules import line, painted
from tests.support import any_solution, is_feasible, plain_cost


def cars_of(solution):
    return "".join(*solution.sequences.values())


@pytest.mark.parametrize("method", ["auto", "grasp", "vns", "aco", "exact"])
def test_solve_keeps_the_pins_and_its_bound_is_still_that_of_all_lines(method):
    # With a b at each end, two changes are the fewest. Without pins, one would do.
    budget = {} if method in ("auto", "exact") else {"iterations": 4}
    day, start = painted("babaab"), line("babaab")
    found = rcsp.solve(day, method, initial=start, frozen=1, pins=[4, 6], threads=1, **budget)
    assert cars_of(found) in ("baaabb", "bbaaab")
    assert (found.objective, found.lower_bound, found.status) == (2, 1, "feasible")


def test_solve_finds_the_best_line_that_keeps_the_pins_from_any_start():
    solved = 0
    for seed in range(40):
        day = mixed(seed)
        day = day.replace(plans=day.plans[:1])
        start = any_solution(day, Random(seed))
        (cars,) = start.values()
        lines = (
            each for each in set(permutations(cars)) if each[:1] + each[3:4] == (cars[0], cars[3])
        )
        costs = [plain_cost(day, each) for each in lines if is_feasible(day, each)]
        if costs:
            found = rcsp.solve(day, "vns", initial=start, frozen=1, pins=[4], iterations=6)
            assert found.objective == min(costs) * day.plans[0].weight, seed
            solved += 1
    assert solved > 10


def test_pins_that_break_a_hard_rule_are_named():
    with pytest.raises(rcsp.InputError, match="together with the pinned and frozen cars"):
        rcsp.solve(painted("aabb", batch_limit=1), initial=line("aabb"), frozen=2, time_limit=5)


def test_a_pinned_vehicle_stays_and_the_others_keep_their_order():
    day = painted("abab")
    day = day.replace(classes=[dict(c, vehicles=[c.name + "1", c.name + "2"]) for c in day.classes])
    start = rcsp.Solution(line("abab"), vehicles=["a1", "b2", "a2", "b1"])
    found = rcsp.solve(day, initial=start, pins=[2], iterations=2, threads=1)
    assert found.vehicles == ["b1", "b2", "a1", "a2"]


def test_a_repair_closes_up_round_a_pin_in_one_move():
    # The first b goes to the end. The a's before and behind the pinned c each move up by one.
    found = rcsp.repair(painted("bacaabb"), line("bacaabb"), pins=[3], max_moves=1, time_limit=0.3)
    assert cars_of(found) == "aacabbb"
    assert (len(found.run["moved"]), found.run["pins"]) == (1, [3])


def test_a_repair_refuses_to_drop_a_pinned_car():
    with pytest.raises(rcsp.InputError, match=r"'c' at position 2 .* it is pinned"):
        rcsp.repair(painted("aa"), line("aca"), pins=[2])


def test_a_second_fill_keeps_the_fleet_cars_that_are_held():
    classes = [{"name": name, "colour": name, "special": True} for name in "ab"]
    plans = [{"name": "actual", "demand": {"a": 2, "b": 2}}]
    day = rcsp.Instance(options=[], classes=classes, plans=plans, paint={})
    first = {"actual": list("abab")}
    found = rcsp.fill(day, first, {"a": 1, "b": 3}, pins=[3], time_limit=0.5)
    assert (cars_of(found), found.objective, found.lower_bound) == ("bbab", 2, 1)
    with pytest.raises(rcsp.InputError, match="has 1 of 'a', but 2 are pinned or frozen"):
        rcsp.fill(day, first, {"a": 1, "b": 3}, frozen=3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pins": [1]}, "Give one"),
        ({"pins": [5], "initial": line("abab")}, "a pinned position is 5"),
        ({"pins": 2, "initial": line("abab")}, "this is no list"),
    ],
)
def test_faulty_pins_are_refused(arguments, message):
    with pytest.raises(rcsp.InputError, match=message):
        rcsp.solve(painted("abab"), **arguments)


def test_a_repair_that_takes_the_free_line_has_each_pinned_car_once(monkeypatch):
    """The repair's own search gets no time, so the gain is the free search's."""
    no_time = dict.fromkeys(["single_cars", "own_limit", "other_limit"], Share(0))
    monkeypatch.setattr(repairing, "REPAIRS", replace(repairing.REPAIRS, **no_time))
    classes = [
        {"name": "a", "demand": 2, "options": ["roof"], "vehicles": ["A1", "A2"]},
        {"name": "b", "demand": 2, "vehicles": ["B1", "B2"]},
    ]
    day = rcsp.Instance(options=[{"name": "roof", "p": 1, "q": 2}], classes=classes)
    start = rcsp.Solution({"reference": list("aabb")}, vehicles=["A1", "A2", "B1", "B2"])
    found = rcsp.repair(day, start, pins=[4], max_moves=2, time_limit=1)
    assert (found.objective, found.vehicles[3]) == (0, "B2")
    assert sorted(found.vehicles) == ["A1", "A2", "B1", "B2"]
