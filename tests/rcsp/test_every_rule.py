"""Walks every rule through every layer, so that one which misses a layer fails here."""

from random import Random

import numpy as np
import pytest

import rcsp
from heuristics.chain import Chain
from heuristics.kernel.cooling import Temperature
from heuristics.repair.deltas import Deltas
from instances.problem import to_names, to_numbers, to_problem
from instances.rules import hard_rules, rules_of, without
from rcsp_model import solving
from rcsp_model.bounds.combined import lower_bound
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.units import unit_names
from tests.support import any_solution
from validation import brute_force
from validation.rules import check_type

pytestmark = pytest.mark.parametrize("name", unit_names("instances.rules"))


def cases(name, cars, count):
    """Instances in which the rule binds, each with that rule."""
    rng = np.random.default_rng(0)
    for seed in range(count):
        plain = rcsp.generate(cars, options=4, classes=6, plans=2, special=0.3, seed=seed)
        instance = check_type(name).drawn(plain, rng)
        yield from ((instance, rule) for rule in to_problem(instance).rules if rule.name == name)


def optimum(instance):
    try:
        return brute_force.optimum(instance)
    except rcsp.InputError:
        return None


def test_brute_force_both_models_the_bound_and_the_search_agree(name):
    matters = 0
    for instance, rule in cases(name, 7, 20):
        best = optimum(instance)
        matters += best != optimum(without(instance, [rule]))
        if best is None:
            with pytest.raises(rcsp.InputError, match="can keep"):
                rcsp.solve(instance, threads=1)
            continue
        bound = lower_bound(to_problem(instance), Deadline(5))
        for formulation in ("strong", "published"):
            model = solving.build_for_proof(instance, formulation, bound, None)
            answer = solving.solve_model(model, "cpsat", Deadline(60), 1, 0)
            assert bound.value <= answer.bound == best
            assert rcsp.check(instance, answer.sequences).objective == best
        assert rcsp.solve(instance, iterations=8, threads=1).objective == best
    assert matters, "`drawn` gives no rule that changes an optimum"


def test_the_kernel_keeps_it_and_counts_as_the_checker_does(name):
    walked = 0
    for instance, _ in cases(name, 9, 20):
        start = next(filter(lambda each: rcsp.check(instance, each), shuffles(instance, 200)), None)
        if start:
            rng, walked = np.random.default_rng(0), walked + 1
            chain = Chain(to_problem(instance), to_numbers(instance, start), rng)
            for _ in range(20):
                chain.run(Temperature(50, 50), 17, -1, Deadline())
                sequences = to_names(instance, chain.current().sequences)
                assert rcsp.check(instance, sequences).objective == chain.cost
    assert walked


def test_the_repair_judges_as_the_checker_does(name):
    for instance, _ in cases(name, 9, 10):
        deltas, constants = Deltas(to_problem(instance)), set()
        for sequences in shuffles(instance, 20):
            breaches, cost = deltas.total(to_numbers(instance, sequences))
            verdict = rcsp.check(instance, sequences)
            assert (not breaches) == verdict.valid
            constants |= {cost - verdict.objective} if verdict else set()
        assert len(constants) <= 1


def test_it_says_so_if_it_has_a_direction(name):
    for instance, _ in cases(name, 9, 20):
        is_directed = any(rule.is_directed for rule in rules_of(instance))
        for there in () if is_directed else shuffles(instance, 20):
            back = {plan: cars[::-1] for plan, cars in there.items()}
            assert rcsp.check(instance, there).objective == rcsp.check(instance, back).objective


def test_it_can_be_switched_off_and_is_written_whole_or_refused(name, tmp_path):
    for instance, rule in cases(name, 9, 4):
        assert name not in [each.name for each in to_problem(without(instance, [rule])).rules]
        instance = instance.replace(previous=[[]] * 3)  # a table shows the last batch by its cars
        assert not hard_rules(without(instance, hard_rules(instance)))
        for suffix in ("json", "csv"):
            path = tmp_path / f"{instance.name}.{suffix}"
            try:
                rcsp.write(path, instance)
            except rcsp.InputError as refusal:
                assert suffix == "csv"
                assert any(field in str(refusal) for each in rule.off.values() for field in each)
            else:
                again = rcsp.read(path)
                assert (again.paint, again.options) == (instance.paint, instance.options)
                assert set(again.due) == set(instance.due)


def shuffles(instance, count):
    return (any_solution(instance, Random(seed)) for seed in range(count))
