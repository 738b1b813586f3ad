"""The cost of every fleet order on one layout, and the exact fill."""

import csv
import html
from collections import Counter
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rcsp
from instances.arrays.problem import to_numbers
from instances.fleet.mixes import Ranges, corners, count_mixes
from rcsp.recourse import filling
from rcsp.recourse import orders as orders_module
from rcsp.robust.order_costs import LayoutCosts
from rcsp_model.rules import RuleModel, short_batches
from tests.rcsp.test_plant_rules import mixed
from tests.support import (
    any_solution,
    batches,
    best_fill,
    invoke,
    invoke_json,
    is_feasible,
    plain_cost,
    run,
    with_rule_book,
)

LAYOUT = "van van car van car van"


def depot(**fields):
    """No two postal vans may stand side by side, and two sirens within three cars cost 3."""
    return rcsp.Instance(
        options=[
            {"name": "battery", "p": 1, "q": 2, "hard": True},
            {"name": "siren", "p": 1, "q": 3, "weight": 3},
        ],
        classes=[
            {"name": "car", "demand": 2},
            {"name": "postal", "options": ["battery"], "special": True},
            {"name": "van", "options": ["siren"], "special": True},
        ],
        plans=[
            {"name": "usual", "demand": {"van": 4}},
            {"name": "odd", "demand": {"postal": 1, "van": 3}},
        ],
    ).replace(**fields)


LINES = {"usual": LAYOUT.split(), "odd": ["postal", *LAYOUT.split()[1:]]}


def every_demand(instance):
    fleet = [each for each in instance.classes if each.special]
    spans = [range(c.least, (instance.slots if c.most is None else c.most) + 1) for c in fleet]
    mixes = (mix for mix in product(*spans) if sum(mix) == instance.slots)
    return [dict(zip(instance.special, mix, strict=True)) for mix in mixes]


def brute_force_costs(instance, line):
    def with_cars(demand):
        cars = Counter(demand).elements()
        return [next(cars) if car in instance.special else car for car in line]

    return [(each, best_fill(instance, with_cars(each))) for each in every_demand(instance)]


def with_ranges(instance, random):
    """Narrow ones, which still hold the plans."""
    classes = []
    for each in instance.classes:
        cars = [plan.demand.get(each.name, 0) for plan in instance.plans]
        span = {"least": random.randint(0, min(cars)), "most": max(cars) + random.randint(0, 2)}
        classes.append(dict(each, **span) if each.special and random.random() < 0.5 else each)
    return instance.replace(classes=classes)


def test_a_worked_case():
    # With the slots at 1, 2, 4 and 6, the windows 1-3, 2-4 and 4-6 each hold two of them.
    priced = rcsp.orders(depot(), LINES)
    assert [(each["postal"], cost) for each, cost in priced] == [
        (0, 9),
        (1, 3),
        (2, 0),
        (3, 0),
        (4, None),
    ]
    assert priced.figures() == {
        "orders": 5,
        "exact": True,
        "guaranteed": False,
        "without_fill": 1,
        "mean": 3.0,
        "worst": 9,
        "worst_order": {"postal": 0, "van": 4},
    }


@pytest.mark.parametrize("first", batches(500, 50))
def test_each_orders_cost_is_that_of_brute_force_under_any_mix_of_fields(first):
    outcomes = []
    for seed in range(first, first + 50):
        day = with_ranges(mixed(seed), Random(seed))
        line = any_solution(day, Random(seed))[day.plans[0].name]
        if not keeps_places(day, line):
            day = day.replace(
                precedences=[], classes=[dict(c, earliest=None, latest=None) for c in day.classes]
            )
        priced = rcsp.orders(day, {"any": line})
        assert priced.exact and list(priced) == brute_force_costs(day, line), seed
        outcomes += [cost is None for _, cost in priced]
    assert set(outcomes) == {True, False}


def keeps_places(day, line):
    """Whether it keeps the rules that are about regular cars alone."""
    options = [dict(each, hard=False) for each in day.options]
    classes = [dict(each, values={}) for each in day.classes]
    return is_feasible(day.replace(options=options, classes=classes, paint=None, setups=[]), line)


