import subprocess
import sys
from itertools import product
from random import Random

import highspy
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings

import rcsp
from instances.arrays.problem import to_problem
from instances.examples import certified
from rcsp_model import miniature, solving
from rcsp_model.bounds.combined import lower_bound
from rcsp_model.milp import assignment
from rcsp_model.solvers import program
from rcsp_runtime.deadline import Deadline
from tests.support import any_solution, awkward_instance, instances, plain_objective
from validation import brute_force

SOLVERS = ["cpsat", "highs"]
FORMULATIONS = ["strong", "published"]


@pytest.mark.parametrize(("solver", "formulation"), list(product(SOLVERS, FORMULATIONS)))
@pytest.mark.usefixtures("highs_in_process")
@settings(max_examples=35)
@given(instance=instances(cars=7))
def test_milp_optimum_equals_brute_force(solver, formulation, instance):
    bound = lower_bound(to_problem(instance), Deadline())
    model = solving.build_for_proof(instance, formulation, bound, None)
    answer = solving.solve_model(model, solver, Deadline(60), 1, 0)
    assert (
        answer.bound == plain_objective(instance, answer.sequences) == brute_force.optimum(instance)
    )


@pytest.mark.parametrize("formulation", FORMULATIONS)
@given(instance=instances(cars=12))
def test_a_start_satisfies_every_row_at_its_true_cost(formulation, instance):
    start = any_solution(instance, Random(3))
    read = program.read_program(solving.build_for_proof(instance, formulation, None, start))
    values = {key: variable.value for key, variable in read.variables.items()}
    assert read.broken_by(values) is None
    assert sum(read.cost[key] * values[key] for key in read.cost) == plain_objective(
        instance, start
    )


@pytest.mark.parametrize("formulation", FORMULATIONS)
@settings(max_examples=40)
@given(instance=instances(cars=12))
def test_a_pinned_solution_is_priced_as_counted(formulation, instance):
    model, sequences = rcsp.build_model(instance, formulation), any_solution(instance, Random(4))
    assignment.pin(model, sequences)
    assert rcsp.solve_model(model, threads=1).lower_bound == plain_objective(instance, sequences)


def test_every_equation_is_a_documented_component(ten_cars):
    docs = [each.doc or "" for each in rcsp.build_model(ten_cars, "published").component_objects()]
    for number in [*range(1, 12), 15]:
        assert sum(doc.startswith(f"({number}) ") for doc in docs) == 1


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_added_constraint_reaches_both_solvers(ten_cars, solver):
    # Two coupes at 9 and 10 overload the window 8..10 in both plans, and the sirens cost 1 or more.
    model = rcsp.build_model(ten_cars)
    model.coupes_last = pyo.Constraint(
        expr=0.5 * model.x["coupe", 9] + 0.5 * model.x["coupe", 10] >= 0.75
    )
    solution = rcsp.solve_model(model, solver, time_limit=60)
    assert solution.sequences["reference"][8:] == ["coupe", "coupe"]
    assert solution.status == "optimal"
    assert solution.objective >= 3


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_infeasible_model_says_so(ten_cars, solver):
    model = rcsp.build_model(ten_cars)
    model.three = pyo.Constraint(expr=sum(model.x["coupe", t] for t in (1, 2, 3)) == 3)
    with pytest.raises(rcsp.InputError, match="no sequence meets"):
        rcsp.solve_model(model, solver)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_maximised_objective_does_not_lift_the_bound(ten_cars, solver):
    model = rcsp.build_model(ten_cars)
    model.objective.sense = pyo.maximize
    assert rcsp.solve_model(model, solver).lower_bound <= 1  # the least that a line costs


@pytest.mark.slow
def test_exact_method_proves_the_certified_values():
    for instance, value in certified():
        solution = rcsp.solve(instance, "exact", time_limit=120)
        assert (solution.objective, solution.status) == (value, "optimal"), instance.name


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_run_that_ends_early_is_feasible(solver):
    solution = rcsp.solve(rcsp.generate(60, utilisation=1.0), "exact", solver=solver, time_limit=2)
    assert solution.status == "feasible"
    assert solution.lower_bound < solution.objective


def test_highs_stopped_at_its_deadline_keeps_what_it_found():
    instance = rcsp.generate(60, utilisation=1.0)
    start = any_solution(instance, Random(0))
    found = rcsp.solve_model(rcsp.build_model(instance), "highs", time_limit=8, initial=start)
    assert found.lower_bound < found.objective <= plain_objective(instance, start)


def test_a_model_too_large_is_refused_with_advice():
    with pytest.raises(rcsp.InputError, match="Use --formulation strong"):
        rcsp.solve(rcsp.example("day-400"), "exact", formulation="published")
    with pytest.raises(rcsp.InputError, match="Use --method auto"):
        rcsp.solve(rcsp.generate(20_000), "exact")


@pytest.mark.parametrize(
    "order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"]
)
def test_solvers_share_a_process_in_either_import_order(order):
    code = f"""import {order}, rcsp
for solver in 'highs', 'cpsat':
    print(rcsp.solve_model(rcsp.build_model(rcsp.example('ten-cars')), solver).objective)"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["1", "1"]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_same_optimum(tmp_path, suffix):
    instance = awkward_instance()
    few = [*instance.classes[:6], *instance.classes[-2:]]
    instance = instance.replace(classes=few, plans=instance.plans[:2])
    rcsp.write(tmp_path / f"model{suffix}", instance)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(brute_force.optimum(instance))


@given(instances(cars=60, plans=15, classes=20, longest=5))
def test_a_scaled_up_miniature_meets_every_demand(instance):
    small = miniature.miniature(instance)
    assert small.cars == min(instance.cars, miniature.MINIATURE_CARS)
    assert rcsp.check(instance, miniature.scale_up(instance, any_solution(small, Random(0)))).valid


def test_the_warm_start_repeats_a_perfect_miniature():
    # Ten copies of a clean dozen can be overloaded only at their nine seams.
    instance = rcsp.Instance(
        options=[{"name": "a", "p": 1, "q": 2}],
        classes=[{"name": "x", "options": ["a"], "demand": 60}, {"name": "y", "demand": 60}],
    )
    assert (
        plain_objective(instance, miniature.scaled_up_optimum(instance, "cpsat", Deadline(60))) <= 9
    )
    assert rcsp.solve(instance, "vns", warm_start="exact", iterations=5).objective == 0
