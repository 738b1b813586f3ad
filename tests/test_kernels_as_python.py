"""The kernels without vectors also run as plain Python, which checks every index that they use."""

from importlib import import_module

import numpy as np
import pytest

import rcsp
from heuristics.construct.utilisation import construct, construct_along
from heuristics.methods.vns import shake
from instances.arrays.problem import to_problem
from rcsp_model.bounds.combined import lower_bound
from rcsp_model.bounds.fixing.targets import fixing_steps
from rcsp_runtime.deadline import Deadline
from validation import brute_force

MODULES = [
    "heuristics.construct.utilisation",
    "heuristics.kernel.operators",
    "heuristics.methods.vns",
    "rcsp_model.bounds.fixing.reduced_costs",
    "rcsp_model.bounds.flow",
    "rcsp_model.bounds.joined.cycles",
    "rcsp_model.bounds.joined.dual",
    "rcsp_model.graphs.minimum",
    "rcsp_model.graphs.negative_cycles",
    "rcsp_model.graphs.product",
]
DAY = rcsp.generate(9, options=3, classes=5, plans=0, utilisation=1.2, seed=1)


@pytest.fixture
def uncompile(monkeypatch):
    def to_python():
        for module in map(import_module, MODULES):
            for name, each in vars(module).items():
                if hasattr(each, "py_func"):
                    monkeypatch.setattr(module, name, each.py_func)

    return to_python


def test_the_constructions_and_the_shake_give_the_same_lines(uncompile):
    problem = to_problem(rcsp.generate(40, seed=2))
    trails = np.random.default_rng(0).random((len(problem.has),) * 2).astype(np.float32)

    def lines():
        rng = np.random.default_rng(0)
        line = construct(problem, 0.5, rng, Deadline())
        return [line, construct_along(problem, trails, rng, Deadline()), shake(line, 9, rng)]

    compiled = lines()
    uncompile()
    assert np.array_equal(lines(), compiled)


def test_the_bounds_reach_the_optimum(uncompile):
    classes = [dict(each, colour="rw"[at % 2]) for at, each in enumerate(DAY.classes)]
    painted, best = DAY.replace(classes=classes, paint={}), brute_force.optimum(DAY)
    compiled = lower_bound(to_problem(painted), Deadline(20)).value
    uncompile()
    assert lower_bound(to_problem(DAY), Deadline(20)).value == best > 0
    assert lower_bound(to_problem(painted), Deadline(20)).value == compiled > best
    steps = fixing_steps(to_problem(DAY), 0, best + 2, Deadline(20), 1, 0)
    assert max(each.bound for each in steps) == best
