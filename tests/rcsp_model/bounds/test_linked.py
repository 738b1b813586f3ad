import threading
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import rcsp
from instances.arrays.problem import to_problem
from instances.examples import certified
from rcsp_model.bounds.by_option import option_bound
from rcsp_model.bounds.combined import lower_bound, rising_bounds
from rcsp_model.bounds.linked.bounding import LinkedBound
from rcsp_model.bounds.linked.certificate import certify
from rcsp_model.bounds.linked.dual import LagrangianDual
from rcsp_model.bounds.linked.graph import build_graph, expected_arcs, kinds_of
from rcsp_model.bounds.linked.lanes import lanes_for
from rcsp_model.bounds.linked.pace import Pace
from rcsp_model.bounds.linked.sizing import Shape
from rcsp_model.milp import formulations
from rcsp_runtime.deadline import Deadline
from tests.support import instances
from validation import brute_force


def prepared(instance):
    """The problem, and the automata of all its options."""
    problem = to_problem(instance)
    assume(len(problem.q) and problem.plan_weight.any())
    return problem, option_bound(problem, Deadline())[1]


def linked_alone(instance, groups=None, depth=9):
    problem, automata = prepared(instance)
    linked = LinkedBound(problem, automata, np.zeros(len(problem.q), int))
    shapes = [
        Shape(options, min(depth, int(problem.q[[*options]].max()) - 1), 1e6)
        for options in (groups or (lambda all_: [all_]))(tuple(automata))
        if options
    ]
    return max(linked.values(shapes, Deadline()))


def quarrelling_plans(copies=1):
    return rcsp.Instance(
        options=[{"name": "roof", "p": 1, "q": 2}, {"name": "siren", "p": 1, "q": 2}],
        classes=[
            {"name": "a", "options": ["roof"], "demand": 1},
            {"name": "b", "options": ["siren"], "demand": 1},
            {"name": "taxi", "options": ["roof"], "special": True},
            {"name": "patrol", "options": ["siren"], "special": True},
        ],
        plans=[
            {"name": f"{name} {copy}", "demand": {name: 1}}
            for name in ("taxi", "patrol")
            for copy in range(copies)
        ],
    )


@pytest.mark.parametrize("copies", [1, 500])
def test_plans_that_want_different_layouts_are_bounded_together(copies):
    # Alone, "a b taxi" and "b a patrol" are clean. But the slot has a neighbour, a or b.
    found = lower_bound(to_problem(quarrelling_plans(copies)), Deadline())
    assert (found.value, found.proof) == (copies, "the linked bound")
    assert not found.by_plan.any()


def test_the_linked_bound_is_a_cut_in_the_strong_model():
    instance = quarrelling_plans()
    model = formulations.build(instance, "strong", lower_bound(to_problem(instance), Deadline()))
    assert model.linked_floor.lower == 1


@settings(max_examples=125)
@given(instances(cars=7, longest=4), st.integers(0, 3), st.integers(0, 3))
def test_no_depth_or_split_of_the_options_passes_the_optimum(instance, depth, split):
    found = linked_alone(instance, lambda all_: [all_[:split], all_[split:]], depth)
    assert found <= brute_force.optimum(instance)


@settings(max_examples=200)
@given(
    instances(cars=7, longest=4),
    st.sampled_from([0.001, 0.05, 1, 1e4, 1e12]),
    st.sampled_from([0.01, 1, 1e9]),
    st.sampled_from([20, 10**6]),
    st.sampled_from([0, 60]),
    st.integers(0, 99),
)
def test_the_certificate_holds_for_any_multipliers(instance, noise, toll, listed, seconds, seed):
    problem, automata = prepared(instance)
    depth, lanes = seed % int(problem.q.max()), lanes_for(kinds_of(problem), problem.plan_weight)
    graph = build_graph(problem, [automata[j] for j in sorted(automata)], depth, 10**7, Deadline())
    dual, rng = (
        LagrangianDual(graph, lanes, problem.option_weight, Pace()),
        np.random.default_rng(seed),
    )
    if seed % 2:  # near good multipliers, a certificate that overstates would show
        list(dual.stages(Deadline()))
    for multipliers in (dual.multipliers.potential, dual.multipliers.of_kind):
        multipliers += rng.normal(0, noise, multipliers.shape)
    if seed % 10 == 0:
        dual.multipliers.potential[-1], dual.multipliers.of_kind[0] = np.nan, np.inf
    found = certify(graph, lanes, dual.multipliers, toll, listed, Deadline(seconds))
    assert found <= brute_force.optimum(instance)


@settings(max_examples=6)
@given(instances(cars=6, longest=3, plans=1), st.randoms(use_true_random=False))
@pytest.mark.slow
def test_a_thousand_plans_share_lanes_and_stay_below_the_optimum(instance, random):
    fleet = [{"name": f"f{at}", "options": ["o0"][: at % 2], "special": True} for at in range(2)]
    fleet += [
        {"name": f"g{at}", "options": [instance.options[-1].name], "special": True}
        for at in range(2)
    ]
    names, rng = [each["name"] for each in fleet], np.random.default_rng(random.getrandbits(32))
    plans = [
        {"name": f"e{at}", "demand": dict(zip(names, cars, strict=True)), "weight": at % 4}
        for at, cars in enumerate(rng.multinomial(3, [0.25] * 4, 1000).tolist())
    ]
    regular = [{**dict(each), "demand": 1} for each in instance.classes if not each.special][:2]
    instance = instance.replace(classes=regular + fleet, plans=plans)
    assert linked_alone(instance) <= brute_force.optimum(instance)


def test_it_stays_below_the_certified_optima():
    for instance, value in certified():
        assert lower_bound(to_problem(instance), Deadline()).value <= value


def test_the_demo_day_rises_step_by_step_to_the_reference_value():
    # An independent implementation in floating point gives 311, and the best solution is near 350.
    problem = to_problem(rcsp.example("day-200"))
    values = [each.value for each in rising_bounds(problem, Deadline(600))]
    assert all(before <= after for before, after in pairwise(values))
    assert 309 <= values[-1] <= 350


def test_a_graph_that_ran_out_of_time_is_ascended_again_once():
    problem = to_problem(rcsp.example("day-200"))
    linked = LinkedBound(problem, option_bound(problem, Deadline())[1], np.zeros(5, int))
    shapes, slow = linked.shapes(60, Deadline()), Deadline(60)
    with mock.patch.object(LagrangianDual, "_ascend", lambda *_: slow.interrupt.set()):
        assert max(linked.values(shapes, slow)) < 309
    assert linked.shapes(60, Deadline(60)) == []
    assert linked.shapes(60, Deadline(600)) == shapes
    assert max(linked.values(shapes, Deadline(600))) >= 309
    assert linked.shapes(60, Deadline()) == []


def test_stopped_early_it_gives_its_best_so_far():
    stop = threading.Event()
    problem = to_problem(rcsp.example("day-200"))
    bounds = rising_bounds(problem, Deadline(600, stop))
    first = next(bounds)
    stop.set()
    assert all(first.value <= each.value <= 350 for each in bounds)


@pytest.mark.parametrize("depth", [1, 2, 4])
def test_a_graph_is_sized_before_it_is_built(depth):
    problem = to_problem(rcsp.example("day-200"))
    automata = [each for _, each in sorted(option_bound(problem, Deadline())[1].items())]
    graph = build_graph(problem, automata, depth, 10**7, Deadline())
    assert 0.4 < graph.cost.size / expected_arcs(problem, automata, depth) < 1.6
    assert build_graph(problem, automata, depth, graph.cost.size // 2, Deadline()) is None
