"""Ranks: lines are compared by their cost in the first rank, then in the second, and so on.

The terms without a rank come last. So an instance without ranks has just one, and a line's `Costs`
are always a tuple with an entry for each rank, which Python compares in the right order.

The engine knows only weights. This module translates ranks into those, in four ways:

- `rank_alone` keeps one rank. Its bounds hold for every line.
- `rank_behind_others` adds the ranks before it, at a price. That bounds it for the lines that are
  good in those.
- `weighed_exactly` gives the order of the ranks exactly, in Python's unlimited integers.
- `weighed_for_search` comes as near to that as 64 bits allow.

None of the results has a rank, and the last two may have weights beyond an instance's limits.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from instances import limits
from instances.model.records import Due, InstanceData, Option, Paint, Pattern
from instances.model.rules import AnyInstance, SetupRule, soft_rules, without
from instances.model.rules.dues import Dues
from instances.model.rules.patterns import Patterns
from instances.model.terms import Term, terms_of, worst_case
from rcsp_runtime.remembering import once_for_each

Costs = tuple[int, ...]
Weigher = Callable[[int, int], int]  # from a rank's place and a weight in it, to a new weight

# How much a rank outweighs the next in the search. The first that does not overflow is taken.
_RATIOS = (1000, 100, 30, 10, 3, 1)
_LARGEST_SEARCHED = 2**56  # the kernels count in 64 bits, and keep the top ones for barred moves


@once_for_each
def ranks_of(instance: InstanceData) -> tuple[int | None, ...]:
    """Returns the ranks in their order. None stands for that of the terms without one."""
    used = {each.rank for each in (*_weighted(instance), *_setups(instance))}
    used |= {term.rank for term in _soft(instance)}
    return tuple(sorted(used, key=lambda rank: rank or math.inf)) or (None,)


def is_ranked(instance: InstanceData) -> bool:
    """Whether any term has a rank."""
    return ranks_of(instance) != (None,)


def first_rank(instance: AnyInstance) -> AnyInstance:
    """Returns an instance whose whole cost is this one's objective."""
    return _first_of_several(instance) if ranks_of(instance)[1:] else instance


@once_for_each
def _first_of_several(instance: Any) -> Any:
    return rank_alone(instance, 0)


def rank_alone(instance: AnyInstance, place: int) -> AnyInstance:
    """Returns the instance with the hard rules, and with the costs of one rank."""
    return reweighed(instance, lambda at, weight: weight * (at == place))


def rank_behind_others(instance: AnyInstance, place: int) -> tuple[AnyInstance, int] | None:
    """Returns an instance that costs this rank plus a price times those before, and that price.

    It is None if no price that sets them apart stays within an instance's limits.
    """
    weights = _weights_by_rank(instance)
    earlier = max((weight for at in range(place) for weight in weights[at]), default=0)
    for ratio in _RATIOS if earlier and weights[place] else ():
        price = ratio * max(weights[place])
        priced = _priced(instance, place, price)
        if price * earlier <= limits.WEIGHT and worst_case(priced) <= limits.OBJECTIVE:
            return priced, price
    return None


def weighed_exactly(instance: AnyInstance) -> AnyInstance:
    """Returns an instance in which a unit of each rank outweighs all that later ones can cost."""
    if not (later := len(ranks_of(instance)) - 1):
        return instance
    base = worst_case(instance) + 1
    return reweighed(instance, lambda at, weight: weight * base ** (later - at))


def weighed_for_search(instance: AnyInstance) -> AnyInstance:
    """Returns an instance in which a unit of each rank outweighs what a move gains in the next.

    Where that would overflow, the weights within each rank are rounded, and then the ranks move
    closer together. So whoever searches on it must compare the lines found by their true `Costs`.
    """
    if not ranks_of(instance)[1:]:
        return instance
    for ratio in _RATIOS:
        for finest in (limits.WEIGHT, ratio):
            weighed = reweighed(instance, _spread(instance, ratio, finest))
            heaviest = max((each.weight for each in _weighted(weighed)), default=0)
            if max(worst_case(weighed), heaviest) <= _LARGEST_SEARCHED:  # a rule may have no cars
                return weighed
    raise AssertionError("weights of 1 overflow, though the instance's own do not")


