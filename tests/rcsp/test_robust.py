"""The guarantee that every order can be filled, and the mean and the worst order as aims."""

from collections import Counter
from dataclasses import replace
from itertools import permutations
from random import Random
from statistics import fmean

import pytest

import rcsp
from rcsp.board.line import Line
from rcsp.report import order_words
from rcsp.robust import aims, bounds
from tests.rcsp.test_orders import brute_force_costs, depot, with_ranges
from tests.rcsp.test_plant_rules import mixed
from tests.support import batches, best_fill, invoke, invoke_json, run

PLANT = """[columns]
vehicle = "No"
[[rules]]
name = "beacon"
when = { Extra = "beacon" }
gap = 1
hard = true
[[rules]]
name = "roof"
when = { Extra = "roof" }
gap = 1
[fleet]
slots = SLOTS
plans = [{ name = "few", demand = { Patrol = 1, Taxi = TAXIS } }]
[[fleet.classes]]
name = "Patrol"
between = [0, SLOTS]
car = { Extra = "beacon" }
[[fleet.classes]]
name = "Taxi"
car = { Extra = "none" }
"""


@pytest.fixture
def day(tmp_path, monkeypatch):
    """Its plan has one patrol car, so nothing but the guarantee keeps the slots apart."""
    monkeypatch.chdir(tmp_path)

    def read(regular, slots, *edit):
        text = PLANT.replace("SLOTS", str(slots)).replace("TAXIS", str(slots - 1))
        (tmp_path / "plant.toml").write_text(text.replace(*edit) if edit else text)
        rows = "".join(f"c{n},{'roof' if n % 2 else 'none'}\n" for n in range(regular))
        (tmp_path / "day.csv").write_text("No,Extra\n" + rows)
        return rcsp.read("day.csv", plant="plant.toml")

    return read


def has_slots_apart(instance, solution):
    marks = "".join("s" if c in instance.special else "-" for c in solution.sequences["few"])
    return "ss" not in marks


def bunched(instance):
    cars = [name for name, n in instance.demands(instance.plans[0]).items() for _ in range(n)]
    return rcsp.Solution({"few": cars})


@pytest.mark.parametrize(("regular", "slots"), [(4, 3), (14, 12), (44, 40)])
@pytest.mark.parametrize("budget", [{"time_limit": 5}, {"iterations": 4, "method": "vns"}])
def test_solve_returns_a_layout_that_every_order_can_fill(day, regular, slots, budget):
    instance = day(regular, slots)
    solution = rcsp.solve(instance, threads=1, initial=bunched(instance), **budget)
    assert has_slots_apart(instance, solution)
    assert (solution.objective, solution.status, list(solution.sequences)) == (
        0,
        "optimal",
        ["few"],
    )


def test_the_plant_file_may_waive_it(day):
    instance = day(4, 3, "[fleet]", "[fleet]\nguarantee = false")
    start = {"few": ["Patrol", "Taxi", "Taxi", *[each.name for each in instance.classes[:2]] * 2]}
    assert rcsp.solve(instance, initial=start, iterations=1).sequences == start
    assert has_slots_apart(instance, rcsp.solve(instance, initial=start, guarantee=True))


def test_counting_names_the_order_and_the_rule_that_no_layout_can_keep(day):
    day(3, 5)
    words = " ".join(run("solve", "day.csv", "--plant", "plant.toml", status=2).stderr.split())
    assert "no layout takes every order" in words and "beacon" in words
    assert "'5 Patrol'" in words and "guarantee = false" in words


def test_check_repair_and_the_board_say_when_it_is_lost(day):
    instance = day(4, 3)
    rcsp.write("bunched.json", instance, bunched(instance))
    rcsp.write("apart.json", instance, apart := rcsp.solve(instance))
    lost, files = "this layout takes at most 2 Patrol", ["--plant", "plant.toml"]
    assert lost in " ".join(run("check", "day.csv", "bunched.json", *files).stderr.split())
    assert "no fill" not in run("check", "day.csv", "apart.json", *files).stderr
    repaired = invoke(
        "repair", "day.csv", "bunched.json", *files, "--max-moves", 0, "--time-limit", 0.1
    )
    assert lost in " ".join(repaired.split()).partition("Objective")[0]
    assert lost in Line.of(instance, bunched(instance)).unfilled.words
    assert not Line.of(instance, apart).unfilled.words


def all_layouts(instance):
    """Each as a line of the first plan."""
    first = instance.plans[0]
    cars = [c.name for c in instance.classes for _ in range(c.demand or 0)] + [
        None
    ] * instance.slots
    for layout in set(permutations(cars)):
        fill = Counter(first.demand).elements()
        yield [car or next(fill) for car in layout]


def optima(instance):
    """The least mean and the least worst, over the layouts that take every order."""
    tables = ([cost for _, cost in brute_force_costs(instance, e)] for e in all_layouts(instance))
    whole = [costs for costs in tables if None not in costs]
    return (min(map(fmean, whole)), min(map(max, whole))) if whole else None


@pytest.mark.parametrize("first", batches(240, 15))
def test_the_aims_meet_brute_forces_optimum_and_no_bound_is_above_it(first):
    solved = 0
    for seed in range(first, first + 15):
        instance = with_ranges(mixed(seed), Random(seed))
        if (best := optima(instance)) is None:
            with pytest.raises(rcsp.InputError):
                rcsp.solve(instance, robust="worst", threads=1)
            continue
        for aim, optimum in zip(("mean", "worst"), best, strict=True):
            solution = rcsp.solve(instance, robust=aim, time_limit=60, threads=1)
            figures = solution.run["every_order"]
            assert figures["lower_bound"] - 1e-9 <= optimum == pytest.approx(figures[aim]), seed
            assert not figures["without_fill"]
            own = [best_fill(instance, solution.sequences[plan.name]) for plan in instance.plans]
            assert solution.objective == sum(
                p.weight * c for p, c in zip(instance.plans, own, strict=True)
            )
        guaranteed = rcsp.solve(instance, guarantee=True, threads=1)
        assert not rcsp.orders(instance, guaranteed).without_fill
        assert guaranteed.lower_bound <= rcsp.solve(instance, threads=1).objective
        solved += 1
    assert solved


