"""The plant file: what stays the same from day to day."""

import math
import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    StrictBool,
    ValidationError,
    model_validator,
)

from instances import limits
from instances.clock import Clock
from instances.errors import InputError, listed, located, plural, quoted, suggestion
from instances.fields import Count, Length, Many, Name, Weight, explain, keys_of
from instances.formats import files
from instances.formats.files import Notify
from instances.formats.plant.shifts import (
    StatedClock,
    StatedShift,
    StatedStretch,
    StatedStretches,
    in_positions,
)
from instances.formats.tables.cells import Cell, ratio, word_of
from instances.records import (
    BatchSize,
    Changeover,
    Paint,
    Plan,
    require_adding_up,
    require_distinct,
)

FORMAT, VERSION = "rcsp-plant", 1
LIMIT_KEYS = ("at_most", "at_least", "gap", "run", "spread", "total")
HARD_KEYS = ("positions", "before", "preceded_by", "not_preceded_by")
_CONDITION_KEYS = ("when", "unless", "before", "preceded_by", "not_preceded_by")
_TEST_KEYS = ("from", "to", "contains")
_FROM_BUILT_CARS = ("previous", "previous_run")
_ENTRIES = {
    "rules": "rule",
    "setups": "setup",
    "fleet.classes": "fleet class",
    "clock.shifts": "clock: shift",
}
_MOST_RULES, _MOST_VALUES = 1_000, 100_000


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _as_text(value: object) -> object:
    """A column's values may be numbers, such as paint codes, and be written without quotes."""
    return str(value) if type(value) is int else value


def _plain(value: object) -> object:
    if not isinstance(value, str | int | float | date | time):
        raise ValueError(f"{quoted(value)} is no cell's value. Write text, a number or a date")
    return value


def _code_page(name: str) -> str:
    try:
        b"a,b\n".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(
            f'{quoted(name)} is no known one. Write it like "gbk" or "cp1250"'
        ) from None
    return name


def _ratio(value: object) -> tuple[int, int]:
    try:
        return ratio(Cell(str(value).strip(), 0, 0))
    except InputError:
        raise ValueError(f'{quoted(value)} is no ratio. Write it like "2 in 5"') from None


def _span(value: object) -> object:
    if not (isinstance(value, list) and len(value) == 2):
        raise ValueError(f"{quoted(value)} is no range. Write two numbers, like [1, 80]")
    return value


