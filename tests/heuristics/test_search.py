import numpy as np
import pytest
from hypothesis import given, settings

import rcsp
from heuristics.construct.utilisation import construct
from instances.arrays.problem import to_names, to_problem
from instances.examples import certified
from rcsp.solver import prover
from rcsp.solver.parameters import Parameters
from rcsp_runtime.deadline import Deadline
from tests.support import instances
from validation import brute_force, catalogue

METHODS = ["grasp", "vns", "aco", "auto"]
GREEDY_CASE = rcsp.Instance(
    options=[{"name": "a", "p": 1, "q": 2}, {"name": "b", "p": 1, "q": 3}],
    classes=[
        {"name": "none", "demand": 1},
        {"name": "a", "options": ["a"], "demand": 2},
        {"name": "b", "options": ["b"], "demand": 2},
    ],
)


def built(alpha, seed):
    numbers = construct(to_problem(GREEDY_CASE), alpha, np.random.default_rng(seed), Deadline())
    return to_names(GREEDY_CASE, numbers)["reference"]


def test_greedy_takes_the_busiest_class_that_adds_no_violation():
    # Rates start at 6/5 for b and 4/5 for a. Then b is blocked twice, and a once.
    assert built(0, 0) == ["b", "a", "none", "b", "a"]


def test_alpha_widens_the_choice_by_rank():
    first_cars = {alpha: {built(alpha, seed)[0] for seed in range(40)} for alpha in (0.15, 0.5, 1)}
    assert first_cars == {0.15: {"b"}, 0.5: {"b", "a"}, 1: {"b", "a", "none"}}


@settings(max_examples=60)
@given(instances())
def test_tiny_instances_reach_the_brute_force_optimum(instance):
    optimum = brute_force.optimum(instance)
    for method in METHODS:
        solution = rcsp.solve(instance, method, iterations=6, threads=1)
        assert solution.lower_bound <= solution.objective == optimum, method


@pytest.mark.parametrize("method", METHODS)
def test_certified_values_are_reached(method):
    for instance, value in certified():
        assert rcsp.solve(instance, method, iterations=12, threads=2).objective == value, (
            instance.name
        )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("threads", [1, 3])
def test_seed_threads_and_iterations_fix_the_solution(method, threads, monkeypatch):
    hurried = Parameters(untimed_bound_seconds=0.1)  # the bound may end anywhere
    monkeypatch.setattr(prover, "PARAMETERS", hurried)
    instance = rcsp.generate(80, seed=4)
    first, again, other = (
        rcsp.solve(instance, method, iterations=3, threads=threads, seed=seed) for seed in (5, 5, 6)
    )
    assert first.sequences == again.sequences != other.sequences
    assert first.run["iterations"] == 3


@pytest.mark.parametrize("method", [*METHODS, "exact"])
def test_an_initial_solution_is_never_made_worse(method):
    instance = rcsp.example("day-200")
    good = rcsp.solve(instance, iterations=10)
    assert rcsp.solve(instance, method, time_limit=0, initial=good).objective <= good.objective
    assert rcsp.solve(instance, method, time_limit=0).objective > good.objective


def test_easy_csplib_problems_reach_zero(data):
    for name in catalogue.groups()["easy"]:
        solution = rcsp.solve(rcsp.benchmark(name, classic=True), "vns", iterations=8, threads=1)
        assert (solution.objective, solution.status) == (0, "optimal"), name
