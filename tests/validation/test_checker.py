from itertools import permutations
from random import Random

import pytest
from hypothesis import given, settings

import rcsp
from instances.examples import certified
from rcsp_model import building
from tests.support import any_solution, best_fill, instances, plain_objective, run_json
from validation import brute_force, cross_check


def test_the_hand_worked_case(ten_cars, ten_car_sequences):
    verdict = rcsp.check(ten_cars, ten_car_sequences)
    assert (verdict.valid, verdict.objective) == (True, 1)
    assert verdict.violations["tender won"] == {"sunroof": 0, "siren": 1}
    assert rcsp.fitness(ten_cars, ten_car_sequences) == pytest.approx(0.6 * 0 + 0.4 * 1)
    assert rcsp.fitness(ten_cars, ten_car_sequences, theta=0.1, samples=3) == pytest.approx(0.9)


@settings(max_examples=150)
@given(instances(cars=15))
def test_the_count_equals_a_plain_one(instance):
    sequences = any_solution(instance, Random(0))
    assert rcsp.check(instance, sequences).objective == plain_objective(instance, sequences)


@pytest.mark.parametrize(
    ("edit", "problem"),
    [
        (
            lambda s: s["reference"].__setitem__(2, "coupe"),
            "builds 4 of 'hatch', but the demand is 5",
        ),
        (lambda s: s["tender won"].reverse(), "regular car moved between plans: position 2"),
        (
            lambda s: s["reference"].__setitem__(4, "tank"),
            "unknown class 'tank', first at position 5",
        ),
        (lambda s: s["reference"].pop(), "has 9 cars, not 10"),
        (lambda s: s.pop("tender won"), "'tender won' has no sequence"),
        (lambda s: s.update(spare=[]), "no plan 'spare'"),
    ],
)
def test_a_fault_is_named(ten_cars, ten_car_sequences, edit, problem):
    edit(ten_car_sequences)
    verdict = rcsp.check(ten_cars, ten_car_sequences)
    assert not verdict.valid
    assert not verdict
    assert problem in verdict.problems[0]


def test_false_claims_are_named(ten_cars, ten_car_sequences):
    problems = rcsp.check(
        ten_cars, rcsp.Solution(ten_car_sequences, objective=0, lower_bound=2)
    ).problems
    assert "stated objective is 0, but the recount gives 1" in problems[0]
    assert "lower bound 2 is above" in problems[1]


@settings(max_examples=60)
@given(instances(cars=5))
def test_brute_force_equals_a_plain_enumeration(instance):
    special, start = set(instance.special), any_solution(instance, Random(0))
    costs = [
        sum(
            plan.weight * best_fill(instance, [start[plan.name][at] for at in order])
            for plan in instance.plans
        )
        for order in {
            tuple(None if start["e0"][at] in special else start["e0"][at] for at in order): order
            for order in permutations(range(instance.cars))
        }.values()
    ]
    assert brute_force.optimum(instance) == min(costs)


@pytest.mark.slow
def test_validate_agrees_on_random_instances():
    assert run_json("validate", "--random", 3, "--time-limit", 1)["disagreements"] == []


def smallest_case():
    return cross_check.Case(*certified()[0])


@pytest.mark.slow
def test_validate_catches_a_wrong_objective_in_the_model(monkeypatch):
    assert cross_check.compare(smallest_case(), rcsp.solve, 20, 0).disagreements == []
    counted = building.Data.window_ends
    monkeypatch.setattr(building.Data, "window_ends", lambda *arguments: counted(*arguments)[:-1])
    found = cross_check.compare(smallest_case(), rcsp.solve, 20, 0).disagreements
    assert any("model prices a solution at" in each for each in found)


def test_validate_catches_a_wrong_objective_in_a_heuristic():
    def boastful(*arguments, **settings):
        honest = rcsp.solve(*arguments, **settings)
        return rcsp.Solution(honest.sequences, objective=honest.objective - 1, run=honest.run)

    found = cross_check.compare(smallest_case(), boastful, 1, 0).disagreements
    assert any(each.startswith("vns: The stated objective") for each in found)


def test_validate_catches_a_wrong_known_value():
    found = cross_check.compare(smallest_case()._replace(known=6), rcsp.solve, 1, 0).disagreements
    assert "brute proves at least 7, but known has 6." in found
