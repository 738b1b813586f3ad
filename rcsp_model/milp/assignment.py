"""Sequences into a model's variables, and back out."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate

from instances.model.setups import setups_of
from instances.model.solution import Sequences
from rcsp_model.building import Model
from rcsp_model.rules import charged
from rcsp_model.setups import value_formula
from rcsp_runtime.errors import InputError

_DUST = 1e-5  # the widest of the common solvers' tolerances


def assign(model: Model, sequences: Sequences) -> None:
    """Give each of our variables that is not fixed the value that it has under `sequences`."""
    data = model.data_
    options_of = {each.name: set(each.options) for each in data.instance.classes}
    reference = data.instance.plans[0].name
    layout = sequences[reference]

    @cache
    def built(i: str, e: str) -> list[int]:
        return [0, *accumulate(int(car == i) for car in sequences[e])]

    @cache
    def used(j: str, e: str) -> list[int]:
        return [0, *accumulate(int(j in options_of[car]) for car in sequences[e])]

    def charge(j: str, t: int, e: str) -> int:
        ours, fixed = data.window(j, t)
        excess = max(0, used(j, e)[ours[-1]] - used(j, e)[ours[0] - 1] + fixed - data.option[j].p)
        return int(excess if data.instance.measure == "excess" else excess > 0)

    formulas: dict[str, Callable[..., int]] = {
        "x": lambda i, t: layout[t - 1] == i,
        "x_special": lambda i, t, e: sequences[e][t - 1] == i,
        "z": charge,
        "X": lambda i, t: built(i, reference)[t],
        "X_special": lambda i, t, e: built(i, e)[t],
        "Y": lambda j, t, e: used(j, e)[t],
        "slot": lambda t: layout[t - 1] not in data.demand,
        "y_regular": lambda j, t: layout[t - 1] in data.demand and j in options_of[layout[t - 1]],
        "y": lambda j, t, e: j in options_of[sequences[e][t - 1]],
    }
    for setup in setups_of(data.instance):
        formulas |= value_formula(setup, data, sequences)
    for rule in model.rules_:
        formulas |= rule.values(data, sequences)
    for name, formula in formulas.items():
        for index, variable in model.variables_.get(name, {}).items():
            if not variable.fixed:
                value = formula(*index) if isinstance(index, tuple) else formula(index)
                variable.set_value(int(value), skip_validation=True)
    if (worst := model.variables_.get("worst")) is not None and not worst.fixed:
        worst.set_value(None)  # a solver finds it at once


def placing_values(model: Model, sequences: Sequences) -> Iterator[tuple[int, int]]:
    """Yields the id of each x and x_special, with its value under `sequences`."""
    layout = sequences[model.data_.instance.plans[0].name]
    for (i, t), x in model.variables_["x"].items():
        yield id(x), int(layout[t - 1] == i)
    for (i, t, e), x in model.variables_["x_special"].items():
        yield id(x), int(sequences[e][t - 1] == i)


def pin(model: Model, sequences: Sequences) -> None:
    """Fix the sequences, and leave it to the model to price them."""
    assign(model, sequences)
    model.x.fix()
    model.x_special.fix()
    for variable in [*model.z.values(), *(v for e in model.plans for v, _ in charged(model, e))]:
        if not variable.fixed:
            variable.set_value(None)


def pin_layout(model: Model, sequences: Sequences) -> None:
    """Fix the regular cars, and leave the fills free."""
    assign(model, sequences)
    model.x.fix()


def sequences_of(model: Model) -> dict[str, list[str]]:
    """Read the solved variables."""
    regular, special = model.variables_["x"], model.variables_["x_special"]
    placed = [((t, e), i, x) for (i, t), x in regular.items() if x.value for e in model.plans]
    placed += [((t, e), i, x) for (i, t, e), x in special.items() if x.value]
    cars = {place: i for place, i, x in placed if x.value > 0.5}
    if len(cars) < len(model.positions) * len(model.plans) or any(
        abs(x.value - round(x.value)) > _DUST for *_, x in placed
    ):
        raise InputError(
            "the model's solution does not have one whole car at each position. "
            "Keep x and x_special binary, and keep the constraints that build_model made."
        )
    return {e: [cars[t, e] for t in model.positions] for e in model.plans}
