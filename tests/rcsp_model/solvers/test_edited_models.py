"""A model that a user has edited is solved exactly, or refused by name."""

import math
import subprocess
import sys
import venv
from fractions import Fraction
from itertools import permutations

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rcsp
from rcsp_model.solvers import cpsat
from rcsp_model.solvers.matrix import Outcome
from rcsp_model.solvers.rationals import exact
from tests.support import plain_cost


@pytest.fixture(params=["cpsat", "highs"])
def solver(request, highs_in_process):
    return request.param


def roofs(cars="aab", weight=1, plan_weight=1):
    """Each a has a roof, at 1 in 2. Of "aab", only a b a is clean, and the others cost 1."""
    return rcsp.Instance(
        options=[{"name": "roof", "p": 1, "q": 2, "weight": weight}],
        classes=[
            {"name": name, "demand": cars.count(name), "options": ["roof"] * (name == "a")}
            for name in sorted(set(cars))
        ],
        plans=[{"name": "reference", "weight": plan_weight}],
    )


def proven(model, solver):
    solution = rcsp.solve_model(model, solver, threads=1, time_limit=120)
    assert solution.status == "optimal"
    return solution.objective


@pytest.mark.parametrize(
    ("number", "meant"),
    [
        (0.1 * 3, "3/10"),
        (1 / 3, "1/3"),
        (36 / 37, "36/37"),
        (131728.73, "131728.73"),
        (123456789012.345, "123456789012.345"),
        (9999999999999.01, "9999999999999.01"),
        (1e-12, "1e-12"),
        (1e30, "1e30"),
        (2.0**70, str(2**70)),
        (1 + 1e-13, "1.0000000000001"),
        (math.sqrt(2), "1.4142135623730951"),
    ],
)
def test_a_float_means_what_was_typed(number, meant):
    assert exact(number) == Fraction(meant)


@pytest.mark.parametrize(("budget", "optimum"), [(263457.47, 0), (263457.46, 1)])
def test_a_budget_holds_to_the_cent(solver, budget, optimum):
    m = rcsp.build_model(roofs())
    m.budget = pyo.Constraint(expr=131728.73 * m.x["a", 1] + 131728.74 * m.x["a", 3] <= budget)
    assert proven(m, solver) == optimum


def test_coefficients_may_add_up_to_more_than_32_bits(solver):
    # a b a c a is clean, and its c lifts the budget.
    m = rcsp.build_model(roofs("aaabc"))
    prices = [1_400_000_000, 300_000_000, 400_000_003, 400_000_003, 600_000_001]
    spent = sum(price * m.x["a", t] for t, price in enumerate(prices, 1))
    m.budget = pyo.Constraint(expr=spent <= 1_700_000_000 + 10**10 * m.x["c", 4])
    assert proven(m, solver) == 0


@pytest.mark.parametrize(
    ("variable", "need", "optimum"),
    [
        ({"within": pyo.Integers, "bounds": (0, 2**42)}, 2**41 + 1, 0),
        ({"within": pyo.Integers, "bounds": (0, 2**70)}, 2**70 + 1, 1),
        ({"within": pyo.Integers}, 10**20, 0),
        ({"within": pyo.NonPositiveIntegers}, 1, 1),
        ({"within": pyo.Integers, "bounds": (-0.5, 2.5)}, 3, 1),
        ({"within": pyo.RangeSet(0, 10, 2)}, 3, 1),
        ({"within": pyo.RangeSet(0, 10, 2)}, 4, 0),
        ({"within": [0, 0.5, 7]}, 0.5, 0),
        ({"within": [0, 0.5, 7]}, 2, 1),
        ({"within": [0, 0.5, 7], "bounds": (0, 5)}, 7, 1),
    ],
)
def test_a_variable_takes_just_the_values_of_its_domain(solver, variable, need, optimum):
    m = rcsp.build_model(roofs())
    m.n = pyo.Var(**variable)
    m.link = pyo.Constraint(expr=m.n == need * m.x["b", 2])
    assert proven(m, solver) == optimum
    assert m.n.value == need * (1 - optimum)


def test_variables_without_bounds_may_lean_on_each_other(solver):
    m = rcsp.build_model(roofs("aaabb"))
    m.over, m.under = (pyo.Var(within=pyo.NonNegativeIntegers) for _ in range(2))
    m.goal = pyo.Constraint(expr=3 * m.over - 5 * m.under == 2**45 * m.x["a", 1] - 7)
    m.backlog = pyo.Var(range(200), within=pyo.NonNegativeIntegers)
    m.chain = pyo.Constraint(
        range(199), rule=lambda m, t: m.backlog[t] >= m.backlog[t + 1] + m.x["a", 1]
    )
    assert proven(m, solver) == 0
    assert 3 * m.over.value - 5 * m.under.value == 2**45 - 7