@settings(max_examples=30)
@given(with_rule_book(cars=40, longest=9, classes=7), st.integers(0, 99))
def test_on_longer_lines_each_cost_is_met_by_a_fill_and_beaten_by_no_other(case, seed):
    day, sequences = case
    if (
        not day.special
        or count_mixes(Ranges(*np.array([[0, 40]] * len(day.special)).T, day.slots)) > 500
    ):
        return
    priced, line = rcsp.orders(day, sequences), to_numbers(day, sequences)[0]
    chosen = np.random.default_rng(seed).integers(len(priced), size=3)
    layout = LayoutCosts.of(day, line, 1.0)
    for at, searched in zip(chosen, layout.filled(priced.demands[chosen], 0), strict=True):
        cars = [day.classes[number].name for number in searched]
        assert [cars.count(name) for name in day.special] == priced.demands[at].tolist()
        cost = plain_cost(day, cars) if is_feasible(day, cars) else -1
        assert cost == priced.costs[at] or not priced.exact
    own = rcsp.orders(day, sequences, [plan.demand for plan in day.plans])
    for plan, (_, cost) in zip(day.plans, own, strict=True):
        assert not own.exact or cost <= plain_cost(day, sequences[plan.name])


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 4)), min_size=1, max_size=6), st.data())
def test_orders_are_counted_and_the_corners_reach_each_classes_ends(spans, data):
    least, most = np.cumsum(spans, axis=1).T
    slots = data.draw(st.integers(least.sum(), most.sum()))
    every = np.array([m for m in product(*map(range, least, most + 1)) if sum(m) == slots])
    found = corners(Ranges(least, most, slots))
    assert count_mixes(Ranges(least, most, slots)) == len(every)
    assert set(map(tuple, found)) <= set(map(tuple, every))
    assert (found.max(axis=0) == every.max(axis=0)).all()
    assert (found.min(axis=0) == every.min(axis=0)).all()


def test_given_orders_may_lie_outside_the_ranges_and_the_layout_may_be_for_other_plans():
    day = depot()
    day = day.replace(classes=[dict(c, most=1) if c.name == "postal" else c for c in day.classes])
    elsewhere = {"last week": ["postal", "van", "car", "postal", "car", "postal"]}
    assert len(rcsp.orders(day, elsewhere)) == 2
    assert [cost for _, cost in rcsp.orders(day, elsewhere, [{"postal": 4}, {"van": 4}])] == [
        None,
        9,
    ]
    assert rcsp.solve(day, initial=elsewhere, time_limit=0).objective <= 9 + 3
    with pytest.raises(rcsp.InputError, match="order 1: the order has 3 cars"):
        rcsp.orders(day, elsewhere, [{"van": 3}])
    with pytest.raises(rcsp.InputError, match="3 special cars, and the instance 4 slots"):
        rcsp.orders(day, {"short": ["van", "car", "van", "car", "van"]})


def test_where_the_table_is_too_large_a_sample_has_the_corners_and_says_so(monkeypatch, tmp_path):
    day = rcsp.example("orders")
    solution = rcsp.Solution(any_solution(day, Random(0)))
    exact = {tuple(demand.values()): cost for demand, cost in rcsp.orders(day, solution)}
    monkeypatch.setattr(
        orders_module, "PARAMETERS", replace(filling.PARAMETERS, table_seconds=1e-4)
    )
    sampled = rcsp.orders(day, solution, samples=20)
    assert not sampled.exact and len(sampled) == 4 + 20
    assert (sampled.demands.max(axis=0) == day.slots).all()
    assert all(cost >= exact[tuple(demand.values())] for demand, cost in sampled)
    rcsp.write(tmp_path / "day.json", day)
    rcsp.write(tmp_path / "line.json", day, solution)
    shown = " ".join(invoke("orders", tmp_path / "day.json", tmp_path / "line.json").split())
    assert "In a sample of 204 that includes the ranges' corners" in shown


