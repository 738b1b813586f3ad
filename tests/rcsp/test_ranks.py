"""Ranks against an independent count: lines are compared rank by rank, whatever the weights."""

import json
import math
from dataclasses import replace
from itertools import permutations, product
from random import Random

import numpy as np
import pytest

import rcsp
from instances.model.ranks import weighed_for_search
from instances.model.terms import worst_case
from rcsp.solver import schedule, searching
from rcsp_runtime.deadline import Share
from tests.rcsp.test_plant_rules import mixed
from tests.support import any_solution, batches, invoke, invoke_json, is_feasible, plain_cost, run


def against_weights(day, seed):
    """The lighter a term, the earlier its rank. Some share one, and some have none."""
    random = Random(seed)

    def ranked(record):
        rank = random.choice([1, 2, 3, 4, 5, None])
        return dict(record, rank=rank, weight=random.randint(1, 3) * 10 ** ((rank or 6) - 1))

    return day.replace(
        options=list(map(ranked, day.options)),
        paint=day.paint and ranked(day.paint),
        setups=list(map(ranked, day.setups)),
        patterns=list(map(ranked, day.patterns)),
        dues=list(map(ranked, day.dues)),
    )


def by_rank(day):
    """For each rank, a day in which the other terms cost nothing."""
    records = [*day.options, *filter(None, [day.paint]), *day.setups, *day.patterns, *day.dues]

    def alone(rank):
        def setup(own):
            free = [dict(each, weight=0) for each in own.changeovers]
            off = {} if own.rank == rank else {"weight": 0, "short_weight": 0, "changeovers": free}
            return dict(own, **off)

        def weighed(records):
            return [dict(each, weight=each.weight * (each.rank == rank)) for each in records]

        return day.replace(
            options=weighed(day.options),
            patterns=weighed(day.patterns),
            dues=weighed(day.dues),
            paint=day.paint and setup(day.paint),
            setups=list(map(setup, day.setups)),
        )

    return list(map(alone, sorted({each.rank for each in records}, key=lambda r: r or math.inf)))


def plain_costs(day, sequences):
    return tuple(
        sum(plan.weight * plain_cost(each, sequences[plan.name]) for plan in day.plans)
        for each in by_rank(day)
    )


def fills_of(day, ranks, layout, plan):
    """What each valid fill costs by rank, without the plan's weight. A slot is None."""
    cars = [name for name, count in plan.demand.items() for _ in range(count)]
    lines = ([car or next(f) for car in layout] for f in map(iter, set(permutations(cars))))
    return {tuple(plain_cost(r, line) for r in ranks) for line in lines if is_feasible(day, line)}


def all_costs(day):
    """Those of every valid solution."""
    regular = [c.name for c in day.classes for _ in range(c.demand or 0)]
    ranks, found, weights = by_rank(day), set(), [plan.weight for plan in day.plans]
    for layout in set(permutations(regular + [None] * day.slots)):
        for own in product(*(fills_of(day, ranks, layout, plan) for plan in day.plans)):
            found.add(tuple((np.array(weights) @ np.array(own)).tolist()))
    return found


def assert_bounds_hold(solution, every):
    for at, (_, _, bound) in enumerate(solution.ranks):
        as_good = (c for c in every if all(np.less_equal(c[:at], solution.costs[:at])))
        assert bound <= min(each[at] for each in as_good)


@pytest.mark.parametrize("first", batches(300, 20, every=8))
@pytest.mark.usefixtures("highs_in_process")
def test_brute_force_both_solvers_and_auto_agree_rank_by_rank(first, monkeypatch):
    # Or `auto` would be brute force itself. It goes on to the exact solver after a brief anneal.
    brief = replace(searching.PARAMETERS, few_cells=0, pilot=Share(0.03, 0.005))
    for seed in range(first, first + 20):
        day = solvable(seed)
        every, formulation = all_costs(day), ("strong", "published")[seed % 2]
        found = [rcsp.solve(day, threads=1)]
        for solver in ("cpsat", "highs"):
            found.append(rcsp.solve_model(rcsp.build_model(day, formulation), solver, threads=1))
        with monkeypatch.context() as patch:
            for module in (searching, schedule):
                patch.setattr(module, "PARAMETERS", brief)
            found.append(rcsp.solve(day, time_limit=60, threads=1))
        for each in found:
            assert each.costs == plain_costs(day, each.sequences) == min(every), seed
            assert (each.objective, each.status) == (min(every)[0], "optimal"), seed
            assert_bounds_hold(each, every)


def solvable(seed):
    days = (against_weights(mixed(seed + 1000 * turn), seed) for turn in range(99))
    return next(day for day in days if all_costs(day))


