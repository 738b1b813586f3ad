"""The timed bound against brute force, and its certificate against forgery."""

import math

import numpy as np
import pytest

import rcsp
from instances.arrays.levels import tiers
from instances.arrays.problem import to_problem
from rcsp_model.bounds.by_option import option_bound
from rcsp_model.bounds.counting import counting_bound
from rcsp_model.bounds.timed import bounding
from rcsp_model.bounds.timed.certificate import proven
from rcsp_runtime.deadline import Deadline
from tests.rcsp.test_plant_rules import mixed
from tests.rcsp.test_rules import painted
from tests.rcsp_model.bounds.test_joined import all_solutions
from tests.support import batches
from validation.checker import row_costs
from validation.cross_check import with_drawn_stretches
from validation.setups import drawn_setup, with_terms


def timed_bounds(day):
    """Those of the heaviest tier, with each setup followed in turn."""
    problem = to_problem(day)
    floors, automata = option_bound(problem, Deadline())
    for setup in problem.setups:
        timed = bounding.TimedBound(problem, setup, automata, floors.by_option, tiers(problem)[0])
        yield from timed.bounds(-1, math.inf, Deadline(60))


@pytest.mark.parametrize("first", batches(900, 150))
def test_no_bound_is_above_the_best_line(first):
    tested = gains = 0
    for seed in range(first, first + 150):
        rng = np.random.default_rng(seed)
        day = with_terms(*drawn_setup(mixed(seed), rng), weight=int(rng.integers(1, 4)))
        day = with_drawn_stretches(day, rng)
        if not (len(lines := all_solutions(day)) and to_problem(day).plan_weight.any()):
            continue
        costs = row_costs(day, lines.reshape(-1, day.cars)).reshape(len(lines), -1)
        found = list(timed_bounds(day))
        for value, by_plan in found:
            assert value <= (costs @ [plan.weight for plan in day.plans]).min(), seed
            assert (by_plan <= costs.min(axis=0)).all(), seed
        tested += 1
        gains += any(each.value > counting_bound(to_problem(day)).value for each in found)
    assert tested >= 70 and gains >= 15


def one_grey_in_each_block():
    """Four blocks of three, as in wwg gww wwg gww: the greys make two batches, so 4 changes.

    With one batch of greys, some block would have none. Three batches of all colours are too few,
    as the first and the last block need a grey, and gg ww..w gg leaves the middle ones without.
    """
    day = painted("wwwwwwwwgggg", weight=1)
    blocks = {"name": "white", "p": 2, "q": 3, "within": (1, 12), "step": 3, "hard": True}
    classes = [dict(c, options=["white"] if c.name == "w" else []) for c in day.classes]
    return day.replace(options=[blocks], classes=classes)


def test_blocks_raise_the_bound_to_the_optimum():
    day = one_grey_in_each_block()
    assert counting_bound(to_problem(day)).value == 1
    assert rcsp.bound(day) == 4


def test_a_forged_certificate_is_refused(monkeypatch):
    checked = []
    monkeypatch.setattr(bounding, "proven", lambda *both: checked.append(both) or proven(*both))
    *_, best = timed_bounds(one_grey_in_each_block())
    graph, true = checked[-1]
    assert proven(graph, true) == [best.value] == [4]
    assert proven(graph, true._replace(cheapest=true.cheapest + 3 * true.scale)) is None
    assert proven(graph, true._replace(of_row=true.of_row + 5 * true.scale)) is None
    assert proven(graph, true._replace(of_row=true.of_row - 2**58)) is None
    assert proven(graph, true._replace(scale=0)) is None


def test_counting_sees_that_a_hard_run_on_a_colour_forces_batches():
    """Seven teal cars in runs of two make four batches, with three others between them."""
    day = painted("tttttttsssssss", weight=1)
    classes = [dict(c, options=["teal"] if c.name == "t" else []) for c in day.classes]
    day = day.replace(options=[{"name": "teal", "p": 2, "q": 3, "hard": True}], classes=classes)
    assert counting_bound(to_problem(day)).value == 6
