"""Exact answers about the fills of one layout. Each raises `TooLarge` if it is out of reach."""

from collections.abc import Mapping
from functools import cached_property
from itertools import combinations

import numpy as np

from instances.arrays.problem import costly_options
from instances.fleet.mixes import NO_FILL, Ranges
from instances.model.instance import Instance
from instances.model.ranks import first_rank, weighed_exactly
from instances.model.records import flag_table
from instances.model.rules import Rule, hard_rules, soft_rules
from instances.model.windows import fixed_loads, window_ends
from rcsp_model.fills.effort import Effort, TooLarge
from rcsp_model.fills.graph import FillGraph, graph_of, product
from rcsp_model.fills.steps import Layout, Ratio, by_windows
from rcsp_model.fills.table import OrderTable
from rcsp_model.rules import model_of
from rcsp_runtime.arrays import Ints


class Fills:
    """The line's regular cars must keep the rules that are about them alone.

    A mix has a number for each special class. `seconds` is the `Effort` for each question.
    """

    def __init__(self, instance: Instance, line: Ints, seconds: float) -> None:
        self._instance, self._layout, self._seconds = instance, Layout.of(instance, line), seconds
        self._graph_effort = Effort(seconds)

    def table(self, ranges: Ranges) -> OrderTable:
        """Returns a table that prices any mix within the ranges."""
        return OrderTable(self._whole, ranges, Effort(self._seconds))

    def costs(self, mixes: Ints) -> Ints:
        """[mix] that of its best fill, without a plan's weight; or `NO_FILL`."""
        return self._costs_in(self._whole, mixes)

    def costs_apart(self, mixes: Ints) -> Ints:
        """Returns each mix's cost from a table of its own, which suits a few that lie far apart."""
        effort, slots = Effort(self._seconds), len(self._layout.slots)
        tables = (OrderTable(self._whole, Ranges(mix, mix, slots), effort) for mix in mixes)
        return np.hstack([each.costs(mix[None]) for each, mix in zip(tables, mixes, strict=True)])

    def failing(self, ranges: Ranges) -> Ints:
        """The mixes without a fill; of those that the hard rules cannot tell apart, only one."""
        return _failing_in(self._hard, ranges, Effort(self._seconds))

    def failing_under_few(self, ranges: Ranges) -> Ints:
        """Some mixes that one hard rule bars alone, or else two together, and so on.

        A few rules tell few kinds of car apart, so their table may be in reach where that of all is
        not. What it finds is proven, but finding none proves nothing.
        """
        graphs, effort = list(self._hard_by_rule.values()), Effort(self._seconds)
        for count in range(1, len(graphs)):
            for few in combinations(graphs, count):
                if len(mixes := _failing_in(product(list(few), effort), ranges, effort)):
                    return mixes
        return np.zeros((0, len(ranges.least)), np.int64)

    def best_line(self, mix: Ints, pinned: Ints | None = None) -> Ints | None:
        """The best fill, or None. The slots at the `pinned` places keep their cars."""
        if pinned is None or not len(pinned):
            return self._line_in(self._in_all_ranks, mix)
        graphs = [self._in_all_ranks, self._holding(pinned)]
        return self._line_in(product(graphs, self._graph_effort), mix)

    def best_lines(self, mixes: Ints) -> list[Ints | None]:
        """For each mix, the best fill or None."""
        table = OrderTable(self._in_all_ranks, self._around(mixes), Effort(self._seconds), True)
        return [self._line_from(table, mix) for mix in mixes]

    def any_line(self, mix: Ints) -> Ints | None:
        """A fill that keeps the hard rules, or None."""
        return self._line_in(self._hard, mix)

    def rules_against(self, mix: Ints) -> list[str]:
        """The words of hard rules that leave this mix no fill, and of which none is spare."""
        needed = dict(self._hard_by_rule)
        for words in list(needed):
            others = [graph for own, graph in needed.items() if own != words]
            if self._costs_in(product(others, Effort(self._seconds)), mix[None])[0] == NO_FILL:
                del needed[words]
        return list(needed)

    def _costs_in(self, graph: FillGraph, mixes: Ints) -> Ints:
        return OrderTable(graph, self._around(mixes), Effort(self._seconds)).costs(mixes)

    def _around(self, mixes: Ints) -> Ranges:
        return Ranges(mixes.min(axis=0), mixes.max(axis=0), len(self._layout.slots))

    def _line_in(self, graph: FillGraph, mix: Ints) -> Ints | None:
        table = OrderTable(graph, self._around(mix[None]), Effort(self._seconds), True)
        return self._line_from(table, mix)

    def _line_from(self, table: OrderTable, mix: Ints) -> Ints | None:
        line, slots, special = self._layout
        if not table.has_fill(mix):
            return None
        filled = line.copy()
        filled[slots] = special[table.best_fill(mix, special.searchsorted(line[slots]))]
        return filled

    @cached_property
    def _hard_by_rule(self) -> Mapping[str, FillGraph]:
        by_words: dict[str, list[FillGraph]] = {}
        binding = [rule for rule in hard_rules(self._instance) if rule.binds_slots]
        for words, graph in (each for rule in binding for each in self._graphs_of(rule)):
            by_words.setdefault(words, []).append(graph)
        return {words: product(own, self._graph_effort) for words, own in by_words.items()}

    @cached_property
    def _hard(self) -> FillGraph:
        return product(list(self._hard_by_rule.values()), self._graph_effort)

    @cached_property
    def _whole(self) -> FillGraph:
        """The graph of the objective."""
        return self._graph_of(first_rank(self._instance))

    @cached_property
    def _in_all_ranks(self) -> FillGraph:
        """The graph whose cheapest path is the best fill."""
        weighed = weighed_exactly(self._instance)
        return self._whole if weighed is self._instance else self._graph_of(weighed)

    def _graph_of(self, instance: Instance) -> FillGraph:
        graphs = [self._hard]
        graphs += [graph for rule in soft_rules(instance) for _, graph in self._graphs_of(rule)]
        has = flag_table([each.options for each in instance.classes], instance.options)
        for at in costly_options(instance):
            option = instance.options[at]
            ratio = Ratio(
                has=has[:, at],
                q=option.q,
                ends=window_ends(instance, option),
                rooms=option.p - fixed_loads(instance, option),
                cap=option.q - option.p if instance.measure == "excess" else 1,
                weight=option.weight,
            )
            graphs.append(by_windows(self._layout, ratio, self._graph_effort))
        return product(graphs, self._graph_effort)

    def _graphs_of(self, rule: Rule) -> list[tuple[str, FillGraph]]:
        if not (rule.is_hard or rule.weight):
            return []
        if (graphs := model_of(rule).fill_graphs(self._layout, self._graph_effort)) is None:
            raise TooLarge
        return graphs

    def _holding(self, pinned: Ints) -> FillGraph:
        line, slots, special = self._layout
        is_pinned = np.isin(slots, pinned)

        def step(_: None, slot: int, car_class: int) -> tuple[None, int] | None:
            return None if is_pinned[slot] and car_class != line[slots[slot]] else (None, 0)

        return graph_of((None, 0), step, special.tolist(), len(slots), self._graph_effort)


def _failing_in(graph: FillGraph, ranges: Ranges, effort: Effort) -> Ints:
    table = OrderTable(graph, ranges, effort)
    mixes = table.distinct_mixes()
    return np.asarray(mixes[table.costs(mixes) == NO_FILL])
