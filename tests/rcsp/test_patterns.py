"""Patterns and dues in the instance, against a count that walks each line in plain Python."""

from dataclasses import replace
from itertools import permutations
from random import Random

import numpy as np
import pytest

import rcsp
from heuristics.chain import Chain
from heuristics.construct.look_ahead.construction import LookAhead
from heuristics.feasibility.breaches import breaches
from heuristics.kernel.cooling import Temperature
from heuristics.repair.deltas import Deltas
from instances.arrays.problem import to_names, to_numbers, to_problem
from instances.model.rules import rules_of
from instances.plant.translation import steps
from rcsp.solver import schedule, searching
from rcsp_model import tuning
from rcsp_model.graphs.walk_floor import walk_floors
from rcsp_runtime.deadline import Deadline, Share
from tests.rcsp.test_plant_rules import mixed
from tests.rcsp.test_ranks import against_weights, all_costs, fills_of, plain_costs
from tests.support import any_solution, batches, plain_objective, plain_walk
from validation.rules import check_type


def with_patterns(day, seed):
    rng = np.random.default_rng(seed)
    return check_type("dues").drawn(check_type("patterns").drawn(day, rng), rng)


def solvable(seed):
    for turn in range(99):
        day = with_patterns(mixed(seed + 1000 * turn), seed + 1000 * turn)
        day = against_weights(day, seed) if seed % 3 == 0 else day
        if every := all_costs(day):
            return day, every
    raise AssertionError(seed)


@pytest.mark.parametrize("first", batches(300, 10, every=10))
@pytest.mark.usefixtures("highs_in_process")
def test_brute_force_both_solvers_auto_and_each_order_agree(first, monkeypatch):
    brief = replace(searching.PARAMETERS, few_cells=0, pilot=Share(0.03, 0.005))
    for module in (searching, schedule):
        monkeypatch.setattr(module, "PARAMETERS", brief)
    for seed in range(first, first + 10):
        (day, every), formulation = solvable(seed), ("strong", "published")[seed % 2]
        found = [rcsp.solve(day, time_limit=60, threads=1)]
        for solver in ("cpsat", "highs"):
            found.append(rcsp.solve_model(rcsp.build_model(day, formulation), solver, threads=1))
        for each in found:
            assert each.costs == plain_costs(day, each.sequences) == min(every), seed
            assert each.status == "optimal", seed
        assert rcsp.bound(day, time_limit=0.2) <= min(every)[0], seed
        if seed % 3:
            layout = [
                None if car in day.special else car for car in found[0].sequences["reference"]
            ]
            priced = rcsp.orders(day, found[0])
            for demand, cost in priced:
                costs = fills_of(day, [day], layout, rcsp.Plan(name="order", demand=demand))
                assert priced.exact and cost == min(costs, default=[None])[0], seed


def test_the_model_proves_what_two_dues_cost_on_the_same_cars():
    """The two cars a stand first, so the second is one position late for each due: 2 + 3."""
    dues = [{"name": f"due {n}", "positions": {"a": (1, 1)}, "weight": n} for n in (2, 3)]
    found = rcsp.solve_model(rcsp.build_model(two_kinds(2, 2, dues=dues)), "cpsat", threads=1)
    assert (found.objective, found.lower_bound) == (5, 5)


def long_day(seed, is_hard):
    """Long runs of one symbol, so that the kernel jumps; and stretches, and fleets."""
    random, day = Random(seed), rcsp.generate(120, classes=7, plans=2, special=0.3, seed=seed)
    shows = {each.name: random.choice([None, None, None, "a", "b"]) for each in day.classes}
    own = [
        rcsp.pattern(f"run {at}", steps.batches(3, 9, 20), shows, within=within, hard=is_hard)
        for at, within in enumerate([None, (30, 90), (100, 200)])
    ]
    day = with_patterns(day.replace(patterns=own), seed)
    return day.replace(patterns=[dict(each, hard=is_hard) for each in day.patterns])


@pytest.mark.parametrize("seed", range(6))
def test_the_kernel_follows_long_lines_exactly(seed):
    soft, hard = long_day(seed, False), long_day(seed, True)
    start, rng = to_numbers(soft, any_solution(soft, Random(seed))), np.random.default_rng(seed)
    chain, mending = (
        Chain(to_problem(soft), start, rng),
        Chain(to_problem(hard), start, rng, None, 7),
    )
    for heat in (200, 20, 2, 0.2):
        for each in (chain, mending):
            each.run(Temperature(heat, heat), 3000, -1, Deadline())
        assert chain.cost == plain_objective(soft, to_names(soft, chain.current().sequences))
        line, free = mending.current().sequences, hard.replace(patterns=[])
        penalties = 7 * breaches(to_problem(hard), line)
        assert mending.cost == plain_objective(free, to_names(hard, line)) + penalties


