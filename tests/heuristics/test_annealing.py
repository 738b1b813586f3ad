from collections import Counter

import numpy as np
import pytest

import rcsp
from heuristics.methods.annealing import Annealer
from heuristics.methods.team import Team
from instances.arrays.problem import to_problem
from rcsp_runtime.budget import Budget
from rcsp_runtime.deadline import Deadline

# Two of the three heavy cars must stand side by side, so a a b a is as good as it gets.
RANKED = rcsp.Instance(
    options=[{"name": "heavy", "p": 1, "q": 2, "weight": 1000}],
    classes=[
        {"name": "a", "options": ["heavy"], "colour": "red", "demand": 3},
        {"name": "b", "colour": "blue", "demand": 1},
    ],
    paint={"weight": 1},
)


def test_a_settled_level_leaves_its_budget_to_the_next(monkeypatch):
    problem, spent = to_problem(RANKED), Counter()

    def cool(chain, progress, sweeps, goal, deadline):
        spent["all" if chain._problem is problem else "top"] += sweeps
        return sweeps

    monkeypatch.setattr("heuristics.chain.Chain.cool", cool)
    with Team(problem, Deadline(), 1, 0) as team:
        list(Annealer(team, lambda _: 0).anneal(np.array([[0, 0, 1, 0]]), Budget(Deadline(), 3200)))
    # Of the top level's quarter, its probes take an eighth and a quarter.
    assert spent == {"top": pytest.approx(300), "all": pytest.approx(2900)}
