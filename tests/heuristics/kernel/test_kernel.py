from random import Random

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rcsp
from heuristics.chain import Chain
from heuristics.fills.alignment import align_fills
from heuristics.fills.refill import refill
from heuristics.kernel import sweeps
from heuristics.kernel.cooling import Temperature
from heuristics.kernel.move import INVERSION, Move
from heuristics.kernel.operators import insert, invert, swap
from heuristics.kernel.table_deltas import mirror_delta
from instances.arrays.problem import to_names, to_numbers, to_problem
from rcsp_runtime.deadline import Deadline
from tests.support import any_solution, instances, plain_objective, ruled, with_rule_book


@pytest.mark.parametrize(
    ("operator", "positions", "expected"),
    [
        (swap, (3, 7), [5, 3, 1, 2, 3, 4, 4, 5, 2, 0]),
        (insert, (5, 9), [5, 3, 4, 2, 4, 1, 5, 2, 3, 0]),
        (invert, (4, 6), [5, 3, 4, 4, 3, 2, 1, 5, 2, 0]),
        (insert, (7, 2), [5, 1, 3, 4, 2, 3, 4, 5, 2, 0]),
    ],
)
def test_operators_give_the_papers_examples(operator, positions, expected):
    row = np.array([5, 3, 4, 2, 3, 4, 1, 5, 2, 0])
    operator(row, positions[0] - 1, positions[1] - 1)
    assert row.tolist() == expected


def anneal_and_recount(instance, seed, start=None):
    start = to_numbers(instance, start or any_solution(instance, Random(seed)))
    chain = Chain(to_problem(instance), start, np.random.default_rng(seed))
    for temperature in (1e4, 2, 0.3):
        chain.run(Temperature(temperature, temperature), 3 * chain.sweep + seed % 7, -1, Deadline())
        for candidate in (chain.current(), chain.best()):
            sequences = to_names(instance, candidate.sequences)
            assert candidate.cost == rcsp.check(instance, sequences).objective
    assert chain.best_cost == plain_objective(instance, sequences)
    return chain


@pytest.mark.parametrize(
    "strategy",
    [
        instances(),
        instances(cars=90, longest=40),
        instances(cars=60, options=5, plans=4, longest=6, most_p=2, plain=True),
        instances(cars=60, options=5, plans=4, longest=16, most_p=7, plain=True),
        instances(cars=30, options=7, plans=25, longest=5, most_p=2),
    ],
    ids=["tiny", "long windows", "short windows", "middling windows", "many plans"],
)
def test_running_total_equals_the_checkers(strategy):
    @settings(max_examples=75)
    @given(strategy, st.integers(0, 999))
    def holds(instance, seed):
        anneal_and_recount(instance, seed)

    holds()


@pytest.mark.parametrize("measure", ["windows", "excess"])
def test_running_total_holds_beyond_one_vector_of_plans_with_weights(measure):
    plain = rcsp.generate(70, options=7, plans=29, special=0.4)
    plans = [dict(plan, weight=1 + at % 3) for at, plan in enumerate(plain.plans)]
    anneal_and_recount(plain.replace(plans=plans, measure=measure), 1)


@pytest.mark.parametrize(
    "strategy",
    [
        ruled(),
        ruled(cars=90, longest=40, classes=9),
        ruled(cars=30, options=7, plans=25, longest=5),
        with_rule_book(),
        with_rule_book(cars=90, longest=40, classes=30, dues=False),
    ],
    ids=["tiny", "long windows", "many plans", "tiny rule book", "long rule book"],
)
def test_a_chain_keeps_the_hard_rules_and_the_checkers_total(strategy):
    @settings(max_examples=75)
    @given(strategy, st.integers(0, 999))
    def holds(case, seed):
        anneal_and_recount(case[0], seed, case[1])

    holds()


