"""Bounds each option alone, exactly: `by_option[plan, option]` is its least count in any line.

Alone, an option sees two kinds of car, with it and without, so `minimum.py` can afford the exact
minimum. A plan costs at least the sum of these, each times its option's weight.
"""

from dataclasses import replace

import numpy as np

from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from rcsp_model import tuning
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.counting import counting_bound
from rcsp_model.graphs.automaton import option_automaton
from rcsp_model.graphs.minimum import exact_minimum
from rcsp_runtime.deadline import Deadline


def option_bound(problem: Problem, deadline: Deadline) -> tuple[Bound, dict[int, Automaton]]:
    """The bound from each option alone, and the automata of those that have one, by urgency."""
    counted, automata = counting_bound(problem), {}
    floors, wanted = counted.by_option.copy(), problem.demand @ problem.has
    for option in _by_urgency(problem):
        if not deadline.passed and (automaton := option_automaton(problem, option, deadline)):
            automata[option] = automaton
    for option, automaton in automata.items():
        for cars in np.unique(wanted[:, option])[::-1]:
            least = exact_minimum(
                automaton,
                np.array([problem.cars - cars, cars]),
                tuning.Minima.OPTION_WORK,
                deadline,
            )
            if not least:
                break  # out of reach, or 0, and then fewer cars cost nothing either
            plans = wanted[:, option] == cars
            floors[plans, option] = np.maximum(floors[plans, option], least)
    by_plan, best = floors @ problem.option_weight, replace(counted, by_option=floors)
    return best.raised_by_plan(problem, by_plan, "each option's own minimum"), automata


def _by_urgency(problem: Problem) -> list[int]:
    """Heavy options first, then the busiest: those gain most from sharing a group."""
    use = (problem.demand @ problem.has).mean(axis=0) * problem.q / np.maximum(problem.p, 1)
    return list(map(int, np.lexsort((-use, -problem.option_weight))))
