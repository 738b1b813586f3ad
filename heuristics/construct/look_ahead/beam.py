"""The beam search. It builds many lines side by side, and keeps the best at each position.

A car pays for the excess that it adds to all the windows that will hold it, as if no later car had
the option. It pays for its changeovers, for breaking off a short batch, and for its step in each
pattern. A partial line is ranked by what its cars have paid, plus a guess at what the cars left
will pay:

    sum over options of  pull * spare * scarcity^(k + 1) / (k + 1)
    where scarcity = max(0, 1 - (room - cars left with the option) / spare),  and k = 6

So a car earns about pull * scarcity^k for each of its options, and hard cars are not left to the
end. It also earns its class's `bonus`. A slot is one more candidate, which each plan fills with the
special class that costs it least. `tables.py` says how costs are held.

A change costs less the longer the batch that it ends, or lines that put it off would crowd out
those that have just made it. Of lines that end in the same few cars only the best goes on, as their
futures are nearly the same.
"""

from typing import NamedTuple

import numpy as np

from heuristics.construct.look_ahead.children import Children, offer, repeats_last, sort
from heuristics.construct.look_ahead.tables import (
    ALL_PLANS,
    BLOCK,
    CHANGE,
    DIFFERS,
    FEATURES_OF_VALUE,
    LANES,
    NO_BATCH,
    RUN_BITS,
    SAME,
    NoPatterns,
    Patterns,
    Start,
    Tables,
)
from heuristics.kernel import tuning
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.jit.bits import lowest_bits, without_lowest_bit
from rcsp_runtime.jit.compiled import inline, vector_kernel
from rcsp_runtime.jit.dispatch import by_type
from rcsp_runtime.jit.simd import (
    bits_up_to,
    count_bits,
    item,
    load,
    load_like,
    lowest_bit,
    store,
    width,
)

SLOT = -1  # in place of a class
_NEVER = 1e30
_ENDING_BITS, _SCATTER = 10, 0x2545F4914F6CDD1D
_PER_VALUE = len(FEATURES_OF_VALUE)
_LANES = (0,) * LANES  # says how many reals a vector holds


class Lines(NamedTuple):
    """The partial lines. Line n at the position t has the number (t % 2) * width + n."""

    paid: Reals  # [line]
    rows: Ints  # [line, row]
    left: Ints  # [line, class] regular cars; the counts wrap round, so only 0 means anything
    fleet_left: Ints  # [line, plan, special class]
    left_with: Reals  # [line, option]
    fills: Ints  # [line, plan] the best special class for a slot that comes next
    slot_pull: Reals  # [line] what those earn by their options
    ending: Ints  # [line] a few bits for each of its last cars


class Beam(NamedTuple):
    """One search."""

    lines: Lines
    children: Children
    size: Ints  # [1] the lines at the position in hand
    bonus: Reals  # [class]
    fill_bonus: Reals  # [plan, special class]
    trails: Reals  # [last class or slot, class] more that a car pays; it may have no rows
    price: Reals  # [feature] scratch, as are the next seven
    priced: Ints  # [feature] those with a price
    prices: Reals
    scores: Reals  # [class of a block]
    fill_cost: Reals  # [plan + 1, special class] the last row is for all plans
    pull: Reals  # [class] what it earns by its options
    base: Reals  # [class] its score before any price
    is_gone: Ints  # [class] whether no line has any left
    renews_pulls: Ints  # [position] whether `pull` and `base` are worked out anew there
    seen: Ints  # [bucket] the last ending that fell into it, with its position
    parent: Ints  # [position, line]
    car: Ints  # [position, line]
    fill: Ints  # [position, line, plan] at a slot


def empty_line(tables: Tables, start: Start, demand: Ints) -> Lines:
    """Returns one line without cars, so with no axis for the lines. `demand` is [plan, class]."""
    plans, regular = len(tables.plan_weight), demand[0].astype(np.uint16).view(np.int16)
    regular[tables.special] = 0
    return Lines(
        paid=np.zeros(()),
        rows=start.rows,
        left=regular,
        fleet_left=demand[:plans, tables.special],
        left_with=start.left_with.astype(float),
        fills=np.zeros(plans, np.int64),
        slot_pull=np.zeros(()),
        ending=np.zeros((), np.int64),
    )


