"""Translates dropouts into an instance whose plain objective is near the expected cost.

Each rule gains a *shadow*: a light term that charges for having no room to spare. All weights are
scaled up so that the shadows' are whole. The search then needs no code for dropouts.

- **A ratio.** If p + 1 such cars span s positions, their expected excess is convex in s. So it is
  a sum of the excesses of windows of q, q + 1, ... with that p, weighted by its second differences.
- **Risky cars**, whose rate is well above the others', are few. One of them is no spacer, so a
  ratio gains p + 1 in q + 1 for the cars that have its option or are risky, at their extra rate.
- **A batch** should have a car more than its minimum. Where a limit or a ban could be broken by the
  loss of a single car between two batches, it should have two.
- **A pattern** also follows the states in which it would be had one recent car dropped out, until
  they meet its own again. Its shadow charges what those pay more.
"""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from instances import limits
from instances.model.automata import Automaton, smallest
from instances.model.instance import Instance
from instances.model.ranks import ranks_of
from instances.model.records import Option, Paint, demand_table
from instances.model.rules import rules_of
from instances.model.rules.patterns import Patterns
from instances.model.setups import NO_LIMIT, Setup, setups_of
from instances.model.steps import tabulated
from rcsp.solver.parameters import SHADOWS
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError

Fields = dict[str, Any]


def shadowed(instance: Instance) -> Instance:
    """Returns the instance to search on. It has the same classes, hard rules and ranks."""
    if not instance.has_dropouts:
        return instance
    for scale in SHADOWS.scales:
        with suppress(InputError):  # a weight or a size is above its limit
            return _Shadows(instance, scale).instance()
    return instance.with_dropouts(0)