def test_parameters_fixed_variables_and_blocks_count_as_they_stand(solver):
    m = rcsp.build_model(roofs())
    m.cap, m.rate = pyo.Param(mutable=True, initialize=0.1), pyo.Var(initialize=0.1)
    m.rate.fix()
    m.rule = pyo.Block()
    m.rule.use = pyo.Expression(expr=m.rate * m.x["b", 2] + m.rate**2 * 20 * m.x["b", 2])
    m.rule.span = pyo.Constraint(expr=(-m.cap, m.rule.use / 3, m.cap))
    assert proven(m, solver) == 0
    m.cap = 0.0999999999
    assert proven(m, solver) == 1
    m.rule.deactivate()
    assert proven(m, solver) == 0


@pytest.mark.parametrize("formulation", ["strong", "published"])
@pytest.mark.parametrize(
    ("edit", "objective", "bound"),
    [
        (lambda m: m.z["roof", 2, "reference"].fix(1), None, 0),
        (lambda m: m.z["roof", 2, "reference"].setlb(1), None, 0),
        (lambda m: m.add_component("c", pyo.Constraint(expr=m.objective.expr >= 2)), None, 0),
        (lambda m: m.z["roof", 2, "reference"].fix(0) or m.x["b", 1].fix(1), 1, 1),
        (lambda m: m.add_component("c", pyo.Constraint(expr=m.objective.expr == 1)), None, 0),
        (lambda m: m.objective.set_value(m.objective.expr + 5), 0, 0),
    ],
)
def test_holding_a_violation_up_does_not_lift_the_bound(
    solver, formulation, edit, objective, bound
):
    model = rcsp.build_model(roofs(), formulation)
    edit(model)
    solution = rcsp.solve_model(model.clone(), solver, threads=1)
    assert solution.lower_bound == bound
    assert objective in (None, solution.objective)


@pytest.mark.parametrize(
    ("component", "words"),
    [
        (lambda m: pyo.Constraint(expr=m.x["a", 1] * m.x["a", 2] <= 0), "'added'.*linear"),
        (lambda m: pyo.Constraint(expr=abs(m.n) <= 1), "'added'.*linear"),
        (lambda m: pyo.Constraint(expr=math.nan * m.n <= 1), "'added'.*undefined"),
        (lambda m: pyo.Constraint(expr=m.unset * m.n <= 1), "'added'.*missing"),
        (lambda m: pyo.Constraint(expr=m.x["a", 1] >= 1.5), "no sequence.*'added'"),
        (lambda m: pyo.Constraint(expr=(m.n, m.x["a", 1], 1)), "'added'.*two constraints"),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=1), "'added' is a SOSConstraint"),
        (lambda m: pyo.LogicalConstraint(expr=m.flag), "'added' is a LogicalConstraint"),
        (lambda m: m.objective.set_value(m.objective.expr - m.n), "unbounded along 'n'"),
        (lambda m: m.x["a", 1].fix(0.5, skip_validation=True), r"no sequence.*x\[a,1\]"),
        (
            lambda m: [
                m.regular_demand.deactivate(),
                m.option_total.deactivate(),
                m.x["a", :].fix(0),
            ].clear(),
            "allows too much",
        ),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(solver, component, words):
    m = rcsp.build_model(roofs())
    m.n, m.flag = pyo.Var(within=pyo.NonNegativeIntegers), pyo.BooleanVar()
    m.unset = pyo.Param(mutable=True)
    m.added = component(m)
    with pytest.raises(rcsp.InputError, match=words):
        rcsp.solve_model(m, solver, threads=1)


@pytest.mark.parametrize("name", ["change", "colour", "X", "y", "z"])
def test_a_users_variable_may_have_a_name_that_we_use(name):
    m = rcsp.build_model(roofs())
    first, own = m.x["b", 1], pyo.Var([1], within=pyo.Binary)
    setattr(m, name, own)
    m.forced = pyo.Constraint(expr=first + own[1] >= 2)
    solution = rcsp.solve_model(m, threads=1, initial={"reference": list("baa")})
    assert (solution.objective, solution.status) == (1, "optimal")


def test_a_variable_of_another_model_is_refused():
    earlier, m = rcsp.build_model(roofs()), rcsp.build_model(roofs())
    m.forced = pyo.Constraint(expr=earlier.x["b", 1] == 1)
    with pytest.raises(rcsp.InputError, match="another model"):
        rcsp.solve_model(m)


def test_a_continuous_variable_needs_highs_and_coefficients_of_like_size():
    m = rcsp.build_model(roofs())
    m.level = pyo.Var(bounds=(0, 0.4))
    m.link = pyo.Constraint(expr=m.level >= 0.5 * m.x["b", 2])
    assert proven(m, "highs") == 1
    with pytest.raises(rcsp.InputError, match="continuous 'level'"):
        rcsp.solve_model(m, "cpsat")
    m.big = pyo.Constraint(expr=m.level <= 1e12 * m.x["a", 1])
    with pytest.raises(rcsp.InputError, match="'big' has a continuous"):
        rcsp.solve_model(m, "highs")