def new_beam(
    tables: Tables, line: Lines, start: int, lines: int, bonus: Reals, trails: Reals
) -> Beam:
    """Goes on from one line at this position, with room for so many. `bonus` is [plan, class]."""
    (features, classes), plans = tables.features.shape, len(tables.plan_weight)
    positions, padding = len(tables.options.room) - 1, (0, classes - len(line.left))
    line, places = line._replace(left=np.pad(line.left, padding)), np.arange(positions)
    step = 1 if tables.first.any() else tuning.POSITIONS_PER_PULL
    return Beam(
        lines=Lines._make(np.repeat(each[None], 2 * lines, axis=0) for each in line),
        children=Children(
            np.zeros(lines), np.zeros(lines, np.int64), np.zeros(lines, np.int64), np.zeros(lines)
        ),
        size=np.ones(1, np.int64),
        bonus=np.pad(bonus[0], padding).astype(np.float32),
        fill_bonus=np.ascontiguousarray(bonus[:plans, tables.special], float),
        trails=trails,
        price=np.zeros(features),
        priced=np.zeros(features, np.int64),
        prices=np.zeros(features, np.float32),
        scores=np.zeros(BLOCK, np.float32),
        fill_cost=np.zeros((plans + 1, tables.special_features.shape[1]), np.float32),
        pull=np.zeros(classes, np.float32),
        base=np.zeros(classes, np.float32),
        is_gone=line.left == 0,
        renews_pulls=((places - start) % step == 0) | (places >= positions - BLOCK),
        seen=np.zeros(1 << (8 * lines).bit_length(), np.int64),
        parent=np.empty((positions, lines), np.int16),
        car=np.empty((positions, lines), np.int16),
        fill=np.empty((positions, lines, plans), np.int16),
    )


@vector_kernel
def extend(tables: Tables, beam: Beam, start: int, stop: int, lines: int) -> None:
    """Place the cars from one position to just before the other, and keep so many lines."""
    room = beam.parent.shape[1]
    for position in range(start, stop):
        first, count = position % 2 * room, 0
        if position % tuning.POSITIONS_PER_CULL == 0:
            _cull_classes(beam, first)
        if beam.renews_pulls[position]:
            _set_pulls(tables, beam, first, position)
        for number in range(beam.size[0]):
            count = _offer_children(tables, beam, first, number, position, count, lines)
        sort(beam.children, count)
        beam.size[0] = 0
        for child in range(count):
            ending = _ending_of(beam, first, child)
            if not repeats_last(beam.children, child) and _is_new(beam, ending, position):
                beam.lines.ending[room - first + beam.size[0]] = ending
                _take(tables, beam, child, position)


@vector_kernel
def trace_back(tables: Tables, beam: Beam, start: int, stop: int, line: Ints) -> None:
    """Write the best line's cars at these positions, as [plan, position] class numbers."""
    number = 0
    for position in range(stop - 1, start - 1, -1):
        car = beam.car[position, number]
        for plan in range(len(line)):
            is_slot = car == SLOT
            line[plan, position] = (
                tables.special[beam.fill[position, number, plan]] if is_slot else car
            )
        number = beam.parent[position, number]


@inline
def _ending_of(beam: Beam, first: int, child: int) -> int:
    before = beam.lines.ending[first + beam.children.parent[child]]
    own = beam.children.car[child] * _SCATTER >> 20 & lowest_bits(_ENDING_BITS)
    return (before << _ENDING_BITS | own) & lowest_bits(_ENDING_BITS * tuning.ENDING_CARS)


@inline
def _is_new(beam: Beam, ending: int, position: int) -> bool:
    """Whether no better line ends like this at the position. Now and then it misses one."""
    key = (ending + 1) * _SCATTER + position
    bucket = key * _SCATTER >> 32 & len(beam.seen) - 1
    is_new, beam.seen[bucket] = beam.seen[bucket] != key, key
    return is_new


@inline
def _cull_classes(beam: Beam, first: int) -> None:
    """Spares most of the tests for a class that a line has used up."""
    for car in range(len(beam.is_gone)):
        if not beam.is_gone[car]:
            line = first
            while line < first + beam.size[0] and not item(beam.lines.left, line, car):
                line += 1
            beam.is_gone[car] = line == first + beam.size[0]


@inline
def _scarcity(tables: Tables, lines: Lines, line: int, option: int, position: int) -> float:
    slack = tables.options.room[position, option] - lines.left_with[line, option]
    return max(0.0, 1 - slack / tables.options.spare[position, option])


