"""Says where a plant file does nothing today, which is how a misspelt value shows."""

from collections import Counter, defaultdict

from instances.model.instance import Instance
from instances.model.stations import most_cars_with, stations
from instances.model.windows import window_ends
from instances.plant.notes.spelling import meant_by
from instances.plant.schema.plant_file import Plant, PlantRule
from instances.plant.schema.stated_values import CellTest, Condition
from instances.plant.translation.classes import Traits
from instances.plant.translation.ratios import from_the_start
from instances.plant.translation.setups import ColumnValues
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import listed, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import word_of

_MOST_COMPARED, _MOST_OFFERS = 2_000, 20


def note_rules(plant: Plant, traits: Traits, notify: Notify) -> None:
    """A value that no car has is no error, for tomorrow's may."""
    for rule, matches in zip(plant.rules, traits.matches.T, strict=True):
        name, fleet = quoted(rule.name), traits.in_fleet(matches)
        if not matches[: traits.first_built].any():
            notify(f"The rule {name} matches no car today.")
        if (rule.positions or rule.due) and fleet.any():
            notify(f"The positions of the rule {name} hold for regular cars alone, not for slots.")
        if rule.is_precedence:
            _note_precedence(rule, fleet, traits, notify)
        if (idle := rule.model_fields_set & {"weight", "rank"}) and rule.keys == rule.hard_keys:
            what = "positions are" if rule.positions else f"{rule.hard_keys[0]} is"
            notify(f"The rule {name} has a {max(idle)}, but {what} hard without hard = false.")
        _note_stretches(rule, traits.positions, notify)
    _note_absent_values(plant, traits, notify)
    _note_fleet_columns(plant, notify)
    for each in traits.setups:
        _note_setup(each, notify)


def _note_absent_values(plant: Plant, traits: Traits, notify: Notify) -> None:
    """Under a hard rule each is named. Otherwise only one that looks misspelt is."""
    times = Counter(word_of(str(value)) for *_, wanted in plant.tests() for value in wanted)
    times.update(word_of(v) for each in plant.column_setups() for v in each.stated.named_values)
    offers = 0
    for rule, matches in zip(plant.rules, traits.matches.T, strict=True):
        for key, conditions in rule.conditions.items():
            place, unexplained = f"rule {quoted(rule.name)}: {key}", []
            for column, value in _absent(conditions, traits):
                meant = None
                # A value that is written twice alike, or beside the other, is hardly misspelt.
                if times[word_of(value)] == 1 and (offers := offers + 1) <= _MOST_OFFERS:
                    others = traits.cars.values(column)[:_MOST_COMPARED]
                    beside = {word_of(str(v)) for each in conditions for v in each.get(column, ())}
                    meant = meant_by(value, (v for v in others if word_of(v) not in beside))
                if meant:
                    notify(_offer(place, column, value, meant))
                else:
                    unexplained.append(value)
            is_told = key == "when" and not matches[: traits.first_built].any()
            is_lapsing = key in ("when", "before", "not_preceded_by")
            if unexplained and (rule.hard or rule.hard_keys) and is_lapsing and not is_told:
                notify(f"In {place}: no car has {listed(unexplained)} today.")


def _absent(conditions: tuple[Condition, ...], traits: Traits) -> list[tuple[str, str]]:
    """The columns and values that no car has."""
    absent = (
        (column, str(value))
        for condition in conditions
        for column, wanted in condition.items()
        for value in wanted
        if not isinstance(value, CellTest) and not traits.cars.holding(column, value)
    )
    return list(dict.fromkeys(absent))


def _note_fleet_columns(plant: Plant, notify: Notify) -> None:
    """A column that a fleet class leaves out counts as empty, which may exempt it unawares."""
    tested: dict[str, tuple[str, str]] = {}
    for rule in (
        each for each in plant.rules if each.limits or each.patterns or each.is_about_neighbours
    ):
        for column in (c for conditions in rule.conditions.values() for e in conditions for c in e):
            tested.setdefault(word_of(column), (column, rule.name))
    tested.pop(word_of(plant.columns.vehicle), None)
    for each in plant.fleet.classes:
        stated = set(map(word_of, each.car))
        if lacking := [test for word, test in tested.items() if word not in stated]:
            columns, rules = zip(*lacking, strict=True)
            notify(
                f"The fleet class {quoted(each.name)} has no {listed(columns)}, so it counts as "
                f'empty there for {listed(dict.fromkeys(rules))}. If that is right, write "".'
            )


