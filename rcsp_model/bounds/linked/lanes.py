"""Gives each plan a lane of the vectors. Where the plans are too many, similar ones share.

Sharing multipliers keeps the bound valid, and only weakens it. So lanes are split in turn, the most
varied first, across the direction in which their plans' loads on the stations differ most.
"""

from typing import NamedTuple

import numpy as np

from rcsp_model.bounds.linked.graph import Kinds
from rcsp_runtime.arrays import Ints, Reals

_NARROW, _WIDE = 8, 16


class Lanes(NamedTuple):
    """Plans in one lane share their multipliers. A spare lane copies the first, at weight 0."""

    weight: Ints  # [lane] of its plans together
    demand: Ints  # [kind, lane] summed over its plans, each times its weight; closing comes last

    @property
    def mean_demand(self) -> Reals:
        """[kind, lane] of one plan."""
        used = np.where(self.weight > 0, np.arange(len(self.weight)), 0)
        return np.asarray(self.demand[:, used] / self.weight[used])


def lanes_for(kinds: Kinds, plan_weight: Ints) -> Lanes:
    """Halve the most varied lane until all are taken, or each holds equal plans."""
    demand = np.column_stack([kinds.demand, np.ones_like(plan_weight)])
    # Plans differ most in what they ask of the stations.
    traits = np.column_stack([kinds.demand @ kinds.has, kinds.demand / 2])
    members = [np.flatnonzero(plan_weight)]
    while len(members) < _WIDE:
        cuts = [_best_cut(traits[plans], plan_weight[plans]) for plans in members]
        widest = int(np.argmax([spread for spread, _ in cuts]))
        if not cuts[widest][0]:
            break
        plans, side = members.pop(widest), cuts[widest][1]
        members += [plans[side], plans[~side]]
    spare = (_NARROW if len(members) <= _NARROW else _WIDE) - len(members)
    weights = [plan_weight[plans].sum() for plans in members]
    demands = [plan_weight[plans] @ demand[plans] for plans in members]
    return Lanes(np.pad(weights, (0, spare)), np.pad(np.array(demands).T, ((0, 0), (0, spare))))


def _best_cut(traits: Ints, weight: Ints) -> tuple[float, Ints]:
    """How much the plans vary, and which lie beyond the mean in the direction of most spread."""
    if (traits == traits[0]).all():
        return 0.0, np.zeros(len(traits), bool)
    centred = traits - np.average(traits, axis=0, weights=weight)
    squares = (centred**2).sum(axis=1)
    along = centred @ centred[np.argmax(squares)]
    for _ in range(3):  # power iteration
        along = centred @ (along * weight / np.abs(along).max() @ centred)
    return float(squares @ weight), along > 0