@inline
def _set_pulls(tables: Tables, beam: Beam, leader: int, position: int) -> None:
    """The lines differ little in the cars that they have left, so the best one speaks for all."""
    for car in range(len(beam.pull)):
        beam.pull[car] = 0
    for option in range(len(tables.options.p)):
        cubed = _scarcity(tables, beam.lines, leader, option, position) ** 3
        pull = min(tables.options.pull[option] * cubed * cubed, tables.barred / 4)
        for car in range(0, len(beam.pull), LANES):
            earned = load_like(tables.features, _LANES, option, car) * pull
            store(load_like(beam.pull, _LANES, car) + earned, beam.pull, car)
    for car in range(len(tables.first)):
        too_early = tables.barred if position < tables.first[car] else 0.0
        beam.base[car] = too_early - beam.pull[car] - beam.bonus[car]
    for car in range(len(beam.base)):
        beam.base[car] = _NEVER if beam.is_gone[car] else beam.base[car]


@inline
def _guess(tables: Tables, lines: Lines, line: int, position: int) -> float:
    """What the cars left will pay."""
    total = 0.0
    for option in range(len(tables.options.p)):
        scarcity = _scarcity(tables, lines, line, option, position)
        cubed = scarcity * scarcity * scarcity
        spare = tables.options.spare[position, option]
        total += tables.options.pull[option] * spare * cubed * cubed * scarcity
    return total / 7


@inline
def _charge(tables: Tables, beam: Beam, feature: int, plan: int, price: float) -> None:
    """A price in one plan, or in `ALL_PLANS`, which finds the last row of the fills' costs."""
    beam.price[feature] += price
    row = plan if plan != ALL_PLANS else len(beam.fill_cost) - 1
    for special in range(0, beam.fill_cost.shape[1], LANES):
        added = load_like(tables.special_features, _LANES, feature, special) * price
        store(load_like(beam.fill_cost, _LANES, row, special) + added, beam.fill_cost, row, special)


@inline
def _block_end(tables: Tables, option: int, position: int) -> int:
    """Returns the end of the counted block that holds the position, or -1."""
    options = tables.options
    first, step = options.first_end[option], options.step[option]
    end = first + max(0, position - first + step - 1) // step * step
    return end if end <= options.last_end[option] and end - options.q[option] < position else -1


@inline
def _price_options(tables: Tables, beam: Beam, line: int, position: int) -> None:
    options, rows = tables.options, beam.lines.rows
    for option in range(len(options.p)):
        p, q, ceiling = options.p[option], options.q[option], options.ceiling[option]
        own_rows = range(options.first_row[option], options.first_row[option + 1])
        if options.gate[option] >= 0 and beam.lines.left_with[line, options.gate[option]] > 0.5:
            _charge(tables, beam, option, ALL_PLANS, tables.barred)
        if options.step[option]:
            nearest, farthest = 0, 0 if _block_end(tables, option, position) >= 0 else -1
        else:
            nearest = max(0, options.first_end[option] - position)
            farthest = min(q - 1, options.last_end[option] - position)
        for row in own_rows:
            history, windows = item(rows, line, row), 0
            for ahead in range(nearest, farthest + 1):
                load = history
                if not options.step[option]:
                    load = count_bits(history & (lowest_bits(q - ahead) >> 1))
                if load < p:
                    break
                windows += load < ceiling
            if windows:
                plan = item(tables.row_plan, row)
                _charge(tables, beam, option, plan, windows * tables.row_weight[row])


@inline
def _price_setups(tables: Tables, beam: Beam, line: int) -> None:
    setups = tables.setups
    for setup in range(len(setups.lacking)):
        for row in range(setups.first_row[setup], setups.first_row[setup + 1]):
            batch = item(beam.lines.rows, line, row)
            if batch == NO_BATCH:
                continue
            value, cars = batch >> RUN_BITS, batch & lowest_bits(RUN_BITS)
            feature = len(tables.options.p) + _PER_VALUE * value
            plan, weight = tables.row_plan[row], tables.row_weight[row]
            _charge(tables, beam, feature + CHANGE, plan, weight)
            ending = -cars * setups.credit[value]
            if 0 < cars < setups.minimum[value]:
                ending += (setups.minimum[value] - cars) * setups.lacking[setup]
            if ending:
                _charge(tables, beam, feature + DIFFERS, plan, weight * ending)
            if cars >= setups.limit[value]:
                _charge(tables, beam, feature + SAME, plan, tables.barred)