class _Shadows:
    def __init__(self, instance: Instance, scale: int) -> None:
        self._own, self._scale = instance, scale
        self._cars = demand_table(instance).mean(axis=0)
        rates = np.array([each.dropout for each in instance.classes])
        self._mean = float(np.average(rates, weights=self._cars))
        self._is_risky = rates > SHADOWS.risky * self._mean
        self._rate, risky = (
            float(rates[own] @ self._cars[own] / max(self._cars[own].sum(), 1e-9))
            for own in (~self._is_risky, self._is_risky)
        )
        self._surplus = max(0.0, risky - self._rate)

    def instance(self) -> Instance:
        own, names = self._own, [each.name for each in self._own.classes]
        patterns = [dict(each, weight=each.weight * self._scale) for each in own.patterns]
        options, longer, of_risky = list[Fields](), list[tuple[str, Fields]](), set[str]()
        for option in own.options:
            first, *others = self._windows(option)
            risky = list(self._with_risky_cars(option))
            options.append(first)
            longer += [(option.name, each) for each in others + risky]
            of_risky |= {each["name"] for each in risky}
        longer.sort(key=lambda each: -each[1]["weight"])
        longer = longer[: limits.OPTIONS - len(options)]
        spares = [(s, spare) for s in setups_of(own) if (spare := self._spare_cars(s))]

        def with_shadows(car: tuple[str, ...], is_risky: bool = False) -> list[str]:
            pairs = ((name, shadow["name"]) for name, shadow in longer)
            return [*car, *(s for name, s in pairs if name in car or (is_risky and s in of_risky))]

        def padding(cars: tuple[Any, ...]) -> list[list[str]]:
            """An end that all windows reach past stays so for the longer ones."""
            reach = max((each.q for each in own.options if not each.within), default=1) - 1
            return [list[str]()] * SHADOWS.depth * (len(cars) >= reach)

        classes = [
            dict(
                each,
                dropout=0,
                options=with_shadows(each.options, self._is_risky[at]),
                values=each.values
                | {spare["name"]: s.values[s.of_class[at]] for s, spare in spares},
            )
            for at, each in enumerate(own.classes)
        ]
        return own.replace(
            options=options + [shadow for _, shadow in longer],
            classes=classes,
            previous=[*padding(own.previous), *map(with_shadows, own.previous)],
            following=[*map(with_shadows, own.following), *padding(own.following)],
            paint=own.paint and self._scaled(own.paint),
            setups=[*map(self._scaled, own.setups), *(spare for _, spare in spares)],
            patterns=[*patterns, *self._harms(names)],
            dues=[dict(each, weight=each.weight * self._scale) for each in own.dues],
        )

    def _price(self, is_hard: bool, weight: int, rank: int | None) -> tuple[int, int | None]:
        """Returns the scaled weight and the rank of what a dropout adds to a term."""
        if is_hard:
            return self._own.breach_weight * self._scale, ranks_of(self._own)[0]
        return weight * self._scale, rank

    def _windows(self, option: Option) -> list[Fields]:
        """The option itself, and the longer windows."""
        p, q, rate = option.p, option.q, self._mean
        if option.within or not 0 < p < q:
            return [dict(option, weight=option.weight * self._scale)]
        weight, rank = self._price(option.hard, option.weight, option.rank)

        def expected(span: int) -> float:
            spacers = span - p - 1
            chances = (
                (k, math.comb(spacers, k) * rate**k * (1 - rate) ** (spacers - k))
                for k in range(min(spacers, SHADOWS.depth + 2) + 1)
            )
            excess = sum(chance * max(0, q + 1 - span + k) for k, chance in chances)
            return excess * (span <= q + SHADOWS.depth)

        lengths, all_stay = range(q, q + SHADOWS.depth + 1), (1 - rate) ** (p + 1)
        bends = (expected(n) - 2 * expected(n + 1) + expected(n + 2) for n in lengths)
        weight_of = [round(weight * all_stay * bend) for bend in bends]
        weight_of[0] = option.weight * self._scale if option.hard else weight_of[0]
        first = dict(option, weight=max(weight_of[0], min(option.weight, 1)))
        shadows = [
            {
                "name": f"{option.name[:150]} (spare {more})",
                "p": p,
                "q": q + more,
                "weight": own,
                "rank": rank,
            }
            for more, own in enumerate(weight_of)
            if more and own > 0
        ]
        return [first, *shadows]

    def _with_risky_cars(self, option: Option) -> Iterator[Fields]:
        """The ratio for the cars that have the option or are risky."""
        weight, rank = self._price(option.hard, option.weight, option.rank)
        weight = round(weight * self._surplus * SHADOWS.crowding)
        if weight and not option.within and 0 < option.p < option.q:
            name, p, q = f"{option.name[:150]} (risky)", option.p + 1, option.q + 1
            yield {"name": name, "p": p, "q": q, "weight": weight, "rank": rank}

    def _scaled(self, setup: Paint) -> Fields:
        changeovers = [dict(each, weight=each.weight * self._scale) for each in setup.changeovers]
        weights = {key: getattr(setup, key) * self._scale for key in ("weight", "short_weight")}
        return dict(setup, changeovers=changeovers, **weights)

    def _spare_cars(self, setup: Setup) -> Fields | None:
        """A second setup on the same values, which only wants each batch a car longer."""
        stated = setup.stated
        least, limit = int(setup.minimum.max()), int(setup.limit.min())
        if least > 1:
            weight, rank = self._price(False, stated.short_weight * least, stated.rank)
        elif 1 < limit < NO_LIMIT and setup.values_at_risk(demand_table(self._own)):
            weight, rank = self._price(True, 0, None)
            weight = round(weight * limit * SHADOWS.merging)
        else:
            return None
        sizes = [
            {"values": [v], "minimum": n + 1}
            for v, n in zip(setup.values, setup.minimum.tolist(), strict=True)
        ]
        if not (weight := round(weight * self._mean * SHADOWS.spare)):
            return None
        return {
            "name": f"{setup.name[:150]} (spare)",
            "weight": 0,
            "short_weight": weight,
            "batches": sizes,
            "rank": rank,
            "previous": stated.previous,
            "previous_run": stated.previous_run,
        }

    def _harms(self, names: list[str]) -> Iterator[Fields]:
        """The shadows of the patterns, and of the bans that a single car may stand between."""
        for rule in rules_of(self._own):
            if isinstance(rule, Patterns) and not rule.stated.within:
                price = self._price(rule.is_hard, rule.weight, rule.rank)
                yield from self._harm(rule.stated.name, rule.automaton, rule.symbol, names, *price)
        for setup in setups_of(self._own):
            if setup.minimum.min() == 1 and (bans := _bans(setup)):
                yield from self._harm(setup.name, *bans, names, *self._price(True, 0, None))

    def _harm(
        self,
        name: str,
        automaton: Automaton,
        symbol: Ints,
        names: list[str],
        weight: int,
        rank: int | None,
    ) -> Iterator[Fields]:
        successor, cost = automaton.successor.tolist(), automaton.cost.tolist()
        unit = max(self._rate, (self._rate + self._surplus) / SHADOWS.most_units)
        units = np.rint((self._rate + self._surplus * self._is_risky) / max(unit, 1e-9)).astype(int)

        def step(state: Any, car: tuple[int, int]) -> tuple[Any, int]:
            """The state is the pattern's own, and those after a dropout, each with its units."""
            (own, others), (read, chance) = state or (0, ()), car
            harm = sum(n * max(0, cost[other][read] - cost[own][read]) for other, n in others)
            ahead = Counter({own: chance})
            for other, n in others:
                ahead[successor[other][read]] += n
            del ahead[successor[own][read]]
            return (successor[own][read], tuple(sorted((+ahead).items()))), harm

        shows = dict(zip(names, zip(symbol.tolist(), units.tolist(), strict=True), strict=True))
        with suppress(InputError):  # too many states
            if round(weight * unit):
                tables = tabulated(step, shows, most_states=SHADOWS.most_states)
                yield {
                    "name": f"{name[:150]} (harm)",
                    **tables,
                    "weight": round(weight * unit),
                    "rank": rank,
                }


def _bans(setup: Setup) -> tuple[Automaton, Ints] | None:
    """Returns the bans as an automaton whose state is the last value, and each class's symbol."""
    barred = [pair for pair, each in setup.changeovers.items() if each.forbidden]
    if not barred:
        return None
    values = len(setup.values)
    cost = np.vstack([np.diag(setup.limit == 1), np.zeros(values)]).astype(np.int64)
    cost[tuple(np.transpose(barred))] = 1
    whole = Automaton(
        np.tile(np.arange(values), (values + 1, 1)), cost, np.zeros(values + 1, np.int64)
    )
    return smallest(whole, setup.previous % (values + 1)), setup.of_class
