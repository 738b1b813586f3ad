"""The plant file's tables: what stays the same from day to day. `plant_reader.py` reads them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    StrictBool,
    model_validator,
)

from instances.model.clock import Clock
from instances.model.fields import Count, Length, Many, Name, Rank, Rate, Weight
from instances.model.records import (
    BREACH_WEIGHT,
    BatchSize,
    Changeover,
    Paint,
    Plan,
    require_adding_up,
    require_distinct,
)
from instances.plant.schema.shifts import StatedClock, StatedStretch, StatedStretches
from instances.plant.schema.stated_values import (
    Between,
    CellText,
    CellTexts,
    Condition,
    Conditions,
    Lane,
    Names,
    Ratio,
    Run,
    Total,
    Value,
    known_code_page,
)
from rcsp_runtime.errors import listed, quoted
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import word_of

LIMIT_KEYS = ("at_most", "at_least", "gap", "run", "spread", "total")
PATTERN_KEYS = ("batch_gap", "work", "pattern")
HARD_KEYS = ("positions", "before", "preceded_by", "not_preceded_by")
_CONDITION_KEYS = ("when", "unless", "before", "preceded_by", "not_preceded_by")
_PAIRED_KEYS = (
    ("work", "length", "the station's length in seconds"),
    ("length", "work", "the column with each car's seconds"),
    ("pattern", "columns", "which the function reads"),
    ("columns", "pattern", "the name of your function"),
)
_MOST_VALUES = 100_000


class TomlTable(BaseModel):
    """A table that refuses unknown keys, as in TOML a misplaced key joins the table above it."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Columns(TomlTable):
    """The export's headings."""

    vehicle: Name
    label: Annotated[Name | None, Field(alias="class")] = None
    colour: Names = ()  # their cells together are the colour
    codes: Names = ()
    quantity: Name | None = None
    day: Name | None = None


class PlantChangeover(Changeover):
    """A changeover whose values may be written as numbers."""

    from_: CellText = Field(alias="from")
    to: CellText


class PlantBatchSize(BatchSize):
    """A batch size whose values may be written as numbers, and a single one without brackets."""

    values: CellTexts


class PlantPaint(Paint):
    """The values in each of its `groups` count as one, under the group's name."""

    changeovers: Many[PlantChangeover] = ()
    batches: Many[PlantBatchSize] = ()
    groups: dict[Name, CellTexts] = Field(default_factory=dict)
    lanes: Length | None = None  # lines that take the cars in turn

    @model_validator(mode="after")
    def _check_groups(self) -> Self:
        members = [word for values in self.groups.values() for word in set(map(word_of, values))]
        require_distinct(members, "among the groups, the value")
        has_sizes = self.batch_limit or self.batches or self.batch_minimum > 1
        if self.lanes and (has_sizes or any(each.forbidden for each in self.changeovers)):
            raise ValueError("with lanes, it can have no batch sizes and no bans. Remove either")
        return self

    @property
    def named_values(self) -> list[str]:
        """The values in its changeovers, batch sizes and groups."""
        changes = [(each.from_, each.to) for each in self.changeovers]
        lists = [*changes, *(each.values for each in self.batches), *self.groups.values()]
        return [value for values in lists for value in values]


class PlantSetup(PlantPaint):
    """A setup on the values of one column, or of several together."""

    name: Name
    column: Names

    @model_validator(mode="after")
    def _check_column(self) -> Self:
        if not self.column:
            raise ValueError("column: the list is empty. Name the export's column")
        return self


class ColumnSetup(NamedTuple):
    """Paint or another setup, as the plant file states it."""

    name: str | None  # none for paint
    columns: tuple[str, ...]
    stated: PlantPaint

    @property
    def place(self) -> str:
        """Where it stands in the file."""
        return f"setup {quoted(self.name)}" if self.name else "paint"


