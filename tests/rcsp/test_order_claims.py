"""What is said about all fleet orders is proven, or is said not to be."""

import json

import pytest

import rcsp
from rcsp.recourse.guarding import lost_guarantee
from rcsp.robust.layouts import layout_line
from rcsp_model.every_order import Fills
from rcsp_model.fills.effort import TooLarge
from tests.support import SAMPLES, invoke

CLAIMS = SAMPLES / "claims"
MANY = CLAIMS / "many-classes"


def day_at(weight):
    """Five cars, of which up to four have the option. With all four, two windows are overloaded."""
    fleet = [{"name": "a", "options": ["o"], "special": True}, {"name": "b", "special": True}]
    return rcsp.Instance(
        options=[{"name": "o", "p": 1, "q": 2, "weight": weight}],
        classes=[{"name": "r", "demand": 1}, *fleet],
        plans=[{"name": "reference", "demand": {"a": 2, "b": 2}}],
    )


@pytest.fixture(scope="module")
def many():
    day = rcsp.read(MANY / "day.csv", plant=MANY / "plant.toml")
    return day, rcsp.read_solution(MANY / "line.csv", day)


def test_a_failing_order_is_found_among_many_classes(many):
    day, line = many
    told = invoke("orders", MANY / "day.csv", MANY / "line.csv", "--plant", MANY / "plant.toml")
    assert told.startswith("This layout does not take every order: that is proven.")
    order = next(demand for demand, cost in rcsp.orders(day, line) if cost is None)
    with pytest.raises(rcsp.InputError):
        rcsp.fill(day, line, order)


def test_what_cannot_be_checked_is_said_to_be_unproven(many, monkeypatch):
    def out_of_reach(*_):
        raise TooLarge

    monkeypatch.setattr(Fills, "failing_under_few", out_of_reach)
    day, line = many
    assert rcsp.orders(day, line).guaranteed is None
    assert lost_guarantee(day, layout_line(day, line)).startswith("It is not proven")
    assert "no fill was found" in lost_guarantee(day, layout_line(day, line), may_search=True)


def test_a_model_that_is_too_large_is_no_proof_of_anything():
    with pytest.raises(rcsp.InputError, match=r"^the strong model .* too large"):
        rcsp.solve(rcsp.read(CLAIMS / "no_hard_rule.json"), "exact", robust="mean", time_limit=25)


def test_the_bound_on_the_mean_names_its_condition():
    told = invoke("solve", CLAIMS / "mean_below_bound.json", "--robust", "mean", "--time-limit", 0)
    assert "No layout that takes every order has a mean below" in told


def test_a_bound_for_one_real_order_is_none_for_another():
    day = rcsp.read(CLAIMS / "actual_other_order.json")
    found = rcsp.read_solution(CLAIMS / "actual_solution.json", day)
    assert (found.lower_bound, found.status) == (None, "feasible")


def test_the_min_max_model_gives_each_order_its_best_fill():
    model = rcsp.build_model(rcsp.read(CLAIMS / "three_cars.json"), robust="worst")
    figures = rcsp.solve_model(model, threads=1).run["every_order"]
    assert (figures["mean"], figures["exact"]) == (0.5, True)


def test_a_bound_under_added_constraints_is_not_stored(tmp_path):
    model = rcsp.build_model(day_at(1), robust="worst")
    model.x["r", 1].fix(1)
    found = rcsp.solve_model(model, threads=1)
    rcsp.write(tmp_path / "line.json", day_at(1), found)
    stored = json.loads((tmp_path / "line.json").read_text())["every_order"]
    assert (found.run["every_order"]["lower_bound"], stored["lower_bound"]) == (3, 2)


def test_the_figures_do_not_pass_to_another_instance(tmp_path):
    light = rcsp.solve(day_at(1), robust="worst", threads=1, time_limit=1)
    rcsp.write(tmp_path / "light.json", day_at(1), light)
    assert rcsp.read_solution(tmp_path / "light.json", day_at(1)).run["every_order"]["worst"] == 2
    assert "every_order" not in rcsp.read_solution(tmp_path / "light.json", day_at(10)).run
    rcsp.write(tmp_path / "heavy.json", day_at(10), light)
    assert json.loads((tmp_path / "heavy.json").read_text())["every_order"]["worst"] == 20
