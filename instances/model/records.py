"""An instance's fields, and what follows from them alone. `instance.py` adds the validation."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, Literal, Self

import numpy as np
from pydantic import (
    ConfigDict,
    Field,
    InstanceOf,
    StrictBool,
    StrictStr,
    model_validator,
)

from instances import limits
from instances.model.clock import Clock
from instances.model.fields import (
    Count,
    Demand,
    FrozenDict,
    Length,
    Many,
    Name,
    Rank,
    Rate,
    Record,
    Spans,
    Values,
    Weight,
    Words,
)
from instances.model.origin import Origin
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, counted, quoted
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.names import checked_name
from rcsp_runtime.remembering import once_for_each

FINDING_LENGTH = 400
BREACH_WEIGHT = 100
REFERENCE = "reference"
ACTUAL = "actual"  # the plan of a real fleet order


class Option(Record):
    """A station that copes with `p` cars in any `q` in a row."""

    name: Name
    p: Count
    q: Length
    weight: Weight = 1
    hard: StrictBool = False
    within: tuple[Length, Length] | None = None  # only windows that lie wholly there count
    step: Length = 1  # from the first of those to the next
    rank: Rank | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_rising("within", self.within)
        if self.step > 1 and not self.within:
            raise ValueError("step counts from a stretch's first position. Give it a within")
        return self


class CarClass(Record):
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
    values: Values = FrozenDict()  # by the name of each of the instance's `setups`
    dropout: Rate = 0.0  # the chance that each of its cars is taken out of the line


class Changeover(Record):
    """The change `from` one value `to` another: its own weight, or that it is forbidden."""

    model_config = ConfigDict(populate_by_name=True)

    from_: Name = Field(alias="from")
    to: Name
    weight: Weight = 1
    forbidden: StrictBool = False


class BatchSize(Record):
    """The `minimum` or the `limit` for batches of some values, in place of the setup's."""

    values: Many[Name]
    minimum: Length | None = None
    limit: Length | None = None


class Paint(Record):
    """What a colour change costs, the longest batch, and the colour before our first car."""

    weight: Weight = 1
    batch_limit: Length | None = None
    previous: Name | None = None
    previous_run: Count = 0  # how many cars of that colour end the line
    batch_minimum: Length = 1
    short_weight: Weight = 1
    changeovers: Many[Changeover] = ()
    batches: Many[BatchSize] = ()  # of two that name a value, the first counts
    rank: Rank | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.previous_run and not self.previous:
            raise ValueError("previous_run counts cars that are like previous. Name that one")
        require_at_most(limits.CHANGEOVERS, len(self.changeovers), "changeovers")
        pairs = [(each.from_, each.to) for each in self.changeovers]
        require_distinct((" to ".join(pair) for pair in pairs), "the changeover")
        if same := [one for one, other in pairs if one == other]:
            raise ValueError(f"from {quoted(same[0])} to itself is no changeover. Remove it")
        return self


class NamedSetup(Paint):
    """Paint's fields, for another trait that is costly to change: the model, or the roof."""

    name: Name


class Precedence(Record):
    """Every car of the classes `first` stands before every car of the classes `then`."""

    name: Name
    first: Many[Name]
    then: Many[Name]


class Pattern(Record):
    """An automaton that reads each plan's cars one by one, and charges for each step."""

    name: Name
    symbols: Demand = FrozenDict()  # by class; 0 for one that is not named
    start: Count = 0
    next: Many[Many[Count]]  # [state][symbol]
    cost: Many[Many[Weight]]  # [state][symbol]
    end: Many[Weight] = ()  # [state] what it costs to stop there
    findings: Many[Many[StrictStr]] = ()  # [state][symbol] what a report says of that step
    within: tuple[Length, Length] | None = None  # the positions that it reads
    weight: Weight = 1
    hard: StrictBool = False
    rank: Rank | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        states, symbols = len(self.next), len(self.next[0]) if self.next else 0
        require_at_most(limits.PATTERN_STATES, states, "states")
        require_at_most(limits.CLASSES, symbols, "symbols")
        if not symbols:
            raise ValueError("next: give it a row for each state, with an entry for each symbol")
        tables = {"next": self.next, "cost": self.cost, "findings": self.findings or self.next}
        for key, table in tables.items():
            if len(table) != states or any(len(row) != symbols for row in table):
                raise ValueError(f"{key}: give it {states} rows, each with {symbols} entries")
        if self.end and len(self.end) != states:
            raise ValueError(f"end: give it a cost for each of the {states} states")
        for key, state in (("start", self.start), ("next", max(map(max, self.next)))):
            if state >= states:
                raise ValueError(f"{key}: {state} is no state. They run from 0 to {states - 1}")
        if (symbol := max(self.symbols.values(), default=0)) >= symbols:
            raise ValueError(f"symbols: {symbol} is no symbol. They run from 0 to {symbols - 1}")
        for finding in filter(None, {each for row in self.findings for each in row}):
            checked_name(finding, longest=FINDING_LENGTH)
        _require_rising("within", self.within)
        return self