class PlantRule(TomlTable):
    """Which cars it is about, and its limits on them."""

    name: Name
    when: Conditions = ({},)
    unless: Conditions = ()
    at_most: Ratio | None = None
    at_least: Ratio | None = None
    gap: Count | None = None
    run: Run | None = None
    batch_gap: Count | None = None
    each: Name | None = None
    spread: Length | None = None
    total: Total | None = None
    per: Length | None = None
    lane: Lane | None = None
    work: Name | None = None
    length: Length | None = None
    due: Name | None = None
    pattern: Name | None = None
    columns: Names = ()
    within: StatedStretches = ()  # in positions, once the plant has been read
    positions: StatedStretch = None
    before: Conditions = ()
    preceded_by: Conditions = ()
    not_preceded_by: Conditions = ()
    weight: Weight = 1
    hard: StrictBool = False
    rank: Rank | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, needed, what in _PAIRED_KEYS:
            if getattr(self, key) and not getattr(self, needed):
                raise ValueError(f"{key} needs {needed}, {what}. Add it, or remove {key}")
        if self.each and self.run is None and self.batch_gap is None:
            raise ValueError("each says where a batch ends. Add run or batch_gap")
        if not self.keys:
            keys = ", ".join([*LIMIT_KEYS, "lane", *PATTERN_KEYS, "due", *HARD_KEYS])
            raise ValueError(f"it has no limit. Add one of {keys}")
        if self.is_about_batches and self.run == 0:
            raise ValueError("run: a batch has at least one car. Write 1 or more")
        if self.due and self.positions and self.is_soft:
            raise ValueError("it has a due and soft positions. Give each a rule of its own")
        if self.at_least and self.at_least[0] > self.at_least[1]:
            raise ValueError("at_least: no window holds more cars than it is long. Swap the two")
        if self.per and not self.total:
            raise ValueError("per is the length of a total's blocks. Add total = [least, most]")
        if self.within and not (self.limits or self.patterns):
            raise ValueError(
                f"within says where a limit holds, and it has none. Add one of {listed(LIMIT_KEYS)}"
                ". To keep the cars in a stretch, use positions"
            )
        return self

    @property
    def has_count(self) -> bool:
        """Whether it counts cars. Then `hard` and `within` are about the count."""
        return any(getattr(self, key) is not None for key in LIMIT_KEYS)

    @property
    def is_soft(self) -> bool:
        """Whether it says that its positions, its order and its neighbours are soft."""
        return "hard" in self.model_fields_set and not (self.hard or self.has_count)

    @property
    def hard_keys(self) -> list[str]:
        """The keys of the rule's limits that are hard whatever `hard` says."""
        return [key for key in HARD_KEYS if getattr(self, key) and not self.is_soft]

    @property
    def is_about_batches(self) -> bool:
        """Whether it takes a pattern to follow its batches."""
        return isinstance(self.run, tuple) or self.batch_gap is not None or bool(self.each)

    @property
    def is_precedence(self) -> bool:
        """Whether its `before` is hard and holds all day."""
        return "before" in self.hard_keys and (self.has_count or not self.within)

    @property
    def patterns(self) -> list[str]:
        """What it says by a pattern, in a word for each."""
        said = {
            "batches": self.is_about_batches,
            "work": self.work,
            "before": self.before and not self.is_precedence,
            "neighbours": self.is_about_neighbours and self.is_soft,
            "pattern": self.pattern,
        }
        return [key for key, is_said in said.items() if is_said]

    @property
    def keys(self) -> list[str]:
        """A word for each thing that it says."""
        others = [key for key in ("due", "positions") if getattr(self, key)]
        return list(dict.fromkeys([*self.limits, *self.patterns, *self.hard_keys, *others]))

    def name_for(self, key: str) -> str:
        """Returns the name of the term for one of its `keys` that is no limit in windows."""
        return f"{self.name}: {key}" if self.keys[1:] else self.name

    @property
    def read_columns(self) -> dict[str, str]:
        """The columns that its patterns read, each with its key."""
        named = [(self.each, "each"), (self.work, "work"), *((c, "columns") for c in self.columns)]
        return {column: key for column, key in named if column}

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
        stated = [key for key in (*LIMIT_KEYS, "lane") if getattr(self, key) is not None]
        return [key for key in stated if key != "run" or not self.is_about_batches]


class FleetClass(TomlTable):
    """A special class, as a row of the export."""

    name: Name
    car: dict[Name, Value] = {}
    between: Between | None = None


class Fleet(TomlTable):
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


class DropoutCars(TomlTable):
    """The rate of some cars, or the column that has each one's."""

    when: Conditions = ({},)
    rate: Rate | None = None
    column: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.rate is None) == (self.column is None):
            raise ValueError("give it either a rate or a column")
        return self


class PlantDropouts(TomlTable):
    """The chance that a car is taken out. Of the `cars`, the last that matches counts."""

    rate: Rate = 0.0
    breach_weight: Weight = BREACH_WEIGHT
    cars: Many[DropoutCars] = ()


