"""A plan is named by its mix, unless a user has named it."""

import re

from instances.fleet.mixes import mix_words
from instances.model.instance import Instance
from instances.model.records import REFERENCE, Plan
from rcsp_runtime.errors import require_one_of

_MADE_UP_NAME = re.compile(rf"{REFERENCE}|plan[0-9]+")
_MOST_CLASSES_IN_NAME = 6


def mix_of(instance: Instance, plan: Plan) -> str:
    """Such as "10 Patrol car and 6 Taxi"."""
    return mix_words(instance.special, (plan.demand.get(name, 0) for name in instance.special))


def short_plan_names(instance: Instance) -> dict[str, str]:
    """A plant's plan whose name we made up goes by its mix, such as 5/2/9."""

    def short(plan: Plan) -> str:
        is_plants = instance.plant and 1 < len(instance.special) <= _MOST_CLASSES_IN_NAME
        if not (is_plants and _MADE_UP_NAME.fullmatch(plan.name)):
            return plan.name
        return "/".join(str(plan.demand.get(name, 0)) for name in instance.special)

    return {plan.name: short(plan) for plan in instance.plans}


def plan_words(instance: Instance, plan: Plan) -> str:
    """Returns the plan's mix, after its name if a user gave it one."""
    if not instance.slots:
        return plan.name
    mix = mix_of(instance, plan)
    return mix if _MADE_UP_NAME.fullmatch(plan.name) else f"{plan.name}: {mix}"


def plan_called(instance: Instance, words: str) -> str:
    """The name of the plan that has this name, or this short one."""
    names = {short: name for name, short in short_plan_names(instance).items()}
    names |= {plan.name: plan.name for plan in instance.plans}
    require_one_of("plan", words, names)
    return names[words]
