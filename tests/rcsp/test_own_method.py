"""A user's own method, the arrays for it, and the examples."""

import inspect
import json
import runpy
import shutil
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from hypothesis import given

import rcsp
from rcsp.experiments.records import Store
from tests.forked import run_command
from tests.rcsp.test_plant_rules import mixed
from tests.support import (
    any_solution,
    instances,
    invoke_json,
    is_feasible,
    plain_objective,
    run,
    run_json,
)
from validation import brute_force
from validation.checker import class_numbers

EXAMPLES = Path(__file__).parents[2] / "examples"
FAULTY = """
from types import SimpleNamespace
from swap_search import swap_search

def liar(instance, **budget):
    return SimpleNamespace(sequences=swap_search(instance, **budget), objective=-1)

def raiser(instance, **budget):
    print("chatter")
    return 1 / 0

def sleeper(instance, **budget):
    while True:
        pass
"""


@pytest.fixture
def folder(tmp_path, monkeypatch, ten_cars):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "swap_search.py", tmp_path)
    Path("faulty.py").write_text(FAULTY)
    rcsp.write("ten.json", ten_cars)


def counted_both_ways(day, sequences):
    arrays, rows = rcsp.Arrays(day), class_numbers(day, list(sequences.values()))
    assert arrays.sequences(rows) == sequences
    is_valid = all(is_feasible(day, cars) for cars in sequences.values())
    return arrays.count(rows), plain_objective(day, sequences) if is_valid else None


@given(instances())
def test_the_arrays_count_as_a_plain_loop_does(day):
    fast, plain = counted_both_ways(day, any_solution(day, Random(0)))
    assert fast == plain


def test_the_arrays_honour_rules_demands_and_the_layout(ten_cars, ten_car_sequences):
    for seed in range(60):
        fast, plain = counted_both_ways(day := mixed(seed), any_solution(day, Random(seed)))
        assert fast == plain
    arrays, rows = rcsp.Arrays(ten_cars), class_numbers(ten_cars, list(ten_car_sequences.values()))
    assert [arrays.count(each) for each in (rows, rows[::-1], [rows[0], rows[1][::-1]])] == [
        1,
        None,
        None,
    ]


def test_a_function_is_recounted_and_its_bound_is_not_believed(ten_cars, ten_car_sequences):
    worse = {
        plan: sorted(cars, key=lambda c: (c in ten_cars.special, c))
        for plan, cars in ten_car_sequences.items()
    }
    cost = plain_objective(ten_cars, worse)
    found = rcsp.solve(ten_cars, lambda _, **budget: rcsp.Solution(worse, cost, cost))
    assert (found.objective, found.status) == (cost, "feasible")
    for result, cause in (
        (
            SimpleNamespace(sequences=worse, objective=0),
            f"claims the objective 0, but the recount gives {cost}",
        ),
        ({"reference": worse["reference"]}, "invalid line"),
        ([1, 2], "not a list of class names by plan name"),
    ):
        with pytest.raises(RuntimeError, match=cause):
            rcsp.solve(ten_cars, lambda _, result=result, **budget: result)


@pytest.mark.usefixtures("folder")
def test_solve_shows_the_users_own_traceback():
    done = run_command(["solve", "ten.json", "--method", "faulty:raiser", "--json"], "")
    assert done.returncode == 1
    assert "raised ZeroDivisionError" in json.loads(done.stdout)["error"]
    assert (
        "return 1 / 0" in done.stderr and "'faulty:raiser' raised ZeroDivisionError" in done.stderr
    )
    assert "cannot be read" in run("solve", "ten.json", "--method", "none.py:f", status=2).stderr


@pytest.mark.usefixtures("folder")
@pytest.mark.slow
def test_faulty_methods_fail_alone_and_an_edit_makes_runs_stale():
    own = "swap_search.py:swap_search"
    faulty = ",".join(f"faulty.py:{name}" for name in ("sleeper", "liar", "raiser"))
    bench = "bench", "ten.json", "--time-limit", 0.1, "--method"
    assert run_json(*bench, f"{faulty},{own},vns", status=1) == {"runs": 5, "new": 2, "failed": 3}
    errors = {each.settings["method"]: each.error for each in Store(Path("runs")).records()}
    for name, cause in (("liar", "claims"), ("raiser", "raised"), ("sleeper", "overran")):
        assert f"'faulty.py:{name}' {cause}" in errors[f"faulty.py:{name}"]
    Path("swap_search.py").write_text(Path("swap_search.py").read_text("utf-8") + "# edited")
    assert run_json(*bench, f"{own},vns")["new"] == 1
    assert len(Store(Path("runs/stale")).records()) == 1
    Path("swap_search.py").unlink()  # reading records needs no code
    invoke_json("bench-report", "runs")
    assert own in Path("runs/report/wins.csv").read_text("utf-8")


@pytest.mark.usefixtures("folder")
def test_validate_sets_it_against_the_others():
    found = invoke_json("validate", "ten.json", "--method", "swap_search:swap_search")
    assert found["valid"] and found["instances"][0]["swap_search:swap_search"]["upper"] >= 1


def test_the_example_of_an_added_constraint(capsys, ten_cars):
    due = [dict(each, latest=2) if each.name == "coupe" else each for each in ten_cars.classes]
    best = brute_force.optimum(ten_cars.replace(classes=due))
    runpy.run_path(str(EXAMPLES / "add_constraint.py"))
    lines = [line.split()[1:5] for line in capsys.readouterr().out.splitlines()]
    assert lines == [[str(best), "optimal", "coupe", "coupe"]] * 2


def test_every_public_function_explains_its_arguments_and_its_result():
    public = [getattr(rcsp, name) for name in rcsp.__all__]
    public += [getattr(rcsp.plots, name) for name in rcsp.plots.__all__]
    for function in filter(inspect.isfunction, public):
        signature, text = inspect.signature(function), function.__doc__
        assert all(f"    {name}: " in text.replace("**", "") for name in signature.parameters), (
            function
        )
        assert ("Returns:" in text) == (signature.return_annotation is not None), function
        assert "Raises:" in text or "raises nothing" in text, function


def test_a_method_may_import_scipy_and_finds_standard_input_empty(ten_cars, tmp_path):
    (path := tmp_path / "own.py").write_text(
        "import sys, scipy.linalg, rcsp\n"
        "def method(instance, **_):\n"
        "    assert not sys.stdin.read()\n"
        "    return rcsp.solve(instance).sequences\n"
    )
    assert rcsp.solve(ten_cars, f"{path}:method").objective == 1
