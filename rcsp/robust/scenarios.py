"""The orders that serve as plans in one round of a robust solve, and their weights.

For the mean, they cover the orders evenly, and each weighs as the orders that are nearest to it.

For the worst case, they begin as the corners of the ranges. After each round the dearest orders
join, and a scenario that cost c is weighed anew:

    weight <- weight * exp((c - worst) / (worst - mean))
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from instances.fleet.mixes import (
    Ranges,
    all_mixes,
    covering_mixes,
    nearest_of,
    random_mixes,
    spread_out,
)
from instances.fleet.plans import order_plans
from instances.model.instance import Instance
from rcsp.results import Orders
from rcsp.solver.parameters import PARAMETERS
from rcsp_runtime.arrays import Ints, Reals

_ORDERS_FOR_WEIGHTS = 2000


class Scenarios(NamedTuple):
    """Distinct mixes."""

    mixes: Ints  # [scenario, special class]
    weights: Reals  # [scenario]

    @classmethod
    def equal(cls, mixes: Ints) -> "Scenarios":
        """All of one weight."""
        return cls(mixes, np.ones(len(mixes)))

    @classmethod
    def covering(cls, ranges: Ranges, count: int, rng: np.random.Generator) -> "Scenarios":
        """Returns scenarios whose weighted mean stands for that of all orders."""
        mixes = covering_mixes(ranges, count, np.zeros((0, len(ranges.least)), np.int64), rng)
        sample = all_mixes(ranges, _ORDERS_FOR_WEIGHTS)
        sample = random_mixes(ranges, _ORDERS_FOR_WEIGHTS, rng) if sample is None else sample
        nearest = np.bincount(nearest_of(sample, mixes), minlength=len(mixes))
        return cls(mixes, nearest.astype(float))

    @classmethod
    def averaged(cls, rounds: Sequence["Scenarios"]) -> "Scenarios":
        """The later rounds' weights together come nearest to those that give the best bound."""
        later = rounds[len(rounds) // 2 :]
        every = np.vstack([each.mixes for each in later])
        mixes, number = np.unique(every, axis=0, return_inverse=True)
        shares = np.hstack([each.weights / each.weights.sum() for each in later])
        weights = np.bincount(number.ravel(), shares).astype(float)
        heaviest = np.argsort(-weights)[: PARAMETERS.bounding_scenarios]
        return cls(mixes[heaviest], weights[heaviest])

    def as_plans(self, instance: Instance) -> Instance:
        """With whole weights of about the same proportions."""
        share = self.weights / self.weights.sum()
        whole = np.rint(share * max(PARAMETERS.scenario_weights, 1 / share.max())).astype(np.int64)
        whole //= np.gcd.reduce(whole)
        return instance.replace(plans=order_plans(instance, self.mixes, whole))

    def with_mixes(self, mixes: Ints, weight: float, most: int) -> "Scenarios":
        """Joined by a few of the mixes, as far as it then has no more than `most`."""
        joining = spread_out(
            mixes, self.mixes, min(PARAMETERS.joining_per_round, most - len(self.mixes))
        )
        weights = np.append(self.weights, np.full(len(joining), weight))
        return Scenarios(np.vstack([self.mixes, joining]), weights)

    def towards_worst(self, costs: Ints, orders: Orders, most: int) -> "Scenarios":
        """`costs` are its own on the layout of `orders`. The lightest that weigh anything leave."""
        worst = max(orders.worst or 0, costs.max())
        spread = max(1.0, worst - (orders.mean or 0))
        weights = self.weights * np.exp((costs - worst) / spread)
        weights /= weights.sum()
        weights = np.where(costs == worst, np.maximum(weights, PARAMETERS.joining_weight), weights)
        is_dearer = orders.costs >= max(costs.max() + 1, worst - PARAMETERS.near_worst * spread)
        joining = min(PARAMETERS.joining_per_round, int(is_dearer.sum()))
        by_weight = [at for at in np.argsort(weights).tolist() if weights[at]]
        leaving = by_weight[:-1][: max(0, len(weights) + joining - most)]
        staying = Scenarios(np.delete(self.mixes, leaving, axis=0), np.delete(weights, leaving))
        room = len(staying.mixes) + joining
        return staying.with_mixes(orders.demands[is_dearer], PARAMETERS.joining_weight, room)
