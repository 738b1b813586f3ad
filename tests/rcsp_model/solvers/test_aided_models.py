"""A user's model gets the toolkit's bounds and starts, and still means just what it says."""

from collections import Counter
from dataclasses import replace
from itertools import permutations, product
from random import Random

import pyomo.environ as pyo
import pytest

import rcsp
from rcsp.solver import aiding
from rcsp.solver.parameters import PARAMETERS
from tests.rcsp_model.solvers.test_edited_models import roofs
from tests.support import batches, plain_objective

SOLVERS = "cpsat", "highs"


def every_solution(day):
    regular = [c.name for c in day.classes if not c.special for _ in range(c.demand)]
    fills = [set(permutations(Counter(plan.demand).elements())) for plan in day.plans]
    for layout, own in product(set(permutations(regular + [None] * day.slots)), product(*fills)):
        yield {
            plan.name: [car or next(fill) for car in layout]
            for plan, fill in zip(day.plans, map(iter, own), strict=True)
        }


def drawn_sum(day, random):
    """Prices by class, position and plan."""
    cars = random.sample(day.classes, random.randint(1, 2))
    places = random.sample(range(1, day.cars + 1), random.randint(1, 4))
    plans = [each.name for each in random.sample(day.plans, random.randint(1, 2))]
    prices = [1] if random.random() < 0.6 else [-2, 0.5, 1, 3]
    return {
        (car.name, t, e): random.choice(prices)
        for car, t in product(cars, places)
        for e in (plans if car.special else plans[:1])
    }


def in_model(m, prices):
    return sum(
        price * (m.x_special[i, t, e] if i in m.special else m.x[i, t])
        for (i, t, e), price in prices.items()
    )


def in_line(line, prices):
    return sum(price for (i, t, e), price in prices.items() if line[e][t - 1] == i)


@pytest.mark.usefixtures("highs_in_process")
@pytest.mark.parametrize("first", batches(100, 20))
def test_value_and_bound_are_those_of_brute_force(first, monkeypatch):
    monkeypatch.setattr(aiding, "PARAMETERS", replace(PARAMETERS, unaided_sequences=0))
    for seed in range(first, first + 20):
        random = Random(seed)
        day = rcsp.generate(
            6, options=3, classes=5, plans=1, special=0.4, utilisation=1.1, seed=seed
        )
        m, lines = (
            rcsp.build_model(day, random.choice(["strong", "published"])),
            [*every_solution(day)],
        )
        m.added = pyo.ConstraintList()
        for _ in range(random.randint(1, 2)):
            prices = drawn_sum(day, random)
            met, way = in_line(random.choice(lines), prices), random.choice([-1, 1])
            m.added.add(way * in_model(m, prices) <= way * met)
            lines = [line for line in lines if way * in_line(line, prices) <= way * met]
        costs = [plain_objective(day, line) for line in lines]
        prices, sense = drawn_sum(day, random), random.choice([None, None, -1, 1])
        if sense:
            m.objective.deactivate()
            m.own = pyo.Objective(expr=sense * m.objective.expr + in_model(m, prices), sense=sense)
        found = rcsp.solve_model(m, SOLVERS[seed % 2], threads=1, time_limit=60)
        assert found.sequences in lines, seed
        if sense:
            own = (c + sense * in_line(line, prices) for c, line in zip(costs, lines, strict=True))
            best = sense * min(own)
            assert found.run["own_objective"] == {"value": best, "bound": best, "status": "optimal"}
            assert found.lower_bound <= min(costs), seed
        else:
            assert found.objective == found.lower_bound == min(costs), seed


@pytest.mark.parametrize("solver", SOLVERS)
def test_twenty_cars_are_proven_under_a_constraint_that_costs_nothing(solver):
    m = rcsp.build_model(rcsp.example("shift-20"))
    m.late = pyo.Constraint(expr=sum(m.x["C2", t] for t in range(1, 7)) == 0)
    found = rcsp.solve_model(m, solver, threads=1, time_limit=60)
    assert (found.objective, found.status) == (6, "optimal")  # the certified optimum
    assert "C2" not in found.sequences["reference"][:6]
    assert [*m.component_map(pyo.Constraint)][-1] == "late"


def test_no_cut_holds_for_a_model_that_allows_more_than_its_instance(monkeypatch):
    monkeypatch.setattr(aiding, "PARAMETERS", replace(PARAMETERS, unaided_sequences=0))
    m = rcsp.build_model(roofs("aaab"))
    m.window_load.deactivate()
    m.objective.set_value(m.objective.expr + 5)
    assert rcsp.solve_model(m, threads=1).run["own_objective"]["value"] == 5


def test_a_continuous_objective_has_a_bound_on_its_own_side():
    m = rcsp.build_model(roofs())
    m.level = pyo.Var(bounds=(0, 9))
    m.link = pyo.Constraint(expr=m.level >= 0.5 - 0.25 * m.x["b", 1])
    m.objective.set_value(m.level)
    own = rcsp.solve_model(m, "highs", threads=1).run["own_objective"]
    assert (own["value"], own["status"]) == (0.25, "optimal")
    assert 0.249 < own["bound"] <= 0.25


def test_what_another_solver_left_becomes_a_checked_solution(ten_cars):
    m = rcsp.build_model(ten_cars)
    m.coupe_first = pyo.Constraint(expr=m.x["coupe", 1] == 1)
    with pytest.raises(rcsp.InputError, match="one whole car at each position"):
        rcsp.solution_of(m)
    pyo.SolverFactory("highs").solve(m)
    found = rcsp.solution_of(m)
    assert found.objective == plain_objective(ten_cars, found.sequences) == round(m.objective())
    assert found.sequences["reference"][0] == "coupe" and "own_objective" not in found.run
    m.objective.set_value(2.5 * m.x["coupe", 1])
    assert rcsp.solution_of(m).run["own_objective"]["value"] == 2.5
    m.squared = pyo.Constraint(expr=m.x["coupe", 1] ** 2 <= 0)
    with pytest.raises(rcsp.InputError, match="break 'squared'"):
        rcsp.solution_of(m)


def test_too_many_orders_are_refused_with_their_number_and_the_limit():
    # 20 slots for four classes: 23 choose 3.
    with pytest.raises(rcsp.InputError, match=r"1,771 possible orders.*limit is 1,000"):
        rcsp.build_model(rcsp.example("orders"), robust="worst")
