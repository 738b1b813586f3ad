"""The validated, frozen description of one sequencing problem."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    InstanceOf,
    StrictBool,
    ValidationError,
    model_validator,
)

from instances import limits
from instances.errors import InputError, counted, listed, located, quoted, suggestion
from instances.fields import Count, Demand, FrozenDict, Length, Many, Name, Weight, explain, keys_of
from instances.origin import Origin
from instances.rules import rules_of
from instances.stations import stations

REFERENCE = "reference"
ACTUAL = "actual"  # the plan of a real fleet order


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Option(_Record):
    """A station that copes with `p` cars in any `q` in a row."""

    name: Name
    p: Count
    q: Length
    weight: Weight = 1
    hard: StrictBool = False


class CarClass(_Record):
    """A set of options. Plans give a special class's demand; `vehicles` names a regular's cars."""

    name: Name
    options: Many[Name] = ()
    demand: Count | None = None
    special: StrictBool = False
    vehicles: Many[Name] = ()
    colour: Name | None = None
    earliest: Length | None = None  # positions count from 1
    latest: Length | None = None
    least: Count = 0  # the range in which a special class's real order is expected
    most: Count | None = None


class Changeover(_Record):
    """The change `from` one colour `to` another: its own weight, or that it is forbidden."""

    model_config = ConfigDict(populate_by_name=True)

    from_: Name = Field(alias="from")
    to: Name
    weight: Weight = 1
    forbidden: StrictBool = False


class Paint(_Record):
    """What a colour change costs, the longest batch, and the colour before our first car."""

    weight: Weight = 1
    batch_limit: Length | None = None
    previous: Name | None = None
    previous_run: Count = 0  # how many cars of that colour end the line
    batch_minimum: Length = 1
    short_weight: Weight = 1
    changeovers: Many[Changeover] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.previous_run and not self.previous:
            raise ValueError("previous_run counts cars of the colour previous. Name that colour")
        limits.require_at_most(limits.CHANGEOVERS, len(self.changeovers), "changeovers")
        pairs = [(each.from_, each.to) for each in self.changeovers]
        require_distinct((" to ".join(pair) for pair in pairs), "the changeover")
        if same := [one for one, other in pairs if one == other]:
            raise ValueError(f"from {quoted(same[0])} to itself is no changeover. Remove it")
        return self


class Plan(_Record):
    """One possible mix of the special classes."""

    name: Name
    demand: Demand = FrozenDict()
    weight: Weight = 1


class Instance(_Record):
    """A robust car sequencing problem, frozen, and built from plain values shaped like the JSON.

    Args:
        **values: `options` and `classes`; and perhaps `name`, `plans`, `measure`, `previous`,
            `following` and `paint`.

    Raises:
        InputError: If the values do not describe a problem.
    """

    name: Name = "instance"
    options: Many[Option]
    classes: Many[CarClass]
    plans: Many[Plan] = (Plan(name=REFERENCE),)
    measure: Literal["windows", "excess"] = "windows"
    previous: Many[Many[Name]] = ()
    following: Many[Many[Name]] = ()
    paint: Paint | None = None
    origin: InstanceOf[Origin] = Field(Origin(), exclude=True, repr=False)

    def __init__(self, /, **values: Any) -> None:
        _check_lengths(values)
        try:
            super().__init__(**values)
        except ValidationError as error:
            records: Any = {"": Instance, "options": Option, "classes": CarClass, "plans": Plan}
            records |= {"paint": Paint, "changeovers": Changeover}
            raise explain(error, {at: keys_of(each) for at, each in records.items()}) from None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_names(self)
        _check_classes(self)
        _check_plans(self)
        _check_size(self)
        return self

    @property
    def slots(self) -> int:
        """The number of positions left for special cars."""
        return sum(self.plans[0].demand.values())

    @property
    def cars(self) -> int:
        """The number of positions, T."""
        return sum(each.demand or 0 for each in self.classes) + self.slots

    @property
    def special(self) -> tuple[str, ...]:
        """The names of the special classes."""
        return tuple(each.name for each in self.classes if each.special)

    @property
    def due(self) -> tuple[CarClass, ...]:
        """The classes whose cars may not stand everywhere."""
        return tuple(each for each in self.classes if each.earliest or each.latest)

    @property
    def colours(self) -> tuple[str, ...]:
        """The classes' colours, in order of appearance."""
        return tuple(dict.fromkeys(each.colour for each in self.classes if each.colour))

    @property
    def palette(self) -> tuple[str, ...]:
        """The colours that count: none without paint, and last the previous one if it is new."""
        known = (*self.colours, self.paint.previous) if self.paint else ()
        return tuple(dict.fromkeys(filter(None, known)))

    def changeovers(self) -> dict[tuple[int, int], Changeover]:
        """Those between colours of the `palette`, by their places in it."""
        place = {name: at for at, name in enumerate(self.palette)}
        if stated := self.paint.changeovers if self.paint else ():
            limits.require_at_most(limits.COLOURS_WITH_CHANGEOVERS, len(place), "colours")
        return {(place[c.from_], place[c.to]): c for c in stated if {c.from_, c.to} <= place.keys()}

    def fields_in_use(self) -> list[str]:
        """Those that differ from their defaults, such as `paint` and `paint.weight`."""
        used = []
        for name, value in _stated(self).items():
            records = value if isinstance(value, tuple) else [value]
            inner = (key for each in records if isinstance(each, _Record) for key in _stated(each))
            used += [name, *(f"{name}.{key}" for key in dict.fromkeys(inner))]
        return used

    def demands(self, plan: Plan) -> dict[str, int]:
        """Every class's demand under `plan`, in class order."""
        return {each.name: each.demand or plan.demand.get(each.name, 0) for each in self.classes}

    def replace(self, **changes: Any) -> "Instance":
        """A validated copy with some fields changed."""
        return Instance(**{**dict(self), **changes})

    def describe(self) -> str:
        """One line that says what the instance holds."""
        names = [plan.name for plan in self.plans]
        sizes = [
            counted(self.cars, "car"),
            counted(len(list(stations(self))), "rule" if self.origin.limits else "option"),
            counted(len(self.classes), "class"),
            counted(len(self.plans), "plan") + f" ({listed(names)})" * (len(names) <= 4),
        ]
        sizes += [counted(len(self.colours), "colour")] if self.paint else []
        sizes += filter(None, (rule.describe(self) for rule in rules_of(self)))
        fleet = f"{counted(self.slots, 'slot')} for the special classes {listed(self.special)}"
        return f"{self.name}: {', '.join(sizes)}; {fleet if self.special else 'no special class'}"