def _rising(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError(f"{span[0]} is above {span[1]}. Write the lower number first")
    return span


class CellTest(NamedTuple):
    """What may stand for a value: limits that include their ends, or a part of the text."""

    least: Decimal | date | None
    most: Decimal | date | None
    contains: str


def _value_or_test(value: object) -> object:
    if not isinstance(value, dict):
        return _plain(value)
    if unknown := [key for key in value if key not in _TEST_KEYS]:
        raise ValueError(f"unknown key {quoted(unknown[0])}. {suggestion(unknown[0], _TEST_KEYS)}")
    least, most = (_limit(key, value[key]) if key in value else None for key in ("from", "to"))
    contains = word_of(str(_plain(value.get("contains", ""))))
    if least is None and most is None and not contains:
        raise ValueError("this tests nothing. Give it from, to or contains")
    if least is not None and most is not None:
        if type(least) is not type(most):
            raise ValueError("from and to must both be numbers, or both dates. Correct either")
        if least > most:  # type: ignore[operator]
            raise ValueError(f"from, {least}, is above to, {most}. Swap the two")
    return CellTest(least, most, contains)


def _limit(key: str, value: object) -> Decimal | date:
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return Decimal(str(value))
    if type(value) is date:
        return value
    raise ValueError(
        f"{key}: {quoted(value)} is no number or date. Write it without quotes, like 3500 or "
        "2031-03-28"
    )


Value = Annotated[Any, AfterValidator(_plain)]
_Wanted = Annotated[Any, AfterValidator(_value_or_test)]
Condition = dict[Name, Annotated[Many[_Wanted], BeforeValidator(_as_list)]]  # all of it must hold
_Conditions = Annotated[Many[Condition], BeforeValidator(_as_list)]  # any of them
_Names = Annotated[Many[Name], BeforeValidator(_as_list)]
_CellText = Annotated[Name, BeforeValidator(_as_text)]
_CellTexts = Annotated[Many[_CellText], BeforeValidator(_as_list)]
_Ratio = Annotated[tuple[Count, Length], BeforeValidator(_ratio)]
_Between = Annotated[tuple[Count, Count], BeforeValidator(_span), AfterValidator(_rising)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


_Model = TypeVar("_Model", bound=_Table)


class Columns(_Table):
    """The export's headings."""

    vehicle: Name
    label: Annotated[Name | None, Field(alias="class")] = None
    colour: _Names = ()  # their cells together are the colour
    codes: _Names = ()
    quantity: Name | None = None
    day: Name | None = None


class PlantChangeover(Changeover):
    """Its values may be written as numbers."""

    from_: _CellText = Field(alias="from")
    to: _CellText


class PlantBatchSize(BatchSize):
    """Its values may be written as numbers, and a single one without brackets."""

    values: _CellTexts


class PlantPaint(Paint):
    """The values in each of its `groups` count as one, under the group's name."""

    changeovers: Many[PlantChangeover] = ()
    batches: Many[PlantBatchSize] = ()
    groups: dict[Name, _CellTexts] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_groups(self) -> Self:
        members = [word for values in self.groups.values() for word in set(map(word_of, values))]
        require_distinct(members, "among the groups, the value")
        return self

    @property
    def named_values(self) -> list[str]:
        """Those in its changeovers, batch sizes and groups."""
        changes = [(each.from_, each.to) for each in self.changeovers]
        lists = [*changes, *(each.values for each in self.batches), *self.groups.values()]
        return [value for values in lists for value in values]


class PlantSetup(PlantPaint):
    """A setup on the values of one column, or of several together."""

    name: Name
    column: _Names

    @model_validator(mode="after")
    def _check_column(self) -> Self:
        if not self.column:
            raise ValueError("column: the list is empty. Name the export's column")
        return self


class ColumnSetup(NamedTuple):
    """Paint or another setup, as the plant file states it."""

    name: str | None  # none for paint
    columns: tuple[str, ...]
    terms: PlantPaint

    @property
    def place(self) -> str:
        """Where it stands in the file."""
        return f"setup {quoted(self.name)}" if self.name else "paint"


class PlantRule(_Table):
    """Which cars it is about, and its limits on them."""

    name: Name
    when: _Conditions = ({},)
    unless: _Conditions = ()
    at_most: _Ratio | None = None
    at_least: _Ratio | None = None
    gap: Count | None = None
    run: Count | None = None
    spread: Length | None = None
    total: _Between | None = None
    per: Length | None = None
    within: StatedStretches = ()  # in positions, once the plant has been read
    positions: StatedStretch = None
    before: _Conditions = ()
    preceded_by: _Conditions = ()
    not_preceded_by: _Conditions = ()
    weight: Weight = 1
    hard: StrictBool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.limits or self.hard_keys):
            keys = ", ".join([*LIMIT_KEYS, *HARD_KEYS])
            raise ValueError(f"it has no limit. Add one of {keys}")
        if self.at_least and self.at_least[0] > self.at_least[1]:
            raise ValueError("at_least: no window holds more cars than it is long. Swap the two")
        if self.per and not self.total:
            raise ValueError("per is the length of a total's blocks. Add total = [least, most]")
        if self.within and not self.limits:
            raise ValueError(
                f"within says where a limit holds, and it has none. Add one of {listed(LIMIT_KEYS)}"
                ". To keep the cars in a stretch, use positions"
            )
        return self

    @property
    def hard_keys(self) -> list[str]:
        """Those of its limits that are always hard."""
        return [key for key in HARD_KEYS if getattr(self, key)]

    @property
    def conditions(self) -> dict[str, tuple[Condition, ...]]:
        """By key."""
        return {key: getattr(self, key) for key in _CONDITION_KEYS}

    @property
    def is_about_neighbours(self) -> bool:
        """Whether it says which cars may go directly before its own."""
        return bool(self.preceded_by or self.not_preceded_by)

    @property
    def counts_from_the_end(self) -> bool:
        """Whether any of its positions does."""
        return any(at < 0 for stretch in (*self.within, self.positions or ()) for at in stretch)

    @property
    def limits(self) -> list[str]:
        """The keys of those that count cars in windows."""
        return [key for key in LIMIT_KEYS if getattr(self, key) is not None]


class FleetClass(_Table):
    """A special class, as a row of the export."""

    name: Name
    car: dict[Name, Value] = {}
    between: _Between | None = None


class Fleet(_Table):
    """The special classes, and either their plans or the slots that their ranges must fill."""

    slots: Count | None = None
    classes: Many[FleetClass] = ()
    plans: Many[Plan] = ()
    guarantee: StrictBool = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct((each.name for each in self.classes), "the class")
        totals = {plan.name: sum(plan.demand.values()) for plan in self.plans}
        if (
            slots := next(iter(totals.values()), None) if self.slots is None else self.slots
        ) is None:
            if self.classes:
                raise ValueError("slots is missing. Say how many fleet cars a day has")
            return self
        if odd := [name for name, total in totals.items() if total != slots]:
            raise ValueError(f"the plan {quoted(odd[0])} does not add up to {slots}. Correct it")
        require_adding_up([each.between or (0, None) for each in self.classes], slots)
        return self

    @property
    def asks_for_guarantee(self) -> bool:
        """Whether every order within the ranges must have a fill."""
        return self.guarantee and any(each.between for each in self.classes)

    def range_of(self, is_such: Sequence[bool]) -> tuple[int, int]:
        """The fewest and the most cars of some classes, over all orders within the ranges."""
        ranges = [each.between or (0, self.cars) for each in self.classes]
        own = [each for each, is_own in zip(ranges, is_such, strict=True) if is_own]
        others = [each for each, is_own in zip(ranges, is_such, strict=True) if not is_own]
        return (
            max(sum(least for least, _ in own), self.cars - sum(most for _, most in others)),
            min(sum(most for _, most in own), self.cars - sum(least for least, _ in others)),
        )

    @property
    def cars(self) -> int:
        """How many a day has."""
        return sum(self.plans[0].demand.values()) if self.plans else self.slots or 0


class Plant(_Table):
    """A whole plant file."""

    measure: Literal["windows", "excess"] = "excess"
    encoding: Annotated[Name, AfterValidator(_code_page)] | None = None
    columns: Columns
    paint: PlantPaint | None = None
    setups: Many[PlantSetup] = ()
    rules: Many[PlantRule] = ()
    fleet: Fleet = Fleet()
    clock: StatedClock | None = None
    _files: dict[str | None, Path] = PrivateAttr(default_factory=dict)  # by rule, and for the rest

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct((each.name for each in self.rules), "the rule")
        require_distinct((each.name for each in self.setups), "the setup")
        values = sum(len(wanted) for *_, wanted in self.tests())
        limits.require_at_most(_MOST_VALUES, values, "values in rules")
        if self.paint and not self.columns.colour:
            raise ValueError("[paint] needs the colours. Name their column as columns.colour")
        return self

    def require_distinct_setups(self) -> None:
        """A rule on neighbours becomes a setup of its own name."""
        rules = [each.name for each in self.rules if each.is_about_neighbours]
        require_distinct([*(each.name for each in self.setups), *rules], "the setup or rule")

    @property
    def running_clock(self) -> Clock | None:
        """Its [clock], as the times of the day's cars."""
        return self.clock.clock() if self.clock else None

    @property
    def paint_columns(self) -> tuple[str, ...]:
        """The headings of the colours, if they count."""
        return self.columns.colour if self.paint else ()

    def column_setups(self) -> list[ColumnSetup]:
        """Paint comes first."""
        paint = [ColumnSetup(None, self.columns.colour, self.paint)] if self.paint else []
        return paint + [ColumnSetup(each.name, each.column, each) for each in self.setups]

    def tests(self) -> Iterator[tuple[str, str, tuple[Any, ...]]]:
        """The place, the column and the values of each test in the rules."""
        for rule in self.rules:
            for key, conditions in rule.conditions.items():
                for column, wanted in (test for each in conditions for test in each.items()):
                    yield f"rule {quoted(rule.name)}: {key}", column, wanted

    def file_of(self, rule: str | None = None) -> Path:
        """That in which a rule stands, or all the rest."""
        return self._files.get(rule, self._files[None])

    def asking(self, named: dict[str, str]) -> dict[str, str]:
        """Some of the `named_columns`, each with the file before its place."""
        by_place = {f"rule {quoted(rule.name)}": rule.name for rule in self.rules}
        return {
            heading: f"{self.file_of(by_place.get(place.rpartition(': ')[0]))}, {place}"
            for heading, place in named.items()
        }

    def words(self) -> set[str]:
        """The headings and the values that it expects in an export."""
        values = [value for *_, wanted in self.tests() for value in wanted]
        values += [value for each in self.column_setups() for value in each.terms.named_values]
        return {*self.named_columns(), *(each for each in values if isinstance(each, str))}

    def named_columns(self) -> dict[str, str]:
        """Each heading that the file names, and the place that first does."""
        own = {self.columns.quantity: "columns.quantity", self.columns.day: "columns.day"}
        return {heading: place for heading, place in own.items() if heading} | self.car_columns()

    def car_columns(self) -> dict[str, str]:
        """Those of them that say what a car is like. Built cars need no others."""
        own = self.columns
        places = [(own.vehicle, "columns.vehicle"), (own.label, "columns.class")]
        places += [(each, "columns.colour") for each in own.colour]
        places += [(each, "columns.codes") for each in own.codes]
        places += [
            (c, f"{each.place}: column") for each in self.column_setups() for c in each.columns
        ]
        places += [(column, place) for place, column, _ in self.tests()]
        for each in self.fleet.classes:
            places += [(column, f"fleet class {quoted(each.name)}: car") for column in each.car]
        named: dict[str, str] = {}
        for heading, place in places:
            if heading:
                named.setdefault(heading, place)
        return named


class _RuleFile(_Table):
    rules: Many[PlantRule]


def read_plant(paths: Sequence[Path], notify: Notify) -> Plant:
    """A later file has rules alone, which replace those of the same name.

    Every fault is named by its file, its rule and its key.
    """
    plant = _validated(Plant, paths[0], notify)
    clock, rules = plant.running_clock, dict[str, PlantRule]()
    sources: dict[str | None, Path] = {None: paths[0]}
    for at, path in enumerate(paths):
        own = _validated(_RuleFile, path, notify).rules if at else plant.rules
        with located(path):
            require_distinct((each.name for each in own), "the rule")
            replaced = {word_of(each.name) for each in own} if at else set()
            if gone := [n for n in rules if word_of(n) in replaced]:
                notify(f"{path} replaces the {plural(len(gone), 'rule')} {listed(gone)}.")
            rules = {name: rule for name, rule in rules.items() if name not in gone}
            rules |= {each.name: _on_the_clock(each, clock) for each in own}
            sources |= {each.name: path for each in own}
    whole = plant.model_copy(update={"rules": tuple(rules.values())})
    whole._files = sources
    with located(paths[-1]):
        limits.require_at_most(_MOST_RULES, len(rules), "rules")
        whole.require_distinct_setups()
    with located(paths[0]):
        return _without_built_cars(whole)


def _validated(model: type[_Model], path: Path, notify: Notify) -> _Model:
    with located(path):
        document = _document(_text(files.read_bytes(path), notify))
        rules = document.get("rules")
        limits.require_at_most(_MOST_RULES, len(rules) if isinstance(rules, list) else 0, "rules")
        if model is _RuleFile and (others := document.keys() - {"rules"}):
            raise InputError(
                f"{min(others)}: a further plant file holds [[rules]] alone. Move this to the "
                "first one, and name that first."
            )
        try:
            return model.model_validate(document | ({"rules": []} if rules is None else {}))
        except ValidationError as error:
            raise _explained(error, document) from None


def _on_the_clock(rule: PlantRule, clock: Clock | None) -> PlantRule:
    with located(f"rule {quoted(rule.name)}: within"):
        within = tuple(in_positions(each, clock) for each in rule.within)
    with located(f"rule {quoted(rule.name)}: positions"):
        positions = None if rule.positions is None else in_positions(rule.positions, clock)
    return rule.model_copy(update={"within": within, "positions": positions})


def _text(content: bytes, notify: Notify) -> str:
    """An editor may have saved the plant file in the same code page as the export."""
    stated = re.search(rb"""(?m)^\s*encoding\s*=\s*["']([\w-]+)""", content)
    with suppress(ValueError):
        return files.decode(content, notify, _code_page(stated[1].decode()) if stated else None)
    return files.decode(content, notify)


def _without_built_cars(plant: Plant) -> Plant:
    for setup in plant.column_setups():
        if keys := [key for key in _FROM_BUILT_CARS if key in setup.terms.model_fields_set]:
            raise InputError(f"{setup.place}.{keys[0]}: it comes from the built cars. Use --after.")
    return plant


def _document(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"this is not valid TOML: {error}. Text, and a column's name with a space in it, need "
            'straight quotes, as in { "Option codes" = "TB1" }. `rcsp init` drafts a plant file.'
        ) from None
    found, version = document.pop("format", FORMAT), document.pop("version", VERSION)
    if found != FORMAT:
        raise InputError(f'format: it is {quoted(found)}. A plant file has format = "{FORMAT}".')
    if type(version) is not int or version != VERSION:
        fix = "Upgrade rcsp" if type(version) is int and version > VERSION else "Write version = 1"
        raise InputError(f"version: this rcsp reads {VERSION}, not {quoted(version)}. {fix}.")
    return document


def _explained(error: ValidationError, document: dict[str, Any]) -> InputError:
    tables: Any = {"": Plant, "columns": Columns, "paint": PlantPaint, "setups": PlantSetup}
    tables |= {"changeovers": Changeover, "batches": BatchSize}
    tables |= {"rules": PlantRule, "fleet": Fleet, "classes": FleetClass, "plans": Plan}
    tables |= {"clock": StatedClock, "shifts": StatedShift}
    known = {at: [k for k in keys_of(t) if k not in _FROM_BUILT_CARS] for at, t in tables.items()}
    message = str(explain(error, known)).replace("an object", "a table, like { key = value }")
    place, _, cause = message.replace("field", "key", 1).partition(": ")
    if cause.startswith("unknown key") and place.rpartition(".")[2] in (
        "measure",
        "encoding",
        "format",
        "version",
    ):
        cause = "this key belongs at the top of the file, above the first [heading]. Move it."
    place = re.sub(r"(when|unless|within|before|preceded_by)\[[0-9]+\]([^\[]*).*", r"\1\2", place)
    if entry := re.match(r"(rules|setups|fleet\.classes|clock\.shifts)\[([0-9]+)\]\.?", place):
        at, (outer, _, key) = int(entry[2]), entry[1].rpartition(".")
        table = (document[outer] if outer else document)[key][at]
        name = quoted(table["name"]) if isinstance(table, dict) and "name" in table else at + 1
        place = ": ".join(filter(None, (f"{_ENTRIES[entry[1]]} {name}", place[entry.end() :])))
    elif place in _ENTRIES and "a list" in cause:
        cause = f"write double brackets, [[{place}]], above each."
    return InputError(f"{place}: {cause}" if cause else place)