def test_a_solvers_answer_is_fixed_against_the_users_constraints(monkeypatch):
    m = rcsp.build_model(roofs())
    real = cpsat.solve

    def careless(matrix, *rest):
        matrix.rows = [row for row in matrix.rows if row.source is not m.mine]
        return Outcome(real(matrix, *rest).values, 0)

    monkeypatch.setattr(cpsat, "solve", careless)
    m.mine = pyo.Constraint(expr=m.x["b", 2] == 0)
    with pytest.raises(rcsp.InputError, match="breaks 'mine'"):
        rcsp.solve_model(m, "cpsat")


def test_large_objectives_are_proven_to_the_unit(solver):
    assert proven(rcsp.build_model(roofs("aaab", 10**6, 10**4)), solver) == 10**10
    heavy = roofs("aaab", 10**6, 10**4)
    light = {"name": "any", "p": 0, "q": 1}
    mixed = heavy.replace(
        options=[*heavy.options, light],
        classes=[heavy.classes[0], {"name": "b", "demand": 1, "options": ["any"]}],
        plans=[*heavy.plans, {"name": "rare"}],
    )
    assert proven(rcsp.build_model(mixed), solver) == (10**6 + 1) * (10**4 + 1)


def test_fractions_left_on_the_variables_do_not_lift_the_bound():
    instance = rcsp.generate(40, plans=3, seed=1)
    known, m = rcsp.solve(instance, iterations=20), rcsp.build_model(instance)
    for variable in m.component_data_objects(pyo.Var):
        variable.set_value(0.5, skip_validation=True)
    cars = [each.name for each in instance.classes for _ in range(each.demand or 0)]
    for t, name in enumerate(cars[:13], 1):
        m.x[name, t].set_value(1)
    try:
        assert rcsp.solve_model(m, "highs", time_limit=3, threads=1).lower_bound <= known.objective
    except TimeoutError:
        pytest.skip("HiGHS found no solution in three seconds")


def test_the_highs_process_finds_packages_where_its_parent_does(tmp_path):
    venv.create(tmp_path, symlinks=sys.platform != "win32")
    python = tmp_path / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    code = """import sys; sys.path += sys.argv[1:]; import rcsp
print(rcsp.solve_model(rcsp.build_model(rcsp.example('ten-cars')), 'highs').objective)"""
    assert subprocess.check_output([python, "-c", code, *sys.path], text=True).strip() == "1"


@st.composite
def budgets(draw, cars):
    """Prices by (class, position), and limits that some sequence meets or just misses."""
    places = st.tuples(st.sampled_from(cars), st.integers(1, len(cars)))
    unit = draw(st.sampled_from([1, 1, Fraction(1, 100), Fraction(1, 10**9)]))
    size = 10 ** draw(st.integers(0, 24 if unit == 1 else 11))
    near = st.builds(lambda k, d: k * size + d, st.integers(-9, 9), st.integers(-3, 3))
    prices = draw(st.dictionaries(places, near | st.integers(-size, size), min_size=1, max_size=8))
    order = draw(st.permutations(cars))
    total = sum(price for (car, t), price in prices.items() if order[t - 1] == car)
    lower, upper = draw(st.sampled_from([(None, 0), (None, -1), (1, None), (0, 0), (-size, 0)]))
    ends = [end if end is None else (total + end) * unit for end in (lower, upper)]
    return {place: price * unit for place, price in prices.items()}, *ends


@settings(max_examples=60)
@given(data=st.data())
@pytest.mark.slow
def test_random_constraints_of_any_magnitude_give_the_enumerated_optimum(solver, data):
    cars = data.draw(st.sampled_from(["aaabc", "aaaabc", "aaabbc"]))
    instance = roofs(cars, data.draw(st.sampled_from([1, 10**6])))
    rules = data.draw(st.lists(budgets(cars), min_size=1, max_size=3))
    m = rcsp.build_model(instance, data.draw(st.sampled_from(["strong", "published"])))
    m.rules = pyo.ConstraintList()

    def typed(number):
        return float(number) if isinstance(number, Fraction) else number

    for prices, lower, upper in rules:
        spent = sum(typed(price) * m.x[place] for place, price in prices.items())
        m.rules.add((typed(lower), spent, typed(upper)))

    def meets(order, prices, lower, upper):
        total = sum(price for (car, t), price in prices.items() if order[t - 1] == car)
        return (lower is None or lower <= total) and (upper is None or total <= upper)

    allowed = {each for each in permutations(cars) if all(meets(each, *rule) for rule in rules)}
    if not allowed:
        with pytest.raises(rcsp.InputError, match="no sequence meets"):
            rcsp.solve_model(m, solver, threads=1)
        return
    found = rcsp.solve_model(m, solver, threads=1, time_limit=120)
    assert tuple(found.sequences["reference"]) in allowed
    assert found.objective == found.lower_bound == min(plain_cost(instance, a) for a in allowed)
