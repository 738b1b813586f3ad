"""Evaluates one move on a `PlanTable`, exactly: option by option, 16 plans to a vector."""

from heuristics.kernel.move import INVERSION, SWAP, Move, new_cuts, old_cuts, source
from heuristics.kernel.plan_table import PLANS_AT_ONCE, PlanTable
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import as_bits, item, load_like, store, total, where, widened
from rcsp_runtime.vectors import Vector

_LIKE = (0,) * PLANS_AT_ONCE


@inline
def _at(table: PlanTable, option: int, plan: int, index: int) -> Vector:
    return load_like(table.flags, _LIKE, option, item(table.cell, 0, index) + plan)


@inline
def _charge(table: PlanTable, option: int, cars: Vector) -> Vector:
    """What windows with this many cars cost, plus p, which cancels in a difference."""
    return min(max(cars, item(table.p, option)), item(table.ceiling, option))


@inline
def violations(table: PlanTable, option: int, start: int, stop: int) -> int:
    """The option's count over all plans, with their weights."""
    q, count = item(table.q, option), 0
    for plan in range(0, len(table.plan_weight), PLANS_AT_ONCE):
        cars = _at(table, option, plan, start) & 0
        charges = widened(cars)
        for index in range(start + 1 - q, start):
            cars += _at(table, option, plan, index)
        for end in range(start, stop + q - 1):
            cars += _at(table, option, plan, end)
            charges += widened(_charge(table, option, cars) - item(table.p, option))
            cars -= _at(table, option, plan, end + 1 - q)
        count += total(charges * load_like(table.plan_weight, _LIKE, plan))
    return count


@inline
def _exchange(table: PlanTable, option: int, plan: int, move: Move) -> Vector:
    """What a swap or an inversion gives the n-th window on its left, the n-th on its right loses.

    A window that holds both ends does not change.
    """
    first, last, q = move.first, move.stop - 1, item(table.q, option)
    left, right = _at(table, option, plan, first), _at(table, option, plan, last)
    gained, added = right - left, left & 0
    if move.kind == SWAP and not as_bits(gained):
        return added
    for away in range(1, q):
        left += _at(table, option, plan, first - away)
        right += _at(table, option, plan, last + away)
    for n in range(1, 1 + min(q - (move.kind == INVERSION), last - first)):
        added += _charge(table, option, left + gained) - _charge(table, option, left)
        added += _charge(table, option, right - gained) - _charge(table, option, right)
        onward, backward = _at(table, option, plan, first + n), _at(table, option, plan, last - n)
        left += onward - _at(table, option, plan, first + n - q)
        right += backward - _at(table, option, plan, last - n + q)
        if move.kind == INVERSION:
            gained += backward - onward
    return added


@inline
def _by_plan(table: PlanTable, plan: int, move: Move) -> Vector:
    """What a swap or an inversion adds in each of the plans from `plan` on."""
    weights = load_like(table.plan_weight, _LIKE, plan)
    change, option = weights & 0, 0
    while option < len(table.q):
        added = _at(table, option, plan, move.first) & 0
        while True:
            added += _exchange(table, option, plan, move)
            option += 1
            if item(table.ends_sum, option - 1):
                break
        change += widened(added) * item(table.weight, option - 1)
    return change * weights


@inline
def exchange_delta(table: PlanTable, move: Move) -> int:
    """What a swap or an inversion adds."""
    change = 0
    for plan in range(0, len(table.plan_weight), PLANS_AT_ONCE):
        change += total(_by_plan(table, plan, move))
    return change


@inline
def shift_delta(table: PlanTable, move: Move) -> int:
    """The windows that cross a new join take the place of those that crossed a cut."""
    change, resting = 0, Move(SWAP, 0, 0, 0)
    for plan in range(0, len(table.plan_weight), PLANS_AT_ONCE):
        weights = load_like(table.plan_weight, _LIKE, plan)
        for option in range(len(table.q)):
            added = _across(table, option, plan, new_cuts(move), move)
            added -= _across(table, option, plan, old_cuts(move), resting)
            change += total(widened(added) * weights) * item(table.weight, option)
    return change


@inline
def _across(table: PlanTable, option: int, plan: int, cuts: tuple[int, ...], move: Move) -> Vector:
    """The charges of the windows that cross any of the cuts, once the move is made."""
    q, done, charges = item(table.q, option), 0, _at(table, option, plan, 0) & 0
    for cut in cuts[:3]:
        begin, done, cars = max(done, cut), cut + q - 1, charges & 0
        for index in range(begin + 1 - q, begin):
            cars += _at(table, option, plan, source(move, index))
        for end in range(begin, done):
            cars += _at(table, option, plan, source(move, end))
            charges += _charge(table, option, cars) - item(table.p, option)
            cars -= _at(table, option, plan, source(move, end + 1 - q))
    return charges


@inline
def refill_deltas(table: PlanTable, here: int, there: int, change: Ints) -> None:
    """Set `change[plan]` to what it costs that plan to swap the cars in two slots."""
    for plan in range(0, len(table.plan_weight), PLANS_AT_ONCE):
        store(_by_plan(table, plan, Move(SWAP, here, here, there + 1)), change, plan)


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