def _stated(record: _Record) -> dict[str, Any]:
    fields = type(record).model_fields
    return {name: value for name, value in vars(record).items() if value != fields[name].default}


def _check_lengths(values: dict[str, Any]) -> None:
    """Refuse overlong lists before any time goes into their entries."""
    most = {"options": limits.OPTIONS, "classes": limits.CLASSES, "plans": limits.PLANS}
    for field, limit in (most | {"previous": limits.CARS, "following": limits.CARS}).items():
        if isinstance(entries := values.get(field), Collection):
            limits.require_at_most(limit, len(entries), field if field in most else f"{field} cars")


def require_distinct(names: Iterable[str], what: str) -> None:
    """Refuse a name that comes twice."""
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"{what} {quoted(name)} is named {times} times. Name each once.")


def _check_names(instance: Instance) -> None:
    require_distinct((each.name for each in instance.options), "the option")
    require_distinct((each.name for each in instance.classes), "the class")
    require_distinct((each.name for each in instance.plans), "the plan")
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
    for each in instance.classes:
        with located(f"class {quoted(each.name)}"):
            if each.special and each.demand is not None:
                raise InputError("a special class takes its demand from the plans. Move it there.")
            if not each.special and each.demand is None:
                raise InputError("it has no demand. Give it one, or mark it special.")
            if each.vehicles and len(each.vehicles) != each.demand:
                raise InputError("its vehicles must be as many as its demand. Correct either.")
            if not each.special and (each.least or each.most is not None):
                raise InputError("only a special class can have a least or most. Remove them.")
            if each.most is not None and each.least > each.most:
                raise InputError(
                    f"its least, {each.least}, is above its most, {each.most}. Correct either."
                )
            if instance.paint and not each.colour:
                raise InputError("it has no colour, and paint counts. Give it one.")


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


def require_adding_up(ranges: list[tuple[int, int | None]], slots: int) -> None:
    """Refuse the special classes' ranges if no mix within them fills the slots."""
    least, most = sum(a for a, _ in ranges), sum(slots if b is None else b for _, b in ranges)
    if not least <= slots <= most:
        total = f"at least {least}" if least > slots else f"at most {most}"
        raise InputError(
            f"the ranges of the special classes add up to {total} cars, but the line has "
            f"{counted(slots, 'slot')}. Widen a range, or change the number of slots."
        )


def _check_size(instance: Instance) -> None:
    cars, plans = instance.cars, len(instance.plans)
    if not cars:
        raise InputError("there are no cars to sequence. Give at least one class a demand.")
    limits.require_at_most(limits.CARS, cars, "cars")
    limits.require_at_most(limits.PLAN_POSITIONS, cars * plans, "cars x plans")
    line = len(instance.previous) + cars + len(instance.following)
    limits.require_at_most(
        limits.WINDOWS, line * plans * len(instance.options), "cars x options x plans"
    )
    dearest_car = sum(
        option.weight * (min(option.q, line) if instance.measure == "excess" else 1)
        for option in instance.options
    )
    dearest_car += sum(rule.dearest_car for rule in rules_of(instance))  # checks their fields too
    worst = line * dearest_car * sum(plan.weight for plan in instance.plans)
    limits.require_at_most(limits.OBJECTIVE, worst, "as the worst case under these weights")
