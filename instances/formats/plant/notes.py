"""Says where a plant file does nothing today, which is how a misspelt value shows."""

import difflib

from instances.errors import quoted
from instances.formats.files import Notify
from instances.formats.plant.classes import Traits
from instances.formats.plant.plant_file import CellTest, Plant, PlantPaint, PlantRule
from instances.formats.plant.ratios import from_the_start
from instances.formats.plant.setups import ColumnValues
from instances.formats.tables.cells import word_of
from instances.instance import Instance
from instances.stations import most_cars_with, stations
from instances.windows import window_ends
from rcsp_runtime.arrays import Ints

_ALIKE = 0.65  # how alike a value must be to be offered for one that no car has
_MOST_COMPARED, _MOST_OFFERS = 2_000, 20


def note_rules(plant: Plant, traits: Traits, notify: Notify) -> None:
    """A value that no car has is no error, for tomorrow's may."""
    for rule, matches in zip(plant.rules, traits.matches.T, strict=True):
        name, fleet = quoted(rule.name), matches[traits.today : traits.first_built]
        if not matches[: traits.first_built].any():
            notify(f"The rule {name} matches no car today.")
        if rule.positions and fleet.any():
            notify(f"The positions of the rule {name} hold for regular cars alone, not for slots.")
        if rule.before:
            _note_precedence(rule, fleet, traits, notify)
        if "weight" in rule.model_fields_set and not rule.limits:
            what = "positions are" if rule.positions else f"{rule.hard_keys[0]} is"
            notify(f"The rule {name} has a weight, but {what} always hard.")
        _note_stretches(rule, traits.positions, notify)
    in_setups = {word_of(value) for each in plant.column_setups() for value in _named(each.terms)}
    absent = {
        (place, column, str(value)): None
        for place, column, wanted in plant.tests()
        for value in wanted
        if not isinstance(value, CellTest) and not traits.cars.holding(column, value)
        if word_of(str(value)) not in in_setups  # written twice alike, it is hardly misspelt
    }
    for place, column, value in list(absent)[:_MOST_OFFERS]:
        _offer(place, column, value, traits.cars.values(column), notify)
    for each in traits.setups:
        _note_setup(each, notify)


def _named(terms: PlantPaint) -> list[str]:
    """The values in a setup's groups and batch sizes."""
    lists = [*terms.groups.values(), *(each.values for each in terms.batches)]
    return [value for values in lists for value in values]


def _note_precedence(rule: PlantRule, in_fleet: Ints, traits: Traits, notify: Notify) -> None:
    name, following = quoted(rule.name), traits.following[rule.name]
    if not following[: traits.today].any():
        notify(f"The rule {name} puts its cars before none, as no other meets `before` today.")
    if in_fleet.any() or following[traits.today : traits.first_built].any():
        notify(f"The order of the rule {name} holds for regular cars alone, not for slots.")


def _note_stretches(rule: PlantRule, cars: int, notify: Notify) -> None:
    name = quoted(rule.name)
    if rule.positions and rule.limits and not rule.within:
        notify(
            f"The rule {name} keeps all its cars in the positions {list(rule.positions)}, and its "
            "limit holds all day. To apply the limit there alone, write within for positions."
        )
    for stated in rule.within:
        first, last = from_the_start(stated, cars)
        if max(first, 1) > min(last, cars):
            notify(
                f"The rule {name} does not hold within {list(stated)}, as a day of {cars:,} cars "
                "has no such positions."
            )


def _note_setup(setup: ColumnValues, notify: Notify) -> None:
    """Its changeovers and batch sizes go by the values as they are after grouping."""
    terms, known = setup.setup.terms, sorted(set(setup.values))
    named = {
        "changeovers": [value for each in terms.changeovers for value in (each.from_, each.to)],
        "batches": [value for each in terms.batches for value in each.values],
    }
    words = set(map(word_of, known))
    for key, values in named.items():
        place = f"{setup.setup.place}.{key}"
        for value in [each for each in dict.fromkeys(values) if word_of(each) not in words]:
            if group := setup.group_of(value):
                notify(
                    f"In {place}: {quoted(value)} counts as {quoted(group)}, so no car has it. "
                    "Name the group."
                )
            elif key == "changeovers":
                _offer(place, "/".join(setup.setup.columns), value, known, notify)


def _offer(place: str, column: str, value: str, known: list[str], notify: Notify) -> None:
    spelt = {word_of(each): each for each in known[:_MOST_COMPARED][::-1]}
    if close := difflib.get_close_matches(word_of(value)[:100], spelt, 1, _ALIKE):
        notify(
            f"In {place}: no car has {quoted(value)} under {quoted(column)}. "
            f"Did you mean {quoted(spelt[close[0]])}?"
        )


def note_idle_limits(instance: Instance, notify: Notify) -> None:
    """Those that no order of the cars can break. One without cars has been noted already."""
    most = most_cars_with(instance)
    for limit in instance.origin.limits:
        if not (limit.most or limit.least):
            notify(f"The rule {quoted(limit.name)}, {limit.terms}, can never bind today.")
    for station in stations(instance):
        rule = f"The rule {quoted(station.name)}, {station.terms},"
        if all(each.p >= each.q for each in station.options):
            notify(f"{rule} can never bind: every order of any cars keeps it.")
        elif not window_ends(instance, station.options[0]):
            notify(f"{rule} can never bind: no window of its length fits there.")
        elif all(0 < most[o.name] <= o.p or o.p >= o.q for o in station.options):
            notify(f"{rule} can never bind with today's cars.")
        elif not (station.options[0].weight or station.options[0].hard):
            notify(f"{rule} can never bind, as its weight is 0.")
