"""What a graph may know besides its setup: an option, a hard option, or a due position.

An option is an automaton whose charges count on one side of the cost. A hard option is one whose
charges are a held cost above any allowance, so its overloading arcs are barred. A due position is a
cut of the line into phases, with the classes that may stand on each side.
"""

from typing import NamedTuple

import numpy as np

from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from rcsp_model import tuning
from rcsp_model.bounds.joined.forms import HELD, JoinedRules
from rcsp_model.graphs.automaton import span_automaton
from rcsp_model.graphs.product import product
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

BARRED = 2**40  # a held cost above any allowance


class Ratio(NamedTuple):
    """An option's automaton, with what one of its charges costs on each side."""

    option: int | None  # None if it is hard
    has: Ints  # [class]
    automaton: Automaton
    weight: tuple[int, int]


class Cut(NamedTuple):
    """A place with so many cars before it. Some classes must stand before it, and some must not."""

    cars: int
    before: Ints  # [class] whether it may stand there
    after: Ints


Part = Ratio | Cut


class JointRatios(NamedTuple):
    """Several ratios side by side. State 0 is the start."""

    successor: Ints  # [state, pattern] or -1 where that is barred
    cost: Ints  # [state, pattern, side]
    final: Ints  # [state, side]


def hard_parts(problem: Problem, rules: JoinedRules) -> list[Part]:
    """The hard options, and the cuts with the most due cars for their room."""
    parts: list[Part] = []
    for p, q, has, previous, *_ in rules.ratios:
        if spans := span_automaton(p, q, previous.tolist(), []):
            barring = Automaton(spans.successor, np.sign(spans.cost), 0 * spans.final)
            parts.append(Ratio(None, has, barring, (0, BARRED)))

    def crowding(cut: Cut) -> float:
        cars, room = problem.demand[0], np.array([cut.cars, problem.cars - cut.cars])
        return float(([cars @ ~cut.after, cars @ ~cut.before] / room).max())

    places = np.setdiff1d([*rules.first, *rules.last + 1], [0, problem.cars]).tolist()
    cuts = (Cut(at, rules.first < at, rules.last >= at) for at in places if at < problem.cars)
    return parts + sorted(cuts, key=crowding, reverse=True)[: tuning.Joined.MOST_CUTS]


def joint_ratios(
    ratios: list[Ratio], patterns: Ints, allowance: int, most_states: int
) -> JointRatios | None:
    """`patterns` is [pattern, ratio]. None if too many states can be reached."""
    none = np.zeros((1, len(patterns)), np.int64)
    parts = [r.automaton.reading(has) for r, has in zip(ratios, patterns.T, strict=True)]
    held = [p._replace(cost=p.cost * r.weight[HELD]) for p, r in zip(parts, ratios, strict=True)]
    held = held[::-1] or [Automaton(none, none, none[:, 0])]
    if not (joint := product(held, most_states * len(patterns), Deadline(), allowance)):
        return None
    codes, successor = joint.codes, joint.automaton.successor.astype(np.int64)
    cost, final = np.zeros((*successor.shape, 2), np.int64), np.zeros((len(codes), 2), np.int64)
    for part, ratio in zip(parts, ratios, strict=True):
        codes, own = np.divmod(codes, len(part.final))
        cost += part.cost[own, :, None] * np.array(ratio.weight)
        final += part.final[own, None] * np.array(ratio.weight)
    return JointRatios(np.where(cost[..., HELD] > allowance, -1, successor), cost, final)
