"""The validated, frozen description of one sequencing problem."""

from collections.abc import Collection
from typing import Any, Self

from pydantic import ValidationError, model_validator

from instances import limits
from instances.model.clock import Clock, Shift
from instances.model.fields import explain, keys_of
from instances.model.records import (
    ACTUAL,
    BatchSize,
    CarClass,
    Changeover,
    Due,
    InstanceData,
    NamedSetup,
    Option,
    Paint,
    Pattern,
    Plan,
    PlantDay,
    Precedence,
    StatedTerm,
    require_adding_up,
    require_distinct,
)
from instances.model.rules import rules_of, soft_rules
from instances.model.setups import COLOUR, paint_of, setups_of
from instances.model.stations import stations
from instances.model.terms import without_terms, worst_case
from rcsp_runtime.errors import InputError, counted, listed, located, quoted, suggestion
from rcsp_runtime.limits import require_at_most

_MOST_PLANS_NAMED = 4


class Instance(InstanceData):
    """A robust car sequencing problem, frozen, and built from plain values shaped like the JSON.

    Args:
        **values: `options` and `classes`; and perhaps `name`, `plans`, `measure`, `previous`,
            `following`, `paint`, `setups`, `precedences`, `patterns`, `dues`, `breach_weight`,
            `terms` and `plant`.

    Raises:
        InputError: If the values do not describe a problem.
    """

    def __init__(self, /, **values: Any) -> None:
        _check_lengths(values)
        try:
            super().__init__(**values)
        except ValidationError as error:
            records: Any = {"": Instance, "options": Option, "classes": CarClass, "plans": Plan}
            records |= {"paint": Paint, "changeovers": Changeover, "batches": BatchSize}
            records |= {"setups": NamedSetup, "precedences": Precedence}
            records |= {"patterns": Pattern, "dues": Due}
            records |= {"terms": StatedTerm, "plant": PlantDay, "clock": Clock, "shifts": Shift}
            raise explain(error, {at: keys_of(each) for at, each in records.items()}) from None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_names(self)
        _check_classes(self)
        _check_setups(self)
        _check_plans(self)
        _check_size(self)
        return self

    @property
    def palette(self) -> tuple[str, ...]:
        """The colours that count: none without paint, and last the previous one if it is new."""
        paint = paint_of(self)
        return paint.values if paint else ()

    @property
    def station_noun(self) -> str:
        """What its user calls a station: a planner states rules, and a researcher options."""
        return "rule" if any(each.most or each.least for each in self.terms) else "option"

    def changeovers(self) -> dict[tuple[int, int], Changeover]:
        """Returns the changeovers between colours of the `palette`, by their places in it."""
        paint = paint_of(self)
        return paint.changeovers if paint else {}

    def without(self, *names: str) -> Self:
        """Switch terms off, to see what they cost.

        Args:
            *names: Each is a term's name, as `check` lists them, or that of a plant file's rule.

        Returns:
            An instance with the same cars, in which those terms cost and bar nothing.

        Raises:
            InputError: If there is no term of that name.
        """
        return without_terms(self, names)

    def describe(self) -> str:
        """One line that says what the instance holds."""
        plans = counted(len(self.plans), "plan")
        if len(self.plans) <= _MOST_PLANS_NAMED:
            plans += f" ({listed(plan.name for plan in self.plans)})"
        sizes = [
            counted(self.cars, "car"),
            counted(len(list(stations(self))), self.station_noun),
            counted(len(self.classes), "class"),
            plans,
            *(setup.describe() for setup in setups_of(self)),
            *(rule.describe(self) for rule in rules_of(self)),
            dropout_words(self),
        ]
        fleet = "no special class"
        if self.special:
            fleet = f"{counted(self.slots, 'slot')} for the special classes {listed(self.special)}"
        return f"{self.name}: {', '.join(filter(None, sizes))}; {fleet}"


def dropout_words(instance: InstanceData) -> str:
    """Such as "3% dropouts", or nothing if there are none."""
    rates = sorted({each.dropout for each in instance.classes})
    shown = " to ".join(f"{100 * rate:.3g}%" for rate in dict.fromkeys([rates[0], rates[-1]]))
    return f"{shown} dropouts" if rates[-1] else ""


def _check_lengths(values: dict[str, Any]) -> None:
    """Refuse overlong lists before any time goes into their entries."""
    most = {"options": limits.OPTIONS, "classes": limits.CLASSES, "plans": limits.PLANS}
    most |= {"setups": limits.SETUPS, "precedences": limits.PRECEDENCES, "terms": limits.TERMS}
    most |= {"patterns": limits.PATTERNS, "dues": limits.DUES}
    for field, limit in (most | {"previous": limits.CARS, "following": limits.CARS}).items():
        if isinstance(entries := values.get(field), Collection):
            require_at_most(limit, len(entries), field if field in most else f"{field} cars")


