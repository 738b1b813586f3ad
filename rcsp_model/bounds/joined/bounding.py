"""Bounds one tier of the objective, in a graph of a setup and ratios that grows while it gains.

The tier costs at least the cheapest flow in the graph, plus the bounds of all that the graph does
not know. It starts with the setup alone. Each round tries to add a part, and keeps the one that
gains most for each doubling of the graph. Then it branches on the numbers of batches.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from instances.arrays.levels import Tier
from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from instances.model.rules import Rule, SetupRule
from instances.model.setups import Setup
from rcsp_model import tuning
from rcsp_model.bounds.bound import Found
from rcsp_model.bounds.counting import setup_floors
from rcsp_model.bounds.joined.certificate import Uses
from rcsp_model.bounds.joined.cycles import Search, sweep
from rcsp_model.bounds.joined.forms import COST, HELD, JoinedRules
from rcsp_model.bounds.joined.graph import JoinedGraph, build
from rcsp_model.bounds.joined.parts import BARRED, Part, Ratio, hard_parts
from rcsp_model.bounds.joined.relaxation import Relaxation
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline


class _Trial(NamedTuple):
    group: list[Part]
    relaxation: Relaxation


class JoinedBound:
    """With an `allowance`, it bounds only the lines whose heavier tiers cost no more than that."""

    def __init__(
        self,
        problem: Problem,
        setup: Setup,
        automata: dict[int, Automaton],
        by_option: Ints,
        tier: Tier,
        heavier: Tier | None = None,
        allowance: int = 0,
    ) -> None:
        self._problem, self._is_held, self._allowance = problem, heavier is not None, allowance
        self._sides = [tier, heavier] if heavier else [tier]
        self._floors = by_option * problem.option_weight  # [plan, option]
        self._alone = (problem.plan_weight @ self._floors).tolist()  # [option] in all plans
        self._rules = JoinedRules.of(problem, setup, self._sides)
        self._other_setups = [
            np.delete(setup_floors(problem, each), setup.number, 1).sum(axis=1)
            for each in self._sides
        ]
        self._parts: list[Part] = [
            Ratio(at, problem.has[:, at], automaton, (0, weight) if side else (weight, 0))
            for side, each in enumerate(self._sides)
            for at, automaton in automata.items()
            if at in each.options and (weight := int(problem.option_weight[at]))
        ]
        self._parts += hard_parts(problem, self._rules)
        # Small ones first, so that a short run tries many.
        self._parts.sort(
            key=lambda part: len(part.automaton.final) if isinstance(part, Ratio) else 9
        )
        self._arcs, self._seconds = tuning.Joined.GUESSED_ARCS, tuning.Joined.GUESSED_SECONDS

    def bounds(self, enough: float, deadline: Deadline) -> Iterator[Found]:
        """Proven bounds as they are found, until one is `enough` or nothing gains any more."""
        growing, self._enough = deadline.share(tuning.Time.NEARLY_ALL), enough
        if self._is_held and not self._sides[COST].rules:
            yield from self._each_alone(growing)
        if not (best := self._solved([], None, growing)):
            return
        yield self._found(best)
        # What each part gained when last tried, and the size of the group that it was tried with.
        merits = dict.fromkeys(range(len(self._parts)), (math.inf, -1))
        trials: dict[int, _Trial] = {}
        while merits and not growing.passed and self._found(best).value < enough:
            at = max(merits, key=lambda at: (merits[at][0], -merits[at][1]))
            if merits[at][1] < len(best.group):
                if trial := self._solved(self._grown(best.group, self._parts[at]), best, growing):
                    trials[at], merits[at] = trial, (self._merit(trial, best), len(best.group))
                    yield self._found(trial)
                else:
                    del merits[at]
            elif merits[at][0]:
                best, trials = trials[at], {}
                merits = {n: m for n, m in merits.items() if not _holds(best.group, self._parts[n])}
            else:
                break
        yield from self._branched(best, deadline.share(tuning.Time.HALF if merits else 1))
        idle = [self._parts[at] for at in merits]  # some gain only together
        while idle[1:] and not deadline.passed and self._found(best).value < enough:
            if trial := self._solved(best.group + idle, best, deadline):
                yield self._found(trial)
                if self._merit(trial, best):
                    yield from self._branched(trial, deadline)
                return
            idle.pop()

    def _grown(self, group: list[Part], part: Part) -> list[Part]:
        """A cut gains most from the option that is most overloaded, so that one comes with it."""
        ratios = [
            each for each in self._parts if isinstance(each, Ratio) and each.option is not None
        ]
        fullest = max(ratios, key=lambda each: self._alone[each.option or 0], default=None)
        if isinstance(part, Ratio) or not fullest or _holds(group, fullest):
            return [*group, part]
        return [*group, part, fullest] if self._alone[fullest.option or 0] else [*group, part]

    def _each_alone(self, deadline: Deadline) -> Iterator[Found]:
        """Where the setup is held and not charged, every option's own bound may count on it."""
        for part in self._parts:
            if not (isinstance(part, Ratio) and part.option is not None and part.weight[COST]):
                continue
            if alone := self._solved([part], None, deadline):
                found = self._found(alone)
                self._alone[part.option] = max(
                    self._alone[part.option], self._own(alone.relaxation.bounds)
                )
                yield found

    def _branched(self, best: _Trial, deadline: Deadline) -> Iterator[Found]:
        if self._found(best).value >= self._enough:
            return
        for _ in best.relaxation.branch(deadline):
            yield (found := self._found(best))
            if found.value >= self._enough:
                return

    def _solved(
        self, group: list[Part], coarser: _Trial | None, deadline: Deadline
    ) -> _Trial | None:
        """Returns the group's relaxation, or None if its graph is too large for the time."""
        time, weights = deadline.share(tuning.Time.HALF), self._problem.plan_weight
        allowance = self._allowance - (self._outside(group, HELD) if self._is_held else 0)
        most = int(min(tuning.Joined.MOST_ARCS, time.left * self._arcs / self._seconds))
        per_arc = min(allowance // int(weights[weights > 0].min()), BARRED - 1)
        graph = build(self._problem, self._rules, group, per_arc, most) if allowance >= 0 else None
        if graph is None:
            return None
        units = [each.unit for each in self._sides] + [1]
        graph = graph._replace(cost=graph.cost // units[:2])
        typical = [max(1, each.typical / each.unit) for each in self._sides] + [1]
        relaxation = Relaxation(
            graph, self._cases(graph, allowance // units[1]), (typical[0], typical[1])
        )
        if coarser:
            relaxation.inherit(coarser.relaxation)
        relaxation.solve(self._enough / units[0], deadline)
        if len(graph.head) > self._arcs / 2:  # small graphs are all overhead
            self._arcs, self._seconds = len(graph.head), time.elapsed
        return _Trial(group, relaxation)

    def _cases(self, graph: JoinedGraph, allowance: int) -> list[Uses]:
        """A walk for each plan. Under an allowance, which they share, all plans' walks at once."""
        least, most = graph.least.astype(object), graph.most.astype(object)
        if self._is_held:
            weights = self._problem.plan_weight.astype(object)
            least, most = (weights @ least)[None], (weights @ most)[None]
        return [Uses((*a, 0), (*b, allowance)) for a, b in zip(least, most, strict=True)]

    def _left_out(self, group: list[Part], side: int) -> list[int]:
        known = {each.option for each in group if isinstance(each, Ratio)}
        return [at for at in self._sides[side].options if at not in known]

    def _outside(self, group: list[Part], side: int) -> int:
        """What a side costs at least in all that the graph does not know, with all weights."""
        in_setups = int(self._problem.plan_weight @ self._other_setups[side])
        return in_setups + sum(self._alone[at] for at in self._left_out(group, side))

    def _own(self, by_case: Sequence[Any]) -> Any:
        weights = [1] if self._is_held else self._problem.plan_weight.tolist()
        return self._sides[COST].unit * sum(map(math.prod, zip(weights, by_case, strict=True)))

    def _merit(self, trial: _Trial, before: _Trial) -> float:
        """What it gains for each doubling of the graph; 0 if that is next to nothing."""
        new, old = (
            self._own(relaxation.estimates) + self._outside(group, COST)
            for group, relaxation in (trial, before)
        )
        growth = len(trial.relaxation.graph.head) / len(before.relaxation.graph.head)
        is_gain = new - old > tuning.Joined.WORTH_KEEPING * self._sides[COST].typical
        return float((new - old) / math.log2(1 + growth)) if is_gain else 0.0

    def _found(self, trial: _Trial) -> Found:
        others, relaxation = self._left_out(trial.group, COST), trial.relaxation
        value = self._own(relaxation.bounds) + self._outside(trial.group, COST)
        if self._is_held:
            return Found(value, None)
        own = np.array(relaxation.bounds, object).clip(0, 2**40).astype(np.int64)
        outside = self._floors[:, others].sum(axis=1) + self._other_setups[COST]
        return Found(value, own * self._sides[COST].unit + outside)


def _holds(group: list[Part], part: Part) -> bool:
    return any(each is part for each in group)


def followed_setup(problem: Problem, sides: list[Tier]) -> Setup | None:
    """Of the setups that a graph can follow, the one that weighs most in the bounded tier."""

    def weights(setup: Setup) -> list[int]:
        return [sum(r.usual_cost for r in tier.rules if _is_of(r, setup)) for tier in sides]

    fitting = [
        s for s in problem.setups if s.of_class.any() and len(s.values) <= tuning.Joined.MOST_VALUES
    ]
    return max(fitting, key=weights, default=None)


def _is_of(rule: Rule, setup: Setup) -> bool:
    """Whether a graph that follows this setup can know the rule."""
    return not isinstance(rule, SetupRule) or rule.setup.number == setup.number


def compile_joined() -> None:
    """Compile or load the kernel, on a graph of no nodes."""
    reals, arcs = np.zeros(0), np.zeros(0, np.uint32)
    places, seen = np.zeros(0, np.int64), np.zeros(0, np.int32)
    sweep(
        Search(places, arcs, arcs, reals, reals, reals, places, seen, seen, np.zeros((0, 0))), 0.0
    )