@pytest.mark.parametrize("method", ["auto", "grasp", "vns", "aco"])
def test_the_searches_and_the_recourse_follow_the_ranks(method):
    for seed in range(len(method), 40, 4):
        every = all_costs(day := solvable(seed))
        found = rcsp.solve(day, method, iterations=14, threads=1)
        assert found.costs == min(every), seed
        assert_bounds_hold(found, every)
        last = day.plans[-1]
        layout = [None if car in day.special else car for car in found.sequences[last.name]]
        best = min(fills_of(day, by_rank(day), layout, last))
        filled = rcsp.fill(day, found, last.demand, threads=1)
        assert (filled.costs, filled.status) == (best, "optimal")
        assert next(iter(rcsp.orders(day, found, [last.demand])))[1] == best[0]
        assert rcsp.repair(day, found, threads=1, time_limit=0.02).costs == min(every)


def roofs_and_paint(**paint):
    """White cars have sunroofs. One colour change puts two side by side; none does, with two."""
    return rcsp.Instance(
        options=[{"name": "sunroof", "p": 1, "q": 2, "rank": 2, "weight": 1000}],
        classes=[
            {"name": "w", "options": ["sunroof"], "demand": 2, "colour": "white"},
            {"name": "r", "demand": 1, "colour": "red"},
        ],
        paint=paint,
    )


@pytest.mark.parametrize(
    ("paint", "costs"),
    [({"rank": 1}, (1, 1000)), ({"rank": 3, "weight": 10**6}, (0, 2 * 10**6)), ({}, (0, 2))],
)
def test_the_rank_decides_and_terms_without_one_come_last(paint, costs):
    assert rcsp.solve(roofs_and_paint(**paint)).costs == costs


def test_a_line_is_optimal_only_in_all_ranks_and_its_file_keeps_them(tmp_path):
    day = roofs_and_paint()
    rcsp.write(tmp_path / "day.json", day)
    assert json.loads((tmp_path / "day.json").read_text())["version"] == 5
    saved = invoke_json("solve", tmp_path / "day.json", "-o", tmp_path / "line.json")
    assert saved["ranks"] == [
        {"rank": 2, "objective": 0, "lower_bound": 0},
        {"rank": None, "objective": 2, "lower_bound": 2},
    ]
    assert rcsp.read_solution(tmp_path / "line.json", day).status == "optimal"
    files = tmp_path / "day.json", tmp_path / "line.json"
    assert invoke_json("check", *files)["ranks"] == saved["ranks"]
    assert "no rank  colour changes" in invoke("check", *files)
    own = rcsp.solve(day, lambda *_, **__: {"reference": ["w", "r", "w"]})
    assert (own.objective, own.lower_bound, own.status) == (0, 0, "feasible")
    rcsp.write(tmp_path / "own.html", day, own)
    assert "might be better in a later rank" in (tmp_path / "own.html").read_text("utf-8")


def test_a_claim_of_optimal_without_ranks_is_proven_again_in_all_of_them(tmp_path):
    day = roofs_and_paint().replace(options=[{"name": "sunroof", "p": 2, "q": 2, "rank": 1}])
    claim = {"objective": 0, "lower_bound": 0, "sequences": {"reference": ["w", "r", "w"]}}
    (tmp_path / "line.json").write_text(
        json.dumps({"format": "rcsp-solution", "version": 1, **claim})
    )
    assert rcsp.read_solution(tmp_path / "line.json", day).status == "feasible"


@pytest.mark.parametrize("suffix", ["csv", "lp", "txt"])
def test_a_format_without_ranks_refuses_them(suffix, tmp_path):
    rcsp.write(tmp_path / "day.json", roofs_and_paint())
    done = run("convert", tmp_path / "day.json", "-o", tmp_path / f"out.{suffix}", status=2)
    assert "rank" in done.stderr


@pytest.mark.parametrize("weights", [(10**6,), (1, 999_999)])
@pytest.mark.parametrize("ranks", [5, 12])
def test_many_ranks_of_the_largest_weights_do_not_overflow(ranks, weights):
    plain = rcsp.generate(120, options=ranks * len(weights), classes=30, plans=2, utilisation=0.8)
    options = [
        dict(each, rank=1 + at // len(weights), weight=weights[at % len(weights)])
        for at, each in enumerate(plain.options)
    ]
    day = plain.replace(options=options, measure="excess")
    assert worst_case(weighed_for_search(day)) < 2**60
    start = any_solution(day, Random(0))
    found = rcsp.solve(day, time_limit=0.5, initial=start, threads=1)
    assert found.costs == plain_costs(day, found.sequences) < plain_costs(day, start)
    order = day.plans[-1].demand
    filled = rcsp.fill(day, found, order, time_limit=0.2)
    alone = day.replace(plans=[{"name": "actual", "demand": order}])
    earlier = plain_costs(alone, {"actual": found.sequences[day.plans[-1].name]})
    assert filled.costs == plain_costs(alone, filled.sequences) <= earlier
