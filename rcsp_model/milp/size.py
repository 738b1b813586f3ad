"""How large a model would be. Asking does not import Pyomo."""

from instances.model.instance import Instance
from instances.model.setups import setups_of
from rcsp_model.building import window_terms
from rcsp_model.rules import COEFFICIENTS_PER_ROW, models_of
from rcsp_runtime.errors import InputError, quoted

MOST_COEFFICIENTS = 3_000_000
_COEFFICIENTS_PER_SECOND = 300_000  # built and translated, on one core of a recent machine


def coefficients(instance: Instance, formulation: str) -> int:
    """An estimate of the model's size."""
    cars, plans, options = instance.cars, len(instance.plans), len(instance.options)
    copies = {each.name: plans if each.special else 1 for each in instance.classes}
    cells = sum(copies.values())
    if formulation == "published":
        uses = plans * sum(len(each.options) for each in instance.classes)
        terms = cells * cars // 2 + uses + plans * len(instance.classes)
    else:
        uses = sum(len(each.options) * copies[each.name] for each in instance.classes)
        terms = (
            2 * cells
            + uses
            + plans * sum(window_terms(instance, each) for each in instance.options)
        )
    for setup in setups_of(instance):
        terms += plans * (len(copies) + 2 * COEFFICIENTS_PER_ROW * len(setup.values_of_cars))
    terms += sum(rule.size(instance) for rule in models_of(instance))
    ends = cars + min(len(instance.following), max((o.q for o in instance.options), default=0))
    return cars * terms + COEFFICIENTS_PER_ROW * (cars * cells + 4 * ends * options * plans)


def is_buildable(instance: Instance, formulation: str) -> bool:
    """Whether the model is within the limit."""
    return coefficients(instance, formulation) <= MOST_COEFFICIENTS


def seconds_to_load(instance: Instance, formulation: str) -> float:
    """About how long it takes until a solver has the model. Nothing can stop that early."""
    return coefficients(instance, formulation) / _COEFFICIENTS_PER_SECOND


def require_buildable(instance: Instance, formulation: str) -> None:
    """Refuse, before any work, a model that would not fit."""
    if not is_buildable(instance, formulation):
        size, strong_fits = coefficients(instance, formulation), is_buildable(instance, "strong")
        raise InputError(
            f"the {formulation} model of {quoted(instance.name)} is too large to build: about "
            f"{size:,} coefficients, and the limit is {MOST_COEFFICIENTS:,}. "
            + ("Use --formulation strong." if strong_fits else "Use --method auto or rcsp bound.")
        )