class Plant(TomlTable):
    """A whole plant file."""

    measure: Literal["windows", "excess"] = "excess"
    encoding: Annotated[Name, AfterValidator(known_code_page)] | None = None
    columns: Columns
    paint: PlantPaint | None = None
    setups: Many[PlantSetup] = ()
    rules: Many[PlantRule] = ()
    fleet: Fleet = Fleet()
    clock: StatedClock | None = None
    dropouts: PlantDropouts = PlantDropouts()
    _files: dict[str | None, Path] = PrivateAttr(default_factory=dict)  # by rule, and for the rest
    _changed_keys: dict[Path, Any] = PrivateAttr(default_factory=dict)  # by further file
    _own_steps: Mapping[str, Any] | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct((each.name for each in self.rules), "the rule")
        require_distinct((each.name for each in self.setups), "the setup")
        values = sum(len(wanted) for *_, wanted in self.tests())
        require_at_most(_MOST_VALUES, values, "values in rules")
        if self.paint and not self.columns.colour:
            raise ValueError("[paint] needs the colours. Name their column as columns.colour")
        return self

    def with_rules(
        self,
        rules: Iterable[PlantRule],
        files: dict[str | None, Path],
        changed_keys: dict[Path, Any],
    ) -> Self:
        """In place of its own. `files` has the file of each, and under None that of the rest."""
        whole = self.model_copy(update={"rules": tuple(rules)})
        whole._files, whole._changed_keys = files, changed_keys
        return whole

    def with_own_steps(self, functions: Mapping[str, Any] | None) -> Self:
        """With the user's step functions, by name. A plant file never names their file itself."""
        whole = self.model_copy()
        whole._own_steps = functions
        return whole

    @property
    def own_steps(self) -> Mapping[str, Any] | None:
        """The user's step functions, if any were given."""
        return self._own_steps

    def rules_in(self, path: Path) -> list[PlantRule]:
        """The rules of one file that no later one replaces."""
        return [rule for rule in self.rules if self.file_of(rule.name) == path]

    def changes_in(self, path: Path) -> list[Any]:
        """All that a further file says, as plain values."""
        keys = self._changed_keys[path]
        return [*(rule.model_dump() for rule in self.rules_in(path)), *([keys] if keys else [])]

    def require_distinct_setups(self) -> None:
        """A rule on neighbours becomes a setup of its own name."""
        rules = [each.name for each in self.rules if each.is_about_neighbours and not each.is_soft]
        require_distinct([*(each.name for each in self.setups), *rules], "the setup or rule")

    @property
    def running_clock(self) -> Clock | None:
        """The [clock], as the times of the day's cars."""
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
        """Returns the file in which a rule stands, or all the rest."""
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
        values += [value for each in self.column_setups() for value in each.stated.named_values]
        return {*self.named_columns(), *(each for each in values if isinstance(each, str))}

    def named_columns(self) -> dict[str, str]:
        """Each heading that the file names, and the place that first does."""
        own = {self.columns.quantity: "columns.quantity", self.columns.day: "columns.day"}
        return {heading: place for heading, place in own.items() if heading} | self.order_columns()

    def order_columns(self) -> dict[str, str]:
        """Returns the `car_columns`, and those that say when a car is due or may drop out."""
        due = {rule.due: f"rule {quoted(rule.name)}: due" for rule in self.rules if rule.due}
        read = (
            c for each in self.dropouts.cars for test in (*each.when, [each.column]) for c in test
        )
        return {c: "dropouts.cars" for c in read if c} | due | self.car_columns()

    def car_columns(self) -> dict[str, str]:
        """Returns the named columns that say what a car is like. Built cars need no others."""
        own = self.columns
        places = [(own.vehicle, "columns.vehicle"), (own.label, "columns.class")]
        places += [(each, "columns.colour") for each in own.colour]
        places += [(each, "columns.codes") for each in own.codes]
        places += [
            (c, f"{each.place}: column") for each in self.column_setups() for c in each.columns
        ]
        places += [(column, place) for place, column, _ in self.tests()]
        for rule in self.rules:
            places += [(c, f"rule {quoted(rule.name)}: {k}") for c, k in rule.read_columns.items()]
        for each in self.fleet.classes:
            places += [(column, f"fleet class {quoted(each.name)}: car") for column in each.car]
        named: dict[str, str] = {}
        for heading, place in places:
            if heading:
                named.setdefault(heading, place)
        return named