def test_the_repairs_deltas_are_those_of_a_recount():
    day = long_day(0, False)
    day = day.replace(options=[dict(o, weight=0) for o in day.options], patterns=day.patterns[:1])
    deltas, line = Deltas(to_problem(day)), to_numbers(day, any_solution(day, Random(0)))
    for place in (0, 17, 119):
        shorter = np.delete(line, place, axis=1)
        change = deltas.total(line)[1] - deltas.total(shorter)[1]
        assert deltas.removals(line)[place] == -change
        assert deltas.insertions(shorter, line[:, [place]])[0, place] == change


def two_kinds(such, others, *patterns, **fields):
    classes = [{"name": "a", "demand": such}, {"name": "b", "demand": others}]
    return rcsp.Instance(options=[], classes=classes, patterns=patterns, **fields)


def test_the_beam_keeps_a_hard_pattern():
    day = two_kinds(12, 30, rcsp.pattern("pairs", steps.batches(2, 2, 3), {"a": 1}, hard=True))
    line = LookAhead(to_problem(day)).best_line(400, Deadline(), keeps_time=False)
    assert plain_walk(day.patterns[0], to_names(day, line)["reference"]) == 0


@pytest.mark.parametrize("exact_arcs", [0, 10**6])
def test_no_floor_is_above_the_least_walk(monkeypatch, exact_arcs):
    monkeypatch.setattr(tuning.Walks, "MOST_EXACT_ARCS", exact_arcs)
    met = 0
    for seed in range(60):
        day = with_patterns(rcsp.generate(6, classes=4, plans=0, seed=seed), seed + exact_arcs)
        demand = to_problem(day).demand
        cars = [name for name, n in day.demands(day.plans[0]).items() for _ in range(n)]
        for rule in (each for each in rules_of(day) if each.name == "patterns"):
            least = min(plain_walk(rule.stated, line) for line in set(permutations(cars)))
            [floor] = walk_floors(rule.automaton, rule.symbol, len(rule.places), demand)
            assert floor <= least and (floor == least or rule.stated.within or not exact_arcs)
            met += 0 < floor == least
    assert met > 15


def test_a_long_line_gets_a_patterns_own_minimum():
    """Of 300 such cars among 500, at least 300 - 201 follow another."""
    step = lambda was, car: (car, bool(was and car))  # noqa: E731
    apart = rcsp.pattern("apart", step, {"a": 1}, weight=3, within=(1, 499))
    assert rcsp.bound(two_kinds(300, 200, apart | {"within": None}), time_limit=0) == 3 * 99
    assert rcsp.bound(two_kinds(300, 200, apart), time_limit=0) == 3 * 98


def test_a_hard_pattern_that_no_order_keeps_is_refused():
    day = two_kinds(80, 20, rcsp.pattern("long", steps.batches(50, 70, 30), {"a": 1}, hard=True))
    with pytest.raises(rcsp.InputError, match="no sequence can keep long: no order of the cars"):
        rcsp.solve(day, threads=1, time_limit=1)


def test_states_that_no_cars_tell_apart_are_merged():
    counting = rcsp.pattern("odd", lambda n, car: (((n or 0) + 1) % 12, (n or 0) % 2), {})
    assert len(counting["next"]) == 13
    assert len(rules_of(two_kinds(1, 1, counting))[0].automaton.final) == 2


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (lambda state, car: 1 / 0, "raises ZeroDivisionError"),
        (lambda state, car: (0, -1), "gives the cost -1"),
        (lambda state, car: (0, 0.5), "gives the cost 0.5"),
        (lambda state, car: (0, float("nan")), "gives the cost nan"),
        (lambda state, car: (0, "1"), "gives the cost '1'"),
        (lambda state, car: None, "returns None"),
        (lambda state, car: ([], 0), "gives the state"),
        (lambda state, car: ((state or 0) + 1, 0), "more than 20,000 states"),
    ],
)
def test_a_faulty_step_is_refused_by_its_name(step, cause):
    with pytest.raises(rcsp.InputError, match=f"pattern 'mine': .*{cause}"):
        rcsp.pattern("mine", step, {"a": 1})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"next": [[0, 2], [0, 1]]}, "next: 2 is no state"),
        ({"cost": [[0, 0]]}, "cost: give it 2 rows"),
        ({"cost": [[0, 0], [0, -1]]}, "too small"),
        ({"end": [1]}, "end: give it a cost for each"),
        ({"start": 2}, "start: 2 is no state"),
        ({"symbols": {"a": 2}}, "2 is no symbol"),
        ({"symbols": {"c": 1}}, "unknown class 'c'"),
        ({"within": [3, 2]}, "Swap the two"),
    ],
)
def test_faulty_tables_are_refused(change, cause):
    sound = {"name": "gap", "next": [[0, 1], [0, 1]], "cost": [[0, 0], [0, 1]]}
    with pytest.raises(rcsp.InputError, match=cause):
        two_kinds(1, 1, sound | change)
