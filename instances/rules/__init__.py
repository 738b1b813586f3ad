"""What counts besides the ratios. A rule has a file of one name in each layer's `rules` folder."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from instances import limits
from rcsp_runtime.units import unit, unit_names

if TYPE_CHECKING:
    from instances.instance import Instance
    from instances.problem import Problem


class Setting(NamedTuple):
    """A number among a table's settings, and the field of `paint` that it sets."""

    name: str
    field: str
    least: int
    most: int
    help: str


@dataclass(frozen=True, eq=False)
class Rule:
    """A rule is hard, or it is a level of the objective. Whatever it leaves unsaid is safe."""

    # By the instance's field that holds them: its own fields, at the values that switch it off.
    # Where rules share a field, a function takes this one's part out of it.
    off: ClassVar[dict[str, dict[str, Any]]]
    is_hard: ClassVar[bool] = True
    binds_slots: ClassVar[bool] = True  # whether the choice of fills can matter to it
    reads_options: ClassVar[bool] = True
    settings: ClassVar[tuple[Setting, ...]] = ()  # without them, no table holds its fields

    @classmethod
    def of(cls, instance: "Instance") -> Self | None:
        """None if the instance does not use it. Raises `InputError` if its fields are faulty."""
        raise NotImplementedError

    @property
    def name(self) -> str:
        """That of its files."""
        return type(self).__module__.rpartition(".")[2]

    @property
    def words(self) -> str:
        """What a hard rule is called after "keep", and any other as a level."""
        return self.name.replace("_", " ")

    @property
    def weight(self) -> int:
        """What one unit of its level costs."""
        return 0

    @property
    def usual_cost(self) -> int:
        """What it charges most often. The search spends its time at temperatures near that."""
        return self.weight

    @property
    def dearest_car(self) -> int:
        """The most that it can charge for one car."""
        return self.weight

    @property
    def longest_batch(self) -> int:
        """No sequence that keeps it has more cars of one colour in a row."""
        return limits.CARS

    @property
    def free_options(self) -> frozenset[int]:
        """The places of the options that cost nothing in any sequence that keeps it."""
        return frozenset()

    @property
    def is_directed(self) -> bool:
        """Whether it can tell a sequence from its reverse."""
        return True

    def describe(self, instance: "Instance") -> str:
        """Its part of the line that says what an instance holds."""
        return self.words

    def binds(self, problem: "Problem") -> bool:
        """Whether it can cost anything or be broken. If not, search and bounds leave it out."""
        return self.is_hard or self.weight > 0

    def require_possible(self, instance: "Instance") -> None:
        """Raise `InputError` and name the cars, if counting shows that it cannot be kept."""


def kinds() -> list[type[Rule]]:
    """Every rule that there is."""
    return [unit(__name__, name) for name in unit_names(__name__)]


def rules_of(instance: "Instance") -> list[Rule]:
    """Those that the instance uses."""
    return [rule for kind in kinds() if (rule := kind.of(instance))]


def hard_rules(instance: "Instance") -> list[Rule]:
    """Those that no solution may break."""
    return [rule for rule in rules_of(instance) if rule.is_hard]


def soft_rules(instance: "Instance") -> list[Rule]:
    """Those that are levels of the objective."""
    return [rule for rule in rules_of(instance) if not rule.is_hard]


def require_possible(instance: "Instance") -> None:
    """Refuse an instance in which, by counting, no sequence can keep some rule."""
    for rule in rules_of(instance):
        rule.require_possible(instance)


def without(instance: "Instance", rules: Iterable[Rule]) -> "Instance":
    """The instance with these rules switched off."""

    def changed(record: Any, off: dict[str, Any]) -> Any:
        if isinstance(record, tuple):
            return tuple(changed(each, off) for each in record)
        fields = dict(record)
        return fields | {key: to(fields[key]) if callable(to) else to for key, to in off.items()}

    fields = dict(instance)
    for name, off in (each for rule in rules for each in rule.off.items()):
        fields[name] = changed(fields[name], off)
    return instance.replace(**fields)
