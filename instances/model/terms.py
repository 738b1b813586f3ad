"""The objective and the hard rules, as the planner stated them: one term for each.

A term has a name, words, a weight or `hard`, and perhaps a rank. Behind it stand options or rules,
which are what the search, the model and the checker work with. Its weight and rank are stored once,
with those fields. `StatedTerm` stores its name and words, if a plant file gave it any.
"""

from collections.abc import Collection
from typing import NamedTuple

from instances.model.records import InstanceData, Option
from instances.model.rules import AnyInstance, Rule, rules_of
from instances.model.stations import stations
from rcsp_runtime.errors import require_one_of
from rcsp_runtime.remembering import once_for_each


class Term(NamedTuple):
    """One thing that costs or is barred. It has either options or rules."""

    name: str
    words: str
    weight: int  # of one unit of its count
    is_hard: bool  # a hard station still costs what the fixed cars overload alone
    rank: int | None
    options: tuple[Option, ...] = ()
    rules: tuple[Rule, ...] = ()

    @property
    def is_counted(self) -> bool:
        """Whether a valid line can have a count in it."""
        return bool(self.options) or not self.is_hard


@once_for_each
def terms_of(instance: InstanceData) -> tuple[Term, ...]:
    """Returns all terms: first the stations, and then those of the rules."""
    of_stations = []
    for station in stations(instance):
        own = station.options[0]
        of_stations.append(
            Term(station.name, station.limit, own.weight, own.hard, own.rank, (*station.options,))
        )
    of_rules: dict[tuple[str, str], Term] = {}
    for rule in rules_of(instance):
        for key in rule.terms.items():
            term = of_rules.get(key) or Term(*key, rule.weight, rule.is_hard, rule.rank)
            of_rules[key] = term._replace(rules=(*term.rules, rule))
    return *of_stations, *of_rules.values()


def rule_names(instance: InstanceData) -> dict[str, list[Term]]:
    """Returns the terms by the name of the planner's rule. A term without one is its own rule."""
    of_rule, found = {each.name: each.rule for each in instance.terms}, dict[str, list[Term]]()
    for term in terms_of(instance):
        found.setdefault(of_rule.get(term.name) or term.name, []).append(term)
    return found


def without_terms(instance: AnyInstance, names: Collection[str]) -> AnyInstance:
    """Returns the instance with these terms off. A planner's rule stands for all of its terms."""
    terms, of_rule = terms_of(instance), {each.name: each.rule for each in instance.terms}
    known = [*(each.name for each in terms), *filter(None, of_rule.values())]
    for name in names:
        require_one_of("term", name, dict.fromkeys(known))
    gone = [each for each in terms if each.name in names or of_rule.get(each.name) in names]
    gone_names, idle = {each.name for each in gone}, {o for each in gone for o in each.options}
    fields = dict(instance)
    for rule in dict.fromkeys(rule for each in gone for rule in each.rules):
        rule.switch_off_terms(fields, gone_names)
    fields["options"] = [
        dict(o, weight=0, hard=False) if o in idle else o for o in instance.options
    ]
    fields["terms"] = [t for t in instance.terms if t.name not in gone_names or not t.classes]
    return instance.replace(**fields)


def worst_case(instance: InstanceData) -> int:
    """Returns a cost that no solution exceeds, in all ranks together."""
    length = len(instance.previous) + instance.cars + len(instance.following)
    dearest_car = sum(
        option.weight * (min(option.q, length) if instance.measure == "excess" else 1)
        for option in instance.options
    )
    dearest_car += sum(rule.dearest_car for rule in rules_of(instance))
    return length * dearest_car * sum(plan.weight for plan in instance.plans)
