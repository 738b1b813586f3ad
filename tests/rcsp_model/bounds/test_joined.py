"""The joined bound against brute force, and its certificate against forgery."""

from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rcsp
from instances.arrays.problem import to_problem
from rcsp_model.bounds.combined import rising_bounds
from rcsp_model.bounds.joined import relaxation
from rcsp_model.bounds.joined.certificate import least_slack, proven
from rcsp_model.graphs.automaton import span_automaton
from rcsp_runtime.deadline import Deadline
from tests.rcsp.test_plant_rules import mixed
from tests.rcsp.test_rules import painted
from tests.support import batches, invoke, invoke_json
from validation.checker import row_costs
from validation.rules import keeps_rules
from validation.setups import drawn_setup, with_terms

FLAGS = st.lists(st.integers(0, 1), min_size=5, max_size=5)


@given(
    st.integers(0, 4),
    st.integers(1, 6),
    FLAGS,
    st.lists(st.integers(0, 1), min_size=1, max_size=8),
    FLAGS,
)
def test_spans_add_up_to_the_excess(p, q, before, ours, after):
    line, automaton = before + ours + after, span_automaton(p, q, before, after)
    windows = (line[end - q : end] for end in range(6, 5 + len(ours) + q))
    state = cost = 0
    for flag in ours:
        state, cost = automaton.successor[state, flag], cost + automaton.cost[state, flag]
    assert cost + automaton.final[state] == sum(max(0, sum(cars) - p) for cars in windows)


def ranked(seed):
    """A tiny day with paint. Its weights rank two or three levels in most cases."""
    rng, day = np.random.default_rng(seed), mixed(seed)
    weights = [(1, 2, 3), (1, 1000), (1, 1000, 10**6)][seed % 3]
    day = day.replace(options=[dict(each, weight=rng.choice(weights)) for each in day.options])
    if seed % 4 == 1:  # the ends count
        day = day.replace(
            previous=[()] * 4 + list(day.previous), following=[*day.following, *[()] * 4]
        )
    weight = rng.choice(weights)
    return with_terms(*drawn_setup(day, rng), weight=weight)


def all_solutions(day):
    """[solution, plan, position] every one that keeps the hard rules."""
    number = {each.name: at for at, each in enumerate(day.classes)}
    is_special, by_layout = np.array([each.special for each in day.classes]), []
    for plan in day.plans:
        cars = [number[name] for name, n in day.demands(plan).items() for _ in range(n)]
        rows, found = np.array(sorted(set(permutations(cars)))), {}
        for row in rows[keeps_rules(day, rows)]:
            found.setdefault(np.where(is_special[row], -1, row).tobytes(), []).append(row)
        by_layout.append(found)
    lines = (product(*(each.get(layout, ()) for each in by_layout)) for layout in by_layout[0])
    return np.array([line for some in lines for line in some])


@pytest.mark.parametrize("first", batches(840, 210))
def test_no_bound_is_above_the_best_line_that_it_speaks_of(first):
    tested = gains = conditions = 0
    for seed in range(first, first + 210):
        if not len(lines := all_solutions(day := ranked(seed))):
            continue
        weights = [plan.weight for plan in day.plans]

        @cache
        def costs(least, day=day, lines=lines, weights=weights):
            return (
                row_costs(day, lines.reshape(-1, day.cars), least).reshape(len(lines), -1) @ weights
            )

        # The allowances are those of the best line, of a poor one, or of none.
        chosen = (costs(1).argmin(), seed % len(lines), None)[seed // 3 % 3]
        incumbent = None if chosen is None else lambda least, at=chosen: int(costs(least)[at])
        counted, *_, bound = [*rising_bounds(to_problem(day), Deadline(60), None, incumbent)] * 2
        assert bound.value <= costs(1).min(), seed
        by_plan = row_costs(day, lines.reshape(-1, day.cars)).reshape(len(lines), -1).min(axis=0)
        assert (bound.by_plan <= by_plan).all(), seed
        heavier = 0 * costs(1)
        for tier in bound.tiers:
            own, is_met = costs(tier.least) - heavier, heavier <= tier.allowance
            assert tier.alone <= own.min() and tier.with_heavier <= (own + heavier).min(), seed
            assert (tier.conditional <= own[is_met]).all(), seed
            conditions += tier.conditional > tier.alone and is_met.any()
            heavier = own + heavier
        tested, gains = tested + 1, gains + (bound.value > counted.value)
    assert tested >= 100 and gains > 25 and conditions > 2


def roofs(weight):
    """Three white cars with a roof, and two grey ones without.

    Each roof that follows a roof costs 1. With 1, 2, 3 and 4 changes, that is at best 2, 1, 1, 0.
    """
    day = painted("wwwgg", weight=1)
    return day.replace(
        options=[{"name": "roof", "p": 1, "q": 2, "weight": weight}],
        classes=[dict(each, options=["roof"] * (each.name == "w")) for each in day.classes],
    )


def test_it_learns_that_long_batches_cause_overloads():
    # Apart, the two bounds are 1 change and no overload.
    assert rcsp.bound(roofs(1)) == 3


def test_a_conditional_bound_is_told_apart_from_those_that_always_hold(tmp_path):
    rcsp.write(day := tmp_path / "day.json", roofs(1000))
    found = invoke_json("solve", day, "--iterations", 5, "-o", line := tmp_path / "line.json")
    assert (found["lower_bound"], found["status"]) == (4, "optimal")
    assert found["levels"]["colour changes"] == {
        **{"value": 4, "lower_bound": 1, "weight": 1},
        **{"conditional_lower_bound": 4, "condition": {"overloads": 0}},
    }
    sentence = "Any line with at most 0 overloads has at least 4 colour changes"
    assert sentence in invoke("check", day, line) and sentence in invoke("bound", day)


def test_a_certificate_with_any_number_past_its_slack_is_refused(monkeypatch):
    seen = []
    monkeypatch.setattr(relaxation, "proven", lambda *case: seen.append(case) or proven(*case))
    rcsp.bound(roofs(1))
    graph, true, cases = seen[-1]
    assert proven(graph, true, cases) == [3]
    tail = np.repeat(np.arange(len(true.potential)), np.diff(graph.first_arc))
    slack = np.array(
        [
            int(graph.cost[kind, 0]) * true.scale - int(graph.use[kind] @ true.of_row[:-1])
            + int(true.potential[head] - true.potential[node]) + true.toll
            for node, head, kind in zip(tail, graph.head, graph.type, strict=True)
        ]
    )  # fmt: skip
    assert least_slack(graph, true) == slack.min()
    touching = [
        ("of_row", row, graph.use[graph.type, row] > 0) for row in range(graph.use.shape[1])
    ]
    touching += [("potential", n, (tail == n) & (graph.head != n)) for n in set(tail.tolist())]
    for field, at, arcs in touching:
        for beyond in (0, 1):
            numbers = getattr(true, field).copy()
            numbers[at] += slack[arcs].min() + beyond
            assert (proven(graph, true._replace(**{field: numbers}), cases) is None) == beyond
    assert proven(graph, true._replace(of_row=true.of_row + 2**62), cases) is None


def test_two_renault_levels_are_proven_while_the_top_one_is_held(data):
    for name, least in (("022_3_4_RAF_EP_ENP", 39), ("064_38_2_RAF_EP_ENP_ch2", 367)):
        problem = to_problem(rcsp.read(data / "renault" / name, paint=True))
        bounds = rising_bounds(problem, Deadline(60))
        assert any(bound.tiers[1].conditional == 1000 * least for bound in bounds)
