"""Paint and due positions, from the checker to the search."""

from itertools import pairwise, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rcsp
from instances.arrays.problem import to_problem
from rcsp_model.bounds.counting import counting_bound
from tests.support import best_fill, invoke_json, is_feasible, plain_objective, ruled, run
from validation import brute_force


def painted(cars, **paint):
    """A class for each letter, in the colour of that letter."""
    return rcsp.Instance(
        options=[],
        classes=[{"name": c, "colour": c, "demand": cars.count(c)} for c in sorted(set(cars))],
        paint=paint,
    )


def line(cars):
    return {"reference": list(cars)}


def test_changes_count_from_the_previous_colour():
    # g | w w | g | y: three changes, at 5 each.
    assert rcsp.check(painted("wwgy", weight=5, previous="g"), line("wwgy")).objective == 15
    assert rcsp.check(painted("wwgy"), line("wwgy")).colour_changes == {"reference": 2}


def test_the_checker_says_where_a_rule_is_broken():
    assert rcsp.check(painted("gwwwg", batch_limit=2), line("gwwwg")).problems == (
        "Plan 'reference' breaks the batch limit of 2: "
        "the 3 cars from position 2 to 4 are all 'w'.",
    )
    due = rcsp.Instance(
        options=[], classes=[{"name": "a", "demand": 1, "latest": 1}, {"name": "b", "demand": 1}]
    )
    assert "position 2, after its latest, 1" in rcsp.check(due, line("ba")).problems[0]


@given(ruled(), st.randoms())
def test_the_checker_agrees_with_a_plain_count(case, random):
    instance, sequences = case
    assert rcsp.check(instance, sequences).objective == plain_objective(instance, sequences)
    order = random.sample(range(instance.cars), instance.cars)
    shuffled = {plan: [cars[at] for at in order] for plan, cars in sequences.items()}
    feasible = all(is_feasible(instance, cars) for cars in shuffled.values())
    assert rcsp.check(instance, shuffled).valid == feasible


@settings(max_examples=75)
@given(st.text("wwwgy", min_size=1, max_size=7), st.integers(1, 4), st.sampled_from([None, *"wgr"]))
def test_counting_gives_the_fewest_changes_and_the_start_meets_them(cars, limit, previous):
    instance = painted(cars, batch_limit=limit, previous=previous)
    changes = [
        sum(a != b for a, b in pairwise([previous or order[0], *order]))
        for order in set(permutations(cars))
        if is_feasible(instance, order)
    ]
    if not changes:
        with pytest.raises(
            rcsp.InputError, match=f"no sequence can keep the batch limit of {limit}"
        ):
            rcsp.solve(instance)
        return
    problem = to_problem(instance)
    assert counting_bound(problem).value == min(changes)
    assert rcsp.solve(instance, time_limit=0, threads=1).objective == min(changes)


@settings(max_examples=75)
@given(st.lists(st.tuples(st.integers(1, 6), st.integers(0, 3)), min_size=1, max_size=6))
def test_due_positions_are_met_or_refused_exactly(spans):
    classes = [
        {"name": str(at), "demand": 1, "earliest": first, "latest": first + more}
        for at, (first, more) in enumerate(spans)
    ]
    instance = rcsp.Instance(options=[], classes=classes)
    if any(is_feasible(instance, order) for order in permutations(c["name"] for c in classes)):
        assert is_feasible(instance, rcsp.solve(instance, time_limit=0).sequences["reference"])
    else:
        with pytest.raises(rcsp.InputError, match="no sequence can keep the due positions"):
            rcsp.solve(instance)


def test_the_cars_that_compete_are_named():
    classes = [
        {"name": "a", "demand": 2, "earliest": 2, "latest": 3, "vehicles": ["007", "008"]},
        {"name": "b", "demand": 1, "earliest": 3, "latest": 3},
        {"name": "c", "demand": 4, "latest": 7},
    ]
    with pytest.raises(rcsp.InputError, match=r"3 cars compete for .* 2 to 3: '007', '008', 'b'\."):
        rcsp.solve(rcsp.Instance(options=[], classes=classes))


def test_rules_that_clash_end_in_a_proof_or_in_nothing_found(tmp_path):
    # Three white cars are due first, in batches of two.
    clash = painted("wwwgg", batch_limit=2)
    clash = clash.replace(classes=[clash.classes[0], dict(clash.classes[1], latest=3)])
    with pytest.raises(rcsp.InputError, match="and the batch limit of 2 leave room for 2"):
        rcsp.solve(clash)
    # Counting knows nothing of bans. Here no grey car may follow the white ones.
    clash = clash.replace(paint={"changeovers": [{"from": "w", "to": "g", "forbidden": True}]})
    rcsp.write(tmp_path / "clash.json", clash)
    assert "CP-SAT has proven" in run("solve", tmp_path / "clash.json", status=2).stderr
    hurried = run("solve", tmp_path / "clash.json", "--time-limit", 0, status=1)
    assert "there may be one" in hurried.stderr