def test_a_rule_without_a_step_of_its_own_makes_the_figures_sampled(monkeypatch):
    day = depot()
    day = day.replace(
        classes=[dict(c, colour=c.name) for c in day.classes], paint={"batch_minimum": 2}
    )
    assert rcsp.orders(day, LINES).exact
    monkeypatch.setattr(short_batches.ShortBatches, "fill_graphs", RuleModel.fill_graphs)
    assert not rcsp.orders(day, LINES).exact


def test_terminal_table_page_and_workbook_name_the_rule_and_the_limit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rcsp.write("day.json", day := depot())
    for name in ("line.json", "line.xlsx", "line.html"):
        rcsp.write(name, day, rcsp.Solution(LINES, lower_bound=0))
    for text in (
        invoke("orders", "day.json", "line.xlsx", "-o", "costs.csv"),
        str(list(openpyxl.load_workbook("line.xlsx")["summary"].values)),
        html.unescape((tmp_path / "line.html").read_text("utf-8")),
    ):
        words = " ".join(text.split())
        assert "1 of the 5 orders has no fill that keeps battery at 1 in 2" in words
        assert "this layout takes at most 3 postal" in words and "worst 9, for 4 van." in words
    rows = list(csv.reader((tmp_path / "costs.csv").read_text("utf-8").splitlines()))
    assert (rows[0], rows[1], rows[-1]) == (
        ["postal", "van", "cost"],
        ["0", "4", "9"],
        ["4", "0", ""],
    )
    assert (
        invoke_json("orders", "day.json", "line.json", "--demand", "van=3,postal=1")["worst"] == 3
    )
    assert len(rcsp.plots.orders(rcsp.orders(day, LINES)).axes) == 2


def test_the_fresh_plans_of_the_robustness_figures_are_priced_exactly():
    figures = rcsp.robustness(depot(), LINES, fresh_plans=200)
    assert figures.fresh.worst == 9 and 20 < figures.fresh_unpaintable < 60
    assert figures.fresh.plans + figures.fresh_unpaintable == 200


def test_fill_proves_its_result_or_that_no_fill_exists_and_may_then_move_cars(tmp_path):
    filled = rcsp.fill(depot(), LINES, {"postal": 1, "van": 3}, time_limit=0)
    assert (filled.objective, filled.status) == (3, "optimal")
    day = depot(classes=[dict(c, demand=3) if c.name == "car" else c for c in depot().classes])
    rcsp.write(tmp_path / "day.json", day)
    rcsp.write(
        tmp_path / "line.json", day, rcsp.Solution({p: [*c, "car"] for p, c in LINES.items()})
    )
    command = ["fill", tmp_path / "day.json", tmp_path / "line.json", "--demand", "postal=4"]
    refusal = " ".join(run(*command, status=2).stderr.split())
    assert "no fill exists" in refusal and "This layout takes at most 3 postal." in refusal
    moved = invoke_json(*command, "--max-moves", 3, "--time-limit", 0.5)
    assert moved["sequences"] == {"actual": ["postal", "car"] * 3 + ["postal"]}
    assert len(moved["moved"]) == 1


def test_fill_falls_back_on_the_search_where_the_table_is_too_large(monkeypatch):
    monkeypatch.setattr(filling, "PARAMETERS", replace(filling.PARAMETERS, fill_table_seconds=0))
    filled = rcsp.fill(depot(), LINES, {"postal": 1, "van": 3}, threads=1)
    assert filled.objective == 3 and "dynamic" not in filled.proof
    with pytest.raises(rcsp.InputError, match="CP-SAT has proven"):
        rcsp.fill(
            depot(classes=[dict(c, demand=3) if c.name == "car" else c for c in depot().classes]),
            {p: [*c, "car"] for p, c in LINES.items()},
            {"postal": 4},
            threads=1,
        )


def test_as_many_given_orders_as_are_possible_say_nothing_of_the_others():
    assert rcsp.orders(depot(), LINES, [{"van": 4}] * 5).guaranteed is None
    assert rcsp.orders(depot(), LINES).guaranteed is False
