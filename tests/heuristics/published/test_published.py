from collections import Counter
from itertools import permutations
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

import rcsp
from heuristics.methods.published.descent import PublishedDescent
from instances.arrays.problem import to_names, to_numbers, to_problem
from instances.model.protocol import weighted_for_fitness
from rcsp_runtime.deadline import Deadline
from tests.support import any_solution, best_fill, instances, plain_cost


def descend(instance, sequences, seed=0, **parameters):
    search = PublishedDescent(to_problem(instance), rcsp.Protocol(**parameters), fixed_seed=3)
    found = search(
        to_numbers(instance, sequences), 0, True, np.random.default_rng(seed), Deadline()
    )
    return found.cost, to_names(instance, found.sequences)


@settings(max_examples=100)
@given(instances(cars=50, longest=12, classes=9), st.booleans(), st.sampled_from([1, 30, 70]))
def test_kernel_fitness_equals_the_checkers(instance, fresh_draws, samples):
    start = any_solution(instance, Random(1))
    cost, sequences = descend(instance, start, steps=40, samples=samples, fresh_draws=fresh_draws)
    assert cost == pytest.approx(rcsp.fitness(instance, sequences))


def test_kernel_fitness_holds_with_forty_special_classes():
    instance = rcsp.generate(150, options=9, classes=80, special=0.6, plans=3)
    assert len(instance.special) > 32
    cost, sequences = descend(instance, any_solution(instance, Random(1)), steps=40)
    assert cost == pytest.approx(rcsp.fitness(instance, sequences))


@given(instances(cars=5))
def test_many_samples_find_each_plans_best_fill(instance):
    _, sequences = descend(instance, any_solution(instance, Random(2)), steps=0, samples=3000)
    for plan in instance.plans[1:]:
        assert plain_cost(instance, sequences[plan.name]) == best_fill(
            instance, sequences[plan.name]
        )


@pytest.mark.parametrize("cars", ["aabc", "afgg"])
def test_sampled_orders_are_uniform(cars):
    instance = rcsp.Instance(
        options=[],
        classes=[{"name": name, "special": True} for name in "abcdefg"],
        plans=[{"name": f"e{at}", "demand": Counter(cars)} for at in range(61)],
    )
    start = {plan.name: list(cars) for plan in instance.plans}
    drawn = Counter(
        tuple(order)
        for seed in range(50)
        for order in list(descend(instance, start, seed, steps=0, samples=1)[1].values())[1:]
    )
    assert set(drawn) == set(permutations(cars))
    assert chisquare(list(drawn.values())).pvalue > 0.001


def test_equal_neighbours_are_refused():
    instance = rcsp.Instance(options=[], classes=[{"name": name, "demand": 1} for name in "abcdef"])
    assert descend(instance, {"reference": list("fedcba")})[1] == {"reference": list("fedcba")}


def test_fixed_draws_price_a_layout_the_same_every_time():
    instance = rcsp.example("day-200")
    start = any_solution(instance, Random(0))
    fixed, fresh = (
        {descend(instance, start, seed, steps=0, fresh_draws=choice)[0] for seed in range(5)}
        for choice in (False, True)
    )
    assert len(fixed) == 1 < len(fresh)


@pytest.mark.parametrize("method", ["grasp", "vns"])
def test_protocol_reports_a_fitness_on_the_papers_grid(method):
    instance = rcsp.example("day-200")
    solution = rcsp.solve(instance, method, protocol=rcsp.Protocol(steps=200), iterations=3)
    reference, *others = (plain_cost(instance, cars) for cars in solution.sequences.values())
    assert solution.fitness == pytest.approx(0.04 * (15 * reference + sum(others)))
    assert [plan.weight for plan in weighted_for_fitness(instance).plans] == [15] + [1] * 10


def test_the_default_budget_is_400_iterations(ten_cars):
    assert rcsp.solve(ten_cars, "vns", protocol=rcsp.Protocol(steps=2)).run["iterations"] == 400
