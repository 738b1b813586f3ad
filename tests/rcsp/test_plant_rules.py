"""Hard options, changeovers, short batches and batches that run on, alone and together."""

from dataclasses import replace
from itertools import permutations
from random import Random

import numpy as np
import openpyxl
import pytest

import rcsp
from instances.arrays.problem import to_problem
from rcsp.solver import schedule, searching
from rcsp_model.bounds.combined import lower_bound
from rcsp_runtime.deadline import Deadline, Share
from rcsp_runtime.units import unit_names
from tests.rcsp.test_every_rule import optimum
from tests.rcsp.test_rules import line, painted
from tests.support import (
    any_solution,
    batches,
    best_fill,
    invoke,
    is_feasible,
    plain_objective,
    run,
)
from validation.cross_check import with_drawn_stretches
from validation.rules import check_type

MIDNIGHT = """batch limit,3
vehicle,colour,built,sunroof
ratio,,,1 in 2
A101,white,yes,
A102,white,yes,x
A103,white,yes,
A104,white,,x
A105,white,,
A106,white,,x
A107,red,,
A108,red,,
"""


def engines(cars, **fields):
    """V is a car with the hard option, and any other letter one without."""
    return rcsp.Instance(
        options=[{"name": "V8", "p": 1, "q": 3, "weight": 7, "hard": True}],
        classes=[
            {"name": c, "options": ["V8"] * (c == "V"), "demand": cars.count(c)} for c in set(cars)
        ],
        **fields,
    )