@pytest.mark.parametrize("aim", ["mean", "worst"])
def test_the_search_and_its_bounds_hold_without_the_exact_solver(aim):
    for seed in range(8):
        instance = with_ranges(mixed(seed), Random(seed))
        if best := optima(instance):
            optimum = best[aim == "worst"]
            figures = rcsp.solve(instance, "vns", robust=aim, iterations=4, threads=1).run[
                "every_order"
            ]
            assert figures["lower_bound"] - 1e-9 <= optimum
            assert figures["without_fill"] or optimum <= figures[aim] + 1e-9


@pytest.mark.parametrize("formulation", ["strong", "published"])
@pytest.mark.parametrize(
    ("solver", "aim"), [("cpsat", "worst"), ("highs", "worst"), ("cpsat", "mean")]
)
def test_the_model_minimises_the_aim_and_takes_constraints(formulation, solver, aim):
    import pyomo.environ as pyo

    # The slots must stand apart, so there is one layout: slot, car, slot, car, slot, car, slot.
    instance = depot(classes=[dict(c, demand=3) if c.name == "car" else c for c in depot().classes])
    model = rcsp.build_model(instance, formulation, robust=aim)
    solution = rcsp.solve_model(model, solver, threads=1)
    figures, optimum = solution.run["every_order"], {"worst": 9, "mean": (9 + 3) / 5}[aim]
    assert figures[aim] == figures["lower_bound"] == optimum
    assert rcsp.check(instance, solution).valid
    model.car_first = pyo.Constraint(expr=model.x["car", 1] == 1)
    with pytest.raises(rcsp.InputError):
        rcsp.solve_model(model, solver, threads=1)


def test_the_same_iterations_repeat_and_the_worst_order_gains_on_a_plain_solve(monkeypatch):
    instance, budget = rcsp.example("orders"), {"iterations": 3, "threads": 1}
    brief = replace(bounds.PARAMETERS, untimed_bound_seconds=0.05)
    monkeypatch.setattr(bounds, "PARAMETERS", brief)
    one, other = (rcsp.solve(instance, robust="worst", **budget) for _ in range(2))
    assert one.sequences == other.sequences
    plain = rcsp.orders(instance, rcsp.solve(instance, **budget))
    assert one.run["every_order"]["worst"] == rcsp.orders(instance, one).worst < plain.worst


def twelve_fleet_classes(is_hard):
    """With 16 slots they make C(27, 11), or 13 million, orders."""
    fleet = [{"name": f"F{n}", "options": ["siren"][: n % 2], "special": True} for n in range(12)]
    return rcsp.Instance(
        options=[{"name": "siren", "p": 1, "q": 2, "hard": is_hard}],
        classes=[{"name": "car", "demand": 16}, *fleet],
        plans=[{"name": "reference", "demand": {"F0": 8, "F1": 8}}],
    )


@pytest.mark.parametrize(
    ("made", "is_most"),
    [
        (lambda: twelve_fleet_classes(is_hard=False), False),
        (lambda: twelve_fleet_classes(is_hard=True), True),
        (lambda: rcsp.generate(300, options=14, classes=200, special=0.01), True),
    ],
    ids=["many orders", "many orders under a hard rule", "many different cars"],
)
def test_the_plain_solve_has_most_of_the_time_where_rounds_would_not_catch_up(
    monkeypatch, made, is_most
):
    def stop(_aim, _plainly, share):
        raise LookupError(share)

    monkeypatch.setattr(aims._Aim, "_solve_plainly", stop)
    with pytest.raises(LookupError) as stopped:
        rcsp.solve(made(), robust="worst")
    assert (stopped.value.args[0] > 0.5) == is_most


def test_solve_and_bench_show_the_aim(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rcsp.write("day.json", rcsp.example("ten-cars"))
    figures = invoke_json("solve", "day.json", "--robust", "worst", "-o", "line.json")[
        "every_order"
    ]
    assert figures == invoke_json("orders", "day.json", "line.json") | {
        "lower_bound": figures["worst"]
    }
    assert "that takes every order has a lower worst case" in invoke(
        "solve", "day.json", "--robust", "worst"
    )
    assert "bound on the aim" in run("bench", "day.json", "--robust", "mean", "--jobs", 1).stdout
    for words in (
        ["--robust", "best"],
        ["--robust", "mean", "--method", "vns", "--protocol", "published"],
    ):
        assert "robust" in run("solve", "day.json", *words, status=2).stderr
    with pytest.raises(rcsp.InputError, match="no special class"):
        rcsp.solve(rcsp.Instance(options=[], classes=[{"name": "a", "demand": 2}]), robust="mean")


@pytest.mark.parametrize(
    ("bound", "total", "is_proven"), [(20, 20, True), (19, 20, False), (2**55, 2**55 + 1, False)]
)
def test_a_mean_is_called_proven_only_if_its_sum_meets_the_bound(bound, total, is_proven):
    figures = {"orders": 3, "exact": True, "without_fill": 0}
    figures |= {"mean": total / 3, "lower_bound": bound / 3}
    solution = rcsp.Solution({}, run={"robust": "mean", "every_order": figures})
    assert ("that is proven" in order_words.aim(solution)) == is_proven