def _note_precedence(rule: PlantRule, in_fleet: Ints, traits: Traits, notify: Notify) -> None:
    name, following = quoted(rule.name), traits.following[rule.name]
    if not following[: traits.today].any():
        notify(f"The rule {name} puts its cars before none, as no other meets `before` today.")
    if in_fleet.any() or traits.in_fleet(following).any():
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
    """Say which values in a setup's changeovers and batch sizes no car has, after grouping."""
    terms, known = setup.setup.stated, sorted(set(setup.values))
    named: dict[tuple[str, str], bool] = defaultdict(bool)  # by key and value: whether it is hard
    for change in terms.changeovers:
        for value in (change.from_, change.to):
            named["changeovers", value] |= change.forbidden
    for size in terms.batches:
        for value in size.values:
            named["batches", value] |= size.limit is not None
    words, times = set(map(word_of, known)), Counter(map(word_of, terms.named_values))
    lapsing = defaultdict[str, list[str]](list)
    absent = [(key, value) for key, value in named if word_of(value) not in words]
    for at, (key, value) in enumerate(absent):
        place, may_be_misspelt = f"{setup.setup.place}.{key}", times[word_of(value)] == 1
        if group := setup.group_of(value):
            notify(
                f"In {place}: {quoted(value)} counts as {quoted(group)}, so no car has it. "
                "Name the group."
            )
        elif may_be_misspelt and at < _MOST_OFFERS and (meant := meant_by(value, known)):
            notify(_offer(place, "/".join(setup.setup.columns), value, meant))
        elif named[key, value]:
            lapsing[key].append(value)
    for key, values in lapsing.items():
        what = "bans" if key == "changeovers" else "batch limits"
        notify(
            f"In {setup.setup.place}.{key}: no car has {listed(values)} today, so the {what} on "
            f"that do nothing. The cars have {listed(known)}."
        )


def _offer(place: str, column: str, value: str, meant: str) -> str:
    return (
        f"In {place}: no car has {quoted(value)} under {quoted(column)}. "
        f"Did you mean {quoted(meant)}?"
    )


def note_idle_limits(instance: Instance, notify: Notify) -> None:
    """Say which limits no order of the cars can break. One without cars has been noted already."""
    most = most_cars_with(instance)
    for term in instance.terms:
        parts = term.most, term.least, term.setup, term.precedence, term.pattern, term.due
        if not (any(parts) or term.positions or term.classes):
            notify(f"The rule {quoted(term.name)}, {term.words}, can never bind today.")
    for station in stations(instance):
        rule = f"The rule {quoted(station.name)}, {station.limit},"
        if all(each.p >= each.q for each in station.options):
            notify(f"{rule} can never bind: every order of any cars keeps it.")
        elif not window_ends(instance, station.options[0]):
            notify(f"{rule} can never bind: no window of its length fits there.")
        elif all(0 < most[o.name] <= o.p or o.p >= o.q for o in station.options):
            notify(f"{rule} can never bind with today's cars.")
        elif not (station.options[0].weight or station.options[0].hard):
            notify(f"{rule} can never bind, as its weight is 0.")


def note_overtime(instance: Instance, notify: Notify) -> None:
    """The last shift takes the cars that no shift was planned for."""
    clock, cars = instance.clock, instance.cars
    if clock and clock.planned_cars and cars > clock.planned_cars:
        notify(
            f"Overtime: the shifts build {clock.planned_cars:,} cars, and the day has "
            f"{cars - clock.planned_cars:,} more. {quoted(clock.shifts[-1].name)} takes them, and "
            f"begins the last at {clock.shown_at(cars)}. To hold them back, add --defer HELD.csv "
            f"--capacity {clock.planned_cars}."
        )