def _check_names(instance: Instance) -> None:
    require_distinct((each.name for each in instance.options), "the option")
    require_distinct((each.name for each in instance.classes), "the class")
    require_distinct((each.name for each in instance.plans), "the plan")
    require_distinct((each.name for each in instance.precedences), "the precedence")
    require_distinct((each.name for each in instance.patterns), "the pattern")
    require_distinct((each.name for each in instance.dues), "the due")
    require_distinct((car for each in instance.classes for car in each.vehicles), "the vehicle")
    known = {option.name for option in instance.options}
    cars = [(f"class {quoted(each.name)}", each.options) for each in instance.classes]
    cars += [(f"previous[{at}]", car) for at, car in enumerate(instance.previous)]
    cars += [(f"following[{at}]", car) for at, car in enumerate(instance.following)]
    for place, options in cars:
        with located(place):
            require_distinct(options, "the option")
            for name in options:
                if name not in known:
                    fix = suggestion(name, sorted(known))
                    raise InputError(f"unknown option {quoted(name)}. {fix}")


def _check_classes(instance: Instance) -> None:
    is_actual = [plan.name for plan in instance.plans] == [ACTUAL]
    for each in instance.classes:
        with located(f"class {quoted(each.name)}"):
            if each.special and each.demand is not None:
                raise InputError("a special class takes its demand from the plans. Move it there.")
            if not each.special and each.demand is None:
                raise InputError("it has no demand. Give it one, or mark it special.")
            # A real fleet order may name its cars too.
            ordered = instance.plans[0].demand.get(each.name) if is_actual else None
            if each.vehicles and len(each.vehicles) != (ordered if each.special else each.demand):
                raise InputError("its vehicles must be as many as its demand. Correct either.")
            if not each.special and (each.least or each.most is not None):
                raise InputError("only a special class can have a least or most. Remove them.")
            if each.most is not None and each.least > each.most:
                raise InputError(
                    f"its least, {each.least}, is above its most, {each.most}. Correct either."
                )
            if instance.paint and not each.colour:
                raise InputError("it has no colour, and paint counts. Give it one.")


def _check_setups(instance: Instance) -> None:
    names = [each.name for each in instance.setups]
    require_distinct(names, "the setup")
    if instance.paint and COLOUR in names:
        raise InputError(
            f"paint is the setup {COLOUR!r}, so no other can have that name. Rename it."
        )
    for each in instance.classes:
        if unknown := [name for name in each.values if name not in names]:
            cause = f"unknown setup {quoted(unknown[0])}. {suggestion(unknown[0], names)}"
        elif missing := [name for name in names if name not in each.values]:
            cause = f"it has none for the setup {quoted(missing[0])}. Give it one."
        else:
            continue
        raise InputError(f"class {quoted(each.name)}: values: {cause}")


def _check_plans(instance: Instance) -> None:
    if not instance.plans:
        raise InputError("plans: the list is empty. Give at least the reference plan.")
    special, slots = set(instance.special), instance.slots
    for plan in instance.plans:
        with located(f"plan {quoted(plan.name)}"):
            for name in plan.demand:
                if name not in special:
                    fix = suggestion(name, instance.special)
                    raise InputError(f"{quoted(name)} is not a special class. {fix}")
            if (total := sum(plan.demand.values())) != slots:
                raise InputError(
                    f"it has {counted(total, 'special car')}, but plan "
                    f"{quoted(instance.plans[0].name)} has {slots}. Give all plans the same total."
                )
    if instance.special and instance.plans[0].name != ACTUAL:  # a real order may be resized
        require_adding_up([(c.least, c.most) for c in instance.classes if c.special], slots)


def _check_size(instance: Instance) -> None:
    cars, plans = instance.cars, len(instance.plans)
    if not cars:
        raise InputError("there are no cars to sequence. Give at least one class a demand.")
    require_at_most(limits.CARS, cars, "cars")
    require_at_most(limits.PLAN_POSITIONS, cars * plans, "cars x plans")
    length = len(instance.previous) + cars + len(instance.following)
    traits = len(instance.options) + len(instance.setups) + len(instance.patterns)
    arcs = sum(len(each.next) * len(each.next[0]) for each in instance.patterns)
    require_at_most(limits.PATTERN_ARCS, arcs, "states x symbols in patterns")
    require_at_most(limits.WINDOWS, length * plans * traits, "cars x options x plans")
    worst = worst_case(instance)  # checks the rules' fields too
    require_at_most(limits.OBJECTIVE, worst, "as the worst case under these weights")
    require_distinct((each.words for each in soft_rules(instance)), "among the costs,")