def mixed(seed):
    """A tiny day with fleets, in which each rule has an even chance."""
    rng = np.random.default_rng(seed)
    day = rcsp.generate(5 + seed % 5 // 3, options=3, classes=5, plans=1, special=0.4, seed=seed)
    ends = [[[o.name for o in day.options if rng.random() < 0.4]] * rng.integers(3) for _ in "ab"]
    day = day.replace(
        measure=("windows", "excess")[seed % 2],
        plans=[dict(plan, weight=rng.integers(4)) for plan in day.plans],
        previous=ends[0],
        following=ends[1],
    )
    day = with_drawn_stretches(day, rng) if rng.random() < 0.5 else day
    for name in unit_names("instances.model.rules"):
        day = check_type(name).drawn(day, rng) if rng.random() < 0.5 else day
    return day


def test_a_changeover_has_a_direction():
    day = painted("bw", weight=3, changeovers=[{"from": "b", "to": "w", "weight": 8}])
    assert [rcsp.check(day, line(cars)).objective for cars in ("bw", "wb")] == [8, 3]


def test_a_forbidden_changeover_counts_from_the_previous_colour():
    day = painted("wg", previous="r", changeovers=[{"from": "r", "to": "w", "forbidden": True}])
    assert rcsp.check(day, line("wg")).problems == (
        "Plan 'reference' breaks the ban on w after r at position 1.",
    )
    assert rcsp.solve(day).sequences == line("gw")


@pytest.mark.parametrize(
    ("cars", "lacking"),
    # One white car is built. The last batch lacks nothing, as it may go on tomorrow.
    [("wwggy", 0 + 1), ("ggwwy", 2 + 1 + 1), ("wyggw", 1 + 2 + 1)],
)
def test_short_batches_cost_the_cars_that_they_lack(cars, lacking):
    day = painted(cars, weight=0, previous="w", previous_run=1, batch_minimum=3, short_weight=5)
    assert rcsp.check(day, line(cars)).objective == 5 * lacking


def test_built_cars_count_in_the_first_batch():
    day = painted("wwwg", batch_limit=3, previous="w", previous_run=2)
    assert "2 of them built before the day" in rcsp.check(day, line("wwgw")).problems[0]
    assert rcsp.solve(day).objective == 2


def test_a_hard_option_costs_only_what_the_fixed_cars_overload_alone():
    day = engines("aaV", previous=[["V8"], ["V8"]], measure="excess")
    assert rcsp.check(day, line("aaV")).objective == 7  # the window V V a
    assert "V8 at 1 in 3 at position 2" in rcsp.check(day, line("aVa")).problems[0]


def test_counting_names_the_rule_and_the_cars():
    with pytest.raises(rcsp.InputError, match=r"V8 at 1 in 3: it counts 3 of the 6 .* 2\. .* 'V'"):
        rcsp.solve(engines("VVVaaa"))
    bans = [{"from": a, "to": b, "forbidden": True} for a, b in permutations("rw")]
    with pytest.raises(rcsp.InputError, match="no changes lead from 'r' to 'w', or back"):
        rcsp.solve(painted("rw", changeovers=bans))


def test_a_failed_search_names_what_its_nearest_line_breaks():
    day = engines("VVaaaa")
    ban = {"from": "a", "to": "V", "forbidden": True}  # so both V must come first
    day = day.replace(
        classes=[dict(c, colour=c.name) for c in day.classes], paint={"changeovers": [ban]}
    )
    where = r"nearest line .* breaks (V8 at 1 in 3|the ban on V after a) at position"
    with pytest.raises(TimeoutError, match=where):
        rcsp.solve(day, time_limit=0)
    with pytest.raises(rcsp.InputError, match=f"CP-SAT has proven.*{where}"):
        rcsp.solve(day)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_the_nearest_line_is_saved_apart_and_only_its_breaches_are_named(tmp_path, suffix):
    """Both V must come first, which breaks their ratio. Nothing can break the other rule."""
    day = engines("VVaaaa")
    classes = [
        dict(c, colour=c.name, vehicles=[f"{c.name}{n}" for n in range(c.demand)])
        for c in day.classes
    ]
    paint = {"changeovers": [{"from": "a", "to": "V", "forbidden": True}]}
    idle = {"name": "idle", "p": 1, "q": 2, "hard": True}
    day = day.replace(classes=classes, paint=paint, options=[*day.options, idle])
    rcsp.write(tmp_path / "day.json", day)
    output = tmp_path / f"line.{suffix}"
    told = run("solve", tmp_path / "day.json", "--time-limit", 0, "-o", output, status=1).stderr
    assert "idle" not in told.partition("Error")[2] and "vehicles that break" in told
    nearest = rcsp.read_solution(tmp_path / f"line.nearest.{suffix}", day)
    assert not output.exists() and not is_feasible(day, nearest.sequences["reference"])


def test_the_checker_agrees_with_a_plain_count_under_any_mix_of_rules():
    for seed in range(300):
        sequences = any_solution(day := mixed(seed), Random(seed))
        verdict = rcsp.check(day, sequences)
        assert verdict.valid == all(is_feasible(day, cars) for cars in sequences.values())
        assert verdict.objective in (None, plain_objective(day, sequences))


@pytest.mark.parametrize("first", batches(300, 30, every=5))
@pytest.mark.usefixtures("highs_in_process")
def test_brute_force_both_solvers_and_auto_agree_under_any_mix_of_rules(first, monkeypatch):
    # Or `auto` would be brute force itself. It goes on to the exact solver after a brief anneal.
    for module in (searching, schedule):
        brief = replace(module.PARAMETERS, few_cells=0, pilot=Share(0.03, 0.005))
        monkeypatch.setattr(module, "PARAMETERS", brief)
    outcomes = set()
    for seed in range(first, first + 30):
        day, formulation = mixed(seed), ("strong", "published")[seed // 2 % 2]
        best = optimum(day)
        outcomes.add(best is None)
        for solver in ("cpsat", "highs", None):

            def solve(day=day, formulation=formulation, solver=solver):
                if not solver:
                    return rcsp.solve(day, time_limit=60, threads=1)
                model = rcsp.build_model(day, formulation)
                return rcsp.solve_model(model, solver, threads=1, time_limit=120)

            if best is None:
                with pytest.raises(rcsp.InputError):
                    solve()
            else:
                assert (found := solve()).objective == best >= found.lower_bound, (seed, solver)
        assert best is None or lower_bound(to_problem(day), Deadline(5)).value <= best
    assert outcomes == {True, False}


@pytest.mark.parametrize("method", ["grasp", "vns", "aco"])
def test_the_other_methods_and_the_recourse_keep_any_mix_of_rules(method):
    for seed in range(len(method), 60, 3):
        if (best := optimum(day := mixed(seed))) is None:
            continue
        found = rcsp.solve(day, method, iterations=8, threads=1)
        assert found.objective == best, seed
        last = day.plans[-1]
        filled = rcsp.fill(day, found, last.demand, threads=1, time_limit=0.05)
        assert filled.objective == best_fill(day, found.sequences[last.name])
        assert rcsp.repair(day, found, threads=1, time_limit=0.02).objective == best


def test_a_table_that_lets_batches_run_on_starts_the_day_with_red(tmp_path):
    (tmp_path / "day.csv").write_text("batches continue,yes\n" + MIDNIGHT)
    day = rcsp.read(tmp_path / "day.csv")
    assert (day.paint.previous, day.paint.previous_run) == ("white", 3)
    assert rcsp.solve(day).vehicles[0] in ("A107", "A108")
    rcsp.write(tmp_path / "day.xlsx", day)
    assert rcsp.read(tmp_path / "day.xlsx") == day


def test_an_old_table_reads_as_before_and_the_setting_is_named(tmp_path):
    (day := tmp_path / "day.csv").write_text(MIDNIGHT)
    assert rcsp.read(day).paint.previous_run == 0
    solved = run("solve", day, "-o", tmp_path / "line.csv")
    for done in (solved, run("check", day, tmp_path / "line.csv")):
        assert "6 cars" in done.stderr and "'batches continue'" in done.stderr
    day.write_text("batches continue,no\n" + MIDNIGHT)
    assert "batches continue" not in run("check", day, tmp_path / "line.csv").stderr


def test_a_format_that_cannot_hold_a_field_names_it(tmp_path):
    for name in ("day.csv", "day.txt", "day.dzn"):
        with pytest.raises(rcsp.InputError, match=r"cannot hold .*options\.hard"):
            rcsp.write(tmp_path / name, engines("Vaa"))
    rcsp.write(tmp_path / "day.json", engines("Vaa"))
    assert '"version": 3' in (tmp_path / "day.json").read_text("utf-8")


def test_summary_workbook_and_page_show_what_costs_extra_and_what_is_kept(tmp_path):
    dear = [{"from": "b", "to": "w", "weight": 8}]
    day = painted("bbwww", batch_limit=3, batch_minimum=3, changeovers=dear)
    solution = rcsp.Solution(line("bbwww"))
    rcsp.write(tmp_path / "day.json", day)
    for name in ("line.xlsx", "line.html"):
        rcsp.write(tmp_path / name, day, solution)
    shown = (
        invoke("check", tmp_path / "day.json", tmp_path / "line.xlsx"),
        str(list(openpyxl.load_workbook(tmp_path / "line.xlsx")["summary"].values)),
        (tmp_path / "line.html").read_text("utf-8"),
    )
    for text in shown:
        assert "short batch: b ends after 2 cars" in text
        assert "dear changeover: b to w costs 8" in text
        assert "Hard rules kept: the batch limit of 3." in text