def ranks_from(instance: InstanceData, weighed: InstanceData, weight: int) -> int:
    """Returns how many ranks it takes to hold all that weighs so much in the `weighed` copy."""
    records = zip(_weighted(instance), _weighted(weighed), strict=True)
    setups = zip(_setups(instance), _setups(weighed), strict=True)
    heavy = [own.rank for own, copy in records if copy.weight >= weight]
    for own, copy in setups:
        if max(copy.weight, copy.short_weight, *(e.weight for e in copy.changeovers)) >= weight:
            heavy.append(own.rank)
    return 1 + max(map(ranks_of(instance).index, heavy), default=0)


def reweighed(instance: AnyInstance, weigh: Weigher) -> AnyInstance:
    """Returns a copy with new weights and no ranks. It is not validated again."""
    place = {rank: at for at, rank in enumerate(ranks_of(instance))}

    def changed(record: Any, at: int, *keys: str, **others: Any) -> Any:
        weights = {key: weigh(at, getattr(record, key)) for key in keys}
        return record.model_copy(update=weights | others)

    def plain(records: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(changed(each, place[each.rank], "weight", rank=None) for each in records)

    def of_setup(setup: Paint) -> Paint:
        at = place[setup.rank]
        own = tuple(changed(each, at, "weight") for each in setup.changeovers)
        return changed(setup, at, "weight", "short_weight", changeovers=own, rank=None)

    if None in place and not weigh(place[None], 1):  # a rule without a weight to set to 0
        others = [r for r in soft_rules(instance) if not isinstance(r, SetupRule | Patterns | Dues)]
        instance = without(instance, others) if others else instance
    fields = {
        "options": plain(instance.options),
        "patterns": plain(instance.patterns),
        "dues": plain(instance.dues),
        "paint": instance.paint and of_setup(instance.paint),
        "setups": tuple(map(of_setup, instance.setups)),
    }
    return instance.model_copy(update=fields)


def _priced(instance: AnyInstance, place: int, price: int) -> AnyInstance:
    return reweighed(instance, lambda at, weight: weight * (price if at < place else at == place))


def _spread(instance: InstanceData, ratio: int, finest: int) -> Weigher:
    """Within a rank, the heaviest weight comes to at most `finest` times the lightest."""
    weights, units, scales, scale = _weights_by_rank(instance), {}, {}, 1
    for at in reversed(range(len(ranks_of(instance)))):
        heaviest = max(weights[at], default=0)
        units[at], scales[at] = max(math.gcd(*weights[at]), -(-heaviest // finest), 1), scale
        scale *= ratio * -(-heaviest // units[at]) or 1
    return lambda at, weight: -(-weight // units[at]) * scales[at]


def _weights_by_rank(instance: InstanceData) -> dict[int, set[int]]:
    """By each rank's place, the weights above 0 that a line can be charged."""
    weights, ranks = defaultdict[int, set[int]](set), ranks_of(instance)
    for term in _soft(instance):
        dearest = (rule.usual_cost for rule in term.rules)
        weights[ranks.index(term.rank)] |= {term.weight, *dearest} - {0}
    for setup in _setups(instance):
        own = (each.weight for each in setup.changeovers if not each.forbidden)
        weights[ranks.index(setup.rank)] |= set(own) - {0}
    return weights


def _weighted(instance: InstanceData) -> list[Option | Pattern | Due]:
    """The records that have one weight and a rank."""
    return [*instance.options, *instance.patterns, *instance.dues]


def _setups(instance: InstanceData) -> list[Paint]:
    return [*filter(None, [instance.paint]), *instance.setups]


def _soft(instance: InstanceData) -> list[Term]:
    return [term for term in terms_of(instance) if not term.is_hard]