class Due(Record):
    """A car costs the weight for each position that it stands outside those of its class."""

    name: Name
    positions: Spans  # by regular class: the first and the last
    weight: Weight = 1
    rank: Rank | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, span in self.positions.items():
            _require_rising(f"positions: {quoted(name)}", span)
        return self


def _require_rising(key: str, span: tuple[int, int] | None) -> None:
    if span and span[0] > span[1]:
        raise ValueError(f"{key}: {span[0]} is after {span[1]}. Swap the two")


class Plan(Record):
    """One possible mix of the special classes."""

    name: Name
    demand: Demand = FrozenDict()
    weight: Weight = 1


class StatedTerm(Record):
    """A planner's name and words for some of the instance's fields, which hold weight and rank.

    It stands for one or two options, a setup, a precedence, a pattern, a due, or some classes' due
    positions.
    """

    name: Words
    words: Words  # such as "at least 1 in 8"
    rule: Name | None = None  # the planner's rule, if that has several terms
    most: Name | None = None  # the option of the cars that the rule is about
    least: Name | None = None  # the option of all other cars
    setup: Name | None = None
    precedence: Name | None = None
    pattern: Name | None = None
    due: Name | None = None
    counts: Words | None = None  # what a pattern's cost is a number of
    classes: Many[Name] = ()
    positions: tuple[Count, Count] | None = None  # the first and the last for those classes
    lasts: Many[Count] = ()  # ... or the last for each of them
    from_the_end: StrictBool = False  # whether a position of it counts from the day's end


class PlantDay(Record):
    """What an export and its plant file say beyond the cars and the rules."""

    vehicle_heading: Name  # of the identifiers, in a saved line
    has_quantities: StrictBool = False  # whether one identifier may stand for several cars
    guarantee: StrictBool = False  # whether every order within the ranges should have a fill
    clock: Clock | None = None
    built: Many[StrictStr] = ()  # the identifiers of the cars before ours
    follows: StrictStr = ""  # the last of those, their fingerprint and their number
    rule_files: StrictStr = ""  # the further plant files, each with a fingerprint
    added_from: StrictStr = ""  # likewise, the files of cars that an earlier day held back
    carried: Many[StrictStr] = ()  # our vehicles that an earlier day did not build


