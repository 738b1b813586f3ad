import csv

import numpy as np
import pytest
from hypothesis import given, settings

import rcsp
from instances.arrays.problem import to_problem
from rcsp_model import tuning
from rcsp_model.bounds import by_option, by_plan
from rcsp_model.bounds.combined import lower_bound, rising_bounds
from rcsp_model.bounds.counting import counting_bound
from rcsp_runtime.deadline import Deadline
from tests.support import instances
from validation import brute_force


def alone(instance, plan):
    return instance.replace(plans=[dict(plan, weight=1)])


@settings(max_examples=150)
@given(instances())
def test_the_full_bound_is_each_plans_own_optimum(instance):
    found = lower_bound(to_problem(instance), Deadline())
    optima = [brute_force.optimum(alone(instance, plan)) for plan in instance.plans]
    if found.proof == "each plan's own minimum" or max(o.q for o in instance.options) <= 4:
        assert found.by_plan.tolist() == optima
    assert np.all(found.by_plan <= optima)
    assert (
        counting_bound(to_problem(instance)).value <= found.value <= brute_force.optimum(instance)
    )


@pytest.mark.parametrize("arcs", [(40,), (200_000,)], ids=["groups", "one flow"])
def test_flows_alone_never_pass_the_optimum(arcs, monkeypatch):
    monkeypatch.setattr(tuning.Flow, "GROUP_ARCS", arcs)
    for module in (by_plan, by_option):
        monkeypatch.setattr(module, "exact_minimum", lambda *_: None)
    proofs = set()

    @settings(max_examples=150)
    @given(instances(options=4, longest=5))
    def holds(instance):
        found = lower_bound(to_problem(instance), Deadline())
        proofs.add(found.proof)
        for plan, least in zip(instance.plans, found.by_plan, strict=True):
            assert least <= brute_force.optimum(alone(instance, plan))

    holds()
    assert any("flow" in proof for proof in proofs)


def test_an_overbooked_option_is_bounded_by_hand():
    # 60 of 100 cars under 1 in 2: 40 others part at most 41 runs, so 60 - 41 pairs touch.
    instance = rcsp.Instance(
        options=[{"name": "a", "p": 1, "q": 2, "weight": 7}],
        classes=[
            {"name": "with", "options": ["a"], "demand": 60},
            {"name": "without", "demand": 40},
        ],
    )
    assert rcsp.bound(instance) == 7 * 19


def test_no_time_still_gives_a_valid_bound(ten_cars):
    assert rcsp.bound(ten_cars, time_limit=0) <= 1


@pytest.mark.parametrize("name", ["p10_93", "p6_76", "pb_200_10", "pb_300_05", "pb_400_02"])
def test_classic_bounds_reach_the_reference_flow(data, name):
    rows = csv.DictReader((data / "classic_best.csv").read_text("utf-8").splitlines())
    row = next(each for each in rows if each["instance"] == name)
    found = rcsp.bound(rcsp.benchmark(name, classic=True), time_limit=600)
    assert int(row["flow_bound"]) <= found <= int(row["best_known"])


def test_rounding_in_the_multipliers_does_not_end_the_flow_early(data):
    # 1,379 is the flow's value from an interior point solve. Cycles of cost -1e-15 abound here.
    problem = to_problem(rcsp.benchmark("pb_300_10"))
    assert any(each.by_plan.sum() >= 1379 for each in rising_bounds(problem, Deadline(600)))


def test_heavy_options_do_not_crowd_light_ones_out_of_a_flow(data, monkeypatch):
    # The linked bound proves 24 from five light options alone, and the best line known has 61.
    monkeypatch.setattr(tuning.Flow, "GROUP_ARCS", tuning.Flow.GROUP_ARCS[:1])
    problem = to_problem(rcsp.read(data / "renault" / "048_39_1_EP_ENP_RAF"))
    best, automata = by_option.option_bound(problem, Deadline())
    found = by_plan.plan_bound(problem, best, automata, np.array([2**62]), Deadline())
    assert 24 <= found.value <= 61
