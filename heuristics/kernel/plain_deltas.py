"""Sifts and applies moves on a `PlainLine`."""

from heuristics.kernel import table_deltas
from heuristics.kernel.plain_line import PlainLine
from heuristics.kernel.walk import Walk
from rcsp_runtime.arrays import Ints
from rcsp_runtime.chance import below
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item


@inline
def recount(line: PlainLine, start: int, stop: int) -> int:
    """The objective, counted afresh. Also renews `relief`: only what is violated can gain."""
    cost = relief = 0
    for option in range(len(line.table.q) - 1, -1, -1):
        line.counts.relief[option] = relief
        cost += table_deltas.violations(line.table, option, start, stop) * line.table.weight[option]
        relief = line.likely_gain if cost else 0
    return cost


@inline
def sample_plan(line: PlainLine, walk: Walk) -> None:
    """Draw a plan, and count it up. Refills have left the last one's counts behind."""
    if walk.plans > 1:
        table, before = line.table, line.counts.before
        plan = line.sampled[0] = item(line.plan_of, below(walk.chance, len(line.plan_of)))
        for option in range(len(before)):
            cars = 0
            for index in range(before.shape[1]):
                before[option, index] = cars
                cars += item(table.flags, option, item(table.cell, 0, index) + plan)


@inline
def refill_deltas(line: PlainLine, here: int, there: int, change: Ints) -> None:
    """Set `change[plan]` to what it costs that plan to swap the cars in two slots."""
    table_deltas.refill_deltas(line.table, here, there, change)


@inline
def apply_refills(line: PlainLine, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    table_deltas.apply_refills(line.table, here, there, accepted)