@pytest.mark.parametrize("solver", ["cpsat", "highs"])
@pytest.mark.parametrize("formulation", ["strong", "published"])
@pytest.mark.usefixtures("highs_in_process")
def test_both_models_and_solvers_find_the_brute_force_optimum(solver, formulation):
    @settings(max_examples=40)
    @given(ruled(cars=7))
    def holds(case):
        model = rcsp.build_model(case[0], formulation)
        found = rcsp.solve_model(model, solver, threads=1, time_limit=120)
        assert found.objective == found.lower_bound == brute_force.optimum(case[0])

    holds()


@pytest.mark.parametrize("method", ["auto", "grasp", "vns", "aco", "exact"])
def test_every_method_finds_the_brute_force_optimum(method):
    @settings(max_examples=25)
    @given(ruled(cars=7))
    def holds(case):
        budget = {"time_limit": 2} if method == "exact" else {"iterations": 8}
        found = rcsp.solve(case[0], method, threads=1, **budget)
        assert all(is_feasible(case[0], cars) for cars in found.sequences.values())
        assert found.lower_bound <= brute_force.optimum(case[0]) == found.objective

    holds()


@settings(max_examples=25)
@given(ruled(cars=7, plans=2), st.data())
def test_a_fill_is_the_best_feasible_one_or_refused(case, data):
    instance, sequences = case
    special = st.sampled_from(instance.special or ["none"])
    fleet = iter(order := [data.draw(special) for _ in range(instance.slots)])
    cars = [next(fleet) if car in instance.special else car for car in sequences["e0"]]
    demand = {name: order.count(name) for name in order}
    if (least := best_fill(instance, cars)) is None:
        with pytest.raises(rcsp.InputError, match="batch limit"):
            rcsp.fill(instance, sequences, demand, threads=1)
    else:
        assert rcsp.fill(instance, sequences, demand, threads=1).objective == least


def test_fresh_plans_that_cannot_be_painted_are_counted_apart():
    # Two slots in a row with a limit of 1: only one yellow and one white car fit.
    instance = rcsp.Instance(
        options=[],
        classes=[{"name": name, "colour": name, "special": True} for name in "yw"],
        plans=[{"name": name, "demand": {"y": 1, "w": 1}} for name in "ab"],
        paint={"batch_limit": 1},
    )
    figures = rcsp.robustness(instance, {"a": ["y", "w"], "b": ["w", "y"]})
    assert (figures.fresh.mean, figures.fresh.worst) == (1, 1)
    assert 0 < figures.fresh_unpaintable == 50 - figures.fresh.plans


def test_a_limit_that_binds_only_in_fresh_plans_is_kept_there():
    # Three of one colour fit as y y w y, so only the mixes 4 + 0 and 0 + 4 are left out.
    instance = rcsp.Instance(
        options=[],
        classes=[{"name": name, "colour": name, "special": True} for name in "yw"],
        plans=[{"name": "even", "demand": {"y": 2, "w": 2}}],
        paint={"batch_limit": 2},
    )
    figures = rcsp.robustness(instance, {"even": list("yyww")}, fresh_plans=500)
    assert figures.fresh_unpaintable == pytest.approx(500 * 2 / 5, abs=35)
    assert figures.fresh.worst == 2


def test_only_an_instance_that_needs_it_is_version_2(tmp_path, ten_cars):
    for instance, version in ((ten_cars, 1), (painted("wg"), 2)):
        rcsp.write(tmp_path / "day.json", instance)
        assert f'"version": {version},' in (tmp_path / "day.json").read_text("utf-8")
        assert rcsp.read(tmp_path / "day.json") == instance


def test_the_plants_own_orders_get_the_challenges_scores(data):
    for row in (data / "renault/with_paint.csv").read_text("utf-8").split()[1:]:
        day, score, _ = row.split(",")
        instance = rcsp.read(data / "renault" / day, paint=True)
        own = rcsp.read_solution(data / "renault" / day / "vehicles.txt", instance)
        assert rcsp.check(instance, own).objective == int(score)


def test_a_renault_day_from_folder_to_the_challenges_file(data, tmp_path):
    day, order = data / "renault/064_38_2_RAF_EP_ENP_ch2", tmp_path / "order.txt"
    found = invoke_json("solve", day, "--paint", "--time-limit", 0.5, "-o", order)
    # 335 cars in batches of 15 need 27 changes.
    assert found["levels"]["colour changes"] == {"value": 27, "lower_bound": 27, "weight": 10**6}
    assert order.read_text("utf-8").splitlines()[0] == f"1;{found['vehicles'][0]}"
    assert invoke_json("check", day, order, "--paint")["objective"] == found["objective"]
    plant = invoke_json("check", day, day / "vehicles.txt", "--paint")["levels"]
    assert [level["value"] for level in plant.values()] == [30, 197, 61]
    rcsp.write(tmp_path / f"{day.name}.xlsx", instance := rcsp.read(day, paint=True))
    assert rcsp.read(tmp_path / f"{day.name}.xlsx").classes == instance.classes
