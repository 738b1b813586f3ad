"""The beam against plain counts, on tiny days with any rules and on one with many kinds of car."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

import rcsp
from heuristics import tuning
from heuristics.construct.greedy import Greedy
from heuristics.construct.look_ahead.beam import empty_line, extend, new_beam, trace_back
from heuristics.construct.look_ahead.construction import LookAhead
from heuristics.construct.look_ahead.tables import tables_of
from heuristics.feasibility.escalation import restored
from heuristics.methods.annealing import Annealer
from instances.arrays.problem import to_names, to_problem
from rcsp.solver import schedule, start
from rcsp_runtime.deadline import Deadline
from tests.rcsp.test_plant_rules import mixed
from tests.support import is_feasible, plain_objective


def many_kinds(cars=160):
    rng, names = np.random.default_rng(0), [f"o{at}" for at in range(14)]
    options = [{"name": name, "p": 1, "q": 3, "hard": name == "o0"} for name in names]
    classes = [
        {
            "name": f"c{at}",
            "options": [name for name in names if rng.random() < 0.25],
            "colour": "wgb"[at % 3],
            "demand": 1,
        }
        for at in range(cars)
    ]
    return rcsp.Instance(options=options, classes=classes, measure="excess", paint={"weight": 1})


def test_its_lines_meet_the_demands_and_share_their_layout():
    for seed in range(120):
        day = mixed(seed)
        line = LookAhead(to_problem(day)).best_line(30, Deadline(), keeps_time=False)
        sequences = to_names(day, line)
        for plan in day.plans:
            assert Counter(sequences[plan.name]) == Counter(day.demands(plan)), seed
        layouts = {tuple(c not in day.special and c for c in cars) for cars in sequences.values()}
        assert len(layouts) == 1, seed


def test_what_a_line_has_paid_is_its_objective(monkeypatch):
    """That holds where no car is fixed after the line, and none before it has an option.

    The beam leaves soft dues to the annealer. Its credit for long batches is only a guide.
    """
    monkeypatch.setattr(tuning.Beam, "CREDIT", 0)
    tested = 0
    for seed in range(200):
        day = mixed(seed).replace(previous=[()] * 9, following=[()] * 9, dues=[])
        problem = to_problem(day)
        tables, start = tables_of(problem)
        no_bonus, no_trails = np.zeros(problem.demand.shape), np.zeros((0, 0), np.float32)
        beam = new_beam(
            tables, empty_line(tables, start, problem.demand), 0, 1, no_bonus, no_trails
        )
        extend(tables, beam, 0, day.cars, 1)
        trace_back(
            tables, beam, 0, day.cars, line := np.zeros((len(day.plans), day.cars), np.int64)
        )
        sequences = to_names(day, line)
        has_overlaps = any(each.within and 1 < each.step < each.q for each in day.options)
        if has_overlaps or not all(is_feasible(day, cars) for cars in sequences.values()):
            continue
        paid = beam.lines.paid[day.cars % 2] * problem.plan_weight.sum()
        assert paid == pytest.approx(plain_objective(day, sequences), abs=0.05), seed
        tested += 1
    assert tested > 80


def test_learning_and_width_improve_on_one_narrow_pass():
    day = many_kinds()
    look_ahead = LookAhead(to_problem(day))
    narrow = to_names(day, look_ahead.line(1, Deadline()))
    best = to_names(day, look_ahead.best_line(400, Deadline(), keeps_time=False))
    assert is_feasible(day, best["reference"])
    assert plain_objective(day, best) < 0.85 * plain_objective(day, narrow)


def test_mending_a_line_of_many_kinds_keeps_nearly_all_its_neighbours():
    day = many_kinds()
    greedy = Greedy(to_problem(day))
    cars = greedy.look_ahead.best_line(100, Deadline(), keeps_time=False)[0].tolist()
    hard = [car for car in cars if "o0" in day.classes[car].options]
    cars.remove(hard[-1])
    cars.insert(cars.index(hard[0]), hard[-1])
    assert not is_feasible(day, to_names(day, np.array([cars]))["reference"])
    mended = restored(to_problem(day), np.array([cars]), np.random.default_rng(0), Deadline())[0]
    assert is_feasible(day, to_names(day, mended)["reference"])
    assert len(set(pairwise(cars)) - set(pairwise(mended[0].tolist()))) <= 6  # two cars moved


@pytest.mark.parametrize("method", ["auto", "grasp", "vns", "aco"])
def test_a_run_on_many_kinds_repeats(method):
    day = many_kinds()
    one, other = (rcsp.solve(day, method, iterations=3, threads=2, seed=5) for _ in range(2))
    assert one.sequences == other.sequences
    assert one.objective == plain_objective(day, one.sequences)


def test_a_wider_beams_line_is_annealed_though_the_pilot_has_a_cheaper_one(monkeypatch):
    day = many_kinds()
    look_ahead = LookAhead(to_problem(day))
    narrow, wider = (look_ahead.line(width, Deadline()) for width in (1, 8))
    monkeypatch.setattr(start, "built_line", lambda *_: narrow)
    monkeypatch.setattr(schedule, "built_line", lambda *_: wider)
    monkeypatch.setattr(schedule, "_building_pays", lambda *_: True)
    costs, anneal = [], Annealer.anneal

    def watched(annealer, line, *budget):
        found = list(anneal(annealer, line, *budget))
        costs.append((plain_objective(day, to_names(day, line)), found[-1].cost))
        return iter(found)

    monkeypatch.setattr(Annealer, "anneal", watched)
    rcsp.solve(day, iterations=30, threads=1)
    (first_line, after_pilot), (second_line, _) = costs
    assert after_pilot < second_line < first_line