@settings(max_examples=25)
@given(st.data())
def test_short_and_long_windows_share_a_line(data):
    plain = rcsp.generate(data.draw(st.integers(17, 90)), options=6, plans=19, special=0.7)
    lengths = [data.draw(st.integers(11, 16)) for _ in range(5)] + [data.draw(st.integers(63, 66))]
    ends = st.lists(st.sampled_from([[], ["o1"], ["o2", "o6"]]), max_size=20)
    instance = plain.replace(
        options=[
            dict(each, p=data.draw(st.integers(0, 9)), q=q)
            for each, q in zip(plain.options, lengths, strict=True)
        ],
        measure=data.draw(st.sampled_from(["windows", "excess"])),
        previous=data.draw(ends),
        following=data.draw(ends),
    )
    anneal_and_recount(instance, 0)


def test_a_single_plans_fill_improves_under_the_excess_measure():
    # a a a b b b has two cars too many, and a b a b a b none.
    instance = rcsp.Instance(
        options=[{"name": "pair", "p": 1, "q": 2}, {"name": "idle", "p": 3, "q": 5}],
        classes=[
            {"name": "a", "options": ["pair"], "special": True},
            {"name": "b", "special": True},
        ],
        plans=[{"name": "actual", "demand": {"a": 3, "b": 3}}],
        measure="excess",
    )
    start, rng = np.array([[0, 0, 0, 1, 1, 1]]), np.random.default_rng(0)
    assert refill(to_problem(instance), start, 100, rng, Deadline()).cost == 0


def test_counts_too_large_for_16_bits_use_wider_numbers():
    instance = rcsp.Instance(
        options=[{"name": "a", "p": 3, "q": 400}],
        classes=[{"name": "x", "options": ["a"], "demand": 350}, {"name": "y", "demand": 350}],
        measure="excess",
    )
    assert anneal_and_recount(instance, 0).evaluator.table.flags.dtype == np.int32


def test_options_that_overflow_16_bits_only_together_are_not_summed_in_them():
    # x^200 y^200 becomes x^100 y^100 x^100 y^100. For each option, 59 full windows go, at 30 each,
    # and two more borders come, at 1 + 2 + ... + 29 each: 900 less.
    names = [f"o{n}" for n in range(60)]
    instance = rcsp.Instance(
        options=[{"name": name, "p": 30, "q": 60} for name in names],
        classes=[{"name": "x", "options": names, "demand": 200}, {"name": "y", "demand": 200}],
        measure="excess",
    )
    chain = Chain(to_problem(instance), np.repeat([[0, 1]], 200, 1), np.random.default_rng(0))
    table, first = chain.evaluator.table, chain.state.start + 100
    delta = numba.njit(lambda table, move: mirror_delta(table, move))
    assert table.flags.dtype == np.int16
    assert delta(table, Move(INVERSION, first, first, first + 200, first + 200)) == -900 * 60


def test_slicing_does_not_change_the_chain():
    instance = rcsp.example("day-200")
    start = to_numbers(instance, any_solution(instance, Random(0)))
    whole, sliced = (Chain(to_problem(instance), start, np.random.default_rng(0)) for _ in range(2))
    sweeps.advance(whole.evaluator, whole.state, 2100, -1)
    for _ in range(300):
        sweeps.advance(sliced.evaluator, sliced.state, 7, -1)
    assert (whole.current().sequences == sliced.current().sequences).all()
    assert (whole.current().sequences != start).any()


@given(instances(cars=20, plans=4))
def test_aligning_costs_nothing_and_never_differs_more(instance):
    before = to_numbers(instance, any_solution(instance, Random(7)))
    after = align_fills(to_problem(instance), before, Deadline())
    costs = [rcsp.check(instance, to_names(instance, each)).objective for each in (after, before)]
    assert costs[0] <= costs[1]
    assert (after != after[0]).sum() <= (before != before[0]).sum()


def test_equally_good_fills_follow_the_reference_plan():
    # No option costs anything, so the second plan need differ only in its one extra van.
    instance = rcsp.Instance(
        options=[],
        classes=[{"name": name, "special": True} for name in ("van", "bus", "cab")],
        plans=[
            {"name": "a", "demand": {"van": 4, "bus": 4, "cab": 4}},
            {"name": "b", "demand": {"van": 5, "bus": 3, "cab": 4}},
        ],
    )
    assert rcsp.robustness(instance, rcsp.solve(instance)).changed_slots == {"a": 0, "b": 1}
