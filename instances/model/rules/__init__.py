"""What counts besides the ratios. A rule has a file of one name in each layer's `rules` folder."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from instances.model.outline import Outline
from instances.model.quotas import Quota
from instances.model.records import InstanceData
from instances.model.setups import Setup, setups_of
from rcsp_runtime.arrays import Ints
from rcsp_runtime.remembering import once_for_each
from rcsp_runtime.units import unit, unit_names

AnyInstance = TypeVar("AnyInstance", bound=InstanceData)


class Setting(NamedTuple):
    """A number among a table's settings, and the field of `paint` that it sets."""

    name: str
    field: str
    least: int
    most: int
    help: str


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """A rule is hard, or it is a level of the objective. Whatever it may leave unsaid is safe."""

    # By the instance's field that holds them: its own fields, at the values that switch it off.
    # Where rules share a field, a function takes this one's part out of it.
    off: ClassVar[dict[str, Any]]
    is_hard: ClassVar[bool] = True
    binds_slots: ClassVar[bool] = True  # whether the choice of fills can matter to it
    reads_options: ClassVar[bool] = True
    settings: ClassVar[tuple[Setting, ...]] = ()  # without them, no table holds its fields

    @classmethod
    def of(cls, instance: InstanceData) -> Self | None:
        """Returns the instance's rule of this type, or None.

        Raises `InputError` for faulty fields.
        """
        raise NotImplementedError

    @classmethod
    def all_of(cls, instance: InstanceData) -> Sequence[Self]:
        """In place of `of`, for a rule that an instance can have several times."""
        rule = cls.of(instance)
        return [rule] if rule else []

    @property
    @abstractmethod
    def dearest_car(self) -> int:
        """The most that it can charge for one car, with its weight; 0 if it is hard.

        This is what keeps an instance from being accepted whose objective could overflow.
        """

    @property
    def name(self) -> str:
        """The name of the rule's files."""
        return type(self).__module__.rpartition(".")[2]

    @property
    def words(self) -> str:
        """What a hard rule is called after "keep", and any other as a level."""
        return self.name.replace("_", " ")

    @property
    def listed_as(self) -> list[str]:
        """The rule's `words`, or those of each rule of the user's that it stands for."""
        return [self.words]

    @property
    def terms(self) -> dict[str, str]:
        """The words of each term that it stands for, by the term's name."""
        return {self.words: self.words}

    @property
    def rank(self) -> int | None:
        """The rank in which its cost counts, if it has one."""
        return None

    @property
    def topic(self) -> str:
        """What it is about, in a word or two."""
        return self.words

    @property
    def weight(self) -> int:
        """What one unit of its level costs."""
        return 0

    @property
    def usual_cost(self) -> int:
        """What it charges most often. The search spends its time at temperatures near that."""
        return self.weight

    @property
    def free_options(self) -> frozenset[int]:
        """The places of the options that cost nothing in any sequence that keeps it."""
        return frozenset()

    @property
    def is_directed(self) -> bool:
        """Whether it can tell a sequence from its reverse."""
        return True

    @property
    def has_stretches(self) -> bool:
        """Whether shifting a run of cars along the line is likely to change what it counts."""
        return False

    def describe(self, instance: InstanceData) -> str:
        """Returns the rule's part of the line that says what an instance holds."""
        return self.words

    def binds(self, demand: Ints) -> bool:
        """Whether it can cost anything or be broken, with `demand[plan, class]` cars.

        If not, the search and the bounds leave it out.
        """
        return self.is_hard or self.weight > 0

    def sketch(self, outline: Outline) -> None:  # noqa: B027
        """Tell the construction and the bounds what it costs or bars, as far as their forms go."""

    def require_possible(self, instance: InstanceData) -> None:  # noqa: B027
        """Raise `Infeasible` and name the cars, if counting shows that it cannot be kept."""

    def quotas(self, instance: InstanceData) -> Iterable[Quota]:
        """How many cars it lets stand where, so that counting can set it against other rules."""
        return ()

    def require_possible_with(self, quotas: Sequence[Quota], cars: int) -> None:  # noqa: B027
        """Raise `Infeasible` for a conflict that the quotas show only with this rule's help."""

    def switch_off(self, fields: dict[str, Any]) -> None:
        """Take it out of an instance's fields."""
        for name, off in self.off.items():
            if isinstance(fields[name], tuple):
                fields[name] = tuple(_changed(record, off) for record in fields[name])
            else:
                fields[name] = _changed(fields[name], off)

    def switch_off_terms(self, fields: dict[str, Any], names: Collection[str]) -> None:
        """Take some of its `terms` out of an instance's fields."""
        self.switch_off(fields)


@dataclass(frozen=True, eq=False)
class SetupRule(Rule):
    """A rule that exists once for each setup. Its `off` holds fields of that setup."""

    reads_options = False
    setup: Setup

    @classmethod
    def of_setup(cls, setup: Setup) -> Self | None:
        """Returns the setup's rule of this type, or None."""
        raise NotImplementedError

    @classmethod
    def all_of(cls, instance: InstanceData) -> Sequence[Self]:
        """One for each setup that uses it."""
        return [rule for setup in setups_of(instance) if (rule := cls.of_setup(setup))]

    @property
    def topic(self) -> str:
        """The name of the rule's setup."""
        return self.setup.heading

    @property
    def terms(self) -> dict[str, str]:
        """A setup that stands for a planner's rule is one term, whatever rules it takes."""
        return {self.setup.name if self.setup.rule_words else self.words: self.words}

    @property
    def rank(self) -> int | None:
        """The rank of its setup."""
        return self.setup.stated.rank

    def switch_off(self, fields: dict[str, Any]) -> None:
        """Take it out of its setup's fields."""
        if self.setup.is_paint:
            fields["paint"] = _changed(fields["paint"], self.off)
        else:
            fields["setups"] = tuple(
                _changed(each, self.off) if dict(each)["name"] == self.setup.name else each
                for each in fields["setups"]
            )


def _changed(record: Any, off: dict[str, Any]) -> dict[str, Any]:
    fields = dict(record)
    return fields | {key: to(fields[key]) if callable(to) else to for key, to in off.items()}


def rule_types() -> list[type[Rule]]:
    """Every rule that there is."""
    return [unit(__name__, name) for name in unit_names(__name__)]


@once_for_each
def rules_of(instance: InstanceData) -> tuple[Rule, ...]:
    """Returns the rules that the instance uses."""
    return tuple(rule for rule_type in rule_types() for rule in rule_type.all_of(instance))


def hard_rules(instance: InstanceData) -> list[Rule]:
    """Returns the rules that no solution may break."""
    return [rule for rule in rules_of(instance) if rule.is_hard]


def soft_rules(instance: InstanceData) -> list[Rule]:
    """Returns the rules that are levels of the objective."""
    return [rule for rule in rules_of(instance) if not rule.is_hard]


def without(instance: AnyInstance, rules: Iterable[Rule]) -> AnyInstance:
    """The instance with these rules switched off."""
    fields = dict(instance)
    for rule in rules:
        rule.switch_off(fields)
    return instance.replace(**fields)
