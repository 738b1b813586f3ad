"""What one move adds in all plans, exactly, from a `PlanTable`: an element for each of 16 plans.

A swap or an inversion mirrors its first car i and its last car j. Pair the n-th window that crosses
the left end, with the load L(n), and the n-th that crosses the right end, with the load R(n). What
the one gains, the other loses, so with c for the charge, the move adds

    sum over n of:  c(L(n) + g(n)) - c(L(n))  +  c(R(n) - g(n)) - c(R(n))

For a swap, g(n) = flag(j) - flag(i). For an inversion, g(n) is the flags of the last n cars less
those of the first n. The sum ends before a window would hold both i and j, as that does not change.
L, R and g follow from one n to the next by adding one flag and dropping one.

An exchange adds the charges of the windows across its new cuts, less those across its old ones.
"""

from heuristics.kernel.move import (
    INVERSION,
    SWAP,
    Move,
    new_cuts,
    no_move,
    old_cuts,
    source,
    swap_of,
)
from heuristics.kernel.plan_table import PLANS_AT_ONCE, PlanTable
from heuristics.kernel.windows import charge_plus_p
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import as_bits, filled, item, load_like, store, total, where, widened
from rcsp_runtime.jit.vectors import Vector

_LIKE = (0,) * PLANS_AT_ONCE  # a tuple's length is known when compiling, and sets that of a vector


@inline
def _at(table: PlanTable, option: int, plan: int, index: int) -> Vector:
    """The car's flags in the plans from `plan` on."""
    return load_like(table.flags, _LIKE, option, item(table.cell, 0, index) + plan)


@inline
def _charge_plus_p(table: PlanTable, option: int, loads: Vector) -> Vector:
    return charge_plus_p(loads, item(table.p, option), item(table.ceiling, option))


@inline
def violations(table: PlanTable, option: int, start: int, stop: int) -> int:
    """The option's count over all plans, with their weights."""
    q, count = item(table.q, option), 0
    for plan in range(0, len(table.plan_weight), PLANS_AT_ONCE):
        loads = filled(_at(table, option, plan, start), 0)
        charges = widened(loads)
        for index in range(start + 1 - q, start):
            loads += _at(table, option, plan, index)
        for end in range(start, stop + q - 1):
            loads += _at(table, option, plan, end)
            charges += widened(_charge_plus_p(table, option, loads) - item(table.p, option))
            loads -= _at(table, option, plan, end + 1 - q)
        count += total(charges * load_like(table.plan_weight, _LIKE, plan))
    return count


@inline
def mirror_delta(table: PlanTable, move: Move) -> int:
    """What a swap or an inversion adds."""
    change = 0
    for plan in range(0, len(table.plan_weight), PLANS_AT_ONCE):
        change += total(_by_plan(table, plan, move))
    return change


@inline
def _by_plan(table: PlanTable, plan: int, move: Move) -> Vector:
    """What a swap or an inversion adds in each of the plans from `plan` on."""
    weights = load_like(table.plan_weight, _LIKE, plan)
    change, option = filled(weights, 0), 0
    while option < len(table.q):
        added = filled(_at(table, option, plan, move.first), 0)
        while True:
            added += _in_option(table, option, plan, move)
            option += 1
            if item(table.ends_sum, option - 1):
                break
        change += widened(added) * item(table.weight, option - 1)
    return change * weights


@inline
def _in_option(table: PlanTable, option: int, plan: int, move: Move) -> Vector:
    """The sum over n."""
    first, last, q = move.first, move.stop - 1, item(table.q, option)
    left, right = _at(table, option, plan, first), _at(table, option, plan, last)
    gained, added = right - left, filled(left, 0)
    if move.operator == SWAP and not as_bits(gained):
        return added
    for away in range(1, q):
        left += _at(table, option, plan, first - away)
        right += _at(table, option, plan, last + away)
    windows = q - 1 if move.operator == INVERSION else q
    for n in range(1, 1 + min(windows, last - first)):
        added += _charge_plus_p(table, option, left + gained) - _charge_plus_p(table, option, left)
        added += _charge_plus_p(table, option, right - gained)
        added -= _charge_plus_p(table, option, right)
        onward, backward = _at(table, option, plan, first + n), _at(table, option, plan, last - n)
        left += onward - _at(table, option, plan, first + n - q)
        right += backward - _at(table, option, plan, last - n + q)
        if move.operator == INVERSION:
            gained += backward - onward
    return added


@inline
def exchange_delta(table: PlanTable, move: Move) -> int:
    """What an exchange adds."""
    change = 0
    for plan in range(0, len(table.plan_weight), PLANS_AT_ONCE):
        weights = load_like(table.plan_weight, _LIKE, plan)
        for option in range(len(table.q)):
            added = _across(table, option, plan, new_cuts(move), move)
            added -= _across(table, option, plan, old_cuts(move), no_move())
            change += total(added * weights) * item(table.weight, option)
    return change


@inline
def _across(table: PlanTable, option: int, plan: int, cuts: tuple[int, ...], move: Move) -> Vector:
    """The charges of the windows that cross any of the cuts, once the move is made."""
    q, done, none = item(table.q, option), 0, filled(_at(table, option, plan, 0), 0)
    all_charges = widened(none)
    for cut in cuts:
        begin, done, loads, charges = max(done, cut), cut + q - 1, none, none
        if begin == done:
            continue
        for index in range(begin + 1 - q, begin):
            loads += _at(table, option, plan, source(move, index))
        for end in range(begin, done):
            loads += _at(table, option, plan, source(move, end))
            charges += _charge_plus_p(table, option, loads) - item(table.p, option)
            loads -= _at(table, option, plan, source(move, end + 1 - q))
        all_charges += widened(charges)
    return all_charges


@inline
def refill_deltas(table: PlanTable, here: int, there: int, change: Ints) -> None:
    """Set `change[plan]` to what it costs that plan to swap the cars in two slots."""
    for plan in range(0, len(table.plan_weight), PLANS_AT_ONCE):
        store(_by_plan(table, plan, swap_of(here, there)), change, plan)


@inline
def apply_refills(table: PlanTable, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    one, other = item(table.cell, 0, here), item(table.cell, 0, there)
    for plan in range(0, len(table.plan_weight), PLANS_AT_ONCE):
        swapping = load_like(accepted, _LIKE, plan)
        for option in range(len(table.q)):
            mine, theirs = _at(table, option, plan, here), _at(table, option, plan, there)
            store(where(swapping, theirs, mine), table.flags, option, one + plan)
            store(where(swapping, mine, theirs), table.flags, option, other + plan)
