"""Walks every rule through every layer, so that one which misses a layer fails here."""

import html
import threading
from collections import Counter
from itertools import islice
from random import Random

import numpy as np
import pytest

import rcsp
from heuristics.chain import Chain
from heuristics.kernel.cooling import Temperature
from heuristics.repair.deltas import Deltas
from instances.arrays.problem import to_names, to_numbers, to_problem
from instances.fleet.plans import with_actual_order
from instances.model.rules import hard_rules, rules_of, without
from rcsp.board.advice import improved
from rcsp.board.editor import Editor
from rcsp.board.journal import History
from rcsp.board.line import Line
from rcsp.board.view import view
from rcsp_model import solving
from rcsp_model.bounds.combined import lower_bound
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.units import unit_names
from tests.support import any_solution
from validation import brute_force
from validation.checker import row_costs
from validation.rules import check_type

pytestmark = pytest.mark.parametrize("name", unit_names("instances.model.rules"))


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
    for instance, rule in cases(name, 7, 12):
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
    lines = feasible_lines(name, 20)
    assert lines
    for instance, start in lines:
        chain = Chain(to_problem(instance), to_numbers(instance, start), np.random.default_rng(0))
        for _ in range(20):
            chain.run(Temperature(50, 50), 17, -1, Deadline())
            sequences = to_names(instance, chain.current().sequences)
            assert rcsp.check(instance, sequences).objective == chain.cost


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
        if any(rule.is_directed for rule in rules_of(instance)):
            continue
        for there in shuffles(instance, 20):
            back = {plan: cars[::-1] for plan, cars in there.items()}
            assert rcsp.check(instance, there).objective == rcsp.check(instance, back).objective


def test_it_charges_no_more_than_its_dearest_car_allows(name):
    for instance, rule in cases(name, 9, 10):
        if rule.is_hard:
            assert rule.dearest_car == 0
            continue
        rows = np.vstack([to_numbers(instance, each) for each in shuffles(instance, 50)])
        dearest = rule.weight * check_type(name)(rule, instance).count(rows).max()
        assert dearest <= instance.cars * rule.dearest_car


def test_it_can_be_switched_off(name):
    for instance, rule in cases(name, 9, 4):
        left = [each.words for each in to_problem(without(instance, [rule])).rules]
        assert rule.words not in left
        assert not hard_rules(without(instance, hard_rules(instance)))


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_every_field_is_written_and_read_back_or_refused_by_name(name, suffix, tmp_path):
    for instance, _ in cases(name, 9, 4):
        instance = instance.replace(previous=[[]] * 3)  # a table shows the last batch by its cars
        path = tmp_path / f"{instance.name}.{suffix}"
        try:
            rcsp.write(path, instance)
        except rcsp.InputError as refusal:
            rest = without(instance, [each for each in rules_of(instance) if each.name == name])
            own = set(instance.fields_in_use()) - set(rest.fields_in_use())
            assert suffix != "json"
            assert any(field in str(refusal) for field in own) or "setups" in str(refusal)
        else:
            assert in_any_order(rcsp.read(path)) == in_any_order(instance)


def in_any_order(instance):
    """A table may list the classes in another order, and spell out a demand of 0."""
    classes = sorted(instance.classes, key=lambda each: each.name)
    plans = [(plan.name, plan.weight, instance.demands(plan)) for plan in instance.plans]
    return dict(instance, classes=classes, plans=plans)


def test_a_fill_is_the_best_that_keeps_it(name):
    for instance, start in feasible_lines(name, 4):
        order = instance.plans[-1].demand
        actual = with_actual_order(instance, order)
        mix = Counter({at: order.get(each.name, 0) for at, each in enumerate(instance.classes)})
        best = brute_force.best_fill(actual, to_numbers(instance, start)[0], mix)
        filled = rcsp.fill(instance, start, order, time_limit=0.2, threads=1)
        assert filled.objective == row_costs(actual, best[None])[0]


@pytest.mark.parametrize("moves", [3, None])
def test_the_boards_improve_keeps_it_and_gains_what_it_says(name, moves):
    gains = 0
    for instance, start in feasible_lines(name, 5):
        editor = Editor(History(Line.of(instance, rcsp.Solution(start))))
        editor.freeze(1)
        editor.toggle_pin(int(np.flatnonzero(~editor.line.is_slot)[-1]))
        before, after, _ = improved(editor.line, 0.15, moves, threading.Event(), lambda _: None)
        assert (after.rows[:, after.is_fixed] == before.rows[:, before.is_fixed]).all()
        assert after is before or after.verdict.objective < before.verdict.objective
        assert len(view(after, 0).rows) == instance.cars
        gains += after is not before
    assert gains


def test_the_board_marks_a_breach_and_the_page_names_the_rule(name, tmp_path):
    instance, start = feasible_lines(name, 1)[0]
    rule = next(each for each in to_problem(instance).rules if each.name == name)
    objective = rcsp.check(instance, start).objective
    rcsp.write(tmp_path / "page.html", instance, rcsp.Solution(start, lower_bound=0))
    page = html.unescape((tmp_path / "page.html").read_text("utf-8"))
    assert rule.words in page and f"{objective:,}" in page
    for instance, _ in cases(name, 9, 10):
        for sequences in shuffles(instance, 5):
            line = Line.of(instance, rcsp.Solution(sequences))
            assert view(line, 0).breaches.any() != line.verdict.valid


def feasible_lines(name, most):
    """Random ones, each with its instance."""
    found = (
        (instance, next((s for s in shuffles(instance, 200) if rcsp.check(instance, s)), None))
        for instance, _ in cases(name, 9, 20)
    )
    return list(islice((each for each in found if each[1]), most))


def shuffles(instance, count):
    return (any_solution(instance, Random(seed)) for seed in range(count))