class InstanceData(Record):
    """What the rules read. They cannot import `Instance`, as it asks them whether it is valid."""

    name: Name = "instance"
    options: Many[Option]
    classes: Many[CarClass]
    plans: Many[Plan] = (Plan(name=REFERENCE),)
    measure: Literal["windows", "excess"] = "windows"
    previous: Many[Many[Name]] = ()
    following: Many[Many[Name]] = ()
    paint: Paint | None = None
    setups: Many[NamedSetup] = ()
    precedences: Many[Precedence] = ()
    patterns: Many[Pattern] = ()
    dues: Many[Due] = ()
    breach_weight: Weight = BREACH_WEIGHT  # of a breach that a dropout causes
    terms: Many[StatedTerm] = ()
    plant: PlantDay | None = None
    origin: InstanceOf[Origin] = Field(Origin(), exclude=True, repr=False)

    @property
    def slots(self) -> int:
        """The number of positions left for special cars."""
        return sum(self.plans[0].demand.values())

    @property
    @once_for_each
    def cars(self) -> int:
        """The number of positions, T."""
        return sum(each.demand or 0 for each in self.classes) + self.slots

    @property
    @once_for_each
    def special(self) -> tuple[str, ...]:
        """The names of the special classes."""
        return tuple(each.name for each in self.classes if each.special)

    @property
    def due(self) -> tuple[CarClass, ...]:
        """The classes whose cars may not stand everywhere."""
        return tuple(each for each in self.classes if each.earliest or each.latest)

    @property
    @once_for_each
    def has_dropouts(self) -> bool:
        """Whether any car may be taken out of the line."""
        return any(each.dropout for each in self.classes)

    def with_dropouts(self, rate: object) -> Self:
        """Returns a copy in which all cars have this rate, such as 0.03 or "3%"."""
        return self.replace(classes=[dict(each, dropout=rate) for each in self.classes])

    @property
    def colours(self) -> tuple[str, ...]:
        """The classes' colours, in order of appearance."""
        return tuple(dict.fromkeys(each.colour for each in self.classes if each.colour))

    @property
    def clock(self) -> Clock | None:
        """The plant's shifts and takt, if it has stated them."""
        return self.plant.clock if self.plant else None

    @property
    def wants_guarantee(self) -> bool:
        """Whether `solve` should seek a layout that every order within the ranges can fill."""
        return bool(self.plant and self.plant.guarantee)

    def unworded(self) -> Self:
        """Returns a copy without the planner's words, the clock and the guarantee."""
        return self.model_copy(update={"terms": (), "plant": None})

    def fields_in_use(self) -> list[str]:
        """Returns the fields that have left their defaults, such as `paint` and `paint.weight`."""
        used: list[str] = []
        for name, value in _stated(self).items():
            used.append(name)
            for record in value if isinstance(value, tuple) else [value]:
                if isinstance(record, Record):
                    used += (f"{name}.{key}" for key in _stated(record))
        return list(dict.fromkeys(used))

    def demands(self, plan: Plan) -> dict[str, int]:
        """Every class's demand under `plan`, in class order."""
        return {each.name: each.demand or plan.demand.get(each.name, 0) for each in self.classes}

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**{**dict(self), **changes})


def _stated(record: Record) -> dict[str, Any]:
    fields = type(record).model_fields
    return {name: value for name, value in vars(record).items() if value != fields[name].default}


def require_distinct(names: Iterable[str], what: str) -> None:
    """Refuse a name that comes twice."""
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"{what} {quoted(name)} is named {times} times. Name each once.")


def require_adding_up(ranges: list[tuple[int, int | None]], slots: int) -> None:
    """Refuse the special classes' ranges if no mix within them fills the slots."""
    least, most = sum(a for a, _ in ranges), sum(slots if b is None else b for _, b in ranges)
    if not least <= slots <= most:
        total = f"at least {least}" if least > slots else f"at most {most}"
        raise InputError(
            f"the ranges of the special classes add up to {total} cars, but the line has "
            f"{counted(slots, 'slot')}. Widen a range, or change the number of slots."
        )


def demand_table(instance: InstanceData) -> Ints:
    """[plan, class] the number of cars."""
    regular = np.array([each.demand or 0 for each in instance.classes], np.int64)
    table = np.tile(regular, (len(instance.plans), 1))
    is_special = np.array([each.special for each in instance.classes], bool)
    for row, plan in zip(table, instance.plans, strict=True):
        row[is_special] = [plan.demand.get(name, 0) for name in instance.special]
    return table


def flag_table(cars: Sequence[Sequence[str]], options: Sequence[Option]) -> Ints:
    """[car, option] 1 if the car, a list of names, has the option."""
    flags = np.zeros((len(cars), len(options) + 1), np.int8)  # the last column takes other names
    place = {each.name: at for at, each in enumerate(options)}
    columns = [place.get(name, -1) for car in cars for name in car]
    flags[np.repeat(np.arange(len(cars)), np.fromiter(map(len, cars), int)), columns] = 1
    return flags[:, :-1].copy()


def naming_plan(instance: InstanceData, plan: int, preposition: str) -> str:
    """Such as " of plan 'tender'", or nothing if there is only one."""
    if len(instance.plans) == 1:
        return ""
    return f" {preposition} plan {quoted(instance.plans[plan].name)}"