@inline
def _offer_children(
    tables: Tables, beam: Beam, first: int, number: int, position: int, count: int, most: int
) -> int:
    """Offer each car as the next of one line. Returns the children that the heap now holds."""
    line, children = first + number, beam.children
    priced = _set_prices(tables, beam, line, position)
    rank = beam.lines.paid[line] + _guess(tables, beam.lines, line, position)
    score = _slot_score(tables, beam, line)
    if score < _NEVER:
        count = offer(children, count, most, rank + score, number, SLOT, score)
    last = beam.car[position - 1, number] if position else SLOT
    for block in range(0, len(beam.base), BLOCK):
        limit = children.rank[0] - rank if count == most else _NEVER / 2
        within = _score_block(tables, beam, priced, block, limit)
        while within:
            car, score = block + lowest_bit(within), beam.scores[lowest_bit(within)]
            within = without_lowest_bit(within)
            if item(beam.lines.left, line, car):
                if len(beam.trails):
                    score += beam.trails[last, car]
                count = offer(children, count, most, rank + score, number, car, score)
    return count


@inline
def _set_prices(tables: Tables, beam: Beam, line: int, position: int) -> int:
    """List the features that cost something after this line. Returns how many there are."""
    for plan in range(len(beam.fill_cost)):
        for special in range(0, beam.fill_cost.shape[1], LANES):
            store(
                load_like(beam.fill_cost, _LANES, plan, special) * 0, beam.fill_cost, plan, special
            )
    _price_options(tables, beam, line, position)
    _price_setups(tables, beam, line)
    _price_any_patterns(tables.patterns, tables, beam, line, position)
    priced = 0
    for feature in range(len(beam.price)):
        beam.priced[priced], beam.prices[priced] = feature, beam.price[feature]
        priced += beam.price[feature] != 0
        beam.price[feature] = 0
    return priced


@inline
def _score_block(tables: Tables, beam: Beam, priced: int, block: int, limit: float) -> int:
    """A bit for each class that scores no more than the limit. Four sums keep the adders busy."""
    a, b = load_like(beam.base, _LANES, block), load_like(beam.base, _LANES, block + LANES)
    c = load_like(beam.base, _LANES, block + 2 * LANES)
    d = load_like(beam.base, _LANES, block + 3 * LANES)
    for at in range(priced):
        feature, price = item(beam.priced, at), beam.prices[at]
        a += load_like(tables.features, _LANES, feature, block) * price
        b += load_like(tables.features, _LANES, feature, block + LANES) * price
        c += load_like(tables.features, _LANES, feature, block + 2 * LANES) * price
        d += load_like(tables.features, _LANES, feature, block + 3 * LANES) * price
    store(a, beam.scores, 0)
    store(b, beam.scores, LANES)
    store(c, beam.scores, 2 * LANES)
    store(d, beam.scores, 3 * LANES)
    within = bits_up_to(a, limit) | bits_up_to(b, limit) << LANES
    return within | bits_up_to(c, limit) << 2 * LANES | bits_up_to(d, limit) << 3 * LANES


@inline
def _slot_score(tables: Tables, beam: Beam, line: int) -> float:
    """Returns what a slot would cost, and notes each plan's fill."""
    lines, total, earned = beam.lines, 0.0, 0.0
    for plan in range(len(tables.plan_weight)):
        weight, least, best = tables.plan_weight[plan], _NEVER, 0
        for special in range(len(tables.special)):
            if item(lines.fleet_left, line, plan, special):
                gain = beam.pull[tables.special[special]] + beam.fill_bonus[plan, special]
                score = beam.fill_cost[plan, special] + weight * (
                    beam.fill_cost[-1, special] - gain
                )
                if score < least:
                    least, best = score, special
        if least == _NEVER:
            return _NEVER
        total += least
        earned += weight * beam.pull[tables.special[best]]
        lines.fills[line, plan] = best
    lines.slot_pull[line] = earned
    return total


