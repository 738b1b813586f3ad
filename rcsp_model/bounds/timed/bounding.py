"""Bounds one tier of the objective, in a timed graph that grows by the rules that its walks break.

It starts with no part at all. After each graph, the parts that the last walks break most for their
size join it, and those that the bound does not rest on leave. The tier costs at least what the
graph proves, plus the bounds of all that the graph does not know.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from instances.arrays.levels import Tier
from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from instances.model.setups import Setup
from rcsp_model import tuning
from rcsp_model.bounds.bound import Found
from rcsp_model.bounds.counting import setup_floors
from rcsp_model.bounds.timed.certificate import Certificate, proven
from rcsp_model.bounds.timed.dual import Dual
from rcsp_model.bounds.timed.graph import Rows, TimedGraph, graph_of, rows_of
from rcsp_model.bounds.timed.parts import BARRED, parts_of
from rcsp_model.bounds.timed.walks import LANES, Walker
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_SCALE, _FLOAT_ERROR = 2**16, 0.01


def depends_on_position(problem: Problem) -> bool:
    """Whether it has a rule that this bound sees and the joined bound does not."""
    outline = problem.outline()
    has_stretches = problem.in_stretch.any() or not all(e.is_sliding for e in outline.ratios)
    return bool(has_stretches or outline.orders or len(problem.setups) > 1)


class TimedBound:
    """Each plan is bounded by itself, with the multipliers that suit their mean."""

    def __init__(
        self,
        problem: Problem,
        setup: Setup,
        automata: dict[int, Automaton],
        by_option: Ints,
        tier: Tier,
    ) -> None:
        self._problem, self._setup, self._tier = problem, setup, tier
        self._outline = problem.outline([*(r for r in problem.rules if r.is_hard), *tier.rules])
        self._parts = parts_of(problem, tier, self._outline, automata, setup.number)
        self._option_floors = by_option * problem.option_weight  # [plan, option]
        self._setup_floors = setup_floors(problem, tier)  # [plan, setup]
        self._typical = max(1, tier.typical / tier.unit)
        self._shares = problem.plan_weight / problem.plan_weight.sum()

    def bounds(self, known: int, enough: float, deadline: Deadline) -> Iterator[Found]:
        """Proven bounds above the `known` one, until one is `enough` or no part gains any more."""
        problem, tier = self._problem, self._tier
        if not (found := rows_of(problem, self._outline, self._setup, tier.unit, self._parts)):
            return
        (rows, self._parts), whole = found, tier.unit * int(problem.plan_weight.sum())
        dual = Dual(self._shares @ rows.least, self._shares @ rows.most, self._typical)
        group, best, graph = list[int](), -math.inf, self._graph(rows, [], 1, deadline)
        tries = Counter[int]()  # by part: how often it has joined since the bound last rose
        while graph and known < enough and not deadline.passed:
            outside, checking = (
                self._outside(group),
                tuning.Timed.CHECK_IN_ROUNDS * _round_seconds(graph),
            )
            beside = int(problem.plan_weight @ outside)
            time = deadline.share(tuning.Time.HALF, max(0, deadline.left - checking))
            dual.improve(Walker(graph), (enough - beside) / whole - 1 + 5 * _FLOAT_ERROR, time)
            if whole * math.ceil(max(dual.bound, 0) - _FLOAT_ERROR) + beside > known:
                by_plan = self._checked(graph, dual) * tier.unit + outside
                known = max(known, value := int(problem.plan_weight @ by_plan))
                yield Found(value, by_plan)
            if (
                value_now := dual.bound + beside / whole
            ) > best + tuning.Timed.WORTH_KEEPING * self._typical:
                best, tries = value_now, Counter()
            if known >= enough or not dual.walks:
                return
            broken = self._broken(rows, group, dual, tries)
            graph, group = self._grown(
                rows, self._pruned(rows, group, dual, deadline), broken, deadline
            )
            tries.update(set(group) & set(broken))

    def _checked(self, graph: TimedGraph, dual: Dual) -> Ints:
        """[plan] in the tier's unit. The claim is lowered by more than floats can be off."""
        of_row = np.rint(dual.of_row.clip(-1e9, 1e9) * _SCALE).astype(np.int64)
        least, most = self._shares @ graph.rows.least, self._shares @ graph.rows.most
        cheapest = dual.bound - np.minimum(dual.of_row * least, dual.of_row * most).sum()
        claim = math.floor((cheapest - 1 - 1e-3 * abs(cheapest)) * _SCALE)
        bounds = proven(graph, Certificate(_SCALE, of_row, claim)) or [0] * len(self._shares)
        return np.array(bounds, object).clip(0, 2**30).astype(np.int64)

    def _graph(
        self, rows: Rows, group: list[int], most: int, deadline: Deadline
    ) -> TimedGraph | None:
        """Of the parts with these numbers. None if it has more states, or too many for memory."""
        lanes = -(-len(rows.entry_cost) // LANES) * LANES
        in_memory = tuning.Timed.MOST_BYTES // (4 * lanes * (len(rows.segment) + 1))
        return graph_of(rows, [self._parts[at] for at in group], min(most, in_memory), deadline)

    def _outside(self, group: list[int]) -> Ints:
        """[plan] what the tier costs at least in all that the graph does not know."""
        options = list(set(self._tier.options) - {self._parts[at].option for at in group})
        known = {self._setup.number, *(self._parts[at].setup for at in group)}
        setups = [at for at in range(len(self._problem.setups)) if at not in known]
        return self._option_floors[:, options].sum(1) + self._setup_floors[:, setups].sum(1)

    def _own_floor(self, part: int) -> float:
        """What it costs at least by itself, in the mean plan and the tier's unit."""
        return float(self._shares @ (self._outside([]) - self._outside([part])) / self._tier.unit)

    def _broken(self, rows: Rows, group: list[int], dual: Dual, tries: Counter[int]) -> list[int]:
        """The parts that charge the last walks most for their size; the untried ones first."""
        lines, ranked = rows.example[np.array([walk.kinds for walk in dual.walks])], []
        for at, part in enumerate(self._parts):
            if at not in group and not tries[at]:
                charges = part.charges(lines)
                cost = np.where(charges >= BARRED, self._typical, charges).sum() / len(lines)
                merit = (cost - self._own_floor(at)) / math.log2(1 + len(part.automaton.final))
                ranked += [(tries[at], -merit, at)] if merit > 0 else []
        return [at for *_, at in sorted(ranked)]

    def _pruned(self, rows: Rows, group: list[int], dual: Dual, deadline: Deadline) -> list[int]:
        """Without the parts that the bound does not rest on. The largest are tested first."""
        floor = dual.bound - tuning.Timed.WORTH_KEEPING * self._typical / 2
        for at in sorted(group, key=lambda at: -len(self._parts[at].automaton.final)):
            others = [each for each in group if each != at]
            graph = self._graph(rows, others, tuning.Timed.MOST_BYTES, deadline)
            if graph and dual.bound_in(Walker(graph)) + self._own_floor(at) >= floor:
                group, floor = others, floor - self._own_floor(at)
        return group

    def _grown(
        self, rows: Rows, group: list[int], broken: list[int], deadline: Deadline
    ) -> tuple[TimedGraph | None, list[int]]:
        """With as many as fit into a few times the states, or else with one. None if none fits."""
        graph, grown = self._graph(rows, group, tuning.Timed.MOST_BYTES, deadline), None
        states = len(graph.final) if graph else 1
        for most in (
            max(tuning.Timed.FIRST_STATES, tuning.Timed.GROWTH * states),
            tuning.Timed.MOST_BYTES,
        ):
            for at in broken:
                trial = self._graph(rows, [*group, at], most, deadline)
                if trial and tuning.Timed.ROUNDS_WANTED * _round_seconds(trial) < deadline.left:
                    grown, group = trial, [*group, at]
                    if most == tuning.Timed.MOST_BYTES:
                        break
            if grown:
                break
        return grown, group


def _round_seconds(graph: TimedGraph) -> float:
    """About how long finding one walk takes."""
    vectors = -(-len(graph.rows.entry_cost) // LANES)
    return len(graph.phase) * vectors * graph.cost[0].size / tuning.Timed.ARCS_PER_SECOND