@inline
def _take(tables: Tables, beam: Beam, child: int, position: int) -> None:
    """Make the child the next line."""
    lines, room, number = beam.lines, beam.parent.shape[1], beam.size[0]
    car, options = beam.children.car[child], tables.options
    old = position % 2 * room + beam.children.parent[child]
    new = (position + 1) % 2 * room + number
    beam.size[0] += 1
    beam.parent[position, number], beam.car[position, number] = beam.children.parent[child], car
    earned = lines.slot_pull[old] if car == SLOT else beam.pull[car]
    lines.paid[new] = lines.paid[old] + beam.children.score[child] + earned
    for at in range(0, lines.left.shape[1], width(lines.left)):
        store(load(lines.left, old, at), lines.left, new, at)
    for plan in range(len(tables.plan_weight)):
        for special in range(len(tables.special)):
            lines.fleet_left[new, plan, special] = item(lines.fleet_left, old, plan, special)
    for option in range(len(options.p)):
        lines.left_with[new, option] = lines.left_with[old, option]
    if car == SLOT:
        _take_fills(tables, beam, old, new, position, number)
    else:
        lines.left[new, car] -= 1
        for option in range(len(options.p)):
            lines.left_with[new, option] -= tables.features[option, car]
    _follow_options(tables, lines, old, new, car, position)
    _follow_setups(tables, lines, old, new, car)
    _follow_any_patterns(tables.patterns, tables, lines, old, new, car, position)


@inline
def _take_fills(tables: Tables, beam: Beam, old: int, new: int, position: int, number: int) -> None:
    for plan in range(len(tables.plan_weight)):
        special = beam.fill[position, number, plan] = beam.lines.fills[old, plan]
        beam.lines.fleet_left[new, plan, special] -= 1
        for option in range(len(tables.options.p)):
            has = tables.special_features[option, special]
            beam.lines.left_with[new, option] -= has * tables.options.share[option, plan]


@inline
def _class_in_row(tables: Tables, lines: Lines, line: int, car: int, row: int) -> int:
    if car != SLOT:
        return car
    return item(tables.special, item(lines.fills, line, max(item(tables.row_plan, row), 0)))


@inline
def _follow_options(
    tables: Tables, lines: Lines, old: int, new: int, car: int, position: int
) -> None:
    options = tables.options
    for option in range(len(options.p)):
        end = _block_end(tables, option, position) if options.step[option] else 0
        for row in range(options.first_row[option], options.first_row[option + 1]):
            flag = tables.features[option, _class_in_row(tables, lines, old, car, row)] != 0
            history = item(lines.rows, old, row)
            if options.step[option]:
                lines.rows[new, row] = history + flag if position < end else 0
            else:
                lines.rows[new, row] = history << 1 | flag


@inline
def _follow_setups(tables: Tables, lines: Lines, old: int, new: int, car: int) -> None:
    setups = tables.setups
    for setup in range(len(setups.lacking)):
        for row in range(setups.first_row[setup], setups.first_row[setup + 1]):
            value = item(setups.value_of, setup, _class_in_row(tables, lines, old, car, row))
            batch = item(lines.rows, old, row)
            is_on = batch >> RUN_BITS == value
            lines.rows[new, row] = batch + 1 if is_on else value << RUN_BITS | 1


@inline
def _price_patterns(
    patterns: Patterns, tables: Tables, beam: Beam, line: int, position: int
) -> None:
    for pattern in range(len(patterns.places)):
        first, stop = patterns.places[pattern, 0], patterns.places[pattern, 1]
        if not first <= position < stop:
            continue
        feature, is_last = patterns.first_feature[pattern], int(position == stop - 1)
        for row in range(patterns.first_row[pattern], patterns.first_row[pattern + 1]):
            for symbol in range(patterns.first_feature[pattern + 1] - feature):
                price = patterns.price[is_last, item(beam.lines.rows, line, row) + symbol]
                if price:
                    plan, weight = tables.row_plan[row], tables.row_weight[row]
                    _charge(tables, beam, feature + symbol, plan, weight * price)


@inline
def _follow_patterns(
    patterns: Patterns, tables: Tables, lines: Lines, old: int, new: int, car: int, position: int
) -> None:
    for pattern in range(len(patterns.places)):
        is_read = patterns.places[pattern, 0] <= position < patterns.places[pattern, 1]
        for row in range(patterns.first_row[pattern], patterns.first_row[pattern + 1]):
            state = item(lines.rows, old, row)
            symbol = item(patterns.symbol_of, pattern, _class_in_row(tables, lines, old, car, row))
            lines.rows[new, row] = patterns.successor[state + symbol] if is_read else state


@inline
def _price_none(_: NoPatterns, tables: Tables, beam: Beam, line: int, position: int) -> None:
    pass


@inline
def _follow_none(
    _: NoPatterns, tables: Tables, lines: Lines, old: int, new: int, car: int, position: int
) -> None:
    pass


_price_any_patterns = by_type({Patterns: _price_patterns, NoPatterns: _price_none}.__getitem__)
_follow_any_patterns = by_type({Patterns: _follow_patterns, NoPatterns: _follow_none}.__getitem__)
